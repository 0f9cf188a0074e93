// The batch of runs that passes from level to level, and what a level reports of it.

export const READ = 0;
export const WRITE = 1;
export const PART = 2;

export const BATCH: i32 = 8192;
/** Of one record, and of one run. */
const MOST_WORDS = 256;
/** A run is laid out as in runs.ts. */
export const RUN_BYTES = 16;
export const MODE_BITS = 2;
export const MODE_MASK = 3;

export const RUNS: usize = memory.data(RUN_BYTES * (BATCH + MOST_WORDS), 16);
/** What the cache asks of the next level. A word makes up to two runs. */
export const MISSES: usize = memory.data(RUN_BYTES * (BATCH + 2 * MOST_WORDS + 1), 16);

/** Of the last call. */
export const RESULTS: usize = memory.data(4 * 8, 4);
export const RUNS_MADE = 0;
export const TAIL_CYCLES = 4;
export const COMPUTE_CYCLES = 8;
export const HIT_WORDS = 12;
export const MISSED_WORDS = 16;
export const EVICTIONS = 20;
export const MOVED_LINES = 24;
export const USES = 28;

export function putRun(at: usize, gap: i32, high: i32, low: i32, words: i32, mode: i32): void {
  store<i32>(at, gap);
  store<i32>(at, high, 4);
  store<i32>(at, low, 8);
  store<i32>(at, (words << MODE_BITS) | mode, 12);
}
