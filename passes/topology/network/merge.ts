import { geometry, leastBy } from '../../../compiler/index.js';
import { centroid, fuse, neighboursOf } from './rewire.js';
import { improves, type NetworkState, type Node, type Paths, type Score } from './state.js';

/** One round of fusions, in which no router is fused twice. Tells whether anything changed. */
export type MergeRound = (state: NetworkState, gains: (after: Score, before: Score) => boolean) => boolean;

/** Fuses neighbouring routers, in rounds, for as long as that gains. */
export function mergeRouters(state: NetworkState, round: MergeRound = byConnections): void {
  // Shortening the paths that are too long comes first, before other merges use up the ports that it needs.
  shortenByMerging(state);
  while (round(state, improves));
}

export function shortenByMerging(state: NetworkState): void {
  while (state.excessHops > 0 && byConnections(state, (after, before) => after.breaches < before.breaches));
}

/** The best connected routers go first, each with its nearest neighbour that pays. */
export const byConnections: MergeRound = (state, gains) => {
  const degrees = new Map(Array.from(state.routers, (router) => [router, neighboursOf(router).length]));
  let hasMerged = false;
  for (const [router] of [...degrees].sort(([, a], [, b]) => b - a)) {
    // A fused router is a new node, so it waits for the next round.
    const partners = neighboursOf(router).filter((other) => degrees.has(other));
    partners.sort((a, b) => geometry.manhattan(router, a) - geometry.manhattan(router, b));
    if (partners.some((partner) => tryFusing(state, router, partner, gains))) hasMerged = true;
  }
  return hasMerged;
};

/** Every connected pair is priced first, and the best savings go first. */
export const bySaving: MergeRound = (state, gains) => {
  const pairs = [...state.routers].flatMap((a) =>
    neighboursOf(a).flatMap((b) => (a.id < b.id ? { a, b, fusion: bestFusion(state, a, b, gains) } : [])),
  );
  const gainful = pairs.flatMap(({ a, b, fusion }) => (fusion ? { a, b, cost: fusion.score.cost } : []));
  let hasMerged = false;
  for (const { a, b } of gainful.sort((one, other) => one.cost - other.cost)) {
    if (state.routers.has(a) && state.routers.has(b) && tryFusing(state, a, b, gains)) hasMerged = true;
  }
  return hasMerged;
};

function tryFusing(state: NetworkState, a: Node, b: Node, gains: Parameters<MergeRound>[1]): boolean {
  const fusion = bestFusion(state, a, b, gains);
  if (fusion) state.setPaths(fusion.paths);
  return fusion !== undefined;
}

/** The fused router stands where either was, or between them. */
export function bestFusion(
  state: NetworkState,
  a: Node,
  b: Node,
  gains = improves,
): { paths: Paths; score: Score } | undefined {
  if (leastPortsIfFused(a, b) > state.problem.maxPorts) return undefined;
  const before = state.score;
  const centre = centroid(
    [
      [a, a.load],
      [b, b.load],
    ],
    a.load >= b.load ? a.layer : b.layer,
  );
  const trials = [a, b, centre].map((site) => {
    const paths = fuse(state, [a, b], site);
    const undo = state.setPaths(paths);
    const { score } = state;
    state.setPaths(undo);
    return { paths, score };
  });
  const gainful = trials.filter(({ score }) => gains(score, before));
  return gainful.length > 0 ? leastBy(gainful, ({ score }) => score.cost) : undefined;
}

export function leastPortsIfFused(a: Node, b: Node): number {
  const distinct = (ends: Node[]): number => new Set(ends.filter((node) => node !== a && node !== b)).size;
  const sources = distinct([...a.inputs, ...b.inputs].map(({ from }) => from));
  return Math.max(sources, distinct([...a.outputs, ...b.outputs].map(({ to }) => to)));
}
