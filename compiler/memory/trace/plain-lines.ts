import { type KernelExports, loadKernel } from '../kernels.js';
import type { Chunk } from './trace.js';

// The fast path. Nearly all lines of a long trace are spelled in one way: a head, an address, perhaps a size of one digit,
// and LF. A SIMD kernel reads those, and leaves any other line, right or wrong, to the format's own reader.

const LF = 0x0a;
/** The most that the kernel reads beyond the text. */
const MARGIN = 64;
const PAGE_BYTES = 1 << 16;
/** Fewer records are copied one by one, which is quicker than making views of them. */
const LEAST_BULK = 24;

/** In place of an operation, for a line that makes no record. */
export const DROPPED = 0xff;

/** The value of each byte as a hexadecimal digit, or -1. */
export const HEXADECIMAL_DIGITS = Int8Array.from({ length: 256 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

export interface PlainLayout {
  headBytes: number;
  /** By `slotOf`: the head that has the slot, and its operation. */
  heads: Int32Array;
  ops: Uint8Array;
  /** What follows the address: the bits that are fixed in its first four bytes. It ends with LF. */
  tailMask: number;
  tailBits: number;
  /** By the tail's second byte: the size of the access, or -1. */
  sizes: Int8Array;
}

/** The heads have one length, of up to three bytes, and differ in one letter. `separator` comes before the size, if there is one. */
export function plainLayout(opsByHead: Record<string, number>, separator?: string): PlainLayout {
  const headBytes = Object.keys(opsByHead)[0].length;
  const heads = new Int32Array(256).fill(-1);
  const ops = new Uint8Array(256);
  for (const [text, op] of Object.entries(opsByHead)) {
    const head = Buffer.from(text).readUIntLE(0, headBytes);
    heads[slotOf(head)] = head;
    ops[slotOf(head)] = op;
  }
  return { headBytes, heads, ops, ...tailOf(separator) };
}

function tailOf(separator?: string): Omit<PlainLayout, 'headBytes' | 'heads' | 'ops'> {
  if (!separator) return { tailMask: 0xff, tailBits: LF, sizes: new Int8Array(256) };
  return {
    tailMask: 0xff00ff,
    tailBits: separator.charCodeAt(0) | (LF << 16),
    sizes: HEXADECIMAL_DIGITS.map((digit) => (digit >= 1 && digit <= 9 ? digit : -1)),
  };
}

/** The sum of its bytes. */
function slotOf(head: number): number {
  return Math.imul(head, 0x01010101) >>> 24;
}

/** A place in a block of text. */
export interface Cursor {
  at: number;
  line: number;
}

type Constant =
  'MOST_RECORDS' | 'HEADS' | 'OPS' | 'SIZES' | 'RESULTS' | `${'OP' | 'SIZE' | 'LOW' | 'HIGH'}_COLUMN`;

/** What kernels/plain-lines.ts exports. */
interface Kernel extends KernelExports<Constant> {
  textStart(): number;
  readLines(
    start: number,
    room: number,
    headBytes: number,
    headMask: number,
    mask: number,
    bits: number,
  ): number;
}

/** Reads the plain lines of one trace, a block at a time. */
export class PlainLines {
  private readonly kernel: Kernel;
  private readonly layout: PlainLayout;
  private readonly textStart: number;
  private readonly mostRecords: number;
  private views: Omit<Chunk, 'count'> & { results: Int32Array };

  private constructor(kernel: Kernel, layout: PlainLayout) {
    this.kernel = kernel;
    this.layout = layout;
    this.textStart = kernel.textStart();
    this.mostRecords = kernel.MOST_RECORDS.value;
    this.views = this.freshViews();
    const { buffer } = kernel.memory;
    new Int32Array(buffer, kernel.HEADS.value).set(layout.heads);
    new Uint8Array(buffer, kernel.OPS.value).set(layout.ops);
    new Int8Array(buffer, kernel.SIZES.value).set(layout.sizes);
  }

  /** Nothing, on a machine that cannot run the kernel. The format's own reader then takes every line. */
  static for(layout: PlainLayout): PlainLines | undefined {
    const kernel = loadKernel<Kernel>('plain-lines');
    return kernel && new PlainLines(kernel, layout);
  }

  begin(block: Uint8Array): void {
    const { memory } = this.kernel;
    const end = this.textStart + block.length;
    const missing = end + MARGIN - memory.buffer.byteLength;
    if (missing > 0) {
      memory.grow(Math.ceil(missing / PAGE_BYTES));
      this.views = this.freshViews();
    }
    const bytes = new Uint8Array(memory.buffer);
    bytes.set(block, this.textStart);
    bytes[end] = 0;
  }

  /** Reads plain lines for as long as they last and the chunk has room. */
  read(cursor: Cursor, chunk: Chunk): void {
    const { headBytes, tailMask, tailBits } = this.layout;
    const headMask = (1 << (8 * headBytes)) - 1;
    const { results } = this.views;
    for (let count = this.mostRecords; count === this.mostRecords; ) {
      const room = Math.min(this.mostRecords, chunk.op.length - chunk.count);
      count = this.kernel.readLines(
        this.textStart + cursor.at,
        room,
        headBytes,
        headMask,
        tailMask,
        tailBits,
      );
      cursor.at = results[0] - this.textStart;
      cursor.line += results[1];
      this.copyInto(chunk, count);
    }
  }

  private copyInto(chunk: Chunk, count: number): void {
    const { op, bytes, low, high } = this.views;
    if (count >= LEAST_BULK) {
      chunk.op.set(op.subarray(0, count), chunk.count);
      chunk.bytes.set(bytes.subarray(0, count), chunk.count);
      chunk.low.set(low.subarray(0, count), chunk.count);
      chunk.high.set(high.subarray(0, count), chunk.count);
      chunk.count += count;
      return;
    }
    for (let index = 0; index < count; index++, chunk.count++) {
      chunk.op[chunk.count] = op[index];
      chunk.bytes[chunk.count] = bytes[index];
      chunk.low[chunk.count] = low[index];
      chunk.high[chunk.count] = high[index];
    }
  }

  /** Growing the memory voids the old ones. */
  private freshViews(): PlainLines['views'] {
    const { memory, OP_COLUMN, SIZE_COLUMN, LOW_COLUMN, HIGH_COLUMN, RESULTS } = this.kernel;
    return {
      op: new Uint8Array(memory.buffer, OP_COLUMN.value),
      bytes: new Uint8Array(memory.buffer, SIZE_COLUMN.value),
      low: new Int32Array(memory.buffer, LOW_COLUMN.value),
      high: new Int32Array(memory.buffer, HIGH_COLUMN.value),
      results: new Int32Array(memory.buffer, RESULTS.value),
    };
  }
}
