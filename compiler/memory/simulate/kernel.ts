import { type KernelExports, loadKernel } from '../kernels.js';

type Place = `${'OP' | 'SIZE' | 'LOW' | 'HIGH'}_COLUMN` | 'RUNS' | 'MISSES' | 'RESULTS';
type CachePlace = 'NUMBERS' | 'HIGHS' | 'ORDER' | 'IS_DIRTY';
type MainPlace =
  'OPEN_ROWS' | 'OPEN_HIGHS' | 'RESTED_AT' | 'MISS_CYCLES' | 'HIT_CYCLES' | 'WORD_JOULES' | 'METER';

/** What kernels/first-levels.ts exports. */
interface Exports
  extends KernelExports<Place | CachePlace | MainPlace | 'BATCH' | 'MOST_LINES' | 'MOST_BANKS'> {
  takeRecords(count: number, wordBytes: number): number;
  passScratchpad(count: number, high: number, base: number, lastOffset: number, cycles: number): void;
  setCache(runWordBytes: number, ...cache: number[]): void;
  passCache(start: number, count: number): number;
  passMain(runs: number, count: number, parts: number, ...main: number[]): void;
}

function withViews(exports: Exports) {
  const { buffer } = exports.memory;
  const bytesAt = (place: Place | CachePlace) => new Uint8Array(buffer, exports[place].value);
  const numbersAt = (place: Place | CachePlace | MainPlace) => new Int32Array(buffer, exports[place].value);
  const realsAt = (place: MainPlace) => new Float64Array(buffer, exports[place].value);
  return {
    exports,
    batch: exports.BATCH.value,
    mostLines: exports.MOST_LINES.value,
    mostBanks: exports.MOST_BANKS.value,
    op: bytesAt('OP_COLUMN'),
    bytes: bytesAt('SIZE_COLUMN'),
    low: numbersAt('LOW_COLUMN'),
    high: numbersAt('HIGH_COLUMN'),
    runs: numbersAt('RUNS'),
    misses: numbersAt('MISSES'),
    results: numbersAt('RESULTS'),
    numbers: numbersAt('NUMBERS'),
    highs: numbersAt('HIGHS'),
    order: numbersAt('ORDER'),
    isDirty: bytesAt('IS_DIRTY'),
    openRows: numbersAt('OPEN_ROWS'),
    openHighs: numbersAt('OPEN_HIGHS'),
    restedAt: realsAt('RESTED_AT'),
    missCycles: realsAt('MISS_CYCLES'),
    hitCycles: realsAt('HIT_CYCLES'),
    wordJoules: realsAt('WORD_JOULES'),
    meter: realsAt('METER'),
  };
}

export type Kernel = ReturnType<typeof withViews>;

/** One serves the thread, as it keeps nothing between plays. */
let loaded: { kernel?: Kernel } | undefined;

export function kernelOfThread(): Kernel | undefined {
  if (!loaded) {
    const exports = loadKernel<Exports>('first-levels');
    loaded = { kernel: exports && withViews(exports) };
  }
  return loaded.kernel;
}
