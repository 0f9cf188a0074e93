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
const LARGEST_CHUNK = 1 << 18;

/** Records in columns. The halves of an address are stored as signed numbers, which V8 keeps in registers. */
export interface Chunk {
  count: number;
  op: Uint8Array;
  /** From 1 to `MOST_ACCESS_BYTES`; or 0 for the aligned word, whatever its size, that holds the address. */
  bytes: Uint8Array;
  low: Int32Array;
  /** Not to be written to: chunks may share it. */
  high: Int32Array;
}

/** Plain data, ten bytes to a record, or six where addresses have 32 bits. */
export interface Trace {
  chunks: Chunk[];
  records: number;
}

export class TraceBuilder {
  private readonly trace: Trace = { chunks: [], records: 0 };
  protected chunk = this.addChunk(FIRST_CHUNK);
  /** Whether the last chunk has an address beyond 32 bits. */
  protected hasHighs = false;
  private zeros?: Int32Array;

  push(op: number, high: number, low: number, bytes: number): void {
    if (this.chunk.count === this.chunk.op.length) this.nextChunk();
    const { chunk } = this;
    const index = chunk.count++;
    chunk.op[index] = op;
    chunk.bytes[index] = bytes;
    chunk.low[index] = low;
    if (high === 0) return;
    chunk.high[index] = high;
    this.hasHighs = true;
  }

  get records(): number {
    return this.trace.chunks.reduce((sum, { count }) => sum + count, 0);
  }

  finish(): Trace {
    this.trace.records = this.records;
    return this.trace;
  }

  /** Pages that are never touched cost neither memory nor time, so chunks without high halves share one column. */
  private nextChunk(): void {
    const { chunk } = this;
    const blank = !this.hasHighs && chunk.count === LARGEST_CHUNK ? chunk.high : undefined;
    if (blank) {
      this.zeros ??= new Int32Array(LARGEST_CHUNK);
      chunk.high = this.zeros;
    }
    this.hasHighs = false;
    this.chunk = this.addChunk(Math.min(LARGEST_CHUNK, 2 * chunk.count), blank);
  }

  private addChunk(size: number, high: Int32Array = new Int32Array(size)): Chunk {
    const chunk = {
      count: 0,
      op: new Uint8Array(size),
      bytes: new Uint8Array(size),
      low: new Int32Array(size),
      high,
    };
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
