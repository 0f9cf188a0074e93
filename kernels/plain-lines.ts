// AssemblyScript. Reads the plain lines of a trace: a head, a hexadecimal address, perhaps a size of one digit, and LF.
// compiler/memory/trace/plain-lines.ts fills the tables and the text, and takes the columns.

export const MOST_RECORDS: i32 = 8192;
const DROPPED: u8 = 0xff;

/** By a head's slot: the head that has it, and its operation. By a tail's second byte: the size of the access, or -1. */
export const HEADS: usize = memory.data(4 * 256, 4);
export const OPS: usize = memory.data(256);
export const SIZES: usize = memory.data(256);

export const OP_COLUMN: usize = memory.data(MOST_RECORDS);
export const SIZE_COLUMN: usize = memory.data(MOST_RECORDS);
export const LOW_COLUMN: usize = memory.data(4 * MOST_RECORDS, 4);
export const HIGH_COLUMN: usize = memory.data(4 * MOST_RECORDS, 4);

/** Where the last call stopped in the text, the lines that it passed, and whether an address was beyond 32 bits. */
export const RESULTS: usize = memory.data(12, 4);

/** Up to 32 bytes beyond the text are read, and never count. */
export function textStart(): usize {
  return __heap_base;
}

/** The first `digits` nibbles, as the two lowest lanes of a number. */
function numberOf(nibbles: v128, digits: i32): v128 {
  const fromTheEnd = i8x16(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
  // A place before the first digit is out of range, and gives zero.
  const lowestFirst = i8x16.swizzle(nibbles, i8x16.sub(i8x16.splat(<i8>digits), fromTheEnd));
  const bytes = v128.and(v128.or(lowestFirst, i16x8.shr_u(lowestFirst, 4)), i16x8.splat(0xff));
  return i8x16.narrow_i16x8_u(bytes, bytes);
}

/** Stops at any other line, at `end`, or after `room` records. Returns how many records it has made. */
export function readLines(
  start: usize,
  end: usize,
  room: i32,
  headBytes: i32,
  tailBytes: i32,
  tailMask: i32,
  tailBits: i32,
): i32 {
  const headMask = (1 << (8 * headBytes)) - 1;
  let at = start;
  let count = 0;
  let lines = 0;
  let highs = 0;
  for (; at < end && count < room; lines++) {
    const head = load<i32>(at) & headMask;
    const slot = (head ^ (head >> 8) ^ (head >> 16)) & 0xff;
    const text = v128.load(at + headBytes);
    const decimal = i8x16.sub(text, i8x16.splat(0x30));
    const letter = i8x16.sub(v128.or(text, i8x16.splat(0x20)), i8x16.splat(0x61));
    const isDecimal = i8x16.lt_u(decimal, i8x16.splat(10));
    const digits = ctz(~i8x16.bitmask(v128.or(isDecimal, i8x16.lt_u(letter, i8x16.splat(6)))));
    const tail = load<i32>(at + headBytes + digits);
    const size = load<i8>(SIZES + ((tail >> 8) & 0xff));
    if (load<i32>(HEADS + 4 * slot) !== head || digits === 0 || (tail & tailMask) !== tailBits || size < 0)
      break;
    at += headBytes + digits + tailBytes;
    const op = load<u8>(OPS + slot);
    const address = numberOf(v128.bitselect(decimal, i8x16.add(letter, i8x16.splat(10)), isDecimal), digits);
    const high = op === DROPPED ? 0 : i32x4.extract_lane(address, 1);
    store<u8>(OP_COLUMN + count, op);
    store<i8>(SIZE_COLUMN + count, size);
    store<i32>(LOW_COLUMN + 4 * count, i32x4.extract_lane(address, 0));
    store<i32>(HIGH_COLUMN + 4 * count, high);
    highs |= high;
    count += op === DROPPED ? 0 : 1;
  }
  store<usize>(RESULTS, at);
  store<i32>(RESULTS + 4, lines);
  store<i32>(RESULTS + 8, highs);
  return count;
}
