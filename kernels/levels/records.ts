// Turns a trace's records into runs, as compiler/memory/simulate/replay.ts does.

import {
  BATCH,
  COMPUTE_CYCLES,
  MODE_BITS,
  PART,
  putRun,
  READ,
  RESULTS,
  RUN_BYTES,
  RUNS,
  RUNS_MADE,
  TAIL_CYCLES,
  WRITE,
} from './runs';

const COMPUTE = 2;
/** With the levels' own cycles, a batch's gaps must add up within 31 bits. */
const MOST_COMPUTE_CYCLES: u32 = 1 << 30;

export const OP_COLUMN: usize = memory.data(BATCH);
export const SIZE_COLUMN: usize = memory.data(BATCH);
export const LOW_COLUMN: usize = memory.data(4 * BATCH, 4);
export const HIGH_COLUMN: usize = memory.data(4 * BATCH, 4);

/** Returns the end of the runs that it has made. */
function cutAtWords(at: usize, gap: i32, index: i32, wordBytes: i32): usize {
  const bytes = <i32>load<u8>(SIZE_COLUMN + index);
  const low = load<i32>(LOW_COLUMN + 4 * index);
  const high = load<i32>(HIGH_COLUMN + 4 * index);
  const isRead = load<u8>(OP_COLUMN + index) === READ;
  const skipped = low & (wordBytes - 1);
  let end = at;
  for (let offset = 0; offset < skipped + bytes; offset += wordBytes, end += RUN_BYTES) {
    const address = low - skipped + offset;
    const carry = i32(<u32>address < <u32>(low - skipped));
    const isWhole = offset >= skipped && offset + wordBytes <= skipped + bytes;
    putRun(end, end === at ? gap : 0, high + carry, address, 1, isRead ? READ : isWhole ? WRITE : PART);
  }
  return end;
}

function fourBytesAt(at: usize): v128 {
  return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at)));
}

/** Takes the first records four at a time, for as long as each is an access within a word. Returns how many. */
function takeWords(count: i32, wordBytes: i32): i32 {
  const one = i32x4.splat(1);
  const zero = i32x4.splat(0);
  const within = i32x4.splat(wordBytes - 1);
  let index = 0;
  for (let at = RUNS; index + 4 <= count; index += 4, at += 4 * RUN_BYTES) {
    const ops = inline.always(fourBytesAt(OP_COLUMN + index));
    const sizes = inline.always(fourBytesAt(SIZE_COLUMN + index));
    const lows = v128.load(4 * index, LOW_COLUMN);
    const isCut = i32x4.gt_s(i32x4.add(v128.and(lows, within), sizes), i32x4.add(within, one));
    if (v128.any_true(v128.or(isCut, i32x4.gt_s(ops, one)))) break;
    const modes = i32x4.add(ops, v128.and(ops, i32x4.gt_s(v128.and(sizes, within), zero)));
    const packed = v128.or(modes, i32x4.shl(one, MODE_BITS));
    const highs = v128.load(4 * index, HIGH_COLUMN);
    const aligned = v128.andnot(lows, within);
    inline.always(
      putTwoRuns(at, i32x4.shuffle(zero, highs, 0, 4, 1, 5), i32x4.shuffle(aligned, packed, 0, 4, 1, 5)),
    );
    inline.always(
      putTwoRuns(
        at + 2 * RUN_BYTES,
        i32x4.shuffle(zero, highs, 2, 6, 3, 7),
        i32x4.shuffle(aligned, packed, 2, 6, 3, 7),
      ),
    );
  }
  return index;
}

function putTwoRuns(at: usize, firstHalves: v128, secondHalves: v128): void {
  v128.store(at, i64x2.shuffle(firstHalves, secondHalves, 0, 2));
  v128.store(at, i64x2.shuffle(firstHalves, secondHalves, 1, 3), RUN_BYTES);
}

/** Turns the columns' records into runs of one word, until there is a batch of them. Returns how many it has taken. */
export function takeRecords(count: i32, wordBytes: i32): i32 {
  const within = wordBytes - 1;
  let index = takeWords(count, wordBytes);
  let at = RUNS + RUN_BYTES * index;
  let gap = 0;
  let computed: u32 = 0;
  for (; index < count && at < RUNS + RUN_BYTES * BATCH; index++) {
    const op = <i32>load<u8>(index, OP_COLUMN);
    const low = load<i32>(4 * index, LOW_COLUMN);
    const bytes = <i32>load<u8>(index, SIZE_COLUMN);
    if (op <= WRITE && (low & within) + bytes <= wordBytes) {
      putRun(at, gap, load<i32>(4 * index, HIGH_COLUMN), low & ~within, 1, op << i32((bytes & within) !== 0));
      at += RUN_BYTES;
      gap = 0;
    } else if (op <= WRITE) {
      at = cutAtWords(at, gap, index, wordBytes);
      gap = 0;
    } else if (op === COMPUTE) {
      if (computed + <u32>low > MOST_COMPUTE_CYCLES) break;
      computed += low;
      gap += low;
    }
  }
  store<i32>(RESULTS + RUNS_MADE, (at - RUNS) / RUN_BYTES);
  store<i32>(RESULTS + TAIL_CYCLES, gap);
  store<i32>(RESULTS + COMPUTE_CYCLES, computed);
  return index;
}
