import { memory, Random } from '../../../compiler/index.js';
import { constructed } from './construct.js';
import { Evaluator, type Scored, type SearchProblem } from './evaluate.js';
import { Mover } from './moves.js';

/** Of the current cost. */
const FIRST_THRESHOLD = 0.002;
const CHANGE = 0.05;
/** After so many steps with no new best, the walk goes back to the best. */
const PATIENCE = 80;
/** Each component must save this share of the cost. At equal cost the smaller design wins. */
const TOLL = 2e-4;
const TOLL_FOR_THE_BUDGET = 1e-4;

/** Old bachelor acceptance: less choosy after each rejection, and choosier after each acceptance. */
export class Bachelor {
  threshold = 0;

  constructor(cost: number) {
    this.restart(cost);
  }

  restart(cost: number): void {
    this.threshold = Math.max(Number.MIN_VALUE, FIRST_THRESHOLD * cost);
  }

  accepts(rise: number): boolean {
    const isAccepted = rise < this.threshold;
    this.threshold *= isAccepted ? 1 - CHANGE : 1 + CHANGE;
    return isAccepted;
  }
}

/** The cost by which designs are ranked. */
export function meritOf({ cost, chain, resources }: Omit<Scored, 'progress'>, budget: memory.Budget): number {
  const toll =
    TOLL * memory.flattened(chain).length +
    TOLL_FOR_THE_BUDGET * Math.min(1, memory.shareOf(resources, budget));
  return cost * (1 + toll);
}

export interface Walk {
  problem: SearchProblem;
  budget: memory.Budget;
  /** Without one, it builds its own. */
  start?: memory.Component[];
  /** What earlier walks on this problem have scored. */
  known: Scored[];
  kinds: memory.BuiltInKind[];
  steps: number;
  seed: number;
}

export interface Walked {
  best: Scored;
  /** Every design that it scored itself. */
  scored: Scored[];
  simulations: number;
  uphillSteps: number;
}

/** The search of Wingbermuehle, "Application-Specific Memory Subsystems". */
export function walkDesigns({ problem, budget, start, known, kinds, steps, seed }: Walk): Walked {
  const evaluator = new Evaluator(problem, known);
  const random = new Random(seed);
  const mover = new Mover(evaluator, budget, random, kinds);
  let best = start ? evaluator.score(start) : constructed(evaluator, mover, budget, random);
  let current = best;
  const bachelor = new Bachelor(best.cost);
  let [stale, uphillSteps] = [0, 0];
  for (let step = 0; step < steps; step++) {
    const chain = mover.propose(current.chain);
    if (!chain) break;
    const proposal = evaluator.score(chain, current, bachelor.threshold);
    const rise = evaluator.isComplete(proposal)
      ? meritOf(proposal, budget) - meritOf(current, budget)
      : Infinity;
    if (bachelor.accepts(rise)) {
      current = proposal;
      uphillSteps += Number(rise > 0);
    }
    stale++;
    if (meritOf(current, budget) < meritOf(best, budget)) [best, stale] = [current, 0];
    if (stale >= PATIENCE) {
      [current, stale] = [best, 0];
      bachelor.restart(best.cost);
    }
    evaluator.keepStreamsOf(current.chain);
  }
  return { best, scored: evaluator.scoredBeyond(known), simulations: evaluator.simulations, uphillSteps };
}

export const WALK_TASK = { module: import.meta.url, run: walkDesigns };
