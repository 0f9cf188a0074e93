import { PathSearch } from '../network/path-search.js';
import { EdgeMaker, treeOver } from '../network/rewire.js';
import { growRoute, type RouteFinder } from '../network/routes.js';
import type { Edge, Node } from '../network/state.js';
import { minimumArborescence } from './arborescence.js';

/** A multicast takes the minimum arborescence over the routers of its cores, with each arc a cheapest path. */
export const arborescenceRoute: RouteFinder = (state, demand, rules) => {
  const { source, sinks } = demand;
  // The arborescence knows nothing of depth, so it cannot keep a hop limit.
  if (sinks.length === 1 || demand.maxHops < Infinity) return growRoute(state, demand, rules);
  const maker = new EdgeMaker(state);
  const entry = source.outputs[0] ?? maker.between(source, state.homeOf(source));
  // A destination with no other flow needs no router, and is then a leaf.
  const terminals = [...new Set<Node>([entry.to, ...sinks.map((sink) => sink.inputs[0]?.from ?? sink)])];
  const arcs = terminals.flatMap((start, from) =>
    terminals.flatMap((goal, to) => {
      const found =
        start.isCore || to === 0 || from === to
          ? undefined
          : new PathSearch(state, demand, rules, goal).run(start);
      return found ? { from, to, weight: found.cost, path: found.path } : [];
    }),
  );
  const branches = minimumArborescence(terminals.length, arcs)?.flatMap(({ path }) => path);
  const exits = sinks.flatMap(({ inputs }): Edge[] => inputs);
  return branches && treeOver(demand, [entry, ...branches, ...exits]);
};
