import { entryOf } from '../../support/collections.js';

/** What a record is. For a read or write, `low` and `high` are the halves of its address; for the rest, `low` is a number. */
export const OP = {
  READ: 0,
  WRITE: 1,
  /** `low` cycles without memory. */
  COMPUTE: 2,
  /** One word into, or out of, the FIFO whose channel is `low`. */
  PRODUCE: 3,
  CONSUME: 4,
} as const;

export const MOST_ACCESS_BYTES = 128;
const FIRST_CHUNK = 1 << 12;
const GROWTH = 16;
const LARGEST_CHUNK = 1 << 16;

/**
 * Records in columns. The halves of an address are stored as signed numbers, which V8 keeps in registers.
 * Columns are not to be written to, as chunks may share them.
 */
export interface Chunk {
  count: number;
  op: Uint8Array;
  /** From 1 to `MOST_ACCESS_BYTES`; or 0 for the aligned word, whatever its size, that holds the address. */
  bytes: Uint8Array;
  low: Int32Array;
  high: Int32Array;
}

/**
 * A record takes five bytes, one more where sizes vary, and four more where the high halves do. A builder's columns are in shared
 * memory, so that worker threads read them without a copy.
 */
export interface Trace {
  chunks: Chunk[];
  records: number;
}

type Column = Uint8Array | Int32Array;

function emptyChunk(size: number): Chunk {
  return {
    count: 0,
    op: new Uint8Array(size),
    bytes: new Uint8Array(size),
    low: new Int32Array(size),
    high: new Int32Array(size),
  };
}

function isUniform({ buffer, byteLength, BYTES_PER_ELEMENT: step }: Column): boolean {
  return Buffer.from(buffer, 0, byteLength - step).equals(Buffer.from(buffer, step, byteLength - step));
}

/** Copies columns of one type into shared memory. */
class ColumnStore<Own extends Column> {
  private readonly Type: new (
    buffer: ArrayBufferLike,
  ) => Own;
  /** By their lengths and values. */
  private readonly uniform = new Map<string, Own>();

  constructor(Type: new (buffer: ArrayBufferLike) => Own) {
    this.Type = Type;
  }

  /** A column of one value is kept only once, as the first touch of a page costs more than parsing its records. */
  stored(column: Own): Own {
    const copy = (): Own => {
      const own = new this.Type(new SharedArrayBuffer(column.byteLength));
      own.set(column);
      return own;
    };
    return isUniform(column) ? entryOf(this.uniform, `${column.length} ${column[0]}`, copy) : copy();
  }
}

export class TraceBuilder {
  /** The newest records. It is used again once they are stored. */
  protected chunk = emptyChunk(FIRST_CHUNK);
  private readonly trace: Trace = { chunks: [], records: 0 };
  private readonly bytes = new ColumnStore<Uint8Array>(Uint8Array);
  private readonly numbers = new ColumnStore<Int32Array>(Int32Array);

  push(op: number, high: number, low: number, bytes: number): void {
    if (this.chunk.count === this.chunk.op.length) this.store();
    const { chunk } = this;
    const index = chunk.count++;
    chunk.op[index] = op;
    chunk.bytes[index] = bytes;
    chunk.low[index] = low;
    chunk.high[index] = high;
  }

  get records(): number {
    return this.trace.records + this.chunk.count;
  }

  finish(): Trace {
    if (this.chunk.count > 0) this.store();
    return this.trace;
  }

  private store(): void {
    const { count, op, bytes, low, high } = this.chunk;
    this.trace.chunks.push({
      count,
      op: this.bytes.stored(op.subarray(0, count)),
      bytes: this.bytes.stored(bytes.subarray(0, count)),
      low: this.numbers.stored(low.subarray(0, count)),
      high: this.numbers.stored(high.subarray(0, count)),
    });
    this.trace.records += count;
    this.chunk.count = 0;
    if (count === op.length && count < LARGEST_CHUNK) this.chunk = emptyChunk(GROWTH * count);
  }
}

/** The records from `first` up to but excluding `end`. Nothing is copied. */
export function sliceOf({ chunks }: Trace, first: number, end: number): Trace {
  const parts: Chunk[] = [];
  let start = 0;
  for (const { count, op, bytes, low, high } of chunks) {
    const [from, to] = [Math.max(0, first - start), Math.min(count, end - start)];
    start += count;
    if (from >= to) continue;
    const columns = {
      op: op.subarray(from, to),
      bytes: bytes.subarray(from, to),
      low: low.subarray(from, to),
      high: high.subarray(from, to),
    };
    parts.push({ count: to - from, ...columns });
  }
  return { chunks: parts, records: parts.reduce((sum, { count }) => sum + count, 0) };
}

export function addressOf(high: number, low: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

export function halvesOf(address: bigint | string): [high: number, low: number] {
  const exact = BigInt(address);
  return [Number(BigInt.asIntN(32, exact >> 32n)), Number(BigInt.asIntN(32, exact))];
}
