import { maxOf, range } from '../support/collections.js';
import type { ChannelMap } from './channels.js';
import type { Link } from './types.js';

/**
 * The vias of a checked link, numbered. First come each lane's data, `last`, label, side band and parity, and then each channel's
 * `valid` and their parity. The `backward` ones follow: each channel's `ready`, and their parity.
 */
export interface Bundle {
  forward: number;
  backward: number;
  /** The vias that carry data. */
  data: number[];
}

export function bundleOf(map: ChannelMap, link: Link): Bundle {
  const channels = map.channelsOf(link);
  const data: number[] = [];
  let next = 0;
  for (const lane of map.lanesOf(link)) {
    const laneBits = map.dataBitsOf(...lane);
    data.push(...range(laneBits).map((bit) => next + bit));
    next += laneBits + 1 + maxOf(lane, (channel) => map.labelsOf(channel).bits) + map.sideBits + 1;
  }
  return { forward: next + channels.length + 1, backward: channels.length + 1, data };
}

/** The vias of a square array, filled row by row, from the one with most neighbours to the one with fewest. */
function byStress(count: number): { via: number; neighbours: number }[] {
  const side = Math.ceil(Math.sqrt(count));
  const [middleColumn, middleRow] = [(side - 1) / 2, (Math.ceil(count / side) - 1) / 2];
  const exists = (column: number, row: number): boolean =>
    column >= 0 && column < side && row >= 0 && row * side + column < count;
  const vias = range(count).map((via) => {
    const [column, row] = [via % side, Math.floor(via / side)];
    const around = [-1, 0, 1].flatMap((across) =>
      [-1, 0, 1].filter((up) => exists(column + across, row + up)),
    );
    return {
      via,
      neighbours: around.length - 1,
      offCentre: Math.hypot(column - middleColumn, row - middleRow),
    };
  });
  return vias.sort((a, b) => b.neighbours - a.neighbours || a.offCentre - b.offCentre);
}

/** The vias that a spare of this share duplicates, in rising order: those in the middle, where coupling is worst. */
export function duplicatedVias(count: number, share: number): number[] {
  const chosen = byStress(count).slice(0, Math.ceil(share * count - 1e-9));
  return chosen.map(({ via }) => via).sort((a, b) => a - b);
}

/** How fast the worst via without a duplicate wears, as a share of the worst of all. */
export function stressLeft(count: number, share: number): number {
  const vias = byStress(count);
  return (vias[duplicatedVias(count, share).length]?.neighbours ?? 0) / Math.max(1, vias[0].neighbours);
}
