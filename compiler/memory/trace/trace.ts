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
const LARGEST_CHUNK = 1 << 16;

/**
 * Records in columns. The halves of an address are stored as signed numbers, which V8 keeps in registers.
 * Chunks may share `bytes` and `high`, so those are not to be written to.
 */
export interface Chunk {
  count: number;
  op: Uint8Array;
  /** From 1 to `MOST_ACCESS_BYTES`; or 0 for the aligned word, whatever its size, that holds the address. */
  bytes: Uint8Array;
  low: Int32Array;
  high: Int32Array;
}

/** Plain data. A record takes five bytes, one more where sizes vary, and four more where the high halves do. */
export interface Trace {
  chunks: Chunk[];
  records: number;
}

/** Keeps one copy of each column that holds a single value, as the first touch of a page costs more than reading its records. */
class UniformColumns<Column extends Uint8Array | Int32Array> {
  private readonly byValue = new Map<number, Column>();

  /** An earlier column that can stand for this one, or else this one. */
  shared(column: Column): Column {
    const bytes = Buffer.from(column.buffer);
    const step = column.BYTES_PER_ELEMENT;
    const isUniform = bytes.subarray(step).equals(bytes.subarray(0, -step));
    return isUniform ? entryOf(this.byValue, column[0], () => column) : column;
  }
}

export class TraceBuilder {
  private readonly trace: Trace = { chunks: [], records: 0 };
  protected chunk = this.addChunk(FIRST_CHUNK);
  private inFullChunks = 0;
  private readonly sizes = new UniformColumns<Uint8Array>();
  private readonly highs = new UniformColumns<Int32Array>();

  push(op: number, high: number, low: number, bytes: number): void {
    if (this.chunk.count === this.chunk.op.length) this.nextChunk();
    const { chunk } = this;
    const index = chunk.count++;
    chunk.op[index] = op;
    chunk.bytes[index] = bytes;
    chunk.low[index] = low;
    chunk.high[index] = high;
  }

  get records(): number {
    return this.inFullChunks + this.chunk.count;
  }

  finish(): Trace {
    this.trace.records = this.records;
    return this.trace;
  }

  /** A column that the full chunk gives up is used again. */
  private nextChunk(): void {
    const { chunk } = this;
    const { count, bytes, high } = chunk;
    this.inFullChunks += count;
    if (count === LARGEST_CHUNK) {
      chunk.bytes = this.sizes.shared(bytes);
      chunk.high = this.highs.shared(high);
    }
    this.chunk = this.addChunk(
      Math.min(LARGEST_CHUNK, 2 * count),
      chunk.bytes === bytes ? undefined : bytes,
      chunk.high === high ? undefined : high,
    );
  }

  private addChunk(
    size: number,
    bytes: Uint8Array = new Uint8Array(size),
    high: Int32Array = new Int32Array(size),
  ): Chunk {
    const chunk = { count: 0, op: new Uint8Array(size), bytes, low: new Int32Array(size), high };
    this.trace.chunks.push(chunk);
    return chunk;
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
