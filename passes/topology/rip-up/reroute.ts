import { improves, scoreOf } from '../network/merge.js';
import { PathSearch } from '../network/path-search.js';
import type { Demand, NetworkState } from '../network/state.js';

/** Far above the cost of any hardware, which the objective keeps near 1 for the whole network. */
const COST_THAT_FORBIDS_EXTRA_HOPS = 100;

/** Rips up and reroutes every flow once, the lightest first. Tells whether anything changed. */
export function rerouteAll(state: NetworkState, mostTotalHops: number): boolean {
  let hasChanged = false;
  for (const demand of state.demands.toSorted((a, b) => a.load - b.load)) {
    if (reroute(state, demand, mostTotalHops)) hasChanged = true;
  }
  return hasChanged;
}

/** Keeps the new path only if it is better, and does not push the mean hop count beyond its bound. */
export function reroute(state: NetworkState, demand: Demand, mostTotalHops = Infinity): boolean {
  const before = scoreOf(state);
  const allowedHops = Math.max(mostTotalHops, state.totalHops);
  const old = state.setPath(demand, []);
  const idle = old.map(({ to }) => to).filter((node) => !node.core && node.turnCount === 0);
  for (const costPerHop of [0, COST_THAT_FORBIDS_EXTRA_HOPS]) {
    const path = new PathSearch(state, demand, costPerHop, idle).run();
    if (!path) break;
    state.setPath(demand, path);
    const isTooLong = state.totalHops > allowedHops || path.length - 1 > demand.maxHops;
    if (state.totalHops <= allowedHops && improves(scoreOf(state), before)) return true;
    state.setPath(demand, []);
    if (!isTooLong) break;
  }
  state.setPath(demand, old);
  return false;
}
