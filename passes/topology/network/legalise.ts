import { geometry, leastBy, range, sumOf } from '../../../compiler/index.js';
import { bundle, centroid, substitute } from './rewire.js';
import type { Edge, NetworkState, Node, Site } from './state.js';

/** Hops that the edge's flows can still afford, counting no further than makes a difference. */
function slackOf({ demands }: Edge): number {
  let slack = 4;
  for (const { maxHops, path } of demands) slack = Math.min(slack, maxHops - (path.length - 1));
  return slack;
}

/** Edges that can best afford another hop come first: those with slack, then those with few flows, then light ones. */
function byEaseOfMoving(a: Edge, b: Edge): number {
  return slackOf(b) - slackOf(a) || a.demands.size - b.demands.size || a.load - b.load;
}

/** Brings every router within the port limit, by gathering its lightest links through further routers. */
export function limitPorts(state: NetworkState): void {
  for (const router of [...state.routers]) {
    while (router.outputs.length > state.maxPorts) {
      const { edges, helper } = gather(state, router, router.outputs, ({ to }) => to);
      state.setPaths(bundle(state, edges, router, helper));
    }
    while (router.inputs.length > state.maxPorts) {
      const { edges, helper } = gather(state, router, router.inputs, ({ from }) => from);
      state.setPaths(bundle(state, edges, helper, router));
    }
  }
}

function gather(
  state: NetworkState,
  router: Node,
  ports: Edge[],
  farEnd: (edge: Edge) => Node,
): { edges: Edge[]; helper: Node } {
  const count = Math.min(state.maxPorts, ports.length - state.maxPorts + 1);
  const edges = ports.toSorted(byEaseOfMoving).slice(0, count);
  const ends = edges.map((edge): [Site, number] => [farEnd(edge), edge.load]);
  const site = centroid([...ends, [router, sumOf(edges, ({ load }) => load)]], router.layer);
  return { edges, helper: state.newNode(site) };
}

/** Brings each pair of layers within the budget, as far as it can, by joining links that cross it the same way. */
export function limitVerticalLinks(state: NetworkState): void {
  for (const lower of state.crossings.keys()) {
    while (state.crossings[lower] > state.maxVertical) {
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
  const edges = [...new Set(state.demands.flatMap(({ path }) => path))];
  const crossing = edges.filter(({ from, to }) => isBelow(from) !== isBelow(to)).sort(byEaseOfMoving);
  for (const first of crossing) {
    const sameWay = crossing.filter((edge) => edge !== first && isBelow(edge.from) === isBelow(first.from));
    if (sameWay.length === 0) continue;
    const equallyEasy = sameWay.filter((edge) => slackOf(edge) === slackOf(sameWay[0]));
    const distance = (edge: Edge): number =>
      geometry.manhattan(edge.from, first.from) + geometry.manhattan(edge.to, first.to) + 1;
    const strain = (edge: Edge): number =>
      (edge.load + first.load > state.laneLoad ? 100 : 1) * edge.demands.size;
    return [first, leastBy(equallyEasy, (edge) => distance(edge) * strain(edge))];
  }
  return undefined;
}

/** Keeps the one-way rule by passing each link that breaks it through a router on every layer that it enters. */
export function relayVerticalLinks(state: NetworkState): void {
  for (const edge of new Set(state.demands.flatMap(({ path }) => path))) {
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
