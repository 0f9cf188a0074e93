import type { MainMemory } from '../types.js';
import type { Level, Meter } from './level.js';

function oneUnlessZero(value: number): number {
  return (32 - Math.clz32(value) + 31) >> 5;
}

/**
 * DRAM or phase-change memory. A run takes the network's cycles, and then each word's own. It never leaves its row.
 * kernels/levels/main-memory.ts restates this.
 */
export class MainLevel implements Level {
  readonly main: MainMemory;
  private readonly meter: Meter;
  readonly networkCycles: number;
  readonly bankMask: number;
  // By mode, since a branch on reads and writes is often mispredicted.
  readonly missCycles: Float64Array;
  readonly hitCycles: Float64Array;
  readonly wordJoules: Float64Array;
  // By bank.
  readonly openRows: Int32Array;
  readonly openHighs: Int32Array;
  readonly restedAt: Float64Array;

  constructor(main: MainMemory, networkCycles: number, meter: Meter) {
    const banks = 2 ** main.bankBits;
    this.main = main;
    this.meter = meter;
    this.networkCycles = networkCycles;
    this.bankMask = banks - 1;
    this.missCycles = Float64Array.of(main.readMiss, main.writeMiss, main.writeMiss);
    this.hitCycles = Float64Array.of(main.readHit, main.writeHit, main.writeHit);
    this.wordJoules = Float64Array.of(main.readJoules, main.writeJoules, main.writeJoules);
    this.openRows = new Int32Array(banks).fill(-1);
    this.openHighs = new Int32Array(banks);
    this.restedAt = new Float64Array(banks);
  }

  access(high: number, low: number, words: number, mode: number): void {
    const { main, meter } = this;
    const bank = (low >>> main.bankShift) & this.bankMask;
    const missCycles = this.missCycles[mode];
    const arrival = meter.now + this.networkCycles;
    let opened = words;
    if (main.keepsRowsOpen) {
      const row = low >>> main.rowShift;
      opened = oneUnlessZero((this.openRows[bank] ^ row) | (this.openHighs[bank] ^ high));
      this.openRows[bank] = row;
      this.openHighs[bank] = high;
      meter.now = arrival + opened * missCycles + (words - opened) * this.hitCycles[mode];
    } else {
      this.restedAt[bank] = Math.max(arrival, this.restedAt[bank]) + words * (missCycles + main.recovery);
      meter.now = this.restedAt[bank] - main.recovery;
    }
    meter.mainCycles += meter.now - arrival;
    meter.rowsOpened += opened;
    meter.addedJoules += opened * main.rowJoules + words * this.wordJoules[mode];
    const writes = oneUnlessZero(mode);
    meter.mainReads += words & (writes - 1);
    meter.mainWrites += words & -writes;
    meter.readRuns += 1 - writes;
    meter.writeRuns += writes;
  }
}
