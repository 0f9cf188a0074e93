import type { Level, Meter } from './level.js';

// Accesses in a row, as plain numbers. Each has the cycles since the one before was done, the halves of its address, and
// its words and mode.

const FIELDS = 4;
const MODE_BITS = 2;
export const RUN_LAYOUT = { FIELDS, MODE_BITS };

/** Plays the first `count`, one by one. */
export function playEach(runs: Int32Array, count: number, level: Level, meter: Meter): void {
  for (let at = 0; at < FIELDS * count; at += FIELDS) {
    const packed = runs[at + 3];
    meter.now += runs[at];
    level.access(runs[at + 1], runs[at + 2], packed >> MODE_BITS, packed & ((1 << MODE_BITS) - 1));
  }
}
