import type { Kernel } from './kernel.js';
import type { Level, Meter } from './level.js';
import { MainLevel } from './main-memory.js';
import { AdapterLevel } from './routing.js';

/** The places in the kernel's `METER`. */
const [NOW, JOULES, MAIN_CYCLES, ROWS_OPENED, WORDS, WRITTEN_WORDS, WRITE_RUNS] = [0, 1, 2, 3, 4, 5, 6];
const COSTS = ['missCycles', 'hitCycles', 'wordJoules'] as const;
const BANKS = ['openRows', 'openHighs', 'restedAt'] as const;

/** Main memory, which may stand behind an adapter to narrower words, as the kernel plays it. */
export class MainInKernel {
  private readonly kernel: Kernel;
  private readonly level: MainLevel;
  /** Of a word that comes to it. */
  private readonly parts: number;

  private constructor(kernel: Kernel, level: MainLevel, parts: number) {
    this.kernel = kernel;
    this.level = level;
    this.parts = parts;
  }

  /** Nothing, if `port` is anything else. */
  static at(port: Level, kernel: Kernel): MainInKernel | undefined {
    const adapter = port instanceof AdapterLevel && port.to <= port.from ? port : undefined;
    const level = adapter?.next ?? port;
    if (!(level instanceof MainLevel) || level.bankMask >= kernel.mostBanks) return undefined;
    return new MainInKernel(kernel, level, adapter ? adapter.from / adapter.to : 1);
  }

  copyIn(): void {
    for (const name of [...COSTS, ...BANKS]) this.kernel[name].set(this.level[name]);
  }

  copyOut(): void {
    const { kernel, level } = this;
    for (const name of BANKS) level[name].set(kernel[name].subarray(0, level[name].length));
  }

  /** `runs` are in the kernel's memory. */
  play(runs: Int32Array, count: number, meter: Meter): void {
    const { exports, meter: reading } = this.kernel;
    const { main, bankMask, networkCycles } = this.level;
    reading[NOW] = meter.now;
    reading[JOULES] = meter.addedJoules;
    exports.passMain(
      runs.byteOffset,
      count,
      this.parts,
      main.bankShift,
      bankMask,
      main.rowShift,
      Number(main.keepsRowsOpen),
      networkCycles,
      main.recovery,
      main.rowJoules,
    );
    meter.now = reading[NOW];
    meter.addedJoules = reading[JOULES];
    meter.mainCycles += reading[MAIN_CYCLES];
    meter.rowsOpened += reading[ROWS_OPENED] | 0;
    meter.mainReads += (reading[WORDS] - reading[WRITTEN_WORDS]) | 0;
    meter.mainWrites += reading[WRITTEN_WORDS] | 0;
    meter.readRuns += (count - reading[WRITE_RUNS]) | 0;
    meter.writeRuns += reading[WRITE_RUNS] | 0;
  }
}
