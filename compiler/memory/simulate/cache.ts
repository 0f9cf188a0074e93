import { type Cache, REPLACEMENTS } from '../types.js';
import { type Level, type Meter, MODE } from './level.js';

// V8 folds a module's own constants into its code, but loads an imported one at every use.
const { READ, WRITE } = MODE;
const [LRU, MRU, FIFO] = (['lru', 'mru', 'fifo'] as const).map((name) => REPLACEMENTS.indexOf(name));
/** In both halves of a line's number. */
const EMPTY = -1;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const HINT_SHIFT = 14;
const HINTS_PER_LINE = 8;

function hashOf(number: number): number {
  return Math.imul(number, GOLDEN_RATIO) >>> HINT_SHIFT;
}

/**
 * LRU and MRU fill the lowest empty way first. FIFO counts round each set's ways from 0. PLRU marks a way when it is used,
 * clears the other marks once all are set, and replaces the lowest way without one. kernels/levels/cache.ts restates this.
 */
export class CacheLevel implements Level {
  hits = 0;
  misses = 0;
  evictions = 0;
  /** Filled, or written back. */
  movedLines = 0;
  uses = 0;
  private readonly meter: Meter;
  readonly next: Level;
  readonly cycles: number;
  private readonly wordJoules: number;
  readonly wordBytes: number;
  private readonly lineWords: number;
  readonly lineShift: number;
  readonly setMask: number;
  readonly ways: number;
  readonly policy: number;
  readonly writesBack: boolean;
  // By line, with a set's ways side by side.
  readonly numbers: Int32Array;
  readonly highs: Int32Array;
  /** Any mode but READ. */
  readonly isDirty: Uint8Array;
  /** When it was last used, or whether it is marked. A set's first entry also holds its FIFO counter. */
  readonly order: Int32Array;
  /** By a hash of a line's number: the way to look in first. A wrong hint costs only time. */
  private readonly hints: Uint8Array;
  private readonly hintMask: number;

  constructor(cache: Cache, wordBytes: number, joules: number, meter: Meter, next: Level) {
    const { lines, lineBytes, ways } = cache;
    this.meter = meter;
    this.next = next;
    this.cycles = cache.cycles;
    this.wordJoules = joules;
    this.wordBytes = wordBytes;
    this.lineWords = lineBytes / wordBytes;
    this.lineShift = Math.log2(lineBytes);
    this.setMask = lines / ways - 1;
    this.ways = ways;
    this.policy = ways === 1 ? FIFO : REPLACEMENTS.indexOf(cache.replace);
    this.writesBack = cache.write === 'back';
    this.numbers = new Int32Array(lines).fill(EMPTY);
    this.highs = new Int32Array(lines).fill(EMPTY);
    this.isDirty = new Uint8Array(lines);
    this.order = new Int32Array(lines);
    this.hints = new Uint8Array(ways === 1 ? 1 : Math.min(HINTS_PER_LINE * lines, 2 ** (32 - HINT_SHIFT)));
    this.hintMask = this.hints.length - 1;
  }

  get joules(): number {
    return (this.hits + this.misses + this.movedLines * this.lineWords) * this.wordJoules;
  }

  access(high: number, low: number, words: number, mode: number): void {
    this.serve(high, low, mode);
    for (let word = 1; word < words; word++) this.serve(high, (low + word * this.wordBytes) | 0, mode);
  }

  private serve(high: number, low: number, mode: number): void {
    const { numbers, ways, meter } = this;
    const number = (low >>> this.lineShift) | 0;
    const first = (number & this.setMask) * ways;
    meter.now += this.cycles;
    const slot = hashOf(number) & this.hintMask;
    let line = first + this.hints[slot];
    if (numbers[line] === number && this.highs[line] === high) this.hits++;
    else line = this.search(high, number, first, slot, mode);
    if (line !== EMPTY && this.policy !== FIFO) this.touch(first, line);
    if (this.writesBack) this.isDirty[line] |= mode;
    else if (mode !== READ) this.next.access(high, low, 1, mode);
  }

  private search(high: number, number: number, first: number, slot: number, mode: number): number {
    const { numbers } = this;
    const end = first + this.ways;
    let line = first;
    while (line < end && (numbers[line] !== number || this.highs[line] !== high)) line++;
    if (line < end) this.hits++;
    else line = this.miss(high, number, first, mode);
    if (line !== EMPTY) this.hints[slot] = line - first;
    return line;
  }

  private miss(high: number, number: number, first: number, mode: number): number {
    const { lineWords, lineShift } = this;
    this.misses++;
    if (mode !== READ && !this.writesBack) return EMPTY;
    const line = this.victim(first);
    if ((this.numbers[line] & this.highs[line]) !== EMPTY) this.evictions++;
    if (this.isDirty[line]) this.moveLine(this.highs[line], this.numbers[line] << lineShift, WRITE);
    if (lineWords > 1 || mode !== WRITE) this.moveLine(high, number << lineShift, READ);
    this.numbers[line] = number;
    this.highs[line] = high;
    this.isDirty[line] = 0;
    return line;
  }

  private moveLine(high: number, low: number, mode: number): void {
    this.movedLines++;
    this.next.access(high, low, this.lineWords, mode);
  }

  private victim(first: number): number {
    const { order, ways, policy } = this;
    if (policy === FIFO) return first + (order[first]++ & (ways - 1));
    let chosen = first;
    for (let line = first; line < first + ways; line++) {
      if (order[line] === 0) return line;
      if (policy === LRU ? order[line] < order[chosen] : order[line] > order[chosen]) chosen = line;
    }
    return chosen;
  }

  private touch(first: number, line: number): void {
    const { order } = this;
    if (this.policy === LRU || this.policy === MRU) {
      order[line] = ++this.uses;
      return;
    }
    if (order[line] === 1) return;
    const end = first + this.ways;
    let unmarked = 0;
    for (let other = first; other < end; other++) unmarked += 1 - order[other];
    if (unmarked === 1) for (let other = first; other < end; other++) order[other] = 0;
    order[line] = 1;
  }
}
