import { type Design, entryOf, type Link, leastBy, NetworkBuilder } from '../../../compiler/index.js';
import type { Edge, NetworkState, Node } from './state.js';

/** Writes the state's routers, links and paths into the design. */
export function exportNetwork(state: NetworkState, design: Design): void {
  const builder = new NetworkBuilder(design);
  const names = new Map<Node, string>();
  const links = new Map<Edge, Link>();
  const nameOf = (node: Node): string =>
    node.core?.name ??
    entryOf(names, node, () => builder.addRouter({ name: routerName(node), layer: node.layer }).name);
  const linkOf = (edge: Edge): Link =>
    entryOf(links, edge, () => builder.addLink(nameOf(edge.from), nameOf(edge.to)));
  for (const { flow, path } of state.demands) builder.proposeRoute(flow, path.map(linkOf));
}

/** After its busiest core, or its heaviest flow's source, so that a change elsewhere does not rename it. */
function routerName({ inputs, outputs }: Node): string {
  const attached = [...inputs, ...outputs].filter(({ from, to }) => from.core || to.core);
  if (attached.length > 0) {
    const { from, to } = leastBy(attached, ({ load }) => -load);
    return `r_${(from.core ?? to.core)?.name}`;
  }
  const passing = inputs.flatMap(({ demands }) => [...demands]);
  return `hub_${leastBy(passing, ({ load }) => -load).flow.from}`;
}
