import { nearbyRouters } from './path-search.js';
import { growRoute, type RouteFinder, routeSomehow } from './routes.js';
import { type Demand, improves, type NetworkState } from './state.js';

/** Far above the cost of any hardware, which the objective keeps near 1 for the whole network. */
const COST_THAT_FORBIDS_EXTRA_HOPS = 100;

export interface RerouteOptions {
  /** A new route may not push the hops of all flows together beyond this. */
  mostTotalHops?: number;
  find?: RouteFinder;
}

/** Rips up and reroutes flows once each, the lightest first. Tells whether anything changed. */
export function rerouteAll(
  state: NetworkState,
  options: RerouteOptions = {},
  demands = state.demands,
): boolean {
  let hasChanged = false;
  for (const demand of demands.toSorted((a, b) => a.bitsPerSecond - b.bitsPerSecond)) {
    if (reroute(state, demand, options)) hasChanged = true;
  }
  return hasChanged;
}

/** Keeps the new route only if it is better. */
function reroute(
  state: NetworkState,
  demand: Demand,
  { mostTotalHops = Infinity, find = growRoute }: RerouteOptions,
): boolean {
  const before = state.score;
  const allowedHops = Math.max(mostTotalHops, state.totalHops);
  const candidates = nearbyRouters(state, demand);
  const old = state.setPath(demand, []);
  for (const costPerHop of [0, COST_THAT_FORBIDS_EXTRA_HOPS]) {
    const path = routeSomehow(state, demand, { candidates, costPerHop }, find);
    if (!path) break;
    state.setPath(demand, path);
    const isTooLong = state.totalHops > allowedHops;
    if (!isTooLong && improves(state.score, before)) return true;
    state.setPath(demand, []);
    if (!isTooLong) break;
  }
  state.setPath(demand, old);
  return false;
}
