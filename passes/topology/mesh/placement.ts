import { type Random, range, sumOf } from '../../../compiler/index.js';
import { Grid } from './grid.js';
import {
  COST_OF_EXCESS_HOP,
  costAt,
  type MappingProblem,
  mayStand,
  type Traffic,
  trafficByCore,
} from './problem.js';

export const EMPTY = -1;

/**
 * Cores on tiles, where a swap is priced in constant time. Manhattan distance splits by axis, so each core keeps what
 * it would cost in every column, every row and every layer.
 */
export class TilePlacement {
  readonly grid: Grid;
  readonly tileOf: Int32Array;
  readonly coreOn: Int32Array;
  cost = 0;
  private readonly problem: MappingProblem;
  private readonly count: number;
  /** For each tile, where the rows of `costs` for its column, row and layer begin. */
  private readonly lines: Int32Array;
  /** By line, then core. */
  private readonly costs: Float64Array;
  private readonly weights: Float64Array;
  private readonly partners: Int32Array[];
  private readonly limited: Traffic[][];
  private readonly hasLimits: boolean;
  private readonly isRestricted: boolean;
  private readonly changed: Int32Array;
  private readonly changes: Float64Array;

  constructor(problem: MappingProblem) {
    const { columns, rows, layers } = problem.size;
    const count = problem.cores.length;
    this.problem = problem;
    this.count = count;
    this.grid = new Grid(problem.size);
    this.tileOf = new Int32Array(count);
    this.coreOn = new Int32Array(this.grid.tiles.length);
    this.lines = Int32Array.from(
      this.grid.tiles.flatMap(([column, row, layer]) => [column, columns + row, columns + rows + layer]),
      (line) => line * count,
    );
    this.costs = new Float64Array((columns + rows + layers) * count);
    this.weights = new Float64Array(count * count);
    for (const flow of problem.traffic) {
      // No two tiles are nearer than 1, so a limit of 1 or less costs the same for each further link.
      const { from, to } = flow;
      const weight = flow.weight + (flow.maxDistance <= 1 ? COST_OF_EXCESS_HOP : 0);
      this.weights[from * count + to] += weight;
      this.weights[to * count + from] += weight;
    }
    this.partners = range(count).map((core) =>
      Int32Array.from(range(count).filter((other) => this.weights[core * count + other] > 0)),
    );
    this.limited = trafficByCore(problem).map((flows) =>
      flows.filter(({ maxDistance }) => maxDistance > 1 && maxDistance < Infinity),
    );
    this.hasLimits = this.limited.some(({ length }) => length > 0);
    this.isRestricted =
      problem.tileZones.some(Boolean) || problem.cores.some(({ layer }) => layer !== undefined);
    this.changed = new Int32Array(count);
    this.changes = new Float64Array(count);
  }

  /** A random legal mapping. Cores with a pinned layer choose first. */
  shuffled(random: Random): Int32Array {
    const free = random.shuffled(range(this.coreOn.length));
    const isFree = (core: number): number => Number(this.problem.cores[core].layer === undefined);
    const tileOf = new Int32Array(this.count);
    for (const core of range(this.count).sort((a, b) => isFree(a) - isFree(b))) {
      [tileOf[core]] = free.splice(
        free.findIndex((tile) => mayStand(this.problem, core, tile)),
        1,
      );
    }
    return tileOf;
  }

  load(tileOf: Int32Array): void {
    const { count, grid } = this;
    const { columns, rows, layers } = grid.size;
    this.tileOf.set(tileOf);
    this.coreOn.fill(EMPTY);
    this.costs.fill(0);
    const positions = [columns, rows, layers].flatMap((length, axis) =>
      range(length).map((at) => ({ axis, at })),
    );
    for (const [core, tile] of tileOf.entries()) {
      this.coreOn[tile] = core;
      for (const [line, { axis, at }] of positions.entries()) {
        const distance = Math.abs(at - grid.tiles[tile][axis]);
        for (const other of this.partners[core])
          this.costs[line * count + other] += distance * this.weights[core * count + other];
      }
    }
    this.cost = sumOf(this.problem.traffic, (flow) =>
      costAt(flow, grid.distance(tileOf[flow.from], tileOf[flow.to])),
    );
  }

  /** The rise in cost if `core` changed places with whatever is on `to`; Infinity if either may not. */
  rise(core: number, to: number): number {
    const from = this.tileOf[core];
    const other = this.coreOn[to];
    if (
      this.isRestricted &&
      !(mayStand(this.problem, core, to) && (other === EMPTY || mayStand(this.problem, other, from)))
    )
      return Infinity;
    let rise = this.costOn(core, to) - this.costOn(core, from);
    if (other !== EMPTY) {
      rise +=
        this.costOn(other, from) -
        this.costOn(other, to) +
        2 * this.weights[core * this.count + other] * this.grid.distance(from, to);
    }
    return this.hasLimits ? rise + this.riseInExcess(core, other, from, to) : rise;
  }

  swap(core: number, to: number, rise: number): void {
    const { tileOf, coreOn, grid } = this;
    const from = tileOf[core];
    const other = coreOn[to];
    const changedCount = this.collectChanges(core, other);
    const { columns, rows, layers } = grid.size;
    this.shiftAxis(0, columns, grid.tiles[from][0], grid.tiles[to][0], changedCount);
    this.shiftAxis(columns, rows, grid.tiles[from][1], grid.tiles[to][1], changedCount);
    this.shiftAxis(columns + rows, layers, grid.tiles[from][2], grid.tiles[to][2], changedCount);
    tileOf[core] = to;
    coreOn[to] = core;
    coreOn[from] = other;
    if (other !== EMPTY) tileOf[other] = from;
    this.cost += rise;
  }

  private costOn(core: number, tile: number): number {
    const { costs, lines } = this;
    return (
      costs[lines[3 * tile] + core] + costs[lines[3 * tile + 1] + core] + costs[lines[3 * tile + 2] + core]
    );
  }

  /** The cores that are tied more to one of the two than to the other, and by how much. */
  private collectChanges(core: number, other: number): number {
    const { weights, changed, changes, count } = this;
    let size = 0;
    for (const partner of this.partners[core]) {
      const change =
        weights[core * count + partner] - (other === EMPTY ? 0 : weights[other * count + partner]);
      if (change === 0) continue;
      changed[size] = partner;
      changes[size++] = change;
    }
    if (other === EMPTY) return size;
    for (const partner of this.partners[other]) {
      if (weights[core * count + partner] !== 0) continue;
      changed[size] = partner;
      changes[size++] = -weights[other * count + partner];
    }
    return size;
  }

  /** Only differences between a core's lines matter, so the lines below both positions are left as they are. */
  private shiftAxis(firstLine: number, length: number, from: number, to: number, changedCount: number): void {
    const { costs, changed, changes, count } = this;
    if (from === to) return;
    for (let at = Math.min(from, to) + 1; at < length; at++) {
      const further = Math.abs(at - to) - Math.abs(at - from) - (to - from);
      const row = (firstLine + at) * count;
      for (let index = 0; index < changedCount; index++)
        costs[row + changed[index]] += further * changes[index];
    }
  }

  private riseInExcess(core: number, other: number, from: number, to: number): number {
    const { tileOf, grid } = this;
    const after = (each: number): number => (each === core ? to : each === other ? from : tileOf[each]);
    let rise = 0;
    for (const mover of other === EMPTY ? [core] : [core, other]) {
      for (const { from: a, to: b, maxDistance } of this.limited[mover]) {
        rise +=
          Math.max(maxDistance, grid.distance(after(a), after(b))) -
          Math.max(maxDistance, grid.distance(tileOf[a], tileOf[b]));
      }
    }
    return COST_OF_EXCESS_HOP * rise;
  }
}
