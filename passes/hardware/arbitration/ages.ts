import { range, rtl } from '../../../compiler/index.js';
import { fifo, MOST_SHALLOW_DEPTH } from '../fifo.js';
import { saturatingIncrement } from '../logic/arithmetic.js';
import { history } from '../logic/registers.js';
import { ageByStamp, SPARE_STAMP_BITS } from '../logic/stamps.js';

const { add, and, bit, concat, constant, equal, extend, less, or, slice, subtract } = rtl;

export interface AgeShape {
  depth: number;
  ageBits: number;
  /** Whether a mark lies above the age. */
  hasMark: boolean;
}

/** Counts up and down by one. */
function counted(count: rtl.Expr, up: rtl.Expr, down: rtl.Expr): rtl.Expr {
  return subtract(add(count, extend(up, count.width)), extend(down, count.width));
}

/** The ports of an age keeper, with its fill level. */
interface Keeper {
  module: rtl.Module;
  push: rtl.Signal;
  pop: rtl.Signal;
  side: rtl.Signal;
  fill: rtl.Signal;
  ageBits: number;
}

/** A deep buffer stamps its beats, and so needs a count of cycles. */
export function needsClock(depth: number): boolean {
  return depth > MOST_SHALLOW_DEPTH;
}

/** Keeps the side band of each beat in a buffer. */
export function ageKeeper(circuit: rtl.Circuit, { depth, ageBits, hasMark }: AgeShape): rtl.Module {
  return circuit.shared(`ages_${depth}x${ageBits}${hasMark ? '_marked' : ''}`, (module) => {
    module.comment.push(
      `The ages of the beats in a buffer of ${depth}; side_o is the head's. Each grows by one in every cycle, up to its largest value.`,
    );
    const push = module.input('push_i');
    const pop = module.input('pop_i');
    const side = module.input('side_i', ageBits + Number(hasMark));
    const fill = module.register('fill_q', rtl.bitsFor(depth + 1));
    module.update(fill, counted(fill, push, pop), { reset: 0 });
    module.assign(module.output('fill_o', fill.width), fill);
    const keeper = { module, push, pop, side, fill, ageBits };
    const head = needsClock(depth) ? byStamps(circuit, keeper, depth) : byCounters(keeper, depth);
    module.assign(module.output('side_o', side.width), head);
  });
}

function markOf({ side, ageBits }: Keeper, word: rtl.Signal): rtl.Expr[] {
  return side.width > ageBits ? [bit(word, word.width - 1)] : [];
}

/** The arbiters get the head's age straight from a register. */
function byCounters(keeper: Keeper, depth: number): rtl.Expr {
  const { module, pop, side, fill, ageBits } = keeper;
  module.section('A counter for each beat, the head first. A free one follows what arrives.');
  const later = (name: string, word: rtl.Signal): rtl.Signal => {
    const grown = saturatingIncrement(slice(word, 0, ageBits));
    return module.define(
      `${name}_later`,
      concat(...markOf(keeper, word), module.define(`${name}_age`, grown)),
    );
  };
  const slots = range(depth).map((place) => module.register(`slot${place}_q`, side.width));
  const arriving = later('arriving', side);
  const unmoved = slots.map((slot, place) => {
    const isHeld = { when: less(constant(place, fill.width), fill), value: later(`slot${place}`, slot) };
    return module.select(module.wire(`slot${place}_unmoved`, side.width), [isHeld], arriving);
  });
  for (const [place, slot] of slots.entries()) {
    const behind = place + 1 < depth ? [{ when: pop, value: unmoved[place + 1] }] : [];
    module.update(slot, module.select(module.wire(`slot${place}_d`, side.width), behind, unmoved[place]), {
      reset: 0,
    });
  }
  return slots[0];
}

function byStamps(circuit: rtl.Circuit, keeper: Keeper, depth: number): rtl.Expr {
  const { module, push, pop, side, fill, ageBits } = keeper;
  const now = module.input('now_i', ageBits + SPARE_STAMP_BITS);
  module.section(
    'Each beat is stamped with the time at which its age was zero. now_i is any count of cycles.',
  );
  const birth = module.define('birth', subtract(now, extend(slice(side, 0, ageBits), now.width)));
  const stamp = module.define('stamp', concat(...markOf(keeper, side), birth));
  const head = module.wire('head_stamp', stamp.width);
  module.instantiate(
    'stamps',
    fifo(circuit, { depth, width: stamp.width, tagBits: 0, storage: { style: 'any' } }),
    {
      push_valid_i: push,
      push_ready_o: module.wire('has_room'),
      push_word_i: stamp,
      pop_valid_o: module.wire('has_stamp'),
      pop_i: pop,
      pop_word_o: head,
    },
  );
  const endsEpoch = module.define('ends_epoch', equal(slice(now, 0, ageBits), 2 ** ageBits - 1));
  const age = ageByStamp(module, ageBits, { now, birth: slice(head, 0, now.width), endsEpoch, fill, pop });
  return concat(...markOf(keeper, head), age);
}

/** Says whether the head of a buffer has been there for `cycles`, or if it is urgent for `bypassCycles`. */
export function stayTimer(
  circuit: rtl.Circuit,
  depth: number,
  cycles: number,
  bypassCycles: number,
): rtl.Module {
  return circuit.shared(`stay_${cycles}_or_${bypassCycles}_of_${depth}`, (module) => {
    module.comment.push(
      `Holds each beat in a router for ${cycles} cycles, or an urgent one for ${bypassCycles}.`,
      'The head has stayed long enough once the buffer holds more beats than have entered lately.',
    );
    const push = module.input('push_i');
    const fill = module.input('fill_i', rtl.bitsFor(depth + 1));
    const isUrgent = module.input('urgent_i');
    const entered = history(module, 'entered', push, cycles - 1);
    const hasStayed = (name: string, least: number): rtl.Expr => {
      if (least === 1) return rtl.HIGH;
      const lately = module.register(`${name}_lately_q`, Math.max(fill.width, rtl.bitsFor(least)));
      module.update(lately, counted(lately, push, bit(entered, least - 2)), { reset: 0 });
      return less(lately, extend(fill, lately.width));
    };
    const bypass = bypassCycles < cycles ? and(isUrgent, hasStayed('bypass', bypassCycles)) : rtl.LOW;
    module.assign(module.output('may_leave_o'), or(hasStayed('normal', cycles), bypass));
  });
}
