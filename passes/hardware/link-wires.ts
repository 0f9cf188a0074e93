import {
  type Channel,
  type ChannelMap,
  type Flow,
  groupBy,
  type Link,
  lookUp,
  maxOf,
  type rtl,
} from '../../compiler/index.js';

/** What a beat is made of. There is no label where only one flow passes. */
export interface Beat<Value extends rtl.Expr = rtl.Expr> {
  data: Value;
  last: Value;
  label?: Value;
  /** What a router extension has travel with it. */
  side?: Value;
}

/** The fields that a beat has, the lowest first. */
export function fieldsOf<Value extends rtl.Expr>({ data, last, label, side }: Beat<Value>): Value[] {
  return [data, last, label, side].flatMap((field) => field ?? []);
}

export type Handshake = rtl.Handshake;

/** Makes the signal for one wire; `isForward` tells whether it runs with the data. */
export type Declare = (suffix: string, width: number, isForward: boolean) => rtl.Signal;

/**
 * The wires of a link at one place along it. Each lane carries one beat a cycle. Each virtual channel has its own
 * handshake, whose `ready` comes from a register, so that no channel ever waits for another.
 */
export class LinkWires {
  readonly link: Link;
  readonly channels: Channel[];
  /** The channels that share each lane, and that lane's part of a signal's name. */
  readonly lanes: { suffix: string; channels: Channel[]; beat: Beat<rtl.Signal> }[] = [];
  /** Every signal, in an order that is the same wherever along the link it is declared. */
  readonly signals: rtl.Signal[] = [];
  private readonly map: ChannelMap;
  private readonly handshakes = new Map<Channel, Handshake>();

  constructor(link: Link, map: ChannelMap, declare: Declare, channels = map.channelsOf(link)) {
    this.link = link;
    this.map = map;
    this.channels = channels;
    const add: Declare = (suffix, width, isForward) => {
      const signal = declare(suffix, width, isForward);
      this.signals.push(signal);
      return signal;
    };
    for (const channel of this.channels) {
      const suffix = this.suffixOf(channel);
      this.handshakes.set(channel, {
        valid: add(`${suffix}_valid`, 1, true),
        ready: add(`${suffix}_ready`, 1, false),
      });
    }
    const byLane = groupBy(this.channels, ({ lane }) => lane);
    for (const [lane, channels] of byLane) {
      const suffix = byLane.size > 1 ? `_lane${lane}` : '';
      const bits = maxOf(channels, (channel) => map.labelsOf(channel).bits);
      const data = add(`${suffix}_data`, map.dataBitsOf(...channels), true);
      const last = add(`${suffix}_last`, 1, true);
      const label = bits > 0 ? add(`${suffix}_label`, bits, true) : undefined;
      const side = map.sideBits > 0 ? add(`${suffix}_side`, map.sideBits, true) : undefined;
      this.lanes.push({ suffix, channels, beat: { data, last, label, side } });
    }
  }

  /** Declares the link as ports of a module that it enters or leaves. */
  static ports(module: rtl.Module, name: string, enters: boolean): Declare {
    return (suffix, width, isForward) =>
      isForward === enters
        ? module.input(`${name}${suffix}_i`, width)
        : module.output(`${name}${suffix}_o`, width);
  }

  /** The same wires, of only the lane that a flow takes. On a core's link that is one endpoint's. */
  laneOf(flow: Flow): LinkWires {
    const [{ channels, beat }] = this.lanes.filter((lane) =>
      lane.channels.some(({ flows }) => flows.includes(flow)),
    );
    const handshakes = channels
      .map((channel) => this.handshakeOf(channel))
      .flatMap(({ valid, ready }) => [valid, ready]);
    const signals = [...handshakes, ...fieldsOf(beat)];
    return new LinkWires(this.link, this.map, () => signals.splice(0, 1)[0], channels);
  }

  beatOf(channel: Channel): Beat<rtl.Signal> {
    return this.lanes.filter(({ channels }) => channels.includes(channel))[0].beat;
  }

  suffixOf(channel: Channel): string {
    return this.channels.length > 1 ? `_vc${channel.vc}` : '';
  }

  handshakeOf(channel: Channel): Handshake {
    return lookUp(this.handshakes, channel);
  }

  /** Connects these ports of an instance to the same link's wires outside it. */
  connectTo(outside: LinkWires): Record<string, rtl.Expr> {
    return Object.fromEntries(this.signals.map(({ name }, index) => [name, outside.signals[index]]));
  }
}
