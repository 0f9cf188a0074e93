import { memory } from '../../../compiler/index.js';
import { meritOf } from './bachelor.js';
import { Evaluator, keyOf, type Scored, type SearchProblem } from './evaluate.js';
import { plainCaches } from './plain-cache.js';
import { simplified } from './simplify.js';

type Chain = memory.Component[];
export type Judge = (chain: Chain) => number;

/** So many of the walks' results are tried on the whole trace. */
const FINALISTS = 5;
/** A design that is worse than another by this factor on the sample is taken to be worse on the whole trace. */
export const CLEARLY_WORSE = 1.25;

/** The merit of a design that fits, by some measure of its cost: by default, on the sample. */
export function judgeOf(
  evaluator: Evaluator,
  budget: memory.Budget,
  costOf: Judge = (chain) => evaluator.score(chain).cost,
): Judge {
  return (chain) => {
    const resources = evaluator.resourcesOf(chain);
    if (memory.shareOf(resources, budget) > 1) return Infinity;
    evaluator.prices.time(chain, evaluator.problem.subsystem.wordBytes);
    return meritOf({ chain, resources, cost: costOf(chain) }, budget);
  };
}

/** The best few of the entrants, simplified. The first entrant sets the standard. */
export function finalistsOf(evaluator: Evaluator, budget: memory.Budget, entrants: Chain[]): Chain[] {
  const onSample = judgeOf(evaluator, budget);
  const distinct = new Map(entrants.map((chain) => [keyOf(chain), chain]));
  return [...distinct.values()]
    .filter((chain) => onSample(chain) <= CLEARLY_WORSE * onSample(entrants[0]))
    .sort((a, b) => onSample(a) - onSample(b))
    .slice(0, FINALISTS)
    .map((chain) => simplified(chain, evaluator.problem.subsystem, onSample, true));
}

export interface Shortlisting {
  problem: SearchProblem;
  budget: memory.Budget;
  known: Scored[];
  /** Without them, it looks for plain caches. */
  entrants?: Chain[];
}

/** Returns every design that it scored. With those in its memo, the caller draws up the same list without simulating. */
export function scoreShortlist({ problem, budget, known, entrants }: Shortlisting): Scored[] {
  const evaluator = new Evaluator(problem, known);
  if (entrants) finalistsOf(evaluator, budget, entrants);
  else plainCaches(evaluator, budget);
  return evaluator.scoredBeyond(known);
}

export const SHORTLIST_TASK = { module: import.meta.url, run: scoreShortlist };
