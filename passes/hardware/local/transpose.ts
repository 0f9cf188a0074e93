import { type local, range, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { Counter, hold } from '../logic/registers.js';
import { bitsOf, joined, vectorBy } from '../logic/vectors.js';
import type { LocalCircuit } from './circuit.js';
import { addTiledRam, readPort, writePort } from './ram.js';

const { and, bit, bitsFor, not } = rtl;

/** The half of the banks that one side is in, and its beat there, in one counter. */
interface Place {
  half: rtl.Expr;
  /** The row that goes in, or the column that comes out. */
  line: rtl.Signal;
  /** The beat within that line. */
  beat?: rtl.Expr;
}

function placeOf(top: rtl.Module, name: string, count: rtl.Signal, lines: number): Place {
  const beatBits = count.width - 1 - bitsFor(lines);
  return {
    half: bit(count, count.width - 1),
    line: top.define(name, rtl.slice(count, beatBits, bitsFor(lines))),
    beat: bitsOf(count, 0, beatBits),
  };
}

/** Word k of the result is word k + `amount` of the input, or k - `amount` if `direction` is -1. */
function rotated(
  top: rtl.Module,
  name: string,
  words: rtl.Expr[],
  amount: rtl.Signal,
  direction: number,
): rtl.Expr[] {
  const { length } = words;
  return range(bitsFor(length)).reduce(
    (before, place) =>
      before.map((word, index) => {
        const other = before[(index + direction * 2 ** place + length) % length];
        return choose(top, `${name}${index}_by${2 ** place}`, bit(amount, place), other, word);
      }),
    words,
  );
}

/** Word (i, j) of a block is in bank (i + j) mod lanes, so that a beat of a row, and one of a column, meets each bank once. */
export function buildTranspose(circuit: LocalCircuit, memory: local.TransposeMemory): void {
  const { top, pins } = circuit;
  const { rows, columns, lanes, wordBits } = memory;
  const depth = (2 * rows * columns) / lanes;
  const laneBits = bitsFor(lanes);
  top.comment.push(
    `Transposes blocks of ${rows} by ${columns} words. One half of the banks fills while the other empties.`,
  );
  const { takes, written, reads, shown, next } = addControl(circuit, depth);
  const source = placeOf(top, 'row_in', written, rows);
  const sink = placeOf(top, 'next_column', next, columns);

  const beat = range(lanes).map((lane) => rtl.slice(pins.s_axis_tdata, lane * wordBits, wordBits));
  const words = rotated(top, 'to_bank', beat, source.line, -1).map((word, bank) => {
    const turn = bitsOf(sink.line, 0, laneBits);
    const lane = turn && rtl.subtract(rtl.constant(bank, laneBits), turn);
    const address = joined(
      sink.half,
      sink.beat,
      lane,
      bitsOf(sink.line, laneBits, sink.line.width - laneBits),
    );
    const ports = [writePort(takes, written, word), readPort(reads, address)];
    return addTiledRam(
      circuit,
      top,
      `bank${bank}`,
      { ram: memory.modules[0].module, depth, width: wordBits },
      ports,
    )[1];
  });
  const column = rotated(top, 'to_lane', words, placeOf(top, 'column_out', shown, columns).line, 1);
  top.assign(
    pins.m_axis_tdata,
    vectorBy(lanes, (lane) => column[lane]),
  );
}

interface Control {
  takes: rtl.Signal;
  written: rtl.Signal;
  reads: rtl.Signal;
  /** The beat that is on the output, and that which the banks read now. A beat that waits is read again. */
  shown: rtl.Signal;
  next: rtl.Signal;
}

function addControl({ top, pins }: LocalCircuit, depth: number): Control {
  const halfOf = (count: rtl.Signal): rtl.Expr => bit(count, count.width - 1);
  const endsBlock = (count: rtl.Signal): rtl.Expr =>
    rtl.equal(rtl.slice(count, 0, count.width - 1), depth / 2 - 1);
  const full = range(2).map((half) => top.register(`half${half}_full_q`));
  const isFull = (name: string, count: rtl.Signal): rtl.Signal =>
    choose(top, name, halfOf(count), full[1], full[0]);
  const [writer, reader] = ['beats_in', 'beats_out'].map((name) => new Counter(top, name, depth));
  const [written, shown] = [writer.value, reader.value] as rtl.Signal[];
  const valid = top.register('valid_q');

  const hasRoom = not(isFull('in_half_full', written));
  const takes = top.define('takes', and(pins.s_axis_tvalid, hasRoom));
  const gives = top.define('gives', and(valid, pins.m_axis_tready));
  writer.stepOn(takes);
  const next = reader.stepOn(gives) as rtl.Signal;
  const reads = isFull('reads', next);
  top.update(valid, reads, { reset: 0 });
  for (const [half, flag] of full.entries()) {
    const leaves = (moves: rtl.Signal, count: rtl.Signal): rtl.Expr =>
      and(moves, endsBlock(count), rtl.equal(halfOf(count), half));
    hold(top, flag, leaves(takes, written), leaves(gives, shown));
  }
  top.assign(pins.s_axis_tready, hasRoom);
  top.assign(pins.m_axis_tvalid, valid);
  top.assign(pins.m_axis_tlast, endsBlock(shown));
  return { takes, written, reads, shown, next };
}
