import { type Random, range, sumOf } from '../../../../compiler/index.js';
import { Grid } from '../../mesh/grid.js';
import type { Demand, RefineProblem } from './problem.js';
import type { Reach } from './reach.js';

const HEAVY_DEMANDS_PER_CORE = 12;
/** With a mean core's traffic at 1, a hop too many outweighs any saving. */
const COST_OF_EXCESS_HOP = 100;

/** The cores' places, priced by the hops of the heavy demands. */
export class Seating {
  /** Scaled so that a mean core sends 1. */
  readonly demands: Demand[];
  readonly tileOf: Int32Array;
  private readonly problem: RefineProblem;
  private readonly grid: Grid;
  private readonly demandsAt: Demand[][];

  constructor(problem: RefineProblem, tileOf: number[]) {
    const heavy = problem.demands.slice(0, HEAVY_DEMANDS_PER_CORE * tileOf.length);
    const perCore = sumOf(heavy, ({ load }) => load) / tileOf.length;
    this.problem = problem;
    this.grid = new Grid(problem.size);
    this.tileOf = Int32Array.from(tileOf);
    this.demands = heavy.map(({ from, to, load }) => ({ from, to, load: load / perCore }));
    this.demandsAt = range(tileOf.length).map((core) =>
      this.demands.filter(({ from, to }) => from === core || to === core),
    );
  }

  /** Two cores that may change places, unless the draw fails. */
  drawPair(random: Random): [number, number] | undefined {
    const { kinds } = this.problem;
    const { tiles } = this.grid;
    const a = random.below(kinds.length);
    const b = random.below(kinds.length);
    const mayChangeLayers = kinds[a] >= 0 && kinds[a] === kinds[b];
    const shareLayer = tiles[this.tileOf[a]][2] === tiles[this.tileOf[b]][2];
    return a !== b && (mayChangeLayers || shareLayer) ? [a, b] : undefined;
  }

  exchange(a: number, b: number): void {
    const tile = this.tileOf[a];
    this.tileOf[a] = this.tileOf[b];
    this.tileOf[b] = tile;
  }

  /** Exchanges two cores, and returns the rise in cost. */
  riseOfExchange(a: number, b: number, reach: Reach): number {
    const before = this.costAround(a, b, reach);
    this.exchange(a, b);
    return this.costAround(a, b, reach) - before;
  }

  cost(reach: Reach): number {
    return this.hopsOf(this.demands, reach, -1) + COST_OF_EXCESS_HOP * this.excessHops(reach);
  }

  excessHops(reach: Reach): number {
    let excess = 0;
    for (const { from, to, mostHops } of this.problem.limits)
      excess += Math.max(0, reach.hops(this.tileOf[from], this.tileOf[to]) - mostHops);
    return excess;
  }

  /** A demand between the two counts once. */
  private costAround(a: number, b: number, reach: Reach): number {
    const hops = this.hopsOf(this.demandsAt[a], reach, b) + this.hopsOf(this.demandsAt[b], reach, -1);
    return hops + COST_OF_EXCESS_HOP * this.excessHops(reach);
  }

  private hopsOf(demands: Demand[], reach: Reach, without: number): number {
    const { tileOf } = this;
    let sum = 0;
    for (const { from, to, load } of demands) {
      if (from !== without && to !== without) sum += load * reach.hops(tileOf[from], tileOf[to]);
    }
    return sum;
  }
}
