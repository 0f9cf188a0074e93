import { flowsByDestination } from '../design/elaborate.js';
import type { Core, Design, Flow } from '../design/types.js';
import { groupBy } from '../support/collections.js';

/** A design as its testbenches see it: the ports that send and receive, numbered. */
export interface Bench {
  senders: { core: Core; flows: Flow[] }[];
  receivers: { core: Core; flows: Flow[] }[];
}

export function benchOf({ cores, flows }: Design): Bench {
  const withFlows = (flowsOf: Map<string, Flow[]>): Bench['senders'] =>
    cores
      .map((core) => ({ core, flows: flowsOf.get(core.name) ?? [] }))
      .filter((port) => port.flows.length > 0);
  return {
    senders: withFlows(groupBy(flows, ({ from }) => from)),
    receivers: withFlows(flowsByDestination(flows)),
  };
}
