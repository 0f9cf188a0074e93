import { withStandbyFlows } from './standby.js';
import type { Design, Flow, Link } from './types.js';

/** The design as hardware sees it: with flows that stand for its other routes, and for the channels of its services. */
export function asBuilt(design: Design): Design {
  const routed = withStandbyFlows(design);
  const services = design.links.flatMap(serviceFlowsOf);
  return services.length > 0 ? { ...routed, flows: [...routed.flows, ...services] } : routed;
}

/** All of a link's virtual channels: those of its flows, then those of route sets, then one for each service. */
export function channelCountOf({ vcs, spareVcs = 0, services = [] }: Link): number {
  return vcs + spareVcs + services.length;
}

function serviceFlowsOf(link: Link): Flow[] {
  const { from, to, services = [] } = link;
  return services.map(({ name, bits }, index) => ({
    name: `${name}_on_${link.name}`,
    service: name,
    from,
    to: [to],
    bitsPerSecond: 0,
    flitBits: bits,
    tdest: 0,
    tid: [0],
    route: [{ link: link.name, vc: channelCountOf(link) - services.length + index }],
    packetBeats: 1,
  }));
}
