import { Random } from '../../../../compiler/index.js';
import type { Layout, RefineProblem } from './problem.js';
import { rewire } from './rewire.js';
import { type Tuned, tune } from './tune.js';

export interface RefineJob {
  problem: RefineProblem;
  start: Layout;
  /** The effort of rewiring, and that of tuning. */
  moves: number;
  steps: number;
  seed: number;
}

export const REFINE_TASK = { module: import.meta.url, run: refine };

/** Hops are quick to count, so they settle the cores' places and most links. The real product settles the rest. */
export function refine({ problem, start, moves, steps, seed }: RefineJob): Tuned {
  const random = new Random(seed);
  return tune(problem, rewire(problem, start, moves, random), steps, random);
}
