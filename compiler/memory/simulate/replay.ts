import { type Chunk, OP, type Trace } from '../trace/trace.js';
import type { Subsystem } from '../types.js';
import { FirstLevels } from './first-levels.js';
import { compute, type Level, type Meter, MODE, modeOf } from './level.js';
import { type AccessEnergy, Machine } from './machine.js';

const { READ, WRITE, PART } = MODE;
const { READ: READ_OP, WRITE: WRITE_OP, COMPUTE } = OP;

/** Hears of a kernel's FIFO operations. Without one they take no time. */
export type FifoListener = (op: number, channel: number) => void;

/** Plays a trace into a core's port, one access after another. An access is cut at the ends of words. */
export function replay(
  trace: Trace,
  wordBytes: number,
  port: Level,
  meter: Meter,
  onFifo?: FifoListener,
): void {
  for (const chunk of trace.chunks) {
    const first = onFifo ? undefined : FirstLevels.at(port, chunk.count, meter);
    if (first) first.playRecords(chunk, wordBytes);
    else replayChunk(chunk, wordBytes, port, meter, onFifo);
  }
}

function replayChunk(
  chunk: Chunk,
  wordBytes: number,
  port: Level,
  meter: Meter,
  onFifo?: FifoListener,
): void {
  const { count, op: ops, bytes: sizes, low: lows, high: highs } = chunk;
  const within = wordBytes - 1;
  for (let index = 0; index < count; index++) {
    const op = ops[index];
    const low = lows[index];
    const bytes = sizes[index];
    if (op === COMPUTE) compute(meter, low);
    else if (op > WRITE_OP) onFifo?.(op, low);
    else if ((low & within) + bytes > wordBytes)
      accessWords(port, wordBytes, highs[index], low, bytes, op === READ_OP);
    else port.access(highs[index], low & ~within, 1, modeOf(op, bytes & within));
  }
}

function accessWords(
  port: Level,
  wordBytes: number,
  high: number,
  low: number,
  bytes: number,
  isRead: boolean,
): void {
  const skipped = low & (wordBytes - 1);
  for (let at = 0; at < skipped + bytes; at += wordBytes) {
    const address = (low >>> 0) - skipped + at;
    const isWhole = at >= skipped && at + wordBytes <= skipped + bytes;
    port.access(
      address > 0xffff_ffff ? (high + 1) | 0 : high,
      address | 0,
      1,
      isRead ? READ : isWhole ? WRITE : PART,
    );
  }
}

/** Runs a whole trace from empty caches. The machine's meter and levels then hold the results. */
export function simulate(subsystem: Subsystem, trace: Trace, energyOf?: AccessEnergy): Machine {
  const machine = new Machine(energyOf);
  replay(trace, subsystem.wordBytes, machine.subsystem(subsystem), machine.meter);
  return machine;
}
