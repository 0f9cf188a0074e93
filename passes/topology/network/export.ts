import {
  type Design,
  entryOf,
  geometry,
  type Link,
  leastBy,
  lookUp,
  NetworkBuilder,
} from '../../../compiler/index.js';
import type { Site } from './problem.js';
import type { Edge, NetworkState, Node } from './state.js';

/** A network as plain data. Nodes are numbered with the cores first, then `routers`. */
export interface Snapshot {
  routers: Site[];
  edges: [from: number, to: number][];
  /** For each flow, its edges. */
  paths: number[][];
}

export function snapshotOf(state: NetworkState): Snapshot {
  const { edges } = state;
  const nodeIndex = new Map([...state.cores, ...state.routers].map((node, index) => [node, index]));
  const edgeIndex = new Map(edges.map((edge, index) => [edge, index]));
  return {
    routers: Array.from(state.routers, ({ x, y, layer }) => ({ x, y, layer })),
    edges: edges.map(({ from, to }) => [lookUp(nodeIndex, from), lookUp(nodeIndex, to)]),
    paths: state.demands.map(({ path }) => path.map((edge) => lookUp(edgeIndex, edge))),
  };
}

export function restore(state: NetworkState, snapshot: Snapshot): NetworkState {
  const nodes = [...state.cores, ...snapshot.routers.map((site) => state.newNode(site))];
  const edges = snapshot.edges.map(([from, to]) => state.newEdge(nodes[from], nodes[to]));
  state.setPaths(
    new Map(state.demands.map((demand, index) => [demand, snapshot.paths[index].map((edge) => edges[edge])])),
  );
  return state;
}

/** The network of a design whose routers are placed and whose flows are routed, if it has one. */
export function snapshotOfDesign({ cores, routers, links, flows }: Design): Snapshot | undefined {
  if (links.length === 0 || routers.some(({ rect }) => !rect)) return undefined;
  const nodeIndex = new Map([...cores, ...routers].map(({ name }, index) => [name, index]));
  const edgeIndex = new Map(links.map(({ name }, index) => [name, index]));
  return {
    routers: routers.map((router) => ({
      ...geometry.centreOf(geometry.rectOf(router)),
      layer: router.layer,
    })),
    edges: links.map(({ from, to }) => [lookUp(nodeIndex, from), lookUp(nodeIndex, to)]),
    paths: flows.map(({ route }) => route.map(({ link }) => lookUp(edgeIndex, link))),
  };
}

/** Writes the state's routers, links and routes into the design. Placement finds the routers' places, unless it `keepsSites`. */
export function exportNetwork(
  state: NetworkState,
  design: Design,
  { keepsSites = false } = {},
): Map<Edge, Link> {
  const builder = new NetworkBuilder(design);
  const names = new Map<Node, string>(state.cores.map((core) => [core, design.cores[core.id].name]));
  const links = new Map<Edge, Link>();
  const nameOf = (node: Node): string =>
    entryOf(names, node, () => {
      const site = keepsSites ? { x: node.x, y: node.y } : undefined;
      return builder.addRouter({ name: routerName(node, design), layer: node.layer, site }).name;
    });
  const linkOf = (edge: Edge): Link =>
    entryOf(links, edge, () => builder.addLink(nameOf(edge.from), nameOf(edge.to)));
  for (const [index, { path }] of state.demands.entries())
    builder.proposeRoute(design.flows[index], path.map(linkOf));
  return links;
}

/** After its busiest core, or its heaviest flow's source, so that a change elsewhere does not rename it. */
function routerName({ inputs, outputs }: Node, { cores }: Design): string {
  const attached = [...inputs, ...outputs].filter(({ from, to }) => from.isCore || to.isCore);
  if (attached.length > 0) {
    const { from, to } = leastBy(attached, ({ load }) => -load);
    return `r_${cores[(from.isCore ? from : to).id].name}`;
  }
  const passing = inputs.flatMap(({ demands }) => demands);
  return `hub_${cores[leastBy(passing, ({ bitsPerSecond }) => -bitsPerSecond).source.id].name}`;
}
