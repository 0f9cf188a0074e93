import { byName, groupBy, type local, lookUp, rtl } from '../../../../compiler/index.js';
import { numberBits } from '../../logic/vectors.js';
import type { LocalCircuit } from '../circuit.js';
import { addRam, type RamPort } from '../ram.js';

const { and, bitsFor, equal, gate, less, not, or, slice } = rtl;

export const SIDES = ['a', 'b'];

/** The low bits that are zero in all of these numbers, not all of which are zero. */
function zeroBitsIn(numbers: number[]): number {
  let bits = 0;
  while (numbers.every((number) => number % 2 ** (bits + 1) === 0)) bits++;
  return bits;
}

/** Whether an address lies in a span. Only the bits that vary over the span, and not as a whole block, are compared for order. */
export function isWithin(address: rtl.Signal, first: number, words: number): rtl.Expr {
  const last = first + words - 1;
  const low = zeroBitsIn([first, words]);
  const high = (BigInt(first) ^ BigInt(last)).toString(2).replace(/^0$/, '').length;
  const isInBlock =
    high < address.width
      ? equal(slice(address, high, address.width - high), Math.floor(first / 2 ** high))
      : rtl.HIGH;
  if (high <= low) return isInBlock;
  const middle = slice(address, low, high - low);
  const [from, end] = [first, last + 1].map((bound) => (bound % 2 ** high) / 2 ** low);
  return and(
    isInBlock,
    from > 0 ? not(less(middle, from)) : rtl.HIGH,
    end > 0 ? less(middle, end) : rtl.HIGH,
  );
}

export function addressBitsOf({ words }: local.Bank): number {
  return numberBits(words);
}

/** The tiles that hold the same words, from the lowest bits. */
function rowsOf({ tiles }: local.Bank): local.BankTile[][] {
  const ordered = tiles.toSorted((a, b) => a.firstWord - b.firstWord || a.firstBit - b.firstBit);
  return [...groupBy(ordered, ({ firstWord, words }) => `${firstWord} ${words}`).values()];
}

/** The words of a row's tiles in their places, with zeros where other rows have the bits. */
function rowWord(row: local.BankTile[], words: rtl.Signal[], wordBits: number): rtl.Expr {
  const parts: rtl.Expr[] = [];
  let next = 0;
  for (const [index, { firstBit, bits }] of row.entries()) {
    if (firstBit > next) parts.unshift(rtl.constant(0, firstBit - next));
    parts.unshift(slice(words[index], 0, bits));
    next = firstBit + bits;
  }
  return rtl.extend(rtl.concat(...parts), wordBits);
}

/** One bank, which acts as a RAM of its size. An access wakes only the modules that hold its word. */
export function bankModule(circuit: LocalCircuit, memory: local.BankedMemory, bank: local.Bank): rtl.Module {
  const { wordBits } = memory;
  const library = byName(memory.modules.map(({ module }) => module));
  const module = new rtl.Module(`bank_${bank.words}x${wordBits}_${bank.ports}rw`, [
    `A bank of ${bank.words} words with ${bank.ports === 1 ? 'one port' : 'two ports'}. A word appears one cycle after its address.`,
  ]);
  const sides = SIDES.slice(0, bank.ports).map((name) => ({
    name,
    enable: module.input(`${name}_enable_i`),
    write: module.input(`${name}_write_i`),
    address: module.input(`${name}_address_i`, addressBitsOf(bank)),
    data: module.input(`${name}_data_i`, wordBits),
    word: module.output(`${name}_word_o`, wordBits),
  }));
  const rows = rowsOf(bank).map((row, index) => {
    const [{ firstWord, words }] = row;
    module.section(`Words ${firstWord} to ${firstWord + words - 1}.`);
    const enables = sides.map(({ name, enable, address }) =>
      words === bank.words
        ? enable
        : module.define(`${name}_in_row${index}`, and(enable, isWithin(address, firstWord, words))),
    );
    const read = row.map(({ module: name, firstBit, bits }, column) => {
      const ram = lookUp(library, name);
      // A tile has no more words than its module, so the low bits tell them apart wherever it starts.
      const ports = sides.map(
        ({ write, address, data }, side): RamPort => ({
          enable: enables[side],
          write,
          address: slice(address, 0, Math.min(address.width, bitsFor(ram.depth))),
          data: slice(data, firstBit, bits),
        }),
      );
      return addRam(circuit, module, `row${index}_ram${column}`, ram, ports);
    });
    return sides.map(({ name }, side) => {
      const word = rowWord(
        row,
        read.map((ofTile) => ofTile[side]),
        wordBits,
      );
      if (words === bank.words) return word;
      const wasEnabled = module.register(`${name}_in_row${index}_q`);
      module.update(wasEnabled, enables[side]);
      return gate(word, wasEnabled);
    });
  });
  for (const [side, { word }] of sides.entries()) module.assign(word, or(...rows.map((row) => row[side])));
  return circuit.add(module);
}
