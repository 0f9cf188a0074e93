import { local, range, rtl } from '../../../compiler/index.js';
import { vectorOf } from '../logic/vectors.js';
import type { LocalCircuit } from './circuit.js';

const { and, equal, extend, not, slice } = rtl;

type RamCircuit = rtl.Circuit & { hasBlockRam?: boolean };
type RamShape = Pick<local.RamModule, 'name' | 'depth' | 'width' | 'ports' | 'isMacro'>;

/** One access. A read's word is there in the next cycle, and only then. It is undefined if another port writes it at the same time. */
export interface RamPort {
  enable: rtl.Expr;
  write: rtl.Expr;
  address: rtl.Expr;
  data: rtl.Expr;
}

/** The ports of each kind of module, and what each can do. */
const SIDES: Record<local.RamModule['ports'], { name: string; reads: boolean; writes: boolean }[]> = {
  '1rw': [{ name: 'a', reads: true, writes: true }],
  '1r1w': [
    { name: 'a', reads: false, writes: true },
    { name: 'b', reads: true, writes: false },
  ],
  '2rw': [
    { name: 'a', reads: true, writes: true },
    { name: 'b', reads: true, writes: true },
  ],
};

export function writePort(enable: rtl.Expr, address: rtl.Expr, data: rtl.Expr): RamPort {
  return { enable, write: rtl.HIGH, address, data };
}

export function readPort(enable: rtl.Expr, address: rtl.Expr): RamPort {
  return { enable, write: rtl.LOW, address, data: rtl.LOW };
}

/** A library module, in the form that synthesis infers. One file holds it, so that a user can put a real one in its place. */
function moduleOf(circuit: RamCircuit, ram: RamShape): rtl.Module {
  return circuit.shared(`ram_${ram.name}`, (module) => {
    module.comment.push(
      `${ram.name}: ${ram.depth} words of ${ram.width} bits, ${ram.ports}. A word appears one cycle after its address.`,
      'Reading a word in the cycle when it is written gives an undefined result.',
    );
    const sides = SIDES[ram.ports].map(({ name, reads, writes }) => ({
      name,
      enable: module.input(`${name}_enable_i`),
      write: reads && writes ? module.input(`${name}_write_i`) : writes ? rtl.HIGH : rtl.LOW,
      address: module.input(`${name}_address_i`, rtl.bitsFor(ram.depth)),
      data: writes ? module.input(`${name}_data_i`, ram.width) : undefined,
      word: reads ? module.output(`${name}_word_o`, ram.width) : undefined,
    }));
    if (ram.isMacro) addMacro(circuit, module, ram, sides);
    else addArray(circuit, module, ram, sides);
  });
}

interface Side extends Pick<RamPort, 'enable' | 'write'> {
  name: string;
  address: rtl.Signal;
  data?: rtl.Signal;
  word?: rtl.Signal;
}

function addArray(circuit: RamCircuit, module: rtl.Module, ram: RamShape, sides: Side[]): void {
  const words = module.memory('words', ram.width, rtl.bitsFor(ram.depth), {
    style: circuit.hasBlockRam ? 'block-ram' : 'any',
  });
  for (const { enable, write, address, data } of sides) {
    if (data) module.write(words, address, data, and(enable, write));
  }
  for (const { name, enable, write, address, word } of sides) {
    if (!word) continue;
    const held = module.register(`${name}_word_q`, ram.width);
    module.update(held, module.read(words, address), { enable: and(enable, not(write)) });
    module.assign(word, held);
  }
}

function addMacro(circuit: RamCircuit, module: rtl.Module, ram: RamShape, [writer, reader]: Side[]): void {
  module.instantiate('macro', rtl.ram(circuit, ram.depth, ram.width, { style: 'macro', macro: ram.name }), {
    write_i: writer.enable,
    write_address_i: writer.address,
    write_word_i: writer.data as rtl.Signal,
    read_address_i: reader.address,
    read_word_o: reader.word as rtl.Signal,
  });
}

/** One port for each of the module's. A lone port that reads and writes takes both sides of a `1r1w`. */
function portsFor(ram: RamShape, ports: RamPort[]): RamPort[] {
  const idle = readPort(rtl.LOW, rtl.LOW);
  return SIDES[ram.ports].map(({ reads, writes }, index) => {
    if (reads && writes) return ports[index] ?? idle;
    const port = ports[index] ?? ports[0];
    return { ...port, enable: and(port.enable, writes ? port.write : not(port.write)) };
  });
}

/**
 * Instantiates one library module, and returns the word that each port reads. Of two ports on a `1r1w`, the first only writes
 * and the second only reads. Narrow addresses and data are padded with zeros.
 */
export function addRam(
  circuit: RamCircuit,
  module: rtl.Module,
  name: string,
  ram: RamShape,
  ports: RamPort[],
): rtl.Signal[] {
  const sides = SIDES[ram.ports];
  if (ports.length > sides.length) throw new Error(`${ram.name} cannot take ${ports.length} ports`);
  const words = sides.map((side) =>
    side.reads ? module.wire(`${name}_${side.name}_word`, ram.width) : undefined,
  );
  const connections = portsFor(ram, ports).flatMap(({ enable, write, address, data }, index) => {
    const { name: side, reads, writes } = sides[index];
    return [
      [`${side}_enable_i`, enable],
      [`${side}_write_i`, reads && writes ? write : undefined],
      [`${side}_address_i`, extend(address, rtl.bitsFor(ram.depth))],
      [`${side}_data_i`, writes ? extend(data, ram.width) : undefined],
      [`${side}_word_o`, words[index]],
    ].filter(([, value]) => value);
  });
  module.instantiate(name, moduleOf(circuit, ram), Object.fromEntries(connections));
  return ports.map((_, index) => (words[index] ?? words[1]) as rtl.Signal);
}

/** As `addRam`, for a RAM of no library, with two ports that each read or write, and as large as they need. */
export function addDualPortRam(
  circuit: rtl.Circuit,
  module: rtl.Module,
  name: string,
  ports: RamPort[],
): rtl.Signal[] {
  const [depth, width] = [2 ** ports[0].address.width, ports[0].data.width];
  return addRam(circuit, module, name, { name: `2rw_${depth}x${width}`, depth, width, ports: '2rw' }, ports);
}

/** As `addRam`, for a RAM of any width and a depth that is a power of two, made of several such modules. */
export function addTiledRam(
  circuit: LocalCircuit,
  module: rtl.Module,
  name: string,
  { ram, depth, width }: { ram: local.RamModule; depth: number; width: number },
  ports: RamPort[],
): rtl.Expr[] {
  const { rows, columns } = local.tilingOf(ram, depth, width);
  const lowBits = rtl.bitsFor(Math.min(depth, ram.depth));
  const named = ports.map(({ enable, write, address, data }, index) => ({
    enable,
    write,
    address: signalOf(module, `${name}_address${index}`, address),
    data: write === rtl.LOW ? undefined : signalOf(module, `${name}_data${index}`, data),
  }));
  const rowOf = (address: rtl.Ref): rtl.Expr => slice(address, lowBits, rtl.bitsFor(rows));
  const bitsIn = (word: rtl.Ref, column: number, low: number): rtl.Expr =>
    slice(word, low, Math.min(ram.width, width - column * ram.width));
  const tiles = range(rows).map((row) =>
    range(columns).map((column) => {
      const own = named.map(({ enable, write, address, data }) => ({
        enable: rows > 1 ? and(enable, equal(rowOf(address), row)) : enable,
        write,
        address: slice(address, 0, lowBits),
        data: data ? bitsIn(data, column, column * ram.width) : rtl.LOW,
      }));
      const words = addRam(circuit, module, rows * columns > 1 ? `${name}_${row}_${column}` : name, ram, own);
      return words.map((word) => bitsIn(word, column, 0));
    }),
  );
  return named.map(({ address, write }, index) => {
    const byRow = tiles.map((row) => vectorOf(row.map((words) => words[index])));
    if (rows === 1 || write === rtl.HIGH) return byRow[0];
    const row = module.register(`${name}_row${index}_q`, rtl.bitsFor(rows));
    module.update(row, rowOf(address));
    const word = module.wire(`${name}_word${index}`, width);
    module.pick(word, row, byRow);
    return word;
  });
}

/** The value itself if it has a name, and otherwise a wire for it. */
export function signalOf(module: rtl.Module, name: string, value: rtl.Expr): rtl.Ref {
  return value.kind === 'ref' ? value : module.define(name, value);
}
