import type { Region } from '../../design/port-types.js';
import { halvesOf } from '../trace/trace.js';
import type { Scratchpad, Transform } from '../types.js';
import { isBelow, type Level, type Meter, MODE } from './level.js';

// The components that hold no lines: they choose a way for each access, or change it.

const { READ, PART } = MODE;

/** kernels/levels/scratchpad.ts restates this. */
export class ScratchpadLevel implements Level {
  hits = 0;
  misses = 0;
  readonly high: number;
  readonly low: number;
  readonly bytes: number;
  readonly cycles: number;
  readonly next: Level;
  private readonly wordJoules: number;
  private readonly meter: Meter;

  constructor({ base, bytes, cycles }: Scratchpad, joules: number, meter: Meter, next: Level) {
    [this.high, this.low] = halvesOf(base);
    this.bytes = bytes;
    this.cycles = cycles;
    this.wordJoules = joules;
    this.meter = meter;
    this.next = next;
  }

  get joules(): number {
    return this.hits * this.wordJoules;
  }

  access(high: number, low: number, words: number, mode: number): void {
    if (high !== this.high || (low - this.low) >>> 0 >= this.bytes) {
      this.misses += words;
      this.next.access(high, low, words, mode);
      return;
    }
    this.hits += words;
    this.meter.now += words * this.cycles;
  }
}

export class PrefetchLevel implements Level {
  /** When the read that it started on its own is done. */
  idleAt = 0;
  private readonly stride: number;
  private readonly wordBytes: number;
  private readonly meter: Meter;
  private readonly next: Level;

  constructor(stride: number, wordBytes: number, meter: Meter, next: Level) {
    this.stride = stride;
    this.wordBytes = wordBytes;
    this.meter = meter;
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const { meter } = this;
    meter.now = Math.max(meter.now, this.idleAt);
    this.next.access(high, low, words, mode);
    if (mode !== READ) return;
    const done = meter.now;
    this.next.access(high, (low + (words - 1) * this.wordBytes + this.stride) | 0, 1, READ);
    this.idleAt = meter.now;
    meter.now = done;
  }
}

/** One of two ways that meet again. An access waits until the prefetchers on the other way are idle. */
export interface Branch {
  level: Level;
  prefetchers: PrefetchLevel[];
}

function awaitIdle(meter: Meter, { prefetchers }: Branch): void {
  for (let index = 0; index < prefetchers.length; index++)
    meter.now = Math.max(meter.now, prefetchers[index].idleAt);
}

export class SplitLevel implements Level {
  private readonly high: number;
  private readonly low: number;
  private readonly below: Branch;
  private readonly above: Branch;
  private readonly meter: Meter;

  constructor(at: string, [below, above]: Branch[], meter: Meter) {
    [this.high, this.low] = halvesOf(at);
    this.below = below;
    this.above = above;
    this.meter = meter;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const isLow = isBelow(high, low, this.high, this.low);
    awaitIdle(this.meter, isLow ? this.above : this.below);
    (isLow ? this.below : this.above).level.access(high, low, words, mode);
  }
}

/** Takes accesses to the uncached regions past the whole chain. */
export class BypassLevel implements Level {
  private readonly bounds: Int32Array;
  private readonly cached: Branch;
  private readonly direct: Level;
  private readonly meter: Meter;

  constructor(regions: Region[], cached: Branch, direct: Level, meter: Meter) {
    this.bounds = Int32Array.from(
      regions.flatMap(({ base, last }) => [...halvesOf(base), ...halvesOf(last)]),
    );
    this.cached = cached;
    this.direct = direct;
    this.meter = meter;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const { bounds } = this;
    for (let at = 0; at < bounds.length; at += 4) {
      if (
        isBelow(high, low, bounds[at], bounds[at + 1]) ||
        isBelow(bounds[at + 2], bounds[at + 3], high, low)
      )
        continue;
      awaitIdle(this.meter, this.cached);
      this.direct.access(high, low, words, mode);
      return;
    }
    this.cached.level.access(high, low, words, mode);
  }
}

/** Passes runs on word by word. Any two of its three changes do nothing. */
export class TransformLevel implements Level {
  private readonly added: number;
  private readonly inverted: number;
  private readonly turn: number;
  private readonly wordShift: number;
  private readonly next: Level;

  constructor({ kind, amount }: Transform, isInverse: boolean, wordBytes: number, next: Level) {
    const signed = isInverse ? -amount : amount;
    this.wordShift = Math.log2(wordBytes);
    const bits = 32 - this.wordShift;
    this.added = kind === 'offset' ? signed | 0 : 0;
    this.inverted = kind === 'xor' ? amount | 0 : 0;
    this.turn = kind === 'rotate' ? ((signed % bits) + bits) % bits : 0;
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const { wordShift, turn } = this;
    for (let word = 0; word < words; word++) {
      const moved = (low + (word << wordShift) + this.added) ^ this.inverted;
      const turned = turn === 0 ? moved : (moved << turn) | ((moved >>> (32 - turn)) << wordShift);
      this.next.access(high, turned, 1, mode);
    }
  }
}

/** To a narrower word, each word becomes a run of all its parts. To a wider one, each is an access to part of a word. */
export class AdapterLevel implements Level {
  readonly from: number;
  readonly to: number;
  readonly next: Level;

  constructor(from: number, to: number, next: Level) {
    this.from = from;
    this.to = to;
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const { from, to } = this;
    if (to <= from) {
      this.next.access(high, low, (words * from) / to, mode);
      return;
    }
    for (let word = 0; word < words; word++)
      this.next.access(high, (low + word * from) & -to, 1, mode === READ ? READ : PART);
  }
}

/** Moves every address by a subsystem's `offset`. */
export class RelocationLevel implements Level {
  private readonly high: number;
  private readonly low: number;
  private readonly next: Level;

  constructor(offset: string, next: Level) {
    [this.high, this.low] = halvesOf(offset);
    this.next = next;
  }

  access(high: number, low: number, words: number, mode: number): void {
    const sum = (low >>> 0) + (this.low >>> 0);
    this.next.access((high + this.high + (sum > 0xffff_ffff ? 1 : 0)) | 0, sum | 0, words, mode);
  }
}
