import { entryOf, groupBy, lookUp } from '../../../compiler/index.js';
import { centroid } from '../network/rewire.js';
import type { Demand, Edge, NetworkState, Node } from '../network/state.js';

/**
 * The starting network: a router at each core with several flows in or out, and a link between the ends of each flow.
 * The ends of a flow that may pass only one router share it.
 */
export function connectDirectly(state: NetworkState): void {
  const sent = groupBy(state.demands, ({ source }) => source);
  const received = groupBy(state.demands, ({ sink }) => sink);
  const forks = ({ source }: Demand): boolean => lookUp(sent, source).length > 1;
  const joins = ({ sink }: Demand): boolean => lookUp(received, sink).length > 1;

  const routers = new Map<Node[], Node>();
  const groups = sharingGroups(
    state.demands.filter((demand) => demand.maxHops <= 1 && forks(demand) && joins(demand)),
  );
  const routerOf = (core: Node): Node => {
    const group = entryOf(groups, core, () => [core]);
    return entryOf(routers, group, () =>
      state.newNode(
        centroid(
          group.map((member) => [member, 1]),
          group[0].layer,
        ),
      ),
    );
  };
  const edges = new Map<string, Edge>();
  const edgeOf = (from: Node, to: Node): Edge =>
    entryOf(edges, `${from.id} ${to.id}`, () => state.newEdge(from, to));
  for (const demand of state.demands) {
    const { source, sink } = demand;
    const between = new Set([
      ...(forks(demand) ? [routerOf(source)] : []),
      ...(joins(demand) ? [routerOf(sink)] : []),
    ]);
    const nodes = [source, ...between, sink];
    state.setPath(
      demand,
      nodes.slice(1).map((node, index) => edgeOf(nodes[index], node)),
    );
  }
}

function sharingGroups(demands: Demand[]): Map<Node, Node[]> {
  const groups = new Map<Node, Node[]>();
  for (const { source, sink } of demands) {
    const joined = [...new Set([source, sink].flatMap((core) => groups.get(core) ?? core))];
    for (const core of joined) groups.set(core, joined);
  }
  return groups;
}
