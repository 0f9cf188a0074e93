import { type Channel, type Flow, lookUp, rtl } from '../../compiler/index.js';
import type { RouterClaims } from './claims.js';
import { fifo } from './fifo.js';
import { type Beat, type Handshake, labelBits, labelOf, relabel } from './link-wires.js';

const { and, any, bit, concat, equal, gate, not, or, slice } = rtl;

export interface QueuePlan {
  name: string;
  channel: Channel;
  depth: number;
  /** The output channels that each of its flows goes on to. */
  next: ReadonlyMap<Flow, Channel[]>;
  claims?: RouterClaims;
}

/** The buffer of one input channel of a switch, and the decoding of where the beat at its head wants to go. */
export class InputQueue {
  readonly name: string;
  readonly targets: Channel[];
  private readonly module: rtl.Module;
  private readonly plan: QueuePlan;
  private readonly head: Beat & { label?: rtl.Signal };
  private readonly valid: rtl.Signal;
  private readonly pop: rtl.Signal;
  private readonly route?: rtl.Signal;
  /** Where a multicast forks here: the outputs that already have the head beat. */
  private readonly sent?: rtl.Signal;
  /** For outputs that multicasts claim in order: whether a packet from here holds it. */
  private readonly holding = new Map<Channel, rtl.Signal>();
  private readonly takenBy = new Map<Channel, rtl.Expr>();

  constructor(
    circuit: rtl.Circuit,
    module: rtl.Module,
    plan: QueuePlan,
    arriving: Beat<rtl.Signal> & Handshake,
  ) {
    const { name, channel, depth, next } = plan;
    this.name = name;
    this.module = module;
    this.plan = plan;
    this.targets = [...new Set([...next.values()].flat())];

    const dataBits = arriving.data.width;
    const bits = labelBits(channel);
    const label = arriving.label && bits > 0 ? [slice(arriving.label, 0, bits)] : [];
    const word = module.define(`${name}_word`, concat(...label, arriving.last, arriving.data));
    const head = module.wire(`${name}_head`, word.width);
    this.valid = module.wire(`${name}_has_beat`);
    this.pop = module.wire(`${name}_pop`);
    module.instantiate(`${name}_buffer`, fifo(circuit, depth, word.width), {
      push_valid_i: arriving.valid,
      push_ready_o: arriving.ready,
      push_word_i: word,
      pop_valid_o: this.valid,
      pop_ready_i: this.pop,
      pop_word_o: head,
    });
    this.head = {
      data: slice(head, 0, dataBits),
      last: bit(head, dataBits),
      label: bits > 0 ? module.define(`${name}_head_label`, slice(head, dataBits + 1, bits)) : undefined,
    };
    this.route = this.decodeRoute();
    if ([...next.values()].some(({ length }) => length > 1))
      this.sent = module.register(`${name}_sent_q`, this.targets.length);
  }

  get channel(): Channel {
    return this.plan.channel;
  }

  /** Whether the head beat is of a flow with high priority. */
  isUrgent(): rtl.Expr {
    const { flows } = this.channel;
    const urgent = flows.filter(({ priority }) => priority === 'high');
    return urgent.length === flows.length ? rtl.HIGH : or(...urgent.map((flow) => this.isHead(flow)));
  }

  requestFor(target: Channel, outputName: string): rtl.Expr {
    const index = this.targets.indexOf(target);
    const wants = and(
      this.valid,
      this.route ? bit(this.route, index) : rtl.HIGH,
      this.sent ? not(bit(this.sent, index)) : rtl.HIGH,
    );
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

  /** The head beat as it leaves on `target`, whose lane has a label of `width` bits. */
  beatFor(target: Channel, outputName: string, width: number): Beat {
    const { channel, next } = this.plan;
    const { data, last, label } = this.head;
    if (width === 0) return { data, last };
    const flows = channel.flows.filter((flow) => lookUp(next, flow).includes(target));
    const labels = new Map(flows.map((flow) => [labelOf(channel, flow), labelOf(target, flow)]));
    return {
      data,
      last,
      label: relabel(this.module, `${this.name}_label_for_${outputName}`, label, labels, width),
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
    const served = module.define(`${name}_served`, or(sent, concat(...taken.reverse())));
    module.assign(
      this.pop,
      and(this.valid, not(any(this.route ? and(this.route, not(served)) : not(served)))),
    );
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
    return this.head.label ? equal(this.head.label, labelOf(this.plan.channel, flow)) : rtl.HIGH;
  }

  private decodeRoute(): rtl.Signal | undefined {
    const { channel, next } = this.plan;
    if (!this.head.label || this.targets.length === 1) return undefined;
    const maskOf = (flow: Flow): bigint =>
      lookUp(next, flow).reduce((mask, target) => mask | (1n << BigInt(this.targets.indexOf(target))), 0n);
    const masks = new Map(channel.flows.map((flow) => [labelOf(channel, flow), maskOf(flow)]));
    return this.module.table(`${this.name}_route`, this.targets.length, this.head.label, masks);
  }
}
