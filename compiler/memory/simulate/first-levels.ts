import type { Chunk } from '../trace/trace.js';
import { CacheLevel } from './cache.js';
import { type Kernel, kernelOfThread } from './kernel.js';
import { compute, type Level, type Meter } from './level.js';
import { MainInKernel } from './main-in-kernel.js';
import { AdapterLevel, ScratchpadLevel } from './routing.js';
import { playEach, RUN_LAYOUT } from './runs.js';

// The fast path. What a scratchpad or a cache does with an access does not depend on what follows it, so a kernel takes whole
// batches through those that begin a chain, and only their misses are played one by one; or not even those, if main memory is next.

const { FIELDS } = RUN_LAYOUT;
/** Fewer accesses do not repay the calls, or the copying of a cache's lines. */
const LEAST_ACCESSES = 32;
const MOST_LINES_FOR_AN_ACCESS = 8;
/** The kernel counts a batch's cycles in 31 bits, which limits those of a level, and the runs that may each have a long gap. */
const MOST_CYCLES = 2048;
const RUNS_IN_A_BATCH = 1024;
/** The places in the kernel's `RESULTS`. */
const [RUNS_MADE, TAIL_CYCLES, COMPUTE_CYCLES, HITS, MISSES, EVICTIONS, MOVED_LINES, USES] = [
  0, 1, 2, 3, 4, 5, 6, 7,
];
const CACHE_ARRAYS = ['numbers', 'highs', 'order', 'isDirty'] as const;

/** The scratchpads that begin a chain, and then a cache, which may stand behind an adapter to wider words. */
export class FirstLevels {
  private readonly kernel: Kernel;
  private readonly meter: Meter;
  private readonly scratchpads: ScratchpadLevel[] = [];
  private readonly cache?: CacheLevel;
  /** Of the runs that come to the cache or its adapter. */
  private readonly runWordBytes: number;
  private readonly rest: Level;
  private readonly main?: MainInKernel;

  private constructor(kernel: Kernel, port: Level, accesses: number, meter: Meter) {
    let level = port;
    for (; level instanceof ScratchpadLevel && level.cycles <= MOST_CYCLES; level = level.next)
      this.scratchpads.push(level);
    const adapter = level instanceof AdapterLevel && level.from < level.to ? level : undefined;
    const cache = adapter?.next ?? level;
    const mostLines = Math.min(kernel.mostLines, MOST_LINES_FOR_AN_ACCESS * accesses);
    const fits =
      cache instanceof CacheLevel && cache.numbers.length <= mostLines && cache.cycles <= MOST_CYCLES;
    this.kernel = kernel;
    this.meter = meter;
    this.cache = fits ? cache : undefined;
    this.runWordBytes = adapter?.from ?? this.cache?.wordBytes ?? 0;
    this.rest = this.cache?.next ?? level;
    this.main = MainInKernel.at(this.rest, kernel);
  }

  /** Nothing, if the kernel would gain nothing on so many accesses to this port. */
  static at(port: Level, accesses: number, meter: Meter): FirstLevels | undefined {
    const kernel = accesses >= LEAST_ACCESSES ? kernelOfThread() : undefined;
    const first = kernel && new FirstLevels(kernel, port, accesses, meter);
    return first?.rest === port && !first.main ? undefined : first;
  }

  /** FIFO operations take no time. */
  playRecords(chunk: Chunk, wordBytes: number): void {
    this.copyIn();
    for (let index = 0; index < chunk.count; ) index += this.playSomeRecords(chunk, index, wordBytes);
    this.copyOut();
  }

  /** No gap may be longer than 2^20 cycles. */
  playRuns(runs: Int32Array): void {
    const { kernel } = this;
    this.copyIn();
    for (let at = 0; at < runs.length; at += FIELDS * RUNS_IN_A_BATCH) {
      const batch = runs.subarray(at, at + FIELDS * RUNS_IN_A_BATCH);
      kernel.runs.set(batch);
      this.playBatch(batch.length / FIELDS);
    }
    this.copyOut();
  }

  /** Returns how many. */
  private playSomeRecords(chunk: Chunk, start: number, wordBytes: number): number {
    const { kernel, meter } = this;
    const { results } = kernel;
    const end = Math.min(chunk.count, start + kernel.batch);
    kernel.op.set(chunk.op.subarray(start, end));
    kernel.bytes.set(chunk.bytes.subarray(start, end));
    kernel.low.set(chunk.low.subarray(start, end));
    kernel.high.set(chunk.high.subarray(start, end));
    const taken = kernel.exports.takeRecords(end - start, wordBytes);
    if (taken === 0) {
      // Only a pause that is too long for a batch is left.
      compute(meter, chunk.low[start]);
      return 1;
    }
    const tail = results[TAIL_CYCLES];
    meter.computeCycles += results[COMPUTE_CYCLES];
    this.playBatch(results[RUNS_MADE]);
    meter.now += tail;
    return taken;
  }

  private playBatch(count: number): void {
    const { kernel, meter, cache } = this;
    const { results } = kernel;
    let left = count;
    let tail = 0;
    for (const pad of this.scratchpads) {
      kernel.exports.passScratchpad(left, pad.high, pad.low, Math.min(pad.bytes, 2 ** 32) - 1, pad.cycles);
      left = results[RUNS_MADE];
      tail += results[TAIL_CYCLES];
      pad.hits += results[HITS];
      pad.misses += results[MISSES];
    }
    if (cache) for (let done = 0; done < left; ) done = this.passCache(cache, done, left);
    else this.passOn(kernel.runs, left);
    meter.now += tail;
  }

  /** Returns how far it came. */
  private passCache(cache: CacheLevel, start: number, count: number): number {
    const { kernel, meter } = this;
    const { results } = kernel;
    const done = kernel.exports.passCache(start, count);
    cache.uses = results[USES];
    cache.hits += results[HITS];
    cache.misses += results[MISSES];
    cache.evictions += results[EVICTIONS];
    cache.movedLines += results[MOVED_LINES];
    this.passOn(kernel.misses, results[RUNS_MADE]);
    meter.now += results[TAIL_CYCLES];
    return done;
  }

  private passOn(runs: Int32Array, count: number): void {
    if (this.main) this.main.play(runs, count, this.meter);
    else playEach(runs, count, this.rest, this.meter);
  }

  private copyIn(): void {
    const { kernel, cache } = this;
    this.main?.copyIn();
    if (!cache) return;
    const { wordBytes, lineShift, setMask, ways, policy, writesBack, cycles, uses } = cache;
    kernel.exports.setCache(
      this.runWordBytes,
      wordBytes,
      lineShift,
      setMask,
      ways,
      policy,
      Number(writesBack),
      cycles,
      uses,
    );
    for (const name of CACHE_ARRAYS) kernel[name].set(cache[name]);
  }

  private copyOut(): void {
    const { kernel, cache } = this;
    this.main?.copyOut();
    if (cache) for (const name of CACHE_ARRAYS) cache[name].set(kernel[name].subarray(0, cache[name].length));
  }
}

/** Plays runs into a level, as quickly as it allows. */
export function playRuns(runs: Int32Array, level: Level, meter: Meter): void {
  const count = runs.length / FIELDS;
  const first = FirstLevels.at(level, count, meter);
  if (first) first.playRuns(runs);
  else playEach(runs, count, level, meter);
}
