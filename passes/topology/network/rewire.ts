import { entryOf, leastBy, sumOf } from '../../../compiler/index.js';
import type { Site } from './problem.js';
import type { Demand, Edge, NetworkState, Node, Paths } from './state.js';

// Changes to a network's structure, each expressed as new paths for the flows that it touches.

export function demandsOn(edges: Iterable<Edge>): Set<Demand> {
  const demands = new Set<Demand>();
  for (const edge of edges) {
    for (const demand of edge.demands) demands.add(demand);
  }
  return demands;
}

export function neighboursOf({ inputs, outputs }: Node): Node[] {
  const neighbours: Node[] = [];
  for (const { from } of inputs) if (!from.isCore && !neighbours.includes(from)) neighbours.push(from);
  for (const { to } of outputs) if (!to.isCore && !neighbours.includes(to)) neighbours.push(to);
  return neighbours;
}

/** The load-weighted centre of some sites, on `layer`. */
export function centroid(weighted: [Site, number][], layer: number): Site {
  const total = sumOf(weighted, ([, weight]) => weight);
  const x = sumOf(weighted, ([site, weight]) => site.x * weight) / total;
  return { x, y: sumOf(weighted, ([site, weight]) => site.y * weight) / total, layer };
}

/** Where a router's wires cost least, given where its neighbours are. */
export function cheapestSite(router: Node, state: NetworkState, layer = router.layer): Site {
  const [near, far] = [0, 40].map((steps) => state.problem.prices.links[0][steps]);
  const pulls = [...router.inputs, ...router.outputs].map((edge) => ({
    end: edge.from === router ? edge.to : edge.from,
    weight: far.fixed - near.fixed + (far.perLoad - near.perLoad) * edge.load,
  }));
  const median = (axis: 'x' | 'y'): number =>
    leastBy(pulls, (candidate) =>
      sumOf(pulls, ({ end, weight }) => weight * Math.abs(end[axis] - candidate.end[axis])),
    ).end[axis];
  return { x: median('x'), y: median('y'), layer };
}

/** The tree of shortest paths from a flow's source to its sinks, over `edges`, which must reach them all. */
export function treeOver({ source, sinks }: Demand, edges: Edge[]): Edge[] {
  const reached = [source];
  const tree: Edge[] = [];
  for (const node of reached) {
    for (const edge of edges) {
      if (edge.from !== node || reached.includes(edge.to)) continue;
      reached.push(edge.to);
      tree.push(edge);
    }
  }
  const needed = [...sinks];
  const kept: Edge[] = [];
  for (let index = tree.length - 1; index >= 0; index--) {
    if (!needed.includes(tree[index].to)) continue;
    needed.push(tree[index].from);
    kept.push(tree[index]);
  }
  return kept.reverse();
}

/** Puts other edges in place of some. Where a path then returns to a router, the loop is cut out. */
export function substitute(replacements: Map<Edge, Edge[]>): Paths {
  const paths: Paths = new Map();
  for (const demand of demandsOn(replacements.keys())) {
    const edges: Edge[] = [];
    for (const old of demand.path) {
      const replacement = replacements.get(old);
      if (!replacement) edges.push(old);
      else for (const edge of replacement) edges.push(edge);
    }
    paths.set(demand, isPlainPath(demand, edges) ? edges : treeOver(demand, edges));
  }
  return paths;
}

/** Whether the edges lead from a flow's source to its one sink, and pass no router twice. */
function isPlainPath({ source, sinks }: Demand, edges: Edge[]): boolean {
  let at = source;
  for (let index = 0; index < edges.length; index++) {
    if (edges[index].from !== at) return false;
    at = edges[index].to;
    for (let earlier = 0; earlier < index; earlier++) if (edges[earlier].to === at) return false;
  }
  return sinks.length === 1 && at === sinks[0];
}

/** One router at `site` takes the place of several. Links that come to run side by side become one if it has room. */
export function fuse(state: NetworkState, routers: Node[], site: Site): Paths {
  const fused = state.newNode(site);
  const moved = (node: Node): Node => (routers.includes(node) ? fused : node);
  const made = new Map<number, { edge: Edge; load: number }[]>();
  const replacements = new Map<Edge, Edge[]>();
  const ports: Edge[] = [];
  for (const { inputs, outputs } of routers) ports.push(...inputs, ...outputs);
  for (const old of ports) {
    const from = moved(old.from);
    const to = moved(old.to);
    if (from === to) {
      replacements.set(old, []);
      continue;
    }
    const parallel = entryOf(made, from === fused ? to.id : -1 - from.id, () => []);
    let shared = parallel.find(({ load }) => load + old.load <= state.problem.laneLoad);
    if (!shared) {
      shared = { edge: state.newEdge(from, to), load: 0 };
      parallel.push(shared);
    }
    shared.load += old.load;
    replacements.set(old, [shared.edge]);
  }
  return substitute(replacements);
}

/** Sends several edges through one trunk, which they enter at `entry` and leave at `exit`. */
export function bundle(state: NetworkState, edges: Edge[], entry: Node, exit: Node): Paths {
  const trunk = state.newEdge(entry, exit);
  const between = (from: Node, to: Node): Edge[] => (from === to ? [] : [state.newEdge(from, to)]);
  return substitute(
    new Map(edges.map((edge) => [edge, [...between(edge.from, entry), trunk, ...between(exit, edge.to)]])),
  );
}

/** Gives edges between given nodes, making each only once. */
export class EdgeMaker {
  private readonly state: NetworkState;
  private readonly made = new Map<string, Edge>();

  constructor(state: NetworkState) {
    this.state = state;
  }

  between(from: Node, to: Node): Edge {
    return entryOf(this.made, `${from.id} ${to.id}`, () => this.state.newEdge(from, to));
  }

  /** The edges that join `nodes` in turn. */
  along(nodes: Node[]): Edge[] {
    return nodes
      .slice(1)
      .flatMap((node, index) => (node === nodes[index] ? [] : this.between(nodes[index], node)));
  }
}

/** Splits routers into the parts that no flow connects, and turns those with one way in and one out into wires. */
export function tidy(state: NetworkState, { keepsRelays = false } = {}): void {
  for (const router of [...state.routers]) {
    const parts = independentParts(router);
    if (parts.length === 1 && router.turnCount > 1) continue;
    for (const { inputs, outputs } of parts) {
      const isWire =
        inputs.length === 1 &&
        outputs.length === 1 &&
        !keepsRelays &&
        state.breachesOf(inputs[0].from, outputs[0].to) === 0;
      state.setPaths(
        isWire ? joined(state, inputs[0], outputs[0]) : detached(state, router, inputs, outputs),
      );
    }
  }
}

function joined(state: NetworkState, input: Edge, output: Edge): Paths {
  return substitute(
    new Map([
      [input, [state.newEdge(input.from, output.to)]],
      [output, []],
    ]),
  );
}

function detached(state: NetworkState, router: Node, inputs: Edge[], outputs: Edge[]): Paths {
  const part = state.newNode(router);
  const entering = inputs.map((edge): [Edge, Edge[]] => [edge, [state.newEdge(edge.from, part)]]);
  const leaving = outputs.map((edge): [Edge, Edge[]] => [edge, [state.newEdge(part, edge.to)]]);
  return substitute(new Map([...entering, ...leaving]));
}

function independentParts(router: Node): { inputs: Edge[]; outputs: Edge[] }[] {
  const parts: { inputs: Edge[]; outputs: Edge[] }[] = [];
  const unassigned = new Set(router.inputs);
  for (const first of unassigned) {
    const inputs = new Set([first]);
    for (const input of inputs) {
      unassigned.delete(input);
      for (const other of unassigned) {
        if (input.turns.some((output) => other.turns.includes(output))) inputs.add(other);
      }
    }
    parts.push({ inputs: [...inputs], outputs: [...new Set([...inputs].flatMap(({ turns }) => turns))] });
  }
  return parts;
}
