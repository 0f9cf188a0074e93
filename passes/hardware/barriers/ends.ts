import { type barriers, type Link, lookUp, rtl } from '../../../compiler/index.js';
import { packetArbiter } from '../arbiter.js';
import { chosenBy } from '../logic/choices.js';
import { vectorOf } from '../logic/vectors.js';
import { type Slot, slotFor } from './counting.js';

const { and, any, bit, concat, constant, equal, extend, gate, slice } = rtl;

/** One link of a barrier unit. */
export interface EndPlan {
  /** Starts the names of its signals. */
  name: string;
  link: Link;
  format: barriers.Format;
}

/** The ports for a link into the unit, and the sorting of its words by barrier and type. */
export class Inlet {
  readonly valid: rtl.Signal;
  readonly word: rtl.Signal;
  readonly plan: EndPlan;
  private readonly module: rtl.Module;

  constructor(module: rtl.Module, plan: EndPlan) {
    this.module = module;
    this.plan = plan;
    this.valid = module.input(`${plan.name}_valid_i`);
    this.word = module.input(`${plan.name}_word_i`, plan.format.bits);
  }

  /** Whether such a packet comes in this cycle, and the arrivals that it brings. Nothing, if it never comes this way. */
  receive(stem: string, kind: PacketKind): { comes: rtl.Signal; count: rtl.Signal } | undefined {
    const { module, word } = this;
    const { format, name } = this.plan;
    const tag = tagOf(format, kind);
    if (tag < 0) return undefined;
    const matches = format.tagBits > 0 ? equal(slice(word, format.countBits, format.tagBits), tag) : rtl.HIGH;
    const comes = module.define(`${stem}_${kind.type}_from_${name}`, and(this.valid, matches));
    const { countBits } = format.packets[tag];
    if (countBits === 0) return { comes, count: comes };
    return {
      comes,
      count: module.define(`${stem}_count_from_${name}`, gate(slice(word, 0, countBits), comes)),
    };
  }
}

/** The ports for a link out of the unit, and the slots that take turns at it. */
export class Outlet {
  readonly valid: rtl.Signal;
  readonly word: rtl.Signal;
  readonly taken: rtl.Signal;
  readonly plan: EndPlan;
  private readonly module: rtl.Module;
  private readonly grant?: rtl.Signal;
  private readonly slots = new Map<number, Slot>();

  constructor(module: rtl.Module, plan: EndPlan) {
    const { name, format } = plan;
    this.module = module;
    this.plan = plan;
    this.valid = module.output(`${name}_valid_o`);
    this.word = module.output(`${name}_word_o`, format.bits);
    this.taken = module.input(`${name}_taken_i`);
    if (format.tagBits > 0) this.grant = module.wire(`${name}_grant`, format.packets.length);
  }

  carries(kind: PacketKind): boolean {
    return tagOf(this.plan.format, kind) >= 0;
  }

  send(stem: string, kind: PacketKind, entering: rtl.Expr[]): void {
    const { format, name } = this.plan;
    const tag = tagOf(format, kind);
    const leaves = and(this.taken, this.grant ? bit(this.grant, tag) : rtl.HIGH);
    const plan = { name: `${stem}_${kind.type}_to_${name}`, entering, leaves };
    this.slots.set(tag, slotFor(this.module, format.packets[tag], plan));
  }

  /** Once every slot is there. */
  finish(circuit: rtl.Circuit): void {
    const { module, grant } = this;
    const { format, name } = this.plan;
    const slots = format.packets.map((_, tag) => lookUp(this.slots, tag));
    const words = slots.map((slot, tag) => this.wordOf(slot, tag));
    module.section(`${name}: ${grant ? 'the slots take turns' : 'one slot'}.`);
    const requests = module.define(`${name}_requests`, vectorOf(slots.map(({ isFull }) => isFull)));
    module.assign(this.valid, any(requests));
    module.assign(this.word, grant ? chosenBy(grant, words) : words[0]);
    if (!grant) return;
    const weights = slots.map(() => 1);
    module.instantiate(`${name}_arbiter`, packetArbiter(circuit, weights, false), {
      request_i: requests,
      done_i: this.taken,
      grant_o: grant,
    });
  }

  private wordOf({ count }: Slot, tag: number): rtl.Expr {
    const { tagBits, countBits, bits } = this.plan.format;
    if (!count) return constant(tag * 2 ** countBits, bits);
    return concat(...(tagBits > 0 ? [constant(tag, tagBits)] : []), extend(count, countBits));
  }
}

export type PacketKind = Pick<barriers.Packet, 'barrier' | 'type'>;

function tagOf({ packets }: barriers.Format, { barrier, type }: PacketKind): number {
  return packets.findIndex((packet) => packet.barrier === barrier && packet.type === type);
}
