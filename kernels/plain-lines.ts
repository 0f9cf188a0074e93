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

/** Where the last call stopped in the text, and the lines that it passed. */
export const RESULTS: usize = memory.data(8, 4);

/** The text is searched for line breaks in windows of so many bytes. */
const WINDOW = 64;

/** Read from memory before the loop, these stay in registers. V8 would build a constant anew for each line. */
const BYTES = memory.data<u8>([0x0a, 0x20, 0x80 - 0x30, 0x80 + 10, 0x80 - 0x61, 0x80 + 6, 0x0f, 9]);
const FROM_THE_END = memory.data<u8>([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
const EVEN_LANES = memory.data<u16>([0xff]);

/** The text must end with a NUL, which no head has. Up to 64 bytes beyond it are read, and never count. */
export function textStart(): usize {
  return __heap_base;
}

/** A bit for each LF in a window. */
function breaksAt(at: usize, lf: v128): u64 {
  const first = i8x16.bitmask(i8x16.eq(v128.load(at), lf));
  const second = i8x16.bitmask(i8x16.eq(v128.load(at, 16), lf));
  const third = i8x16.bitmask(i8x16.eq(v128.load(at, 32), lf));
  const fourth = i8x16.bitmask(i8x16.eq(v128.load(at, 48), lf));
  return <u64>first | ((<u64>second) << 16) | ((<u64>third) << 32) | ((<u64>fourth) << 48);
}

/** Stops at any other line, or after `room` records. Returns how many records it has made. */
export function readLines(
  start: usize,
  room: i32,
  headBytes: i32,
  headMask: i32,
  tailMask: i32,
  tailBits: i32,
): i32 {
  const lf = v128.load8_splat(BYTES);
  const lowerCase = v128.load8_splat(BYTES, 1);
  // An addition moves a range to the lowest signed bytes, so that one comparison tests it.
  const decimalsDown = v128.load8_splat(BYTES, 2);
  const pastDecimals = v128.load8_splat(BYTES, 3);
  const lettersDown = v128.load8_splat(BYTES, 4);
  const pastLetters = v128.load8_splat(BYTES, 5);
  const lowNibble = v128.load8_splat(BYTES, 6);
  const letterBonus = v128.load8_splat(BYTES, 7);
  const fromTheEnd = v128.load(FROM_THE_END);
  const evenLanes = v128.load16_splat(EVEN_LANES);
  let at = start;
  let window = start;
  let breaks = inline.always(breaksAt(window, lf));
  let count = 0;
  let lines = 0;
  for (; count < room; lines++) {
    const head = load<i32>(at) & headMask;
    const slot = (head * 0x01010101) >>> 24;
    const text = v128.load(at + headBytes);
    const isDecimal = i8x16.lt_s(i8x16.add(text, decimalsDown), pastDecimals);
    const isLetter = i8x16.lt_s(i8x16.add(v128.or(text, lowerCase), lettersDown), pastLetters);
    const digits = ctz(~i8x16.bitmask(v128.or(isDecimal, isLetter)));
    const tail = load<i32>(at + headBytes + digits);
    const size = load<i8>((tail >> 8) & 0xff, SIZES);
    const differences = (load<i32>(4 * slot, HEADS) ^ head) | ((tail & tailMask) ^ tailBits);
    if (differences !== 0) break;
    if (((digits - 1) | size) < 0) break;
    // Taken from the breaks, the next line's start does not wait for this line's digits.
    if (breaks === 0) {
      window += WINDOW;
      breaks = inline.always(breaksAt(window, lf));
    }
    at = window + <usize>ctz(breaks) + 1;
    breaks &= breaks - 1;
    const nibbles = i8x16.add(v128.and(text, lowNibble), v128.and(isLetter, letterBonus));
    // A place before the first digit is out of range, and gives zero.
    const lowestFirst = i8x16.swizzle(nibbles, i8x16.sub(i8x16.splat(<i8>digits), fromTheEnd));
    const bytes = v128.and(v128.or(lowestFirst, i16x8.shr_u(lowestFirst, 4)), evenLanes);
    const address = i8x16.narrow_i16x8_u(bytes, bytes);
    const op = load<u8>(slot, OPS);
    store<u8>(count, op, OP_COLUMN);
    store<i8>(count, size, SIZE_COLUMN);
    v128.store32_lane(4 * count, address, 0, LOW_COLUMN);
    v128.store32_lane(4 * count, address, 1, HIGH_COLUMN);
    count += i32(op !== DROPPED);
  }
  store<usize>(RESULTS, at);
  store<i32>(RESULTS + 4, lines);
  return count;
}
