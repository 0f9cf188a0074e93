import { maxOf, rtl } from '../../../compiler/index.js';
import { choose } from './choices.js';

// Registers that hold, count and time.

const { add, and, any, bitsFor, concat, constant, equal, gate, not, or, slice, subtract } = rtl;

/** Takes `value` when `loads`. It is reset, so that no comparison ever sees an unknown. */
export function held(module: rtl.Module, name: string, value: rtl.Expr, loads: rtl.Expr): rtl.Signal {
  const register = module.register(`${name}_q`, value.width);
  module.update(register, value, { enable: loads, reset: 0 });
  return register;
}

/** Drives a register that is set by `start`, and cleared by `stop` in a later cycle. */
export function hold(module: rtl.Module, flag: rtl.Signal, start: rtl.Expr, stop: rtl.Expr, reset = 0): void {
  module.update(flag, or(start, and(flag, not(stop))), { reset });
}

/** Counts round a power of two. */
export class Counter {
  readonly value?: rtl.Signal;
  readonly isLast: rtl.Expr;
  private readonly module: rtl.Module;
  private readonly name: string;

  constructor(module: rtl.Module, name: string, count: number) {
    this.module = module;
    this.name = name;
    this.value = count > 1 ? module.register(`${name}_q`, rtl.bitsFor(count)) : undefined;
    this.isLast = this.value ? equal(this.value, count - 1) : rtl.HIGH;
  }

  /** Call once. Returns the value of the next cycle. */
  stepOn(step: rtl.Expr): rtl.Signal | undefined {
    const { module, value } = this;
    if (!value) return undefined;
    const next = choose(module, `${this.name}_d`, step, add(value, 1), value);
    module.update(value, next, { reset: 0 });
    return next;
  }
}

/** High in the last of every `cycles` in which `runs` is. It must stay high until then. */
export function addTimer(module: rtl.Module, name: string, runs: rtl.Expr, cycles: number): rtl.Signal {
  const elapsed = module.register('elapsed_q', rtl.bitsFor(cycles));
  const ends = module.define(name, equal(elapsed, cycles - 1));
  module.update(elapsed, gate(add(elapsed, 1), and(runs, not(ends))), { reset: 0 });
  return ends;
}

export interface Delay {
  when: rtl.Expr;
  cycles: number;
}

/** High, but for the time after one of `delays` starts: it is high again `cycles` after the cycle of its `when`. */
export function elapsed(module: rtl.Module, name: string, delays: Delay[]): rtl.Expr {
  const width = bitsFor(maxOf(delays, ({ cycles }) => cycles));
  if (width === 0) return rtl.HIGH;
  const timer = module.register(`${name}_timer_q`, width);
  const isOver = module.define(`${name}_is_over`, equal(timer, 0));
  const starts = delays.map(({ when, cycles }) => ({ when, value: constant(cycles - 1, width) }));
  const lower = gate(subtract(timer, 1), not(isOver));
  module.update(timer, module.select(module.wire(`${name}_timer_d`, width), starts, lower), { reset: 0 });
  return isOver;
}

/** A row of flip-flops whose bit n is `strobe` as it was n + 1 cycles ago. */
export function history(module: rtl.Module, name: string, strobe: rtl.Expr, cycles: number): rtl.Signal {
  const past = module.register(`${name}_q`, cycles);
  module.update(past, cycles === 1 ? strobe : concat(slice(past, 0, cycles - 1), strobe), { reset: 0 });
  return past;
}

/** High for `count` cycles, the first of them `delay` after the strobe of a history. */
export function during(past: rtl.Ref, delay: number, count: number): rtl.Expr {
  return any(slice(past, delay - 1, count));
}
