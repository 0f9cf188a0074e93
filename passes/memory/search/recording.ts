import { memory } from '../../../compiler/index.js';

const { FIELDS, MODE_BITS } = memory.RUN_LAYOUT;
/** A longer pause lets every prefetch end and every bank rest, as this one does. */
const LONGEST_GAP = 1 << 20;

/** The accesses at some point of a chain, each with the cycles since the one before was done. Plain data. */
export interface Recording {
  /** For each access: its gap, the halves of its address, and its words and mode. */
  entries: Int32Array;
  /** The cycles after the last. */
  tail: number;
  /** What the components before this point took. */
  joules: number;
}

/** Ends a chain, and takes no time. What it hears does not depend on what follows, unless a prefetcher came before. */
export class Recorder implements memory.Level {
  private entries = new Int32Array(FIELDS << 10);
  private length = 0;
  private heardAt = 0;
  private joulesBefore = 0;
  private readonly meter: memory.Meter;

  constructor(meter: memory.Meter) {
    this.meter = meter;
  }

  access(high: number, low: number, words: number, mode: number): void {
    if (this.length === this.entries.length) this.grow();
    const { entries, length, meter } = this;
    entries[length] = Math.min(LONGEST_GAP, meter.now - this.heardAt);
    entries[length + 1] = high;
    entries[length + 2] = low;
    entries[length + 3] = (words << MODE_BITS) | mode;
    this.length += FIELDS;
    this.heardAt = meter.now;
  }

  /** All since the last call. */
  take(): Recording {
    const { meter } = this;
    const recording = {
      entries: this.entries.slice(0, this.length),
      tail: meter.now - this.heardAt,
      joules: meter.joules - this.joulesBefore,
    };
    this.length = 0;
    this.heardAt = meter.now;
    this.joulesBefore = meter.joules;
    return recording;
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.entries.length);
    larger.set(this.entries);
    this.entries = larger;
  }
}

export function play({ entries, tail, joules }: Recording, level: memory.Level, meter: memory.Meter): void {
  memory.playRuns(entries, level, meter);
  meter.now += tail;
  meter.addedJoules += joules;
}

export function lengthOf({ entries }: Recording): number {
  return entries.length / FIELDS;
}

export function addressAt({ entries }: Recording, index: number): bigint {
  return memory.addressOf(entries[FIELDS * index + 1], entries[FIELDS * index + 2]);
}

/** The cycles in which no access is under way. */
export function idleCyclesOf({ entries, tail }: Recording): number {
  let cycles = tail;
  for (let at = 0; at < entries.length; at += FIELDS) cycles += entries[at];
  return cycles;
}
