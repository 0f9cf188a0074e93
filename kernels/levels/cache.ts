// Restates CacheLevel in compiler/memory/simulate, which defines the behaviour.

import {
  BATCH,
  EVICTIONS,
  HIT_WORDS,
  MISSED_WORDS,
  MISSES,
  MODE_BITS,
  MODE_MASK,
  MOVED_LINES,
  PART,
  putRun,
  READ,
  RESULTS,
  RUN_BYTES,
  RUNS,
  RUNS_MADE,
  TAIL_CYCLES,
  USES,
  WRITE,
} from './runs';

const LRU = 0;
const MRU = 1;
const FIFO = 2;
const EMPTY = -1;

export const MOST_LINES: i32 = 1 << 17;

/** The cache, as CacheLevel holds it. Four lines' tags are read at once. */
export const NUMBERS: usize = memory.data(4 * (MOST_LINES + 4), 16);
export const HIGHS: usize = memory.data(4 * (MOST_LINES + 4), 16);
export const ORDER: usize = memory.data(4 * MOST_LINES, 16);
export const IS_DIRTY: usize = memory.data(MOST_LINES);

// The cache, as `setCache` describes it.
let runWordBytes = 0;
let wordBytes = 0;
let lineShift = 0;
let lineWords = 0;
let setMask = 0;
let ways = 0;
let policy = 0;
let writesBack = false;
let cycles = 0;

// What `passCache` has done so far.
let out: usize = 0;
let sinceLastRun = 0;
let served = 0;
let misses = 0;
let evictions = 0;
let movedLines = 0;
let uses = 0;

/** Words that are narrower than the cache's come through an adapter. */
export function setCache(
  runWord: i32,
  word: i32,
  shift: i32,
  mask: i32,
  waysOfSet: i32,
  replacement: i32,
  isWriteBack: bool,
  hitCycles: i32,
  usesSoFar: i32,
): void {
  runWordBytes = runWord;
  wordBytes = word;
  lineShift = shift;
  lineWords = (1 << shift) / word;
  setMask = mask;
  ways = waysOfSet;
  policy = replacement;
  writesBack = isWriteBack;
  cycles = hitCycles;
  uses = usesSoFar;
}

/** A bit for each of four lines that has the tag. */
function matchesAt(line: i32, high: i32, number: i32): i32 {
  const sameNumbers = i32x4.eq(v128.load(4 * line, NUMBERS), i32x4.splat(number));
  const sameHighs = i32x4.eq(v128.load(4 * line, HIGHS), i32x4.splat(high));
  return i32x4.bitmask(v128.and(sameNumbers, sameHighs));
}

function lookUp(first: i32, high: i32, number: i32): i32 {
  for (let line = first; line < first + ways; line += 4) {
    const found = line + ctz(inline.always(matchesAt(line, high, number)));
    if (found < min(line + 4, first + ways)) return found;
  }
  return EMPTY;
}

function victim(first: i32): i32 {
  if (policy === FIFO) {
    const turn = load<i32>(4 * first, ORDER);
    store<i32>(4 * first, turn + 1, ORDER);
    return first + (turn & (ways - 1));
  }
  let chosen = first;
  let least = i32.MAX_VALUE;
  for (let line = first; line < first + ways; line++) {
    const order = load<i32>(4 * line, ORDER);
    const rank = policy === MRU && order !== 0 ? i32.MAX_VALUE - order : order;
    const isLess = -i32(rank < least);
    chosen += (line - chosen) & isLess;
    least += (rank - least) & isLess;
  }
  return chosen;
}

function touch(first: i32, line: i32): void {
  if (policy === LRU || policy === MRU) {
    store<i32>(4 * line, ++uses, ORDER);
    return;
  }
  if (load<i32>(4 * line, ORDER) === 1) return;
  let unmarked = 0;
  for (let other = first; other < first + ways; other++) unmarked += 1 - load<i32>(4 * other, ORDER);
  if (unmarked === 1) for (let other = first; other < first + ways; other++) store<i32>(4 * other, 0, ORDER);
  store<i32>(4 * line, 1, ORDER);
}

/** The run is written in any case, and kept if `isWanted` is 1: a branch would often be mispredicted. */
function passOn(isWanted: i32, high: i32, low: i32, words: i32, mode: i32): void {
  inline.always(putRun(out, sinceLastRun, high, low, words, mode));
  out += RUN_BYTES & -isWanted;
  sinceLastRun &= isWanted - 1;
}

function miss(first: i32, high: i32, number: i32, mode: i32): i32 {
  misses++;
  if (!writesBack) if (mode !== READ) return EMPTY;
  const line = victim(first);
  const oldNumber = load<i32>(4 * line, NUMBERS);
  const oldHigh = load<i32>(4 * line, HIGHS);
  const isDirty = i32(load<u8>(line, IS_DIRTY) !== 0);
  const isFilled = i32(lineWords > 1) | i32(mode !== WRITE);
  evictions += i32((oldNumber & oldHigh) !== EMPTY);
  movedLines += isDirty + isFilled;
  inline.always(passOn(isDirty, oldHigh, oldNumber << lineShift, lineWords, WRITE));
  inline.always(passOn(isFilled, high, number << lineShift, lineWords, READ));
  store<i32>(4 * line, number, NUMBERS);
  store<i32>(4 * line, high, HIGHS);
  store<u8>(line, 0, IS_DIRTY);
  return line;
}

function serve(high: i32, low: i32, mode: i32): void {
  const number = low >>> lineShift;
  const first = (number & setMask) * ways;
  sinceLastRun += cycles;
  let line = lookUp(first, high, number);
  if (line === EMPTY) line = miss(first, high, number, mode);
  if (line !== EMPTY && policy !== FIFO) touch(first, line);
  if (writesBack) store<u8>(line, load<u8>(line, IS_DIRTY) | mode, IS_DIRTY);
  else inline.always(passOn(i32(mode !== READ), high, low, 1, mode));
}

function serveRun(at: usize): void {
  const words = load<i32>(at, 12) >> MODE_BITS;
  const mode = load<i32>(at, 12) & MODE_MASK;
  const isWidened = runWordBytes < wordBytes;
  // By arithmetic, as for `passOn`: a READ stays one, and both others become PART.
  const ownMode = isWidened ? (mode + 1) & PART : mode;
  const alignment = isWidened ? -wordBytes : -1;
  sinceLastRun += load<i32>(at);
  served += words;
  for (let word = 0; word < words; word++)
    serve(load<i32>(at, 4), (load<i32>(at, 8) + word * runWordBytes) & alignment, ownMode);
}

/**
 * Does what `serveRun` does, for as long as runs are single words that hit and go no further. Returns the first other.
 * Each caller's constants give it a loop of its own, small enough for the registers.
 */
function serveHits(start: usize, end: usize, isDirect: bool, isTimed: bool): usize {
  const shift = lineShift;
  const mask = setMask;
  const looksAt = writesBack ? ~MODE_MASK : -1;
  let gaps = 0;
  let at = start;
  for (; at < end; at += RUN_BYTES) {
    const packed = load<i32>(at, 12);
    const number = load<i32>(at, 8) >>> shift;
    let line = number & mask;
    if ((packed & looksAt) !== 1 << MODE_BITS) break;
    if (isDirect) {
      if ((load<i32>(4 * line, NUMBERS) ^ number) | (load<i32>(4 * line, HIGHS) ^ load<i32>(at, 4))) break;
    } else {
      const first = line * ways;
      line = inline.always(lookUp(first, load<i32>(at, 4), number));
      if (line === EMPTY) break;
      if (isTimed) store<i32>(4 * line, ++uses, ORDER);
      else if (policy !== FIFO && load<i32>(4 * line, ORDER) === 0) break;
    }
    store<u8>(line, load<u8>(line, IS_DIRTY) | (packed & MODE_MASK), IS_DIRTY);
    gaps += load<i32>(at);
  }
  const hits = <i32>(at - start) / RUN_BYTES;
  sinceLastRun += gaps + hits * cycles;
  served += hits;
  return at;
}

/** Serves the runs from `start` on, until MISSES holds a batch, and returns the index of the next. */
export function passCache(start: i32, count: i32): i32 {
  const end = RUNS + RUN_BYTES * count;
  let at = RUNS + RUN_BYTES * start;
  out = MISSES;
  sinceLastRun = served = misses = evictions = movedLines = 0;
  while (out < MISSES + RUN_BYTES * BATCH) {
    if (ways === 1) at = inline.always(serveHits(at, end, true, false));
    else if (policy === LRU || policy === MRU) at = inline.always(serveHits(at, end, false, true));
    else at = inline.always(serveHits(at, end, false, false));
    if (at === end) break;
    serveRun(at);
    at += RUN_BYTES;
  }
  store<i32>(RESULTS + RUNS_MADE, (out - MISSES) / RUN_BYTES);
  store<i32>(RESULTS + TAIL_CYCLES, sinceLastRun);
  store<i32>(RESULTS + HIT_WORDS, served - misses);
  store<i32>(RESULTS + MISSED_WORDS, misses);
  store<i32>(RESULTS + EVICTIONS, evictions);
  store<i32>(RESULTS + MOVED_LINES, movedLines);
  store<i32>(RESULTS + USES, uses);
  return <i32>(at - RUNS) / RUN_BYTES;
}
