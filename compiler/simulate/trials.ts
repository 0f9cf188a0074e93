import type { Design, Flow } from '../design/types.js';
import { Random } from '../search/random.js';
import { groupBy, maxOf, range } from '../support/collections.js';
import { queueingOf, runLength } from './promise.js';
import { burstsAt, type Schedule, steadyTraffic } from './schedule.js';

const LEAST_STEADY_TRIALS = 3;
/** Up to so many combinations of exclusive flows are all run. */
const MOST_COMBINATIONS = 32;
/** In a round of collisions, flows start up to so many cycles apart. */
const STAGGER = 12;
const SPARE_CYCLES_PER_ROUND = 100;

export interface Trial {
  schedule: Schedule;
  cycles: number;
}

/** Sets of flows that may run together, the heaviest first. Every flow is in one at least. */
export function combinationsOf({ flows, build }: Design): Set<Flow>[] {
  const heaviestFirst = flows.toSorted((a, b) => b.bitsPerSecond - a.bitsPerSecond);
  const groups = [...groupBy(heaviestFirst, (flow) => flow.exclusive ?? flow).values()];
  const count = groups.reduce((product, { length }) => product * length, 1);
  if (count <= MOST_COMBINATIONS) return range(count).map((index) => combination(groups, index));
  const largest = maxOf(groups, ({ length }) => length);
  const random = new Random(build.seed, 'exclusive');
  return range(Math.max(largest, MOST_COMBINATIONS)).map(
    (index) =>
      new Set(groups.map((group) => (index < largest ? group[index % group.length] : random.pick(group)))),
  );
}

/** Reads `index` as one digit for each group. */
function combination(groups: Flow[][], index: number): Set<Flow> {
  const chosen = new Set<Flow>();
  let rest = index;
  for (const group of groups) {
    chosen.add(group[rest % group.length]);
    rest = Math.floor(rest / group.length);
  }
  return chosen;
}

/**
 * Steady flows may meet only once in a long while, and a latency bound must hold then too. So in each round all flows
 * send one burst, those with a bound one cycle later than in the round before; and in further rounds, all at random.
 */
function collisions(design: Design, running: Set<Flow>): Trial {
  const random = new Random(design.build.seed, 'collisions');
  const length = SPARE_CYCLES_PER_ROUND + 2 * maxOf(queueingOf(design).values(), Number);
  const rounds = range(2 * STAGGER);
  const startOf = ({ maxLatencyCycles }: Flow, round: number): number => {
    if (round >= STAGGER) return random.below(STAGGER);
    return maxLatencyCycles === undefined ? STAGGER / 3 : round;
  };
  const schedule = burstsAt(design, running, (flow) =>
    rounds.map((round) => round * length + startOf(flow, round)),
  );
  return { schedule, cycles: rounds.length * length };
}

/**
 * The runs of the spec's traffic that a design must pass: one with all flows in step, and others at random phases.
 * They depend on the flows and the build's seed alone, so closure and the testbenches see the same ones.
 */
export function rateTrials(design: Design, margin = 0): Trial[] {
  const { cycles } = runLength(design);
  const combinations = combinationsOf(design);
  return range(Math.max(LEAST_STEADY_TRIALS, combinations.length)).flatMap((index) => {
    const running = combinations[index % combinations.length];
    const random = index === 0 ? undefined : new Random(design.build.seed, `rates ${index}`);
    const steady = { cycles, schedule: steadyTraffic(design, { cycles, margin, random, running }) };
    const hasBounds = [...running].some(({ maxLatencyCycles }) => maxLatencyCycles !== undefined);
    return hasBounds && margin === 0 && index < combinations.length
      ? [steady, collisions(design, running)]
      : [steady];
  });
}
