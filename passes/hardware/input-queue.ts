import {
  type Channel,
  type ChannelMap,
  type Flow,
  lookUp,
  type QueueSite,
  rtl,
} from '../../compiler/index.js';
import type { RouterClaims } from './claims.js';
import { decode } from './decode.js';
import { fifo, MOST_SHALLOW_DEPTH } from './fifo.js';
import type { Beat, Handshake } from './link-wires.js';
import { vectorOf } from './logic/vectors.js';
import type { Source } from './output-lane.js';
import type { Network } from './switch.js';

const { and, any, bit, concat, equal, gate, not, or, slice } = rtl;

/** With more ways out, a bit for each in every word costs too much, and the route is decoded at the head. */
const MOST_TAGGED_TARGETS = 6;

export interface QueuePlan {
  name: string;
  channel: Channel;
  depth: number;
  storage: rtl.Storage;
  /** The output channels that each of its flows goes on to. */
  next: ReadonlyMap<Flow, Channel[]>;
  claims?: RouterClaims;
}

/** The buffer of one input channel of a switch, and the decoding of where the beat at its head wants to go. */
export class InputQueue implements Source {
  readonly name: string;
  readonly site: QueueSite;
  readonly targets: Channel[];
  private readonly module: rtl.Module;
  private readonly map: ChannelMap;
  private readonly plan: QueuePlan;
  private readonly head: { word: rtl.Signal; last: rtl.Expr; label?: rtl.Signal };
  private readonly valid: rtl.Signal;
  private readonly pop: rtl.Signal;
  /** One bit for each target that the head beat is bound for; none while there is no beat. */
  private readonly wants: rtl.Signal;
  /** Where a multicast forks here: the outputs that already have the head beat. */
  private readonly sent?: rtl.Signal;
  /** For outputs that multicasts claim in order: whether a packet from here holds it. */
  private readonly holding = new Map<Channel, rtl.Signal>();
  private readonly takenBy = new Map<Channel, rtl.Expr>();

  constructor(network: Network, module: rtl.Module, plan: QueuePlan, arriving: Beat<rtl.Signal> & Handshake) {
    const { name, channel, depth, storage, next } = plan;
    this.name = name;
    this.module = module;
    this.map = network.map;
    this.plan = plan;
    this.targets = [...new Set([...next.values()].flat())];

    const dataBits = this.map.dataBitsOf(channel);
    const isTagged =
      depth <= MOST_SHALLOW_DEPTH && this.targets.length > 1 && this.targets.length <= MOST_TAGGED_TARGETS;
    const keepsLabel = !isTagged || this.readsLabel() || network.additions.some((own) => own.readsLabels);
    const bits = arriving.label && keepsLabel ? this.map.labelsOf(channel).bits : 0;
    const label = arriving.label && bits > 0 ? [slice(arriving.label, 0, bits)] : [];
    const word = module.define(
      `${name}_word`,
      concat(...label, arriving.last, slice(arriving.data, 0, dataBits)),
    );
    const head = module.wire(`${name}_head`, word.width);
    this.valid = module.wire(`${name}_has_beat`);
    this.pop = module.wire(`${name}_pop`);
    this.wants = module.wire(`${name}_wants`, this.targets.length);
    const shape = { depth, storage, width: word.width, tagBits: isTagged ? this.targets.length : 0 };
    module.instantiate(`${name}_buffer`, fifo(network.circuit, shape), {
      push_valid_i: arriving.valid,
      push_ready_o: arriving.ready,
      push_word_i: word,
      pop_valid_o: this.valid,
      pop_i: this.pop,
      pop_word_o: head,
      ...(isTagged && { push_tag_i: this.routeOf(arriving.label), pop_tag_o: this.wants }),
    });
    this.head = {
      word: head,
      last: bit(head, dataBits),
      label:
        label.length > 0 ? module.define(`${name}_head_label`, slice(head, dataBits + 1, bits)) : undefined,
    };
    const pushes = and(arriving.valid, arriving.ready);
    const arrivingSide = arriving.side;
    this.site = { name, channel, depth, pushes, pops: this.pop, arrivingSide, label: this.head.label };
    if (!isTagged) module.assign(this.wants, gate(this.routeOf(this.head.label), this.valid));
    if ([...next.values()].some(({ length }) => length > 1))
      this.sent = module.register(`${name}_sent_q`, this.targets.length);
  }

  get channel(): Channel {
    return this.plan.channel;
  }

  get rank(): rtl.Signal | undefined {
    return this.site.rank;
  }

  /** Whether the head beat is of a flow with high priority. */
  isUrgent(): rtl.Expr {
    const { flows } = this.channel;
    const urgent = flows.filter(({ priority }) => priority === 'high');
    return urgent.length === flows.length ? rtl.HIGH : or(...urgent.map((flow) => this.isHead(flow)));
  }

  requestFor(target: Channel, outputName: string): rtl.Expr {
    const index = this.targets.indexOf(target);
    const isUnsent = this.sent ? not(bit(this.sent, index)) : rtl.HIGH;
    const wants = and(bit(this.wants, index), isUnsent, this.site.mayLeave ?? rtl.HIGH);
    const claimants = this.claimantsOf(target);
    if (claimants.length === 0 || !this.plan.claims) return wants;
    const holding = this.module.register(`${this.name}_holds_${outputName}_q`);
    this.holding.set(target, holding);
    const { claims } = this.plan;
    const mayStart = claimants.map((flow) =>
      or(not(this.isHead(flow)), claims.mayClaim(flow, target.link.to)),
    );
    return and(wants, or(holding, and(...mayStart)));
  }

  /** The head beat as it leaves on `target`, in the shape of that lane's beat. */
  beatFor(target: Channel, outputName: string, shape: Beat): Beat {
    const { channel, next } = this.plan;
    const { word, last, label } = this.head;
    const dataBits = Math.min(shape.data.width, this.map.dataBitsOf(channel));
    const data = rtl.extend(slice(word, 0, dataBits), shape.data.width);
    const width = shape.label?.width ?? 0;
    const side = shape.side && (this.site.side ?? rtl.constant(0, shape.side.width));
    if (width === 0) return { data, last, side };
    const flows = channel.flows.filter((flow) => lookUp(next, flow).includes(target));
    const labels = new Map(
      flows.map((flow) => [this.map.labelOf(channel, flow), this.map.labelOf(target, flow)]),
    );
    return {
      data,
      last,
      side,
      label: decode(this.module, `${this.name}_label_for_${outputName}`, label, labels, width),
    };
  }

  /** `granted` is 1 while `target` offers the head beat, and `accept` when the link takes what it offers. */
  noteGrant(target: Channel, granted: rtl.Expr, accept: rtl.Expr): void {
    this.takenBy.set(target, and(granted, accept));
    const holding = this.holding.get(target);
    if (!holding) return;
    this.module.update(holding, not(and(accept, this.head.last)), { enable: granted, reset: 0 });
    for (const flow of this.claimantsOf(target))
      this.plan.claims?.noteClaim(flow, target.link.to, and(granted, not(holding), this.isHead(flow)));
  }

  /** Call once every output is built. Each branch of a fork takes the beat when it can, and it leaves once all have. */
  finish(): void {
    const { module, name, sent } = this;
    const taken = this.targets.map((target) => lookUp(this.takenBy, target));
    if (!sent) {
      module.assign(this.pop, or(...taken));
      return;
    }
    const served = module.define(`${name}_served`, or(sent, vectorOf(taken)));
    module.assign(this.pop, and(this.valid, not(any(and(this.wants, not(served))))));
    module.update(sent, gate(served, not(this.pop)), { reset: 0 });
  }

  private claimantsOf(target: Channel): Flow[] {
    const { channel, claims, next } = this.plan;
    const claimsIt = (flow: Flow): boolean =>
      flow.claims?.some(({ core }) => core === target.link.to) ?? false;
    return claims
      ? channel.flows.filter((flow) => claimsIt(flow) && lookUp(next, flow).includes(target))
      : [];
  }

  private isHead(flow: Flow): rtl.Expr {
    return this.head.label ? equal(this.head.label, this.map.labelOf(this.plan.channel, flow)) : rtl.HIGH;
  }

  /** Whether anything after the buffer needs more of a beat's flow than where it is bound. */
  private readsLabel(): boolean {
    const { channel, next } = this.plan;
    const ways = [...next.values()].flat();
    const isSingledOut = ({ claims, priority }: Flow): boolean => claims !== undefined || priority === 'high';
    return ways.length > this.targets.length || channel.flows.some(isSingledOut);
  }

  private routeOf(label?: rtl.Signal): rtl.Expr {
    const { channel, next } = this.plan;
    const maskOf = (flow: Flow): bigint =>
      lookUp(next, flow).reduce((mask, target) => mask | (1n << BigInt(this.targets.indexOf(target))), 0n);
    const masks = new Map(channel.flows.map((flow) => [this.map.labelOf(channel, flow), maskOf(flow)]));
    return decode(this.module, `${this.name}_route`, label, masks, this.targets.length);
  }
}
