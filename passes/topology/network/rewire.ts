import { entryOf, sumOf } from '../../../compiler/index.js';
import type { Demand, Edge, NetworkState, Node, Site } from './state.js';

// Changes to a network's structure, each expressed as new paths for the flows that it touches.

export type NewPaths = Map<Demand, Edge[]>;

export function demandsOn(edges: Edge[]): Demand[] {
  return [...new Set(edges.flatMap(({ demands }) => [...demands]))];
}

/** The load-weighted centre of some sites, on `layer`. */
export function centroid(weighted: [Site, number][], layer: number): Site {
  const total = sumOf(weighted, ([, weight]) => weight);
  const x = sumOf(weighted, ([site, weight]) => site.x * weight) / total;
  return { x, y: sumOf(weighted, ([site, weight]) => site.y * weight) / total, layer };
}

/** Puts other edges in place of some. Where a path then returns to a router, the loop is cut out. */
export function substitute(replacements: Map<Edge, Edge[]>): NewPaths {
  const pathOf = ({ path }: Demand): Edge[] => {
    const result: Edge[] = [];
    for (const edge of path.flatMap((old) => replacements.get(old) ?? old)) {
      const visited = result.findIndex(({ from }) => from === edge.to);
      if (visited >= 0) result.length = visited;
      else result.push(edge);
    }
    return result;
  };
  return new Map(demandsOn([...replacements.keys()]).map((demand) => [demand, pathOf(demand)]));
}

/** One router at `site` takes the place of several. Links that come to run side by side become one if it has room. */
export function fuse(state: NetworkState, routers: Node[], site: Site): NewPaths {
  const fused = state.newNode(site);
  const moved = (node: Node): Node => (routers.includes(node) ? fused : node);
  const made = new Map<string, { edge: Edge; load: number }[]>();
  const replacements = new Map<Edge, Edge[]>();
  for (const old of new Set(routers.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]))) {
    const from = moved(old.from);
    const to = moved(old.to);
    if (from === to) {
      replacements.set(old, []);
      continue;
    }
    const parallel = entryOf(made, `${from.id} ${to.id}`, () => []);
    let shared = parallel.find(({ load }) => load + old.load <= state.laneLoad);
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
export function bundle(state: NetworkState, edges: Edge[], entry: Node, exit: Node): NewPaths {
  const trunk = state.newEdge(entry, exit);
  const between = (from: Node, to: Node): Edge[] => (from === to ? [] : [state.newEdge(from, to)]);
  return substitute(
    new Map(edges.map((edge) => [edge, [...between(edge.from, entry), trunk, ...between(exit, edge.to)]])),
  );
}

/** Splits routers into the parts that no flow connects, and turns those with one way in and one out into wires. */
export function tidy(state: NetworkState): void {
  for (const router of [...state.routers]) {
    const parts = independentParts(router);
    if (parts.length === 1 && router.turnCount > 1) continue;
    for (const { inputs, outputs } of parts) {
      const isWire = inputs.length === 1 && outputs.length === 1;
      const isRelay = isWire && state.breachesOf(inputs[0].from, outputs[0].to) > 0;
      state.setPaths(
        isWire && !isRelay ? joined(state, inputs[0], outputs[0]) : detached(state, router, inputs, outputs),
      );
    }
  }
}

function joined(state: NetworkState, input: Edge, output: Edge): NewPaths {
  return substitute(
    new Map([
      [input, [state.newEdge(input.from, output.to)]],
      [output, []],
    ]),
  );
}

function detached(state: NetworkState, router: Node, inputs: Edge[], outputs: Edge[]): NewPaths {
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
    const outputs = new Set<Edge>();
    for (const input of inputs) {
      unassigned.delete(input);
      for (const output of input.turns.keys()) outputs.add(output);
      for (const other of unassigned) {
        if ([...input.turns.keys()].some((output) => other.turns.has(output))) inputs.add(other);
      }
    }
    parts.push({ inputs: [...inputs], outputs: [...outputs] });
  }
  return parts;
}
