import { leastBy } from '../../../compiler/index.js';
import type { Grid } from './grid.js';
import type { Traffic, TurnModel } from './problem.js';

type Heading = 'east' | 'west' | 'north' | 'south';

function isVertical(heading: Heading): boolean {
  return heading === 'north' || heading === 'south';
}

/** Whether a packet heading `from` may turn to `to` in this column. Columns count from 0 in the west. */
export function mayTurn(model: TurnModel, column: number, from: Heading, to: Heading): boolean {
  if (model === 'xy') return !isVertical(from) || isVertical(to);
  const turnsWest = isVertical(from) && to === 'west';
  if (model === 'west-first') return !turnsWest;
  return column % 2 === 0 ? !(from === 'east' && isVertical(to)) : !turnsWest;
}

/** Gives flows minimal paths within a turn model, each hop on the least loaded link. Layers are crossed last. */
export class PathAllocator {
  /** By `from * tiles + to`. */
  readonly loads: Map<number, number>;
  private readonly grid: Grid;
  private readonly model: TurnModel;

  constructor(grid: Grid, model: TurnModel, loads = new Map<number, number>()) {
    this.grid = grid;
    this.model = model;
    this.loads = loads;
  }

  copy(): PathAllocator {
    return new PathAllocator(this.grid, this.model, new Map(this.loads));
  }

  /** Flows with only one legal path go first, and then the heavier. Returns each flow's tiles. */
  allocate(traffic: Traffic[], tileOf: ArrayLike<number>): Map<Traffic, number[]> {
    const ranked = traffic.map((flow) => ({
      flow,
      isFlexible: this.model !== 'xy' && this.hasChoice(tileOf[flow.from], tileOf[flow.to]),
    }));
    ranked.sort(
      (a, b) => Number(a.isFlexible) - Number(b.isFlexible) || b.flow.bitsPerSecond - a.flow.bitsPerSecond,
    );
    return new Map(
      ranked.map(({ flow }) => [flow, this.route(tileOf[flow.from], tileOf[flow.to], flow.bitsPerSecond)]),
    );
  }

  /** The bit/s beyond `limit`, over all links. */
  overload(limit: number): number {
    let excess = 0;
    for (const load of this.loads.values()) excess += Math.max(0, load - limit * (1 + 1e-9));
    return excess;
  }

  private route(from: number, to: number, bitsPerSecond: number): number[] {
    const path = [from];
    const keyOf = (next: number): number => path[path.length - 1] * this.grid.tiles.length + next;
    for (let heading: Heading | undefined; path[path.length - 1] !== to; ) {
      const step = leastBy(
        this.steps(path[path.length - 1], to, heading),
        ({ tile }) => this.loads.get(keyOf(tile)) ?? 0,
      );
      this.loads.set(keyOf(step.tile), (this.loads.get(keyOf(step.tile)) ?? 0) + bitsPerSecond);
      path.push(step.tile);
      heading = step.heading;
    }
    return path;
  }

  private hasChoice(from: number, to: number, heading?: Heading): boolean {
    const steps = from === to ? [] : this.steps(from, to, heading);
    return steps.length > 1 || (steps.length === 1 && this.hasChoice(steps[0].tile, to, steps[0].heading));
  }

  /** The legal steps towards `goal` from which it stays within reach, the horizontal one first. */
  private steps(tile: number, goal: number, heading?: Heading): { tile: number; heading?: Heading }[] {
    const { columns, rows } = this.grid.size;
    const [column, row, layer] = this.grid.tiles[tile];
    const [goalColumn, goalRow, goalLayer] = this.grid.tiles[goal];
    const east = Math.sign(goalColumn - column);
    const north = Math.sign(goalRow - row);
    if (east === 0 && north === 0) return [{ tile: tile + Math.sign(goalLayer - layer) * columns * rows }];
    const across: Heading = east > 0 ? 'east' : 'west';
    const along: Heading = north > 0 ? 'north' : 'south';
    const isLegal = (next: Heading): boolean =>
      !heading || heading === next || mayTurn(this.model, column, heading, next);
    // Going across needs a column further on in which to turn; going along needs the turn back in this column.
    const mayGoAcross =
      east !== 0 &&
      isLegal(across) &&
      (north === 0 || this.canFinishFrom(column + east, goalColumn, across, along));
    const mayGoAlong =
      north !== 0 && isLegal(along) && (east === 0 || mayTurn(this.model, column, along, across));
    return [
      ...(mayGoAcross ? [{ tile: tile + east, heading: across }] : []),
      ...(mayGoAlong ? [{ tile: tile + north * columns, heading: along }] : []),
    ];
  }

  private canFinishFrom(column: number, goalColumn: number, across: Heading, along: Heading): boolean {
    const mayTurnHere = mayTurn(this.model, column, across, along);
    if (column === goalColumn) return mayTurnHere;
    return (
      (mayTurnHere && mayTurn(this.model, column, along, across)) ||
      this.canFinishFrom(column + Math.sign(goalColumn - column), goalColumn, across, along)
    );
  }
}
