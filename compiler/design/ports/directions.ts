import { groupBy } from '../../support/collections.js';
import type { Design, Flow } from '../types.js';
import { PortSystem } from './system.js';

/** Long bursts are read and written at once, each at the full rate, so no lane may carry both ways of an AXI4 transfer. */
export function separateDirections(design: Design): (lane: Flow[]) => Flow[][] {
  const bursting = new PortSystem(design).paths.filter(({ manager, subordinate }) =>
    [manager, subordinate].every(({ protocol }) => protocol === 'axi4'),
  );
  const names = new Set<string | undefined>(bursting.map(({ transfer }) => transfer.name));
  return (lane) => {
    const writes = lane.filter(({ message, transfer }) => message === 'write' && names.has(transfer));
    const meetsItsWrites = ({ message, transfer }: Flow): boolean =>
      message === 'read-data' && writes.some((write) => write.transfer === transfer);
    return lane.some(meetsItsWrites) ? [...groupBy(lane, meetsItsWrites).values()] : [lane];
  };
}
