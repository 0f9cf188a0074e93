import { range, rtl } from '../../../../compiler/index.js';
import { held } from '../../logic/registers.js';
import { vectorOf } from '../../logic/vectors.js';
import type { Intake } from '../responder/intake.js';
import { ageCounter } from '../responder/parts.js';

const { add, and, any, bit, equal, gate, not, or, slice } = rtl;

export interface Slot {
  name: string;
  requester: rtl.Signal;
  isWrite: rtl.Signal;
  tag: rtl.Signal;
  line: rtl.Signal;
  age: rtl.Signal;
  laterAge: rtl.Signal;
}

/** Its vectors have a bit for each slot. */
export interface RequestQueue {
  slots: Slot[];
  /** The requests that have arrived whole, and need follow no other. */
  candidates: rtl.Signal;
  writes: rtl.Signal;
  /** The slot whose words are arriving. */
  receiving: rtl.Signal;
  /** Whether the request in slot `lower` came before that in the later slot `upper`. */
  cameFirst(lower: number, upper: number): rtl.Expr;
  /** Wires that the controller must drive: the slot whose access begins, and the one whose words have gone to the DRAM. */
  granted: rtl.Signal;
  drained: rtl.Signal;
}

function addSlot(module: rtl.Module, name: string, intake: Intake, loads: rtl.Expr): Slot {
  const { current, later } = ageCounter(module, `${name}_age`, intake.age, loads, intake.step);
  return {
    name,
    requester: held(module, `${name}_requester`, intake.requester, loads),
    isWrite: held(module, `${name}_is_write`, intake.isWrite, loads),
    tag: held(module, `${name}_tag`, intake.tag, loads),
    line: held(module, `${name}_line`, intake.line, loads),
    age: current,
    laterAge: later,
  };
}

/** A set of slots that is noted when `loads`, and that each leaves as it is granted. */
function shrinkingSet(
  module: rtl.Module,
  name: string,
  members: rtl.Expr,
  loads: rtl.Expr,
  granted: rtl.Signal,
): rtl.Signal {
  const set = module.register(`${name}_q`, members.width);
  const before = module.select(module.wire(name, set.width), [{ when: loads, value: members }], set);
  module.update(set, and(before, not(slice(granted, 0, set.width))), { reset: 0 });
  return set;
}

/** The requests that wait for their turn. Each stays in the slot where it arrived. */
export function addRequestQueue(module: rtl.Module, depth: number, intake: Intake): RequestQueue {
  module.section(
    'A request takes the lowest free slot. A write keeps it until its words have gone to the DRAM.',
  );
  const [granted, drained] = ['granted', 'drained'].map((name) => module.wire(name, depth));
  const occupied = module.register('occupied_q', depth);
  const waiting = module.register('waiting_q', depth);
  const filling = module.define('filling', gate(and(not(occupied), add(occupied, 1)), intake.opens));
  const receiving = held(module, 'receiving', filling, intake.opens);
  const slots = range(depth).map((index) => addSlot(module, `slot${index}`, intake, bit(filling, index)));
  const writes = module.define('slot_writes', vectorOf(slots.map(({ isWrite }) => isWrite)));
  const leaving = module.define('leaving', or(and(granted, not(writes)), drained));
  const completed = module.define(
    'completed',
    gate(or(filling, gate(receiving, intake.isInBody)), intake.closes),
  );
  module.update(occupied, or(and(occupied, not(leaving)), filling), { reset: 0 });
  module.update(waiting, or(and(waiting, not(granted)), completed), { reset: 0 });
  module.assign(intake.ready, or(intake.isInBody, any(not(occupied))));

  module.section('Two accesses to one line keep their order, unless both are reads.');
  const clashOf = ({ line, isWrite }: Slot): rtl.Expr =>
    and(equal(line, intake.line), or(isWrite, intake.isWrite));
  const clashes = module.define('clashes', and(waiting, vectorOf(slots.map(clashOf))));
  const isBlocked = slots.map(({ name }, index) =>
    any(shrinkingSet(module, `${name}_follows`, clashes, bit(filling, index), granted)),
  );
  const candidates = module.define('candidates', and(waiting, not(vectorOf(isBlocked))));

  module.section('Each slot notes which of the lower ones hold earlier requests.');
  const earlier = range(depth - 1).map((below) => {
    const index = below + 1;
    return shrinkingSet(
      module,
      `slot${index}_earlier`,
      slice(waiting, 0, index),
      bit(filling, index),
      granted,
    );
  });
  const cameFirst = (lower: number, upper: number): rtl.Expr => bit(earlier[upper - 1], lower);
  return { slots, candidates, writes, receiving, cameFirst, granted, drained };
}
