import { addressOf, OP, type Trace } from '../../memory/trace/trace.js';
import type { Subsystem } from '../../memory/types.js';
import type { Random } from '../../search/random.js';
import { type Cells, Reference, STATE } from './reference.js';
import type { Unit } from './units.js';

/** What main memory answers with an error: SLVERR, but DECERR for `unmappedReads`. */
const FAILING = { nothing: 0, reads: 1, writes: 2, unmappedReads: 3 } as const;

export interface TraceRecord {
  op: number;
  address: bigint;
  /** The bytes of an access, the cycles of a computation, or the channel of a FIFO. */
  count: number;
}

export function* recordsOf({ chunks }: Trace): Generator<TraceRecord> {
  for (const { count, op, bytes, low, high } of chunks) {
    for (let index = 0; index < count; index++) {
      const isAccess = op[index] <= OP.WRITE;
      const address = isAccess ? addressOf(high[index], low[index]) : 0n;
      yield { op: op[index], address, count: isAccess ? bytes[index] : low[index] };
    }
  }
}

/** Whether a byte of a word takes part. */
export type Lanes = (lane: number) => boolean;

function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).reverse().toString('hex');
}

function maskOf(count: number, has: Lanes): string {
  let mask = 0n;
  for (let lane = count - 1; lane >= 0; lane--) mask = (mask << 1n) | (has(lane) ? 1n : 0n);
  return mask.toString(16);
}

/** Writes the commands of the scenarios from one reset to the next, with the results that they must have. */
export class Script {
  private readonly unit: Unit;
  private readonly random: Random;
  private readonly reference: Reference;
  /** By FIFO, all the words that were pushed, and how many were popped. */
  private readonly words: string[][];
  private readonly popped: number[];
  private lines: string[] = [];
  /** Whether several kernels play at once. */
  isConcurrent = false;

  constructor(unit: Unit, random: Random) {
    this.unit = unit;
    this.random = random;
    this.reference = new Reference(unit.wordBytes);
    this.words = unit.fifos.map(() => []);
    this.popped = unit.fifos.map(() => 0);
  }

  /** The commands since the last call. */
  take(): string[] {
    const { lines } = this;
    this.lines = [];
    return lines;
  }

  /** The words in each FIFO. */
  get levels(): number[] {
    return this.words.map(({ length }, index) => length - this.popped[index]);
  }

  /** The list of commands that run once all kernels are done. */
  get afterwards(): number {
    return this.unit.kernels.length;
  }

  /** An access is cut at the ends of words. */
  play(kernel: number, { op, address, count }: TraceRecord): void {
    if (op === OP.COMPUTE) this.compute(kernel, count);
    else if (op > OP.WRITE) this.useFifo(kernel, op === OP.PRODUCE, count);
    else {
      const { wordBytes } = this.subsystemOf(kernel);
      const skipped = Number(address % BigInt(wordBytes));
      const [first, end] = count === 0 ? [0, wordBytes] : [skipped, skipped + count];
      for (let at = 0; at < end; at += wordBytes) {
        const word = address + BigInt(at - skipped);
        if (op === OP.READ) this.read(kernel, word);
        else this.write(kernel, word, (lane) => at + lane >= first && at + lane < end);
      }
    }
  }

  read(kernel: number, address: bigint): void {
    const { bytes, states } = this.cellsAt(kernel, address);
    const isUncached = this.isUncached(kernel, address);
    const isKnown: Lanes = (lane) => (isUncached ? !this.isConcurrent : !(states[lane] & STATE.FOREIGN));
    this.add(kernel, 'r', address, hexOf(bytes), maskOf(bytes.length, isKnown));
  }

  write(kernel: number, address: bigint, has: Lanes): void {
    const isRaced = this.isConcurrent && this.isUncached(kernel, address);
    const state = STATE.DIRTY | (isRaced ? STATE.RACED : 0);
    this.add(kernel, 'w', address, ...this.overwrite(this.cellsAt(kernel, address), has, state));
  }

  /** Another writer changes main memory around one of a core's addresses, but spares what the core may still hold. */
  intrude(kernel: number, address: bigint, has: Lanes): void {
    const { wordBytes } = this.unit;
    const physical = this.physical(kernel, address);
    const word = physical - (physical % BigInt(wordBytes));
    const cells = this.reference.cellsAt(word, wordBytes);
    const isFree: Lanes = (lane) => has(lane) && !(cells.states[lane] & STATE.DIRTY);
    this.add(kernel, 'o', word, ...this.overwrite(cells, isFree, STATE.FOREIGN));
  }

  compute(kernel: number, cycles: number): void {
    if (cycles > 0) this.add(kernel, 'c', cycles);
  }

  stall(kernel: number, percent: number): void {
    this.add(kernel, 's', percent);
  }

  fail(kernel: number, responses: keyof typeof FAILING): void {
    this.add(kernel, 'x', FAILING[responses]);
  }

  expectError(list: number, isRaised: boolean): void {
    this.add(list, 'e', Number(isRaised));
  }

  flush(kernel: number): void {
    this.add(kernel, 'f', 0);
  }

  /** For a scenario that ends with a flush of every kernel that has written. */
  compare(): void {
    for (const [address, { bytes, states }] of this.reference.writtenWords()) {
      const mask = maskOf(bytes.length, (lane) => !(states[lane] & STATE.RACED));
      this.add(this.afterwards, 'm', address, hexOf(bytes), mask);
    }
    this.add(this.afterwards, 'u', 0);
    this.reference.markFlushed();
  }

  private useFifo(kernel: number, isPush: boolean, channel: number): void {
    const index = this.unit.fifos.findIndex((fifo) => fifo.channel === channel);
    // A core that is no kernel has no FIFOs, and its simulation gives them no time.
    if (index < 0) return;
    const { wordBytes, depth, place, base = '0x0' } = this.unit.fifos[index];
    const words = this.words[index];
    if (!isPush) {
      this.add(
        kernel,
        'g',
        index,
        words[this.popped[index]++],
        maskOf(wordBytes, () => true),
      );
      return;
    }
    const cells =
      place === 'main'
        ? this.reference.cellsAt(BigInt(base) + BigInt((words.length % depth) * wordBytes), wordBytes)
        : { bytes: new Uint8Array(wordBytes), states: new Uint8Array(wordBytes) };
    const [data] = this.overwrite(cells, () => true, STATE.WRITTEN);
    words.push(data);
    this.add(kernel, 'p', index, data);
  }

  /** The bytes outside the mask are random too, and must never arrive. */
  private overwrite({ bytes, states }: Cells, has: Lanes, state: number): [data: string, mask: string] {
    const data = bytes.map(() => this.random.below(256));
    const taken = Array.from(data, (_, lane) => has(lane));
    for (const lane of data.keys()) {
      if (!taken[lane]) continue;
      bytes[lane] = data[lane];
      states[lane] = state | STATE.WRITTEN;
    }
    return [hexOf(data), maskOf(data.length, (lane) => taken[lane])];
  }

  private subsystemOf(kernel: number): Subsystem {
    return this.unit.kernels[kernel].subsystem;
  }

  private physical(kernel: number, address: bigint): bigint {
    const { addressBits, offset } = this.subsystemOf(kernel);
    return BigInt.asUintN(addressBits, address + BigInt(offset));
  }

  private cellsAt(kernel: number, address: bigint): Cells {
    return this.reference.cellsAt(this.physical(kernel, address), this.subsystemOf(kernel).wordBytes);
  }

  private isUncached(kernel: number, address: bigint): boolean {
    const { uncached } = this.subsystemOf(kernel);
    return uncached.some(({ base, last }) => address >= BigInt(base) && address <= BigInt(last));
  }

  private add(list: number, op: string, operand: bigint | number, data = '0', mask = '0'): void {
    this.lines.push(`${list} ${op} ${operand.toString(16)} ${data} ${mask}`);
  }
}
