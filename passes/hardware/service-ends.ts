import { type Arrival, type Channel, type Departure, rtl } from '../../compiler/index.js';
import type { Beat, LinkWires } from './link-wires.js';
import type { Source } from './output-lane.js';

export function serviceOf({ flows }: Channel): string | undefined {
  return flows[0].service;
}

export function arrivalOf(module: rtl.Module, name: string, wires: LinkWires, channel: Channel): Arrival {
  const [{ service = '', flitBits = 0 }] = channel.flows;
  const { valid, ready } = wires.handshakeOf(channel);
  module.assign(ready, rtl.HIGH);
  const data = rtl.slice(wires.beatOf(channel).data, 0, flitBits);
  return { service, link: wires.link, name: `${name}_${service}`, valid, data };
}

/** A service's way out of a router, which feeds its channel as a queue would. */
export class ServiceSource implements Source {
  readonly name: string;
  readonly targets: Channel[];
  readonly departure: Departure;
  private readonly module: rtl.Module;
  private readonly taken: rtl.Signal;

  constructor(module: rtl.Module, outputName: string, channel: Channel) {
    const [{ service = '', flitBits = 0 }] = channel.flows;
    this.name = `${outputName}_${service}`;
    this.module = module;
    this.targets = [channel];
    const valid = module.wire(`${this.name}_valid`);
    const data = module.wire(`${this.name}_data`, flitBits);
    this.taken = module.wire(`${this.name}_taken`);
    this.departure = { service, link: channel.link, name: this.name, valid, data, taken: this.taken };
  }

  requestFor(): rtl.Expr {
    return this.departure.valid;
  }

  beatFor(_target: Channel, _outputName: string, { data, label, side }: Beat): Beat {
    return {
      data: rtl.extend(this.departure.data, data.width),
      last: rtl.HIGH,
      label: label && rtl.constant(0, label.width),
      side: side && rtl.constant(0, side.width),
    };
  }

  noteGrant(_target: Channel, granted: rtl.Expr, accept: rtl.Expr): void {
    this.module.assign(this.taken, rtl.and(granted, accept));
  }
}
