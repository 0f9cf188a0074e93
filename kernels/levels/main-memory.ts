// Restates MainLevel in compiler/memory/simulate, which defines the behaviour.

import { MODE_BITS, MODE_MASK, READ, RUN_BYTES } from './runs';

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
