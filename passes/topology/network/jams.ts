import { portCost } from './prices.js';
import type { NetworkProblem } from './problem.js';

// When all flows release a packet at once, a link with more flows than a port has is the last to drain, and the fuller
// it is, the longer that takes. Closure then adds channels and buffers. These figures are a rough fit to when it does, on all-to-all traffic.

const LOAD_WEIGHT = 2;
const HARMLESS_STRESS = 1.1;
const PORTS_PER_STRESS = 16;
/** The promise's fixed lag covers a few packets, however quiet the ports are. */
export const LEAST_PORT_FLOWS = 8;

/** What closure is expected to add for a link between routers. */
export function jamCost({ jams, prices }: NetworkProblem, flows: number, load: number): number {
  if (!jams) return 0;
  const excess = flows / jams.portFlows + (LOAD_WEIGHT * load) / jams.fullLoad - HARMLESS_STRESS;
  return excess > 0 ? excess * PORTS_PER_STRESS * portCost(prices) : 0;
}
