import { local, range, rtl } from '../../../compiler/index.js';
import { hold } from '../logic/registers.js';
import type { LocalCircuit } from './circuit.js';

// The address generators of an FFT memory. A step has a slot for each of its words. In a near stage, whose pairs lie within a row
// of the banks, slot k is word k of one row. In a far stage the lower half of the slots has the pairs' lower words.

const { add, and, bit, bitsFor, equal, less, not } = rtl;

/** The reads, or the writes, of one cycle. */
export interface Step {
  isActive: rtl.Signal;
  number: rtl.Signal;
  /** The row of each half of the slots. */
  rows: rtl.Signal[];
}

export interface Sequence {
  /** The group that is being transformed. */
  group: rtl.Signal;
  stage: rtl.Signal;
  isFar: rtl.Signal;
  reads: Step;
  writes: Step;
}

function bitsIn(signal: rtl.Signal): rtl.Expr[] {
  return range(signal.width).map((place) => bit(signal, place));
}

/** The lowest first. */
function numberFrom(bits: rtl.Expr[]): rtl.Expr {
  return rtl.concat(...bits.toReversed());
}

function byStage(top: rtl.Module, name: string, stage: rtl.Signal, values: rtl.Expr[]): rtl.Signal {
  const chosen = top.wire(name, values[0].width);
  top.pick(chosen, stage, values);
  return chosen;
}

export function addSequence({ top, pins }: LocalCircuit, memory: local.FftMemory): Sequence {
  const [stages, steps, delay] = [
    local.fft.stagesOf(memory),
    local.fft.stepsOf(memory),
    local.fft.writeDelayOf(memory),
  ];
  const busy = top.register('busy_q');
  const group = top.register('group_q');
  const stage = top.register('stage_q', bitsFor(stages));
  const cycle = top.register('cycle_q', bitsFor(steps + delay));
  const starts = top.define('starts', and(pins.start, not(busy)));
  const endsStage = top.define('ends_stage', equal(cycle, steps + delay - 1));
  const ends = top.define('ends', and(endsStage, equal(stage, stages - 1)));
  hold(top, busy, starts, ends);
  top.update(group, not(group), { enable: starts, reset: 0 });
  top.update(cycle, rtl.gate(add(cycle, 1), not(endsStage)), { enable: busy, reset: 0 });
  top.update(stage, rtl.gate(add(stage, 1), not(ends)), { enable: endsStage, reset: 0 });
  top.assign(pins.busy, busy);
  top.assign(pins.stage, stage);

  const nearStages = bitsFor(2 * memory.butterflies);
  const stepOf = (name: string, isActive: rtl.Expr, lag: number): Step => {
    const now = rtl.slice(cycle, 0, bitsFor(steps));
    const number = top.define(`${name}_step`, lag % steps === 0 ? now : rtl.subtract(now, lag % steps));
    const rows = range(2).map((half) => {
      const farRows = range(stages - nearStages).map((place) =>
        numberFrom(bitsIn(number).slice(1).toSpliced(place, 0, rtl.constant(half, 1))),
      );
      return byStage(top, `${name}_row${half}`, stage, [...range(nearStages).map(() => number), ...farRows]);
    });
    return { isActive: top.define(`${name}s`, isActive), number, rows };
  };
  return {
    group,
    stage,
    isFar: top.define('is_far', not(less(stage, nearStages))),
    reads: stepOf('read', and(busy, less(cycle, steps)), 0),
    writes: stepOf('write', not(less(cycle, delay)), delay),
  };
}

/** The exponent for a butterfly: the place of its pair within the stage's distance, scaled to the whole transform. */
export function twiddleOf(
  top: rtl.Module,
  stage: rtl.Signal,
  step: rtl.Signal,
  { butterflies }: local.FftMemory,
  butterfly: number,
): rtl.Signal {
  const own = range(bitsFor(butterflies)).map((place) => rtl.constant((butterfly >> place) & 1, 1));
  const pair = [...own, ...bitsIn(step)];
  const values = range(pair.length + 1).map((kept) =>
    numberFrom([...pair.slice(kept).map(() => rtl.LOW), ...pair.slice(0, kept)]),
  );
  return byStage(top, `twiddle${butterfly}`, stage, values);
}

/** The slot of an operand in a near stage. The last of those has the same as every far one. */
export function slotOf(operand: number, stage: number): number {
  const [butterfly, half] = [operand >> 1, operand & 1];
  const place = butterfly % 2 ** stage;
  return 2 * (butterfly - place) + half * 2 ** stage + place;
}

/** One of some values for each near stage, the last of which serves the far stages too. */
export function byNearStage(
  top: rtl.Module,
  name: string,
  stage: rtl.Signal,
  values: rtl.Expr[],
): rtl.Signal {
  const choices = values.slice(0, -1).map((value, near) => ({ when: equal(stage, near), value }));
  return top.select(top.wire(name, values[0].width), choices, values[values.length - 1]);
}
