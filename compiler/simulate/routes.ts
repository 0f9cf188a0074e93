import type { Design } from '../design/types.js';
import { type Fabric, NONE } from './fabric.js';

/** The fields of a branch's record. They lie side by side, as a large design does not fit the processor's cache. */
export const FIELDS = {
  OUTPUT: 0,
  RIVAL: 1,
  /** The first branch of the flow's stop in the next queue, or `NONE` at a core. */
  NEXT: 2,
  /** How many branches its stop has. */
  FORKS: 3,
  IS_URGENT: 4,
  DESTINATION: 5,
  CLAIM: 6,
};
export const RECORD_LENGTH = Object.keys(FIELDS).length;

/** Every branch of every flow, as records in one array. A branch is known by where its record begins. */
export class RouteTable {
  readonly records: Int32Array;
  /** By flow: its branch onto the first link, and how many destinations it has. */
  readonly entries: Int32Array;
  readonly destinations: Int32Array;

  constructor({ flows }: Design, { stops, entries }: Fabric) {
    const all = [...stops, ...entries.map(({ branch }, flow) => ({ flow, branches: [branch] }))];
    const starts = offsetsOf(all.map(({ branches }) => RECORD_LENGTH * branches.length));
    this.records = new Int32Array(starts[all.length]);
    for (const [index, { flow, branches }] of all.entries()) {
      const isUrgent = Number(flows[flow].priority === 'high');
      for (const [fork, { output, rival, stop, destination, claim }] of branches.entries()) {
        const record = [
          output,
          rival,
          stop === NONE ? NONE : starts[stop],
          branches.length,
          isUrgent,
          destination,
          claim,
        ];
        this.records.set(record, starts[index] + RECORD_LENGTH * fork);
      }
    }
    this.entries = starts.slice(stops.length, all.length);
    this.destinations = new Int32Array(flows.map(({ to }) => to.length));
  }
}

/** Where each run of the given lengths begins, and at the end their total. */
export function offsetsOf(lengths: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let index = 0; index < lengths.length; index++) offsets[index + 1] = offsets[index] + lengths[index];
  return offsets;
}
