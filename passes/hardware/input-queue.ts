import { type Channel, type Flow, lookUp, rtl } from '../../compiler/index.js';
import { fifo } from './fifo.js';
import { type Beat, type Handshake, labelBits, labelOf, relabel } from './link-wires.js';

const { and, bit, concat, or, slice } = rtl;

export interface QueuePlan {
  name: string;
  channel: Channel;
  depth: number;
  /** The output channels that each of its flows goes on to. */
  next: ReadonlyMap<Flow, Channel[]>;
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
  }

  requestFor(target: Channel): rtl.Expr {
    return and(this.valid, this.route ? bit(this.route, this.targets.indexOf(target)) : rtl.HIGH);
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

  /** `taken` is 1 in a cycle when `target` takes the head beat. */
  noteTaken(target: Channel, taken: rtl.Expr): void {
    this.takenBy.set(target, taken);
  }

  /** Call once every output is built. */
  finish(): void {
    this.module.assign(this.pop, or(...this.takenBy.values()));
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
