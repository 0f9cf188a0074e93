import { rtl } from '../../../compiler/index.js';
import type { Domain } from '../clocks/domains.js';
import { synchroniser } from '../clocks/synchronisers.js';
import { fromGray, grayOf } from '../logic/arithmetic.js';
import { held } from '../logic/registers.js';
import { ageByStamp, SPARE_STAMP_BITS } from '../logic/stamps.js';

// Ages across clocks. A controller follows the network's count of cycles, a little late. Beats cross with the time of
// their birth, so what the lateness takes from an age on the way in, it gives back on the way out.

const { add, bit, slice, subtract, xor } = rtl;

/** The network's time in both domains, as wires of the top. */
export interface SharedTime {
  now: rtl.Signal;
  followed: rtl.Signal;
  /** By how much `followed` grows at the controller's next edge. */
  step: rtl.Signal;
}

/** An epoch must outlast the largest age by the few steps that a beat takes to show at the far side of a FIFO. */
function stampBitsFor(ageBits: number, stepBits: number): number {
  return Math.max(ageBits, stepBits + 2) + 1 + SPARE_STAMP_BITS;
}

export function addSharedTime(
  circuit: rtl.Circuit,
  name: string,
  controller: Domain,
  ageBits: number,
  stepBits: number,
): SharedTime {
  const { top } = circuit;
  const width = stampBitsFor(ageBits, stepBits);
  const [now, code, followed] = ['now', 'gray_now', 'followed'].map((part) =>
    top.wire(`${name}_${part}`, width),
  );
  const step = top.wire(`${name}_step`, stepBits);
  top.instantiate(`${name}_time`, timeSource(circuit, width), { now_o: now, gray_o: code });
  const following = { gray_i: code, now_o: followed, step_o: step };
  top.instantiate(`${name}_follower`, timeFollower(circuit, width, stepBits), following, controller.timing);
  return { now, followed, step };
}

function timeSource(circuit: rtl.Circuit, width: number): rtl.Module {
  return circuit.shared(`time_${width}`, (module) => {
    module.comment.push("Counts the network's cycles, in binary and in Gray code.");
    const now = module.register('now_q', width);
    const next = module.define('now_d', add(now, 1));
    module.update(now, next, { reset: 0 });
    module.assign(module.output('now_o', width), now);
    module.assign(module.output('gray_o', width), held(module, 'gray', grayOf(next), rtl.HIGH));
  });
}

function timeFollower(circuit: rtl.Circuit, width: number, stepBits: number): rtl.Module {
  return circuit.shared(`time_follower_${width}_by_${stepBits}`, (module) => {
    module.comment.push("Follows the network's count of cycles on another clock.");
    const code = module.wire('gray', width);
    module.instantiate('gray', synchroniser(circuit, width), {
      value_i: module.input('gray_i', width),
      value_o: code,
    });
    const next = module.define('now_d', fromGray(code));
    const now = held(module, 'now', next, rtl.HIGH);
    module.assign(module.output('now_o', width), now);
    module.assign(
      module.output('step_o', stepBits),
      subtract(slice(next, 0, stepBits), slice(now, 0, stepBits)),
    );
  });
}

/** Gives the age of the beat at the head of a FIFO between the clocks. */
export function stampReader(
  circuit: rtl.Circuit,
  ageBits: number,
  width: number,
  fillBits: number,
): rtl.Module {
  return circuit.shared(`stamp_reader_${width}_to_${ageBits}`, (module) => {
    module.comment.push('The age of the beat at the head of a FIFO, from the time of its birth.');
    const now = module.input('now_i', width);
    const birth = module.input('birth_i', width);
    const fill = module.input('fill_i', fillBits);
    const pop = module.input('pop_i');
    const epoch = bit(now, width - SPARE_STAMP_BITS);
    const endsEpoch = module.define('ends_epoch', xor(epoch, held(module, 'epoch', epoch, rtl.HIGH)));
    const age = ageByStamp(module, ageBits, { now, birth, endsEpoch, fill, pop });
    module.assign(module.output('age_o', ageBits), age);
  });
}
