import { maxOf, range, rtl } from '../../../../compiler/index.js';
import { fifo } from '../../fifo.js';

// Small pieces of logic that the memories share.

const { add, and, any, bit, bitsFor, concat, constant, equal, extend, gate, not, or, slice, subtract } = rtl;

/** The bits of a port or a register that numbers `count` things. */
export function numberBits(count: number): number {
  return Math.max(1, bitsFor(count));
}

/** The first of them at the low end. */
export function vectorOf(bits: rtl.Expr[]): rtl.Expr {
  return concat(...[...bits].reverse());
}

/** The value whose bit is set in `oneHot`, or zero. */
export function chosenBy(oneHot: rtl.Ref, values: rtl.Expr[]): rtl.Expr {
  return or(...values.map((value, index) => gate(value, bit(oneHot, index))));
}

/** The place of the bit that is set. */
export function numberOf(oneHot: rtl.Ref): rtl.Expr {
  const numbers = range(oneHot.width).map((index) => constant(index, numberBits(oneHot.width)));
  return chosenBy(oneHot, numbers);
}

/** The value that `index` numbers. Of one value, the index says nothing. */
export function picked(module: rtl.Module, name: string, index: rtl.Ref, values: rtl.Expr[]): rtl.Signal {
  if (values.length === 1) return module.define(name, values[0]);
  const target = module.wire(name, values[0].width);
  module.pick(target, index, values);
  return target;
}

/** An age one cycle on. It stays at the largest. */
export function aged(age: rtl.Ref): rtl.Expr {
  return add(age, extend(not(equal(age, 2 ** age.width - 1)), age.width));
}

/** Takes `value` when `loads`. It is reset, so that no comparison ever sees an unknown. */
export function held(module: rtl.Module, name: string, value: rtl.Expr, loads: rtl.Expr): rtl.Signal {
  const register = module.register(`${name}_q`, value.width);
  module.update(register, value, { enable: loads, reset: 0 });
  return register;
}

/** An age that goes up in every cycle, and starts from `first` after one that `loads` it. */
export function ageCounter(
  module: rtl.Module,
  name: string,
  first: rtl.Expr,
  loads: rtl.Expr,
): { current: rtl.Signal; later: rtl.Signal } {
  const current = module.register(`${name}_q`, first.width);
  const later = module.define(`${name}_later`, aged(current));
  const next = module.select(module.wire(`${name}_d`, first.width), [{ when: loads, value: first }], later);
  module.update(current, next, { reset: 0 });
  return { current, later };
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

/** The place of a word in its line, as the low part of an address. A line of one word needs none. */
export interface WordCounter {
  current: rtl.Expr[];
  next: rtl.Expr[];
  isLast: rtl.Expr;
}

export function wordCounter(
  module: rtl.Module,
  name: string,
  lineWords: number,
  steps: rtl.Expr,
): WordCounter {
  if (lineWords === 1) return { current: [], next: [], isLast: rtl.HIGH };
  const word = module.register(`${name}_q`, bitsFor(lineWords));
  const isLast = module.define(`${name}_is_last`, equal(word, lineWords - 1));
  const following = { when: steps, value: gate(add(word, 1), not(isLast)) };
  const next = module.select(module.wire(`${name}_d`, word.width), [following], word);
  module.update(word, next, { reset: 0 });
  return { current: [word], next: [next], isLast };
}

export interface Bursts {
  /** How many can be announced and not yet over. */
  most: number;
  lineWords: number;
  /** A burst is announced with the number of the line that it will move. */
  announces: rtl.Expr;
  line: rtl.Expr;
  movesWord: rtl.Expr;
}

/** Follows bursts in the order of their announcement, and gives the address of each word. */
export function burstCursor(
  circuit: rtl.Circuit,
  module: rtl.Module,
  name: string,
  { most, lineWords, announces, line: announced, movesWord }: Bursts,
): { line: rtl.Signal; address: rtl.Signal; ends: rtl.Signal } {
  const { width } = announced;
  const isAnnounced = module.wire(`${name}_is_announced`);
  const oldest = module.wire(`${name}_oldest`, width);
  const word = wordCounter(module, `${name}_word`, lineWords, movesWord);
  const ends = module.define(`${name}_ends`, and(movesWord, word.isLast, isAnnounced));
  const shape = { depth: 2 ** numberBits(most), width, tagBits: 0, storage: { style: 'any' } } as const;
  module.instantiate(`${name}_order`, fifo(circuit, shape), {
    push_valid_i: announces,
    push_ready_o: module.wire(`${name}_has_room`),
    push_word_i: announced,
    pop_valid_o: isAnnounced,
    pop_i: ends,
    pop_word_o: oldest,
  });
  const line = module.define(`${name}_line`, gate(oldest, isAnnounced));
  return { line, address: module.define(`${name}_address`, concat(line, ...word.current)), ends };
}

export interface RamAccess {
  writes: rtl.Expr;
  writeAddress: rtl.Expr;
  writeWord: rtl.Expr;
  readAddress: rtl.Expr;
  /** Driven with the word, a cycle after its address. */
  readWord: rtl.Signal;
}

export function addRam(circuit: rtl.Circuit, module: rtl.Module, name: string, access: RamAccess): void {
  const { writes, writeAddress, writeWord, readAddress, readWord } = access;
  module.instantiate(name, rtl.ram(circuit, 2 ** readAddress.width, readWord.width, { style: 'any' }), {
    write_i: writes,
    write_address_i: writeAddress,
    write_word_i: writeWord,
    read_address_i: readAddress,
    read_word_o: readWord,
  });
}
