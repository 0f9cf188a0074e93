import { geometry } from '../../../compiler/index.js';
import { type Found, type PathRules, PathSearch } from './path-search.js';
import { type Demand, type Edge, hopsBefore, type NetworkState } from './state.js';

/** Finds a route for a flow that is ripped up, and leaves it ripped up. */
export type RouteFinder = (state: NetworkState, demand: Demand, rules: PathRules) => Edge[] | undefined;

/** The cheapest path; for a multicast, a tree that grows by the cheapest branch to each destination, nearest first. */
export const growRoute: RouteFinder = (state, demand, rules) => {
  const { source } = demand;
  const sinks = demand.sinks.toSorted(
    (a, b) => geometry.manhattan(source, a) - geometry.manhattan(source, b),
  );
  let tree = new PathSearch(state, demand, rules, sinks[0]).run()?.path;
  for (const sink of sinks.slice(1)) {
    if (!tree) break;
    const trunk: Edge[] = tree;
    // The tree so far is put in place, so that the search sees the ports that it has taken.
    state.setPath(demand, trunk);
    const routers = trunk.map(({ to }) => to).filter(({ isCore }) => !isCore);
    let best: Found | undefined;
    for (const [index, edge] of trunk.entries()) {
      if (edge.to.isCore) continue;
      const search = new PathSearch(
        state,
        demand,
        { ...rules, mostCost: best?.cost ?? rules.mostCost },
        sink,
        demand.maxHops - hopsBefore(trunk, index) - 1,
      );
      const branch = search.run(edge.to, edge, routers);
      best = branch ?? best;
    }
    state.setPath(demand, []);
    tree = best && [...trunk, ...best.path];
  }
  return tree;
};

/** Like `find`, but where the hop limit cannot be kept, any route is better than none. */
export function routeSomehow(
  state: NetworkState,
  demand: Demand,
  rules: PathRules,
  find: RouteFinder = growRoute,
): Edge[] | undefined {
  const { maxHops } = demand;
  const route = find(state, demand, rules);
  if (route || maxHops === Infinity) return route;
  demand.maxHops = Infinity;
  const longer = find(state, demand, { ...rules, costPerHop: 100 });
  demand.maxHops = maxHops;
  return longer;
}
