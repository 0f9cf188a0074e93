import { rtl } from '../../../../compiler/index.js';
import { fifo } from '../../fifo.js';
import { saturatingIncrement, saturatingSum } from '../../logic/arithmetic.js';
import { numberBits } from '../../logic/vectors.js';

// What requesters and memories share: ages, the words of a line, and RAMs.

const { add, and, bitsFor, concat, equal, gate, not } = rtl;

/** A wire with an age one cycle on. That takes `step` cycles of the network, where it has another clock. */
export function aged(module: rtl.Module, name: string, age: rtl.Expr, step?: rtl.Expr): rtl.Signal {
  return step ? saturatingSum(module, name, age, step) : module.define(name, saturatingIncrement(age));
}

/** An age that goes up in every cycle, and starts from `first` after one that `loads` it. */
export function ageCounter(
  module: rtl.Module,
  name: string,
  first: rtl.Expr,
  loads: rtl.Expr,
  step?: rtl.Expr,
): { current: rtl.Signal; later: rtl.Signal } {
  const current = module.register(`${name}_q`, first.width);
  const later = aged(module, `${name}_later`, current, step);
  const next = module.select(module.wire(`${name}_d`, first.width), [{ when: loads, value: first }], later);
  module.update(current, next, { reset: 0 });
  return { current, later };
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
