import { type memory, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { joined, vectorBy } from '../logic/vectors.js';
import type { MemoryCircuit } from './circuit.js';

// What the components that store words share: their RAMs, and the merging of bytes.

const { bit } = rtl;

/** `old`, with the bytes of `fresh` that `lanes` names. */
export function merged(module: rtl.Module, old: rtl.Signal, fresh: rtl.Signal, lanes: rtl.Signal): rtl.Expr {
  const byteOf = (word: rtl.Signal, lane: number): rtl.Expr => rtl.slice(word, 8 * lane, 8);
  return vectorBy(lanes.width, (lane) =>
    choose(module, `merged_byte${lane}`, bit(lanes, lane), byteOf(fresh, lane), byteOf(old, lane)),
  );
}

export interface RamWires {
  write: rtl.Expr;
  /** The fields of each address. */
  writeAt: (rtl.Expr | undefined)[];
  readAt: (rtl.Expr | undefined)[];
  written: rtl.Expr;
  read: rtl.Signal;
}

export function addRam(
  circuit: MemoryCircuit,
  module: rtl.Module,
  name: string,
  { depth, width }: memory.Ram,
  wires: RamWires,
): void {
  if (depth === 1) {
    const only = module.register(`${name}_q`, width);
    module.update(only, module.define(`${name}_d`, wires.written), { enable: wires.write });
    module.assign(wires.read, only);
    return;
  }
  module.instantiate(name, rtl.ram(circuit, depth, width, circuit.storageOf(depth, width)), {
    write_i: wires.write,
    write_address_i: joined(...wires.writeAt),
    write_word_i: wires.written,
    read_address_i: joined(...wires.readAt),
    read_word_o: wires.read,
  });
}
