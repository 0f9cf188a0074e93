import type { Design } from '../design/types.js';
import { Fabric } from './fabric.js';
import { Run, type Trace } from './run.js';
import type { Schedule } from './schedule.js';

/**
 * A flit-level simulator that matches the generated RTL cycle for cycle, with receivers that are always ready. In each
 * cycle all decisions are made from the state at its start, as registers are read, and only then do beats move.
 */
export class Simulator {
  private readonly fabric: Fabric;

  constructor(design: Design) {
    this.fabric = new Fabric(design);
  }

  /** Runs from reset for `cycles`, or until every packet has arrived. */
  run(schedule: Schedule, cycles: number): Trace {
    return new Run(this.fabric, schedule).until(cycles);
  }
}
