import type { Shape } from './bursts.js';
import { isAxi4, type Path, sizeOf } from './layout.js';
import type { Timing } from './timing.js';

// How long traffic keeps the ports busy, in cycles of the network's clock.

const APB_CYCLES = 2;

/** The beats that a subordinate gets for each of the manager's, if they are not packed. */
export function piecesPerBeat({ subordinate }: Path, size: number): number {
  return 2 ** Math.max(0, size - sizeOf(subordinate));
}

function timeAtSubordinate(
  path: Path,
  { beats, size }: Pick<Shape, 'beats' | 'size'>,
  timing: Timing,
): number {
  const cycles = path.subordinate.port.protocol === 'apb' ? APB_CYCLES : 1;
  return beats * piecesPerBeat(path, size) * cycles * timing.cycleOf(path.subordinate);
}

/** At the slowest place on the path. */
export function timeOnPath(path: Path, shape: Pick<Shape, 'beats' | 'size'>, timing: Timing): number {
  const atManager = shape.beats * timing.cycleOf(path.manager);
  return Math.max(atManager, shape.beats + 1, timeAtSubordinate(path, shape, timing));
}

/** What tells one kind of path from another, so that a large design need not try them all. */
export function kindOf({ manager, subordinate }: Path): string {
  return [manager, subordinate]
    .map((station) => [isAxi4(station), station.port.dataBits, station.port.wordBits, station.domain])
    .join(subordinate.port.protocol);
}
