import { type barriers, range, rtl } from '../../../compiler/index.js';

const { add, and, any, bit, bitsFor, constant, extend, gate, not, or, subtract } = rtl;

/** A register in which packets of one kind wait for an output. */
export interface Slot {
  isFull: rtl.Expr;
  /** The arrivals that its next packet stands for, where that can be more than one. */
  count?: rtl.Signal;
}

/** A tree of adders, each no wider than its sum can be. The whole sum is known to fit in `width` bits. */
export function sum(terms: rtl.Expr[], width: number): rtl.Expr {
  const partial = (own: rtl.Expr[]): rtl.Expr => {
    if (own.length === 1) return own[0];
    const halves = [own.slice(0, own.length >> 1), own.slice(own.length >> 1)].map(partial);
    const bits = Math.min(width, 1 + Math.max(halves[0].width, halves[1].width));
    return add(extend(halves[0], bits), extend(halves[1], bits));
  };
  return terms.length === 0 ? constant(0, width) : extend(partial(terms), width);
}

/** `value` as it was so many cycles ago. */
export function delayed(module: rtl.Module, name: string, value: rtl.Expr, cycles: number): rtl.Expr {
  return range(cycles).reduce((earlier: rtl.Expr, stage) => {
    const register = module.register(cycles > 1 ? `${name}_stage${stage}_q` : `${name}_q`);
    module.update(register, earlier, { reset: 0 });
    return register;
  }, value);
}

interface SlotPlan {
  name: string;
  /** What enters in this cycle, each zero or a number of arrivals. */
  entering: rtl.Expr[];
  /** 1 in a cycle in which a packet leaves. */
  leaves: rtl.Expr;
}

/** Packets that cannot merge are all alike, so their queue is a count of them. */
export function queueSlot(module: rtl.Module, { name, entering, leaves }: SlotPlan, most: number): Slot {
  const waiting = module.register(`${name}_waiting_q`, bitsFor(most + 1));
  const isFull = module.define(`${name}_waits`, any(waiting));
  const staying = subtract(waiting, extend(and(leaves, isFull), waiting.width));
  module.update(waiting, add(staying, sum(entering, waiting.width)), { reset: 0 });
  return { isFull };
}

function mergingSlot(module: rtl.Module, { name, entering, leaves }: SlotPlan, bits: number): Slot {
  const count = module.register(`${name}_count_q`, bits);
  // Whether the packet leaves is known last, so it only chooses between two sums.
  const merged = module.define(`${name}_merged`, sum(entering, bits));
  const next = module.select(
    module.wire(`${name}_count_d`, bits),
    [{ when: leaves, value: merged }],
    add(count, merged),
  );
  module.update(count, next, { reset: 0 });
  return { isFull: any(count), count };
}

function singleSlot(module: rtl.Module, { name, entering, leaves }: SlotPlan): Slot {
  const isFull = module.register(`${name}_waits_q`);
  module.update(isFull, or(and(isFull, not(leaves)), ...entering), { reset: 0 });
  return { isFull };
}

export function slotFor(module: rtl.Module, packet: barriers.Packet, plan: SlotPlan): Slot {
  if (packet.countBits > 0) return mergingSlot(module, plan, packet.countBits);
  return packet.mostWaiting > 1 ? queueSlot(module, plan, packet.mostWaiting) : singleSlot(module, plan);
}

/**
 * Counts arrivals, and gives a bit that is 1 for a cycle once there are `members` of them. The count starts that far
 * below its top bit. It then drops by `members`, and not to its start, which would lose arrivals for the next episode.
 */
export function episodeCounter(
  module: rtl.Module,
  name: string,
  arrivals: rtl.Expr[],
  members: number,
): rtl.Expr {
  const bits = bitsFor(members) + 1;
  const counter = module.register(`${name}_counter_q`, bits);
  const isComplete = module.define(`${name}_complete`, bit(counter, bits - 1));
  const carried = subtract(counter, gate(constant(members, bits), isComplete));
  module.update(counter, add(carried, sum(arrivals, bits)), { reset: 2 ** (bits - 1) - members });
  return isComplete;
}
