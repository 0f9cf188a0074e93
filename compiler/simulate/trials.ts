import type { Design } from '../design/types.js';
import { Random } from '../search/random.js';
import { groupBy, maxOf, range } from '../support/collections.js';
import { type Schedule, steadyCycles, steadyTraffic } from './schedule.js';

const LEAST_TRIALS = 3;
const MOST_TRIALS = 6;

export interface Trial {
  schedule: Schedule;
  cycles: number;
}

/**
 * The runs of the spec's traffic that a design must pass: one with all flows in step, and others at random phases.
 * Exclusive flows take turns. They depend on the build's seed alone, so closure and the testbenches see the same ones.
 */
export function rateTrials(design: Design, margin = 0): Trial[] {
  const cycles = steadyCycles(design);
  const groups = groupBy(design.flows, (flow) => flow.exclusive ?? flow).values();
  return range(
    Math.min(
      MOST_TRIALS,
      maxOf(groups, ({ length }) => length, LEAST_TRIALS),
    ),
  ).map((variant) => {
    const random = variant === 0 ? undefined : new Random(design.build.seed, `rates ${variant}`);
    return { cycles, schedule: steadyTraffic(design, { cycles, margin, random, variant }) };
  });
}
