import type { Pin } from '../design/pins.js';
import { type PortTraffic, trafficByPort } from '../design/traffic.js';
import type { Design } from '../design/types.js';
import type { Circuit } from '../rtl/circuit.js';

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

/** The ports of the top that a testbench does not serve. It holds such inputs at zero, where they are inactive. */
export function furtherPinsOf({ top }: Circuit, served: string[]): Pin[] {
  const known = new Set(served);
  return top.ports
    .filter(({ name }) => !known.has(name))
    .map(({ name, width, isVector, role }) => ({ name, width, isVector, isInput: role === 'input' }));
}
