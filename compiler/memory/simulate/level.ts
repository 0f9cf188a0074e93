/** A write of only some of a word's bytes is `PART`. */
export const MODE = { READ: 0, WRITE: 1, PART: 2 } as const;

/**
 * The mode of a trace's read or write that covers `oddBytes` beyond whole words.
 * By arithmetic, since a branch on reads and writes is often mispredicted: READ is 0, WRITE 1 and PART 2.
 */
export function modeOf(op: number, oddBytes: number): number {
  return op << (-oddBytes >>> 31);
}

/** Something that serves accesses: a component, or what ends a chain. */
export interface Level {
  /** Serves a run of `words` from an aligned address, and moves the meter's `now` to when it is done. */
  access(high: number, low: number, words: number, mode: number): void;
}

/** What a simulation has taken so far. */
export class Meter {
  // V8 stores a field unboxed, and adds to it in place, only if it has never held an integer.
  now = 0.5;
  /** All but what `rams` take. */
  addedJoules = 0.5;
  computeCycles = 0.5;
  /** Words, and the runs that they came in. */
  mainReads = 0;
  mainWrites = 0;
  readRuns = 0;
  writeRuns = 0;
  rowsOpened = 0;
  /** The time in which main memory itself was busy. */
  mainCycles = 0.5;
  /** Their energy comes from their counts, so its rounding is the same whether accesses come in batches or one by one. */
  readonly rams: { readonly joules: number }[] = [];

  constructor() {
    this.now = 0;
    this.addedJoules = 0;
    this.computeCycles = 0;
    this.mainCycles = 0;
  }

  get joules(): number {
    return this.rams.reduce((sum, { joules }) => sum + joules, this.addedJoules);
  }
}

/** A copy that is plain data. */
export function readingOf(meter: Meter): Meter {
  const { joules } = meter;
  return { ...meter, rams: [], addedJoules: joules, joules };
}

export function compute(meter: Meter, cycles: number): void {
  meter.now += cycles;
  meter.computeCycles += cycles;
}

/** Passes runs on word by word. */
export class RunBreaker implements Level {
  private readonly wordBytes: number;
  private readonly next: Level;

  constructor(wordBytes: number, next: Level) {
    this.wordBytes = wordBytes;
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    for (let word = 0; word < words; word++)
      this.next.access(high, (low + word * this.wordBytes) | 0, 1, mode);
  }
}

/** Takes every write as one of only some bytes. */
export class PartialWrites implements Level {
  private readonly next: Level;

  constructor(next: Level) {
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    this.next.access(high, low, words, mode === MODE.READ ? mode : MODE.PART);
  }
}

/** Compares addresses by their signed halves. */
export function isBelow(high: number, low: number, otherHigh: number, otherLow: number): boolean {
  return high === otherHigh ? low >>> 0 < otherLow >>> 0 : high >>> 0 < otherHigh >>> 0;
}
