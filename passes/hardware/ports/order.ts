import { range, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';

const { add, and, any, bit, equal, not, or, subtract, xor } = rtl;

export interface OrderShape {
  slotBits: number;
  peerBits: number;
  outstanding: number;
}

/** Responses from one subordinate come in order, so an ID's do if it is under way to only one at a time. */
export function orderKeeper(
  circuit: rtl.Circuit,
  { slotBits, peerBits, outstanding }: OrderShape,
): rtl.Module {
  return circuit.shared(`order_${2 ** slotBits}x${outstanding}_peer${peerBits}`, (module) => {
    module.comment.push(
      `Counts a manager's transactions, up to ${outstanding} in each slot. A slot stands for the IDs with those low bits.`,
      'A request may go if its slot is idle, or has room and waits for the same subordinate.',
    );
    const optional = (name: string, bits: number): rtl.Signal | undefined =>
      bits > 0 ? module.input(name, bits) : undefined;
    const [slot, peer] = [optional('slot_i', slotBits), optional('peer_i', peerBits)];
    const issue = module.input('issue_i');
    const retiredSlot = optional('retired_slot_i', slotBits);
    const retire = module.input('retire_i');
    const slots = range(2 ** slotBits).map((index) => {
      const isOwn = (number?: rtl.Signal): rtl.Expr => (number ? equal(number, index) : rtl.HIGH);
      module.section(`Slot ${index}.`);
      const grows = module.define(`slot${index}_grows`, and(issue, isOwn(slot)));
      const count = module.register(`slot${index}_count_q`, rtl.bitsFor(outstanding) + 1);
      const next = choose(module, `slot${index}_count_d`, grows, add(count, 1), subtract(count, 1));
      module.update(count, next, { enable: xor(grows, and(retire, isOwn(retiredSlot))), reset: 0 });
      const isBusy = module.define(`slot${index}_is_busy`, any(count));
      const isSame = peer ? waitsFor(module, index, peer, isBusy) : rtl.HIGH;
      return { isBusy, admits: and(isOwn(slot), or(not(isBusy), isSame), not(bit(count, count.width - 1))) };
    });
    module.assign(module.output('may_issue_o'), or(...slots.map(({ admits }) => admits)));
    module.assign(module.output('is_idle_o'), not(or(...slots.map(({ isBusy }) => isBusy))));
  });
}

function waitsFor(module: rtl.Module, index: number, peer: rtl.Signal, isBusy: rtl.Signal): rtl.Expr {
  const held = module.register(`slot${index}_peer_q`, peer.width);
  module.update(held, peer, { enable: not(isBusy) });
  return equal(held, peer);
}
