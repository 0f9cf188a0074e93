import { geometry, leastBy } from '../../../compiler/index.js';
import { gatherLinks, isOverfull } from '../network/legalise.js';
import { nearbyRouters, type PathRules } from '../network/path-search.js';
import { routerCost } from '../network/prices.js';
import type { Site } from '../network/problem.js';
import { growRoute, routeSomehow } from '../network/routes.js';
import { connectDirectly } from '../network/start.js';
import type { Demand, Edge, NetworkState, Node } from '../network/state.js';

// After Pinto, Carloni and Sangiovanni-Vincentelli, "A Methodology and an Open Software Infrastructure for
// Constraint-Driven Synthesis of On-Chip Communications".

/** What the component library permits. */
export interface Library {
  hasDirectLinks: boolean;
  longestLinkUm: number;
  avoidsDeadlock: boolean;
}

/** Routes the flows over routers at given sites, and then mends the routers that have too many ports. */
export class SiteRouter {
  private readonly state: NetworkState;
  private readonly sites: Node[];
  private readonly library: Library;

  constructor(state: NetworkState, sites: Site[], library: Library) {
    this.state = state;
    this.sites = sites.map((site) => state.newNode(site));
    this.library = library;
  }

  /** Returns the flow that could not be routed, if there is one. */
  run(): Demand | undefined {
    const { state } = this;
    for (const demand of state.demands.toSorted((a, b) => b.bitsPerSecond - a.bitsPerSecond)) {
      const path = routeSomehow(state, demand, { ...this.rulesFor(demand), ignoresPortLimits: true });
      if (!path) return this.fallBack(demand);
      state.setPath(demand, path);
    }
    while (state.excessPorts > 0) {
      for (const router of this.overfull()) this.shedLinks(router);
      const rest = this.overfull();
      if (rest.length === 0) break;
      gatherLinks(
        state,
        leastBy(rest, ({ inputs, outputs }) => -inputs.length - outputs.length),
        (site) => this.nearestSite(site),
      );
    }
    return undefined;
  }

  /** Early flows can use up the vertical links that later ones need. The plain network can always be made legal. */
  private fallBack(stranded: Demand): Demand | undefined {
    const { hasDirectLinks, longestLinkUm } = this.library;
    if (!hasDirectLinks || longestLinkUm < Infinity) return stranded;
    for (const demand of this.state.demands) this.state.setPath(demand, []);
    connectDirectly(this.state);
    return undefined;
  }

  nearestSite(wanted: Site): Site {
    return leastBy(
      this.sites.filter(({ layer }) => layer === wanted.layer),
      (site) => geometry.manhattan(site, wanted),
    );
  }

  private overfull(): Node[] {
    return [...this.state.routers].filter((router) => isOverfull(this.state, router));
  }

  private rulesFor(demand: Demand): PathRules {
    const { hasDirectLinks, longestLinkUm, avoidsDeadlock } = this.library;
    const pool = new Set([...this.sites, ...this.state.routers]);
    return {
      candidates:
        longestLinkUm < Infinity
          ? [...pool]
          : nearbyRouters(this.state, demand, pool).filter((node) => pool.has(node)),
      // Where relays stay in the network, they are not free.
      costPerHop:
        hasDirectLinks && longestLinkUm === Infinity
          ? 0
          : routerCost(this.state.problem.prices, 2, 1, 2, 0) / 2,
      mayLink: (from, to) =>
        (hasDirectLinks || !(from.isCore && to.isCore)) && geometry.manhattan(from, to) <= longestLinkUm,
      mayFollow: avoidsDeadlock ? (taken, next) => !leadsToAny(next, taken) : undefined,
    };
  }

  /** Removes links on the overfull side, lightest first, wherever all their flows can go another way. */
  private shedLinks(router: Node): void {
    const { state } = this;
    for (const side of [router.inputs, router.outputs]) {
      for (const edge of side.toSorted((a, b) => a.load - b.load)) {
        if (side.length <= state.problem.maxPorts) break;
        const undo = state.setPaths(new Map(edge.demands.map((demand) => [demand, []])));
        const isRerouted = [...undo.keys()].every((demand) => {
          const path = growRoute(state, demand, this.rulesFor(demand));
          return path && state.setPath(demand, path);
        });
        if (!isRerouted) state.setPaths(undo);
      }
    }
  }
}

/** Whether packets on `start` can come to wait for one of `edges`, so that going from them to it would close a cycle. */
function leadsToAny(start: Edge, edges: Edge[]): boolean {
  if (!edges.some(({ from }) => !from.isCore)) return false;
  const reached = new Set([start]);
  for (const edge of reached) {
    if (edges.includes(edge)) return true;
    for (const next of edge.turns) reached.add(next);
  }
  return false;
}
