import { type PortTraffic, trafficByPort } from '../design/traffic.js';
import type { Design } from '../design/types.js';

/** A design as its testbenches see it: the ports that send and receive, numbered. */
export interface Bench {
  senders: PortTraffic[];
  receivers: PortTraffic[];
}

export function benchOf(design: Design): Bench {
  const ports = trafficByPort(design);
  return {
    senders: ports.filter(({ sent }) => sent.length > 0),
    receivers: ports.filter(({ received }) => received.length > 0),
  };
}
