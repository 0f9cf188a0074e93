import { geometry, leastBy } from '../../../compiler/index.js';
import { centroid, fuse, type NewPaths } from './rewire.js';
import type { NetworkState, Node, Site } from './state.js';

const LEAST_GAIN = 1e-9;

/** How good a state is: first its breaches of the limits, then its cost. */
export interface Score {
  breaches: number;
  cost: number;
}

export function scoreOf(state: NetworkState): Score {
  // Ports and vertical links are made legal first, and must not be traded back for hops.
  return {
    breaches: 1e6 * (state.excessPorts + state.excessVertical + state.ruleBreaches) + state.excessHops,
    cost: state.cost,
  };
}

export function improves(after: Score, before: Score): boolean {
  return after.breaches === before.breaches
    ? after.cost < before.cost - LEAST_GAIN
    : after.breaches < before.breaches;
}

export function neighboursOf({ inputs, outputs }: Node): Node[] {
  const ends = [...inputs.map(({ from }) => from), ...outputs.map(({ to }) => to)];
  return [...new Set(ends)].filter(({ core }) => !core);
}

/**
 * Fuses neighbouring routers, in rounds, for as long as that gains. The best connected go first, each with its
 * nearest neighbour that pays, and no router is fused twice in a round. Tells whether anything changed.
 */
export function mergeRouters(state: NetworkState): boolean {
  let hasChanged = false;
  // Shortening the paths that are too long comes first, before other merges use up the ports that it needs.
  for (const mustMendBreach of [true, false]) {
    while ((!mustMendBreach || state.excessHops > 0) && mergeRound(state, mustMendBreach)) hasChanged = true;
  }
  return hasChanged;
}

function mergeRound(state: NetworkState, mustMendBreach: boolean): boolean {
  const degrees = new Map(Array.from(state.routers, (router) => [router, neighboursOf(router).length]));
  const order = [...degrees].sort(([, a], [, b]) => b - a).map(([router]) => router);
  let hasMerged = false;
  for (const router of order) {
    // A fused router is a new node, so it waits for the next round.
    const partners = neighboursOf(router).filter((other) => degrees.has(other));
    partners.sort((a, b) => geometry.manhattan(router, a) - geometry.manhattan(router, b));
    if (partners.some((partner) => tryFusing(state, router, partner, mustMendBreach))) hasMerged = true;
  }
  return hasMerged;
}

function tryFusing(state: NetworkState, a: Node, b: Node, mustMendBreach: boolean): boolean {
  if (leastPortsIfFused(a, b) > state.maxPorts) return false;
  const before = scoreOf(state);
  const centre = centroid(
    [
      [a, a.load],
      [b, b.load],
    ],
    a.load >= b.load ? a.layer : b.layer,
  );
  const trial = (site: Site): { paths: NewPaths; score: Score } => {
    const paths = fuse(state, [a, b], site);
    const undo = state.setPaths(paths);
    const score = scoreOf(state);
    state.setPaths(undo);
    return { paths, score };
  };
  const gains = ({ score }: { score: Score }): boolean =>
    mustMendBreach ? score.breaches < before.breaches : improves(score, before);
  const gainful = [a, b, centre].map(trial).filter(gains);
  if (gainful.length === 0) return false;
  state.setPaths(leastBy(gainful, ({ score }) => score.cost).paths);
  return true;
}

function leastPortsIfFused(a: Node, b: Node): number {
  const distinct = (ends: Node[]): number => new Set(ends.filter((node) => node !== a && node !== b)).size;
  const sources = distinct([...a.inputs, ...b.inputs].map(({ from }) => from));
  return Math.max(sources, distinct([...a.outputs, ...b.outputs].map(({ to }) => to)));
}
