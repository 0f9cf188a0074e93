import type { PlainLines } from './plain-lines.js';
import type { Scanner } from './scanner.js';
import { MOST_ACCESS_BYTES, OP, TraceBuilder } from './trace.js';

const { COMPUTE } = OP;
const PIECE_BYTES = MOST_ACCESS_BYTES;
const LARGEST_ACCESS_BYTES = 4096;
const LONGEST_RECORD_CYCLES = 2 ** 31 - 1;
const LONGEST_GAP_CYCLES = 2 ** 40;

/** Builds a trace from what a file says, cutting whatever one record cannot hold. A refusal points at the last field. */
export class Recorder extends TraceBuilder {
  /** Whether a record has said that the trace ends. */
  hasEnded = false;
  private readonly scanner: Scanner;

  constructor(scanner: Scanner) {
    super();
    this.scanner = scanner;
  }

  takePlainLines(lines: PlainLines): void {
    lines.read(this.scanner, this.chunk);
  }

  access(op: number, high: number, low: number, bytes: number): void {
    if (bytes > 0 && bytes <= PIECE_BYTES) this.push(op, high, low, bytes);
    else this.longAccess(op, high, low, bytes);
  }

  compute(cycles: number): void {
    if (!(cycles <= LONGEST_GAP_CYCLES))
      throw this.scanner.refusal('this makes a gap of more than 2^40 cycles between two accesses');
    for (let left = cycles; left > 0; left -= LONGEST_RECORD_CYCLES)
      this.push(COMPUTE, 0, Math.min(left, LONGEST_RECORD_CYCLES), 0);
  }

  /** Cuts at aligned addresses, so that no word is touched twice. */
  private longAccess(op: number, high: number, low: number, bytes: number): void {
    if (bytes === 0 || bytes > LARGEST_ACCESS_BYTES)
      throw this.scanner.refusal(`an access has from 1 to ${LARGEST_ACCESS_BYTES} bytes, and not ${bytes}`);
    const end = (low >>> 0) + bytes;
    for (let address = low >>> 0; address < end; ) {
      const piece = Math.min(end - address, PIECE_BYTES - (address % PIECE_BYTES));
      this.push(op, address > 0xffff_ffff ? (high + 1) | 0 : high, address | 0, piece);
      address += piece;
    }
  }
}
