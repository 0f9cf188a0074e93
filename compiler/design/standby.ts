import { byName, entryOf, lookUp } from '../support/collections.js';
import type { Design, Flow, RouteSet } from './types.js';

/** The route sets, as long as the routes that they stand in for have not changed. */
export function routeSetsOf({ facts, routeSets = [] }: Design): RouteSet[] {
  return facts.includes('standby') ? routeSets : [];
}

/** The design as it runs under one route set. */
export function designUnder(design: Design, { routes }: RouteSet): Design {
  const changed = new Map(routes.map(({ flow, route, claims }) => [flow, { route, claims }]));
  return {
    ...design,
    routeSets: undefined,
    links: design.links.map(({ spareVcs = 0, ...link }) => ({
      ...link,
      vcs: link.vcs + spareVcs,
      vcLanes: link.vcLanes && [...link.vcLanes, ...new Array<number>(spareVcs).fill(0)],
    })),
    flows: design.flows.map((flow) => ({ ...flow, ...changed.get(flow.name) })),
  };
}

/**
 * Each other route of a flow is one more flow, with no bandwidth, so that routers carry
 * it by its label like any other, and only the sending port needs to know which set is in force.
 */
export function withStandbyFlows(design: Design): Design {
  const sets = routeSetsOf(design);
  if (sets.length === 0) return design;
  const flows = byName(design.flows);
  const standIns = new Map<string, Flow>();
  for (const [index, { routes }] of sets.entries()) {
    for (const { flow, route, claims } of routes) {
      const standIn = entryOf(standIns, JSON.stringify([flow, route, claims]), () => ({
        ...lookUp(flows, flow),
        name: `${flow}_in_set${index + 1}`,
        bitsPerSecond: 0,
        route,
        claims,
        inRouteSets: [],
      }));
      standIn.inRouteSets?.push(index + 1);
    }
  }
  return { ...design, flows: [...design.flows, ...standIns.values()] };
}
