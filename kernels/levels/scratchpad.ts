// Restates ScratchpadLevel in compiler/memory/simulate, which defines the behaviour.

import { HIT_WORDS, MISSED_WORDS, MODE_BITS, RESULTS, RUN_BYTES, RUNS, RUNS_MADE, TAIL_CYCLES } from './runs';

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
