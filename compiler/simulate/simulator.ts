import type { Design } from '../design/types.js';
import { Fabric } from './fabric.js';
import { RouteTable } from './routes.js';
import { Run, type Trace } from './run.js';
import type { Schedule } from './schedule.js';

/**
 * A flit-level simulator that matches the generated RTL cycle for cycle, with receivers that are always ready. In each
 * cycle all decisions are made from the state at its start, as registers are read, and only then do beats move.
 */
export class Simulator {
  private readonly fabric: Fabric;
  private readonly routes: RouteTable;

  constructor(design: Design) {
    this.fabric = new Fabric(design);
    this.routes = new RouteTable(design, this.fabric);
  }

  /** Runs from reset for `cycles`, or until every packet has arrived. */
  run(schedule: Schedule, cycles: number): Trace {
    return new Run(this.fabric, this.routes, schedule).until(cycles);
  }
}
