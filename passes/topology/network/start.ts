import { entryOf } from '../../../compiler/index.js';
import { centroid, EdgeMaker, treeOver } from './rewire.js';
import type { Demand, NetworkState, Node } from './state.js';

/**
 * The plainest network: a router at each core with several flows in or out, and a link between the ends of each flow.
 * The ends of a flow that may pass only one router share it.
 */
export function connectDirectly(state: NetworkState): void {
  const { forks, joins } = state;
  const sharing = state.demands.filter(({ maxHops, source }) => maxHops <= 1 && forks[source.id]);
  const groups = sharingGroups(
    sharing.map(({ source, sinks }) => [source, ...sinks.filter(({ id }) => joins[id])]),
  );
  const routers = new Map<Node[], Node>();
  const routerOf = (core: Node): Node => {
    const group = groups.get(core);
    if (!group) return state.homeOf(core);
    return entryOf(routers, group, () =>
      state.newNode(
        centroid(
          group.map((member) => [member, 1]),
          group[0].layer,
        ),
      ),
    );
  };
  const maker = new EdgeMaker(state);
  const nodesTo = ({ source }: Demand, sink: Node): Node[] => [
    source,
    ...(forks[source.id] ? [routerOf(source)] : []),
    ...(joins[sink.id] ? [routerOf(sink)] : []),
    sink,
  ];
  for (const demand of state.demands) {
    state.setPath(
      demand,
      treeOver(
        demand,
        demand.sinks.flatMap((sink) => maker.along(nodesTo(demand, sink))),
      ),
    );
  }
}

function sharingGroups(ties: Node[][]): Map<Node, Node[]> {
  const groups = new Map<Node, Node[]>();
  for (const tie of ties) {
    const joined = [...new Set(tie.flatMap((core) => groups.get(core) ?? core))];
    for (const core of joined) groups.set(core, joined);
  }
  return groups;
}
