// AssemblyScript. Plays a batch of accesses through the scratchpads and the cache that begin a chain, and through main memory.
// It restates replay.ts, ScratchpadLevel, CacheLevel and MainLevel in compiler/memory/simulate, which define the behaviour.
// first-levels.ts there fills the input, and takes the results.

const READ = 0;
const WRITE = 1;
const PART = 2;
const COMPUTE = 2;
const LRU = 0;
const MRU = 1;
const FIFO = 2;
const EMPTY = -1;

export const BATCH: i32 = 8192;
export const MOST_LINES: i32 = 1 << 17;
/** Of one record, and of one run. */
const MOST_WORDS = 256;
/** With the levels' own cycles, a batch's gaps must add up within 31 bits. */
const MOST_COMPUTE_CYCLES: u32 = 1 << 30;
/** A run is laid out as in runs.ts. */
const RUN_BYTES = 16;
const MODE_BITS = 2;
const MODE_MASK = 3;

export const OP_COLUMN: usize = memory.data(BATCH);
export const SIZE_COLUMN: usize = memory.data(BATCH);
export const LOW_COLUMN: usize = memory.data(4 * BATCH, 4);
export const HIGH_COLUMN: usize = memory.data(4 * BATCH, 4);
export const RUNS: usize = memory.data(RUN_BYTES * (BATCH + MOST_WORDS), 16);
/** What the cache asks of the next level. A word makes up to two runs. */
export const MISSES: usize = memory.data(RUN_BYTES * (BATCH + 2 * MOST_WORDS + 1), 16);

/** The cache, as CacheLevel holds it. Four lines' tags are read at once. */
export const NUMBERS: usize = memory.data(4 * (MOST_LINES + 4), 16);
export const HIGHS: usize = memory.data(4 * (MOST_LINES + 4), 16);
export const ORDER: usize = memory.data(4 * MOST_LINES, 16);
export const IS_DIRTY: usize = memory.data(MOST_LINES);

/** Of the last call. */
export const RESULTS: usize = memory.data(4 * 8, 4);
const RUNS_MADE = 0;
const TAIL_CYCLES = 4;
const COMPUTE_CYCLES = 8;
const HIT_WORDS = 12;
const MISSED_WORDS = 16;
const EVICTIONS = 20;
const MOVED_LINES = 24;
const USES = 28;

function putRun(at: usize, gap: i32, high: i32, low: i32, words: i32, mode: i32): void {
  store<i32>(at, gap);
  store<i32>(at, high, 4);
  store<i32>(at, low, 8);
  store<i32>(at, (words << MODE_BITS) | mode, 12);
}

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

/** Removes the runs that hit. It does not branch on them, as they are hard to predict. */
export function passScratchpad(count: i32, high: i32, base: i32, lastOffset: u32, cycles: i32): void {
  let kept = RUNS;
  let gap = 0;
  let allWords = 0;
  let hitWords = 0;
  for (let at = RUNS; at < RUNS + RUN_BYTES * count; at += RUN_BYTES) {
    const isHit = i32(load<i32>(at, 4) === high) & i32(<u32>(load<i32>(at, 8) - base) <= lastOffset);
    const words = load<i32>(at, 12) >> MODE_BITS;
    gap += load<i32>(at);
    v128.store(kept, v128.load(at));
    store<i32>(kept, gap);
    kept += RUN_BYTES & (isHit - 1);
    gap = (gap + words * cycles) & -isHit;
    allWords += words;
    hitWords += words & -isHit;
  }
  store<i32>(RESULTS + RUNS_MADE, (kept - RUNS) / RUN_BYTES);
  store<i32>(RESULTS + TAIL_CYCLES, gap);
  store<i32>(RESULTS + HIT_WORDS, hitWords);
  store<i32>(RESULTS + MISSED_WORDS, allWords - hitWords);
}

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

export const MOST_BANKS: i32 = 256;
/** Main memory, as MainLevel holds it. */
export const OPEN_ROWS: usize = memory.data(4 * MOST_BANKS, 4);
export const OPEN_HIGHS: usize = memory.data(4 * MOST_BANKS, 4);
export const RESTED_AT: usize = memory.data(8 * MOST_BANKS, 8);
export const MISS_CYCLES: usize = memory.data(8 * 3, 8);
export const HIT_CYCLES: usize = memory.data(8 * 3, 8);
export const WORD_JOULES: usize = memory.data(8 * 3, 8);
/** The meter's `now` and `addedJoules`, which `passMain` goes on from; then its main cycles, rows, words, and words and runs written. */
export const METER: usize = memory.data(8 * 7, 8);

/** Each word of a run is `parts` of main memory's, after an adapter. */
export function passMain(
  runs: usize,
  count: i32,
  parts: i32,
  bankShift: i32,
  bankMask: i32,
  rowShift: i32,
  keepsRowsOpen: bool,
  networkCycles: f64,
  recovery: f64,
  rowJoules: f64,
): void {
  let now = load<f64>(METER);
  let joules = load<f64>(METER, 8);
  let mainCycles: f64 = 0;
  let rowsOpened = 0;
  let allWords = 0;
  let writtenWords = 0;
  let writeRuns = 0;
  for (let at = runs; at < runs + RUN_BYTES * count; at += RUN_BYTES) {
    const high = load<i32>(at, 4);
    const low = load<i32>(at, 8);
    const words = parts * (load<i32>(at, 12) >> MODE_BITS);
    const mode = load<i32>(at, 12) & MODE_MASK;
    const bank = (low >>> bankShift) & bankMask;
    const missCycles = load<f64>(8 * mode, MISS_CYCLES);
    const arrival = now + (<f64>load<i32>(at) + networkCycles);
    let opened = words;
    if (keepsRowsOpen) {
      const row = low >>> rowShift;
      opened = i32(((load<i32>(4 * bank, OPEN_ROWS) ^ row) | (load<i32>(4 * bank, OPEN_HIGHS) ^ high)) !== 0);
      store<i32>(4 * bank, row, OPEN_ROWS);
      store<i32>(4 * bank, high, OPEN_HIGHS);
      now = arrival + (<f64>opened * missCycles + <f64>(words - opened) * load<f64>(8 * mode, HIT_CYCLES));
    } else {
      const restedAt = max(arrival, load<f64>(8 * bank, RESTED_AT)) + <f64>words * (missCycles + recovery);
      store<f64>(8 * bank, restedAt, RESTED_AT);
      now = restedAt - recovery;
    }
    mainCycles += now - arrival;
    rowsOpened += opened;
    joules += <f64>opened * rowJoules + <f64>words * load<f64>(8 * mode, WORD_JOULES);
    allWords += words;
    writtenWords += words & -i32(mode !== READ);
    writeRuns += i32(mode !== READ);
  }
  store<f64>(METER, now);
  store<f64>(METER, joules, 8);
  store<f64>(METER, mainCycles, 16);
  store<f64>(METER, rowsOpened, 24);
  store<f64>(METER, allWords, 32);
  store<f64>(METER, writtenWords, 40);
  store<f64>(METER, writeRuns, 48);
}
