import { groupBy, type local, rtl } from '../../../../compiler/index.js';
import { choose } from '../../logic/choices.js';
import type { LocalCircuit } from '../circuit.js';
import { addTiledRam, readPort, writePort } from '../ram.js';
import { type Part, several } from './wiring.js';

const { and, extend, gate, or } = rtl;

/** What one port of an array asks of a bank. */
export interface Request {
  active: rtl.Signal;
  row: rtl.Expr;
  /** Requests with the same source may be active together, as they then ask for the same row. */
  source: object;
}

export interface Bank {
  name: string;
  inSeries: number;
  writes: (Request & { data: rtl.Expr })[];
  reads: Request[];
  /** What it read in the cycle before. */
  word: rtl.Signal;
}

function bankModuleOf(circuit: LocalCircuit, ram: local.RamModule, inSeries: number): rtl.Module {
  return circuit.shared(`bank_${inSeries}x_${ram.name}`, (module) => {
    const depth = inSeries * ram.depth;
    module.comment.push(`A bank of ${depth} rows: ${inSeries} x ${ram.name}.`);
    const write = module.input('write_i');
    const writeRow = module.input('write_row_i', rtl.bitsFor(depth));
    const data = module.input('data_i', ram.width);
    const read = module.input('read_i');
    const readRow = module.input('read_row_i', rtl.bitsFor(depth));
    const ports =
      ram.ports === '1rw'
        ? [{ enable: or(write, read), write, address: choose(module, 'row', write, writeRow, readRow), data }]
        : [writePort(write, writeRow, data), readPort(read, readRow)];
    const words = addTiledRam(circuit, module, 'ram', { ram, depth, width: ram.width }, ports);
    module.assign(module.output('word_o', ram.width), words[ports.length - 1]);
  });
}

/** Steers the requests to the bank's ports, with no arbiter. Returns whether any of them meet there. */
export function addBank({ circuit, module }: Part, ram: local.RamModule, bank: Bank): rtl.Signal {
  const { name, inSeries, writes, reads } = bank;
  const rowBits = rtl.bitsFor(inSeries * ram.depth);
  const anyOf = (requests: Request[]): rtl.Expr => or(...requests.map(({ active }) => active));
  const steered = <R extends Request>(
    requests: R[],
    width: number,
    pick: (request: R) => rtl.Expr,
  ): rtl.Expr => {
    const values = requests.map((request) => extend(pick(request), width));
    return values.length === 1
      ? values[0]
      : or(...values.map((value, index) => gate(value, requests[index].active)));
  };
  const crowded = (side: string, requests: Request[]): rtl.Expr =>
    several(module, `${name}_${side}`, Array.from(groupBy(requests, ({ source }) => source).values(), anyOf));

  module.section(`${name}: ${inSeries} x ${ram.name}.`);
  const write = module.define(`${name}_write`, anyOf(writes));
  const writeRow = module.define(
    `${name}_write_row`,
    steered(writes, rowBits, ({ row }) => row),
  );
  const read = module.define(`${name}_read`, anyOf(reads));
  const readRow = module.define(
    `${name}_read_row`,
    steered(reads, rowBits, ({ row }) => row),
  );
  module.instantiate(name, bankModuleOf(circuit, ram, inSeries), {
    write_i: write,
    write_row_i: writeRow,
    data_i: steered(writes, ram.width, ({ data }) => data),
    read_i: read,
    read_row_i: readRow,
    word_o: bank.word,
  });
  const crosses = and(write, read, ram.ports === '1rw' ? rtl.HIGH : rtl.equal(writeRow, readRow));
  return module.define(`${name}_clash`, or(crowded('writers', writes), crowded('readers', reads), crosses));
}
