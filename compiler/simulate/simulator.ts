import type { Design } from '../design/types.js';
import { Fabric } from './fabric.js';
import { type LinkTotal, Run } from './run.js';
import type { Schedule } from './schedule.js';
import { ScheduledEnds } from './scheduled-ends.js';

/** What became of a schedule's packets. A cycle of `NONE` means never. */
export interface Trace extends Pick<ScheduledEnds, 'offered' | 'arrivals' | 'firstArrival'> {
  cycles: number;
  /** By link name. */
  links: Map<string, LinkTotal>;
}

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
    const ends = new ScheduledEnds(this.fabric, schedule);
    const run = new Run(this.fabric, ends);
    const { offered, arrivals, firstArrival } = ends;
    return { cycles: run.until(cycles), offered, arrivals, firstArrival, links: run.linkTotals() };
  }
}
