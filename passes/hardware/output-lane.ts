import { type Channel, type ChannelMap, entryOf, rtl } from '../../compiler/index.js';
import { beatArbiter, packetArbiter, rankedArbiter } from './arbiter.js';
import type { InputQueue } from './input-queue.js';
import type { Beat, LinkWires } from './link-wires.js';
import { numberAmong, vectorOf } from './logic/vectors.js';
import type { Network } from './switch.js';

const { and, any, bit, concat, not, or } = rtl;

/** From here on, a tree of multiplexers under a binary index is smaller than a chain of them. */
const LEAST_WAYS_FOR_TREE = 4;

/** Whatever feeds output channels. */
export interface Source {
  name: string;
  targets: Channel[];
  rank?: rtl.Signal;
  requestFor(target: Channel, outputName: string): rtl.Expr;
  /** Its beat as it leaves on `target`, in the shape of that lane's beat. */
  beatFor(target: Channel, outputName: string, shape: Beat): Beat;
  /** `granted` is 1 while `target` offers its beat, and `accept` when the link takes what it offers. */
  noteGrant(target: Channel, granted: rtl.Expr, accept: rtl.Expr): void;
}

/** The sources of an output channel, and for each whether it has the channel in this cycle. */
interface Feed {
  valid: rtl.Expr;
  sources: Source[];
  grants: rtl.Expr[];
}

/** A beat that an output channel has ready to send. */
interface Offer extends Feed {
  name: string;
  beat: Beat;
  /** Driven with whether the link can take the beat in this cycle. */
  accept: rtl.Signal;
}

/** Builds the output links of a switch: a packet arbiter for each channel, and a beat arbiter for each shared lane. */
export class OutputBuilder {
  private readonly network: Network;
  private readonly map: ChannelMap;
  private readonly module: rtl.Module;
  private readonly queues: InputQueue[];
  private readonly services: Source[];
  /** Each pair of ranks is compared once, whatever the output. */
  private readonly comparisons = new Map<string, rtl.Signal>();

  constructor(network: Network, module: rtl.Module, queues: InputQueue[], services: Source[]) {
    this.network = network;
    this.map = network.map;
    this.module = module;
    this.queues = queues;
    this.services = services;
  }

  build(name: string, wires: LinkWires): void {
    for (const { suffix, channels, beat } of wires.lanes) {
      if (channels.length === 1) {
        const { valid, ready } = wires.handshakeOf(channels[0]);
        const feed = this.channel(name + wires.suffixOf(channels[0]), channels[0], beat, ready);
        this.module.assign(valid, feed.valid);
        continue;
      }
      const offers = channels.map((channel) => this.offer(name + wires.suffixOf(channel), channel, beat));
      this.interleave(name + suffix, wires, channels, offers, beat);
    }
  }

  private offer(name: string, channel: Channel, { data, label, side }: Beat): Offer {
    const { module } = this;
    const beat = {
      data: module.wire(`${name}_data`, data.width),
      last: module.wire(`${name}_last`),
      label: label && module.wire(`${name}_label`, label.width),
      side: side && module.wire(`${name}_side`, side.width),
    };
    const accept = module.wire(`${name}_accept`);
    return { ...this.channel(name, channel, beat, accept), name, beat, accept };
  }

  /** Drives `beat` from the source that holds the channel. */
  private channel(name: string, channel: Channel, beat: Beat<rtl.Signal>, accept: rtl.Expr): Feed {
    const { module } = this;
    const order = this.map.rivalsFor(channel);
    const feeds = ({ targets }: Source): boolean => targets.includes(channel);
    const rivals = this.queues
      .filter(feeds)
      .sort((a, b) => order.indexOf(a.channel) - order.indexOf(b.channel));
    const sources = [...rivals, ...this.services.filter(feeds)];
    module.section(`${name} is fed by ${sources.map((source) => source.name).join(', ')}.`);
    const beats = sources.map((source) => source.beatFor(channel, name, beat));
    const requests = sources.map((source) => source.requestFor(channel, name));
    const { valid, grants } =
      sources.length === 1
        ? { valid: requests[0], grants: requests }
        : this.arbitrate(name, channel, rivals, requests, and(accept, beat.last));
    this.choose(name, beat, grants, beats);
    for (const [index, source] of sources.entries()) source.noteGrant(channel, grants[index], accept);
    return { valid, sources, grants };
  }

  private arbitrate(
    name: string,
    channel: Channel,
    rivals: InputQueue[],
    requests: rtl.Expr[],
    ends: rtl.Expr,
  ): Omit<Feed, 'sources'> {
    const { module } = this;
    const { circuit } = this.network;
    const request = module.define(`${name}_request`, concat(...requests.toReversed()));
    const grant = module.wire(`${name}_grant`, rivals.length);
    const done = module.define(`${name}_done`, and(any(grant), ends));
    const connections = { request_i: request, done_i: done, grant_o: grant };
    const ranks = rivals.map(({ rank }) => rank);
    if (ranks.some(Boolean)) {
      const best = this.unbeaten(`${name}_best`, request, ranks);
      module.instantiate(`${name}_arbiter`, rankedArbiter(circuit, rivals.length), {
        ...connections,
        best_i: best,
      });
    } else {
      const hasUrgent = new Set(channel.flows.map(({ priority }) => priority === 'high')).size > 1;
      const marks = hasUrgent && { urgent_i: vectorOf(rivals.map((queue) => queue.isUrgent())) };
      const arbiter = packetArbiter(circuit, this.map.weightsFor(channel), hasUrgent);
      module.instantiate(`${name}_arbiter`, arbiter, { ...connections, ...marks });
    }
    return { valid: any(grant), grants: rivals.map((_, index) => bit(grant, index)) };
  }

  /** The requests that no other outranks. One without a rank neither wins nor loses. */
  private unbeaten(name: string, request: rtl.Signal, ranks: (rtl.Signal | undefined)[]): rtl.Signal {
    const isBeaten = (own?: rtl.Signal): rtl.Expr =>
      or(
        ...ranks.flatMap((other, index) =>
          own && other && own !== other ? and(bit(request, index), this.outranks(other, own)) : [],
        ),
      );
    const kept = ranks.map((own, index) => and(bit(request, index), not(isBeaten(own))));
    return this.module.define(name, vectorOf(kept));
  }

  private outranks(own: rtl.Signal, other: rtl.Signal): rtl.Signal {
    const name = `${own.name}_over_${other.name}`;
    const verdicts = (): rtl.Expr[] =>
      this.network.additions.flatMap((added) => added.outranks?.(own, other) ?? []);
    return entryOf(this.comparisons, name, () => this.module.define(name, or(...verdicts())));
  }

  private rankOf({ name, sources, grants }: Offer): rtl.Signal | undefined {
    const ranks = sources.flatMap(({ rank }) => rank ?? []);
    if (ranks.length <= 1) return ranks[0];
    const choices = ranks.slice(0, -1).map((value, way) => ({ when: grants[way], value }));
    return this.module.select(
      this.module.wire(`${name}_rank`, ranks[0].width),
      choices,
      ranks[ranks.length - 1],
    );
  }

  private interleave(
    name: string,
    wires: LinkWires,
    channels: Channel[],
    offers: Offer[],
    beat: Beat<rtl.Signal>,
  ): void {
    const { module } = this;
    module.section(`${name}: only channels with room downstream take turns, so that none can block another.`);
    const canSend = offers.map(({ valid }, index) => and(valid, wires.handshakeOf(channels[index]).ready));
    const request = module.define(`${name}_can_send`, concat(...canSend.toReversed()));
    const isRanked = offers.filter(({ sources }) => sources[0].rank).length > 1;
    const ranks = offers.map((offer) => (isRanked ? this.rankOf(offer) : undefined));
    const turn = module.wire(`${name}_turn`, offers.length);
    module.instantiate(`${name}_interleaver`, beatArbiter(this.network.circuit, offers.length), {
      request_i: isRanked ? this.unbeaten(`${name}_best`, request, ranks) : request,
      done_i: beat.last,
      grant_o: turn,
    });
    const turns = offers.map((_, index) => bit(turn, index));
    for (const [index, { accept }] of offers.entries()) {
      module.assign(accept, turns[index]);
      module.assign(wires.handshakeOf(channels[index]).valid, turns[index]);
    }
    this.choose(
      name,
      beat,
      turns,
      offers.map((offer) => offer.beat),
    );
  }

  /** At most one of `selects` is 1. While none is, nothing looks at the beat, so one source needs no select. */
  private choose(name: string, target: Beat<rtl.Signal>, selects: rtl.Expr[], sources: Beat[]): void {
    const { module } = this;
    const number = selects.length >= LEAST_WAYS_FOR_TREE ? numberAmong(selects) : undefined;
    const index = number && module.define(`${name}_source`, number);
    for (const part of ['data', 'last', 'label', 'side'] as const) {
      const signal = target[part];
      if (!signal) continue;
      const values = sources.flatMap((source) => source[part] ?? []);
      const choices = values.slice(0, -1).map((value, way) => ({ when: selects[way], value }));
      // The arbiters wait for `last`, which must not wait for the index too.
      if (index && part !== 'last') module.pick(signal, index, values);
      else module.select(signal, choices, values[values.length - 1]);
    }
  }
}
