import { geometry, leastBy, maxOf, range, sumOf } from '../../../compiler/index.js';
import { shortenByMerging } from './merge.js';
import type { Site } from './problem.js';
import { rerouteAll } from './reroute.js';
import { bundle, centroid, substitute, tidy } from './rewire.js';
import { type Edge, hopsBefore, type NetworkState, type Node } from './state.js';

const REPAIR_ROUNDS = 3;

/** Brings any complete network within the limits, as far as it can, changing no more than that takes. */
export function legalise(state: NetworkState): void {
  tidy(state);
  limitVerticalLinks(state);
  limitPorts(state);
  relayVerticalLinks(state);
  tidy(state);
  for (let round = 0; round < REPAIR_ROUNDS && state.excessHops > 0; round++) {
    shortenByMerging(state);
    rerouteAll(
      state,
      {},
      state.demands.filter((demand) => hopsOf(demand.path) > demand.maxHops),
    );
    tidy(state);
  }
}

function hopsOf(path: Edge[]): number {
  return maxOf(path.keys(), (index) => hopsBefore(path, index));
}

/** Hops that the edge's flows can still afford, counting no further than makes a difference. */
function slackOf({ demands }: Edge): number {
  let slack = 4;
  for (const { maxHops, path } of demands) {
    if (maxHops < Infinity) slack = Math.min(slack, maxHops - hopsOf(path));
  }
  return slack;
}

/** Edges that can best afford another hop come first: those with slack, then those with few flows, then light ones. */
function byEaseOfMoving(a: Edge, b: Edge): number {
  return slackOf(b) - slackOf(a) || a.demands.length - b.demands.length || a.load - b.load;
}

/** Brings every router within the port limit. */
function limitPorts(state: NetworkState): void {
  for (const router of [...state.routers]) {
    while (isOverfull(state, router)) gatherLinks(state, router);
  }
}

export function isOverfull({ problem }: NetworkState, { inputs, outputs }: Node): boolean {
  return Math.max(inputs.length, outputs.length) > problem.maxPorts;
}

/** Gathers the lightest links of an overfull router through a further one, which `place` may move from its best site. */
export function gatherLinks(state: NetworkState, router: Node, place = (site: Site): Site => site): void {
  const isOutput = router.outputs.length > state.problem.maxPorts;
  const { edges, site } = gather(state, router, isOutput ? router.outputs : router.inputs, ({ from, to }) =>
    isOutput ? to : from,
  );
  const helper = state.newNode(place(site));
  state.setPaths(isOutput ? bundle(state, edges, router, helper) : bundle(state, edges, helper, router));
}

function gather(
  state: NetworkState,
  router: Node,
  ports: Edge[],
  farEnd: (edge: Edge) => Node,
): { edges: Edge[]; site: Site } {
  const count = Math.min(state.problem.maxPorts, ports.length - state.problem.maxPorts + 1);
  const edges = ports.toSorted(byEaseOfMoving).slice(0, count);
  const ends = edges.map((edge): [Site, number] => [farEnd(edge), edge.load]);
  const site = centroid([...ends, [router, sumOf(edges, ({ load }) => load)]], router.layer);
  return { edges, site };
}

/** Brings each pair of layers within the budget, as far as it can, by joining links that cross it the same way. */
function limitVerticalLinks(state: NetworkState): void {
  for (const lower of state.crossings.keys()) {
    while (state.crossings[lower] > state.problem.maxVertical) {
      const pair = easiestPair(state, lower);
      if (!pair) break;
      const [entryLayer, exitLayer] = pair[0].from.layer <= lower ? [lower, lower + 1] : [lower + 1, lower];
      const entry = centroid(
        pair.map(({ from, load }) => [from, load]),
        entryLayer,
      );
      const exit = centroid(
        pair.map(({ to, load }) => [to, load]),
        exitLayer,
      );
      state.setPaths(bundle(state, pair, state.newNode(entry), state.newNode(exit)));
    }
  }
}

function easiestPair(state: NetworkState, lower: number): Edge[] | undefined {
  const isBelow = (node: Node): boolean => node.layer <= lower;
  const edges = state.edges;
  const crossing = edges.filter(({ from, to }) => isBelow(from) !== isBelow(to)).sort(byEaseOfMoving);
  for (const first of crossing) {
    const sameWay = crossing.filter((edge) => edge !== first && isBelow(edge.from) === isBelow(first.from));
    if (sameWay.length === 0) continue;
    const equallyEasy = sameWay.filter((edge) => slackOf(edge) === slackOf(sameWay[0]));
    const distance = (edge: Edge): number =>
      geometry.manhattan(edge.from, first.from) + geometry.manhattan(edge.to, first.to) + 1;
    const strain = (edge: Edge): number =>
      (edge.load + first.load > state.problem.laneLoad ? 100 : 1) * edge.demands.length;
    return [first, leastBy(equallyEasy, (edge) => distance(edge) * strain(edge))];
  }
  return undefined;
}

/** Keeps the one-way rule by passing each link that breaks it through a router on every layer that it enters. */
function relayVerticalLinks(state: NetworkState): void {
  for (const edge of state.edges) {
    const { from, to } = edge;
    if (state.breachesOf(from, to) === 0) continue;
    const step = Math.sign(to.layer - from.layer);
    const relays = range(Math.max(1, Math.abs(to.layer - from.layer) - 1)).map((index) =>
      state.newNode({ x: to.x, y: to.y, layer: from.layer + step * (index + 1) }),
    );
    const nodes = [from, ...relays, to];
    state.setPaths(
      substitute(new Map([[edge, nodes.slice(1).map((node, index) => state.newEdge(nodes[index], node))]])),
    );
  }
}
