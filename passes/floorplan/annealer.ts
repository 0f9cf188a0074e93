import {
  type Annealable,
  anneal,
  geometry,
  Random,
  type Rect,
  range,
  roundsOf,
  sumOf,
} from '../../compiler/index.js';
import { Arrangement } from './arrangement.js';
import { HotSpots } from './hot-spots.js';
import { type Layout, rectIn } from './packer.js';
import { countedArea, leastArea, type Plan, type PlanProblem, type Size, stretched } from './problem.js';
import { RouterWires } from './router-wires.js';
import { WireLength } from './wires.js';

/** Between rounds, pads and the thermal estimate catch up with the outline. */
const ROUNDS = 16;
/** In units of one block's share of the cost. */
const TEMPERATURES = { start: 0.4, end: 0.012 };
/** The most that one move is taken to save on wires and heat, in the same units. */
const GREATEST_SAVING = 1;
/** Likewise for a side of the outline, as a share of it times the number of blocks. */
const GREATEST_SHRINKING = 4;
const OVERFLOW_WEIGHT = 4;
/** Added to the cost of a plan that is too large. */
export const DOES_NOT_FIT = 1e9;

export const ANNEAL_TASK = { module: import.meta.url, run: annealFloorplan };

export interface AnnealJob {
  problem: PlanProblem;
  moves: number;
  seed: number;
  /** A plan to go on from, and how far to melt it. */
  start?: { rects: Rect[]; temperatures: typeof TEMPERATURES };
}

export function annealFloorplan({ problem, moves, seed, start }: AnnealJob): Plan {
  const random = new Random(seed);
  const state = new FloorplanState(problem, random, start?.rects);
  const temperatures = start?.temperatures ?? TEMPERATURES;
  for (const schedule of state.canMove ? roundsOf(ROUNDS, moves, state.blockShare, temperatures) : []) {
    state.refresh();
    anneal(state, schedule, random);
  }
  return state.bestPlan();
}

/** Prices an arrangement: its outline, its wires and its hot spots, each relative to what is typical for the problem. */
class FloorplanState implements Annealable {
  readonly blockShare: number;
  private readonly problem: PlanProblem;
  private readonly arrangement: Arrangement;
  private readonly wires: WireLength;
  private readonly routerWires?: RouterWires;
  private hotSpots?: HotSpots;
  private readonly area: number;
  private readonly wireScale: number;
  private heatScale = 0;
  /** What wires and heat cost, as kept and as tried. */
  private inner = 0;
  private trialInner = 0;
  private isPriced = false;
  private mostOutlineCost = Infinity;
  /** The least outline that one move is taken to reach from the kept one. */
  private readonly floor: Size = { width: 0, height: 0 };
  private floorCost = 0;
  private readonly probe: Size = { width: 0, height: 0 };
  private best: { layout: Layout; cost: number; fits: boolean };

  constructor(problem: PlanProblem, random: Random, start?: Rect[]) {
    const { nets, weights, outline, blocks, routers } = problem;
    this.problem = problem;
    this.area = leastArea(problem);
    this.arrangement = new Arrangement(problem, outline?.width ?? Math.sqrt(this.area), random, start);
    if (routers) this.routerWires = new RouterWires(problem, this.arrangement.layout);
    this.wires = new WireLength(weights.wire > 0 ? nets : [], this.arrangement.layout);
    // Two random points of a square are two thirds of its side apart.
    this.wireScale =
      weights.wire /
      (sumOf([...nets, ...(routers?.links ?? [])], ({ weight }) => weight) * Math.sqrt(this.area) * (2 / 3) ||
        1);
    this.blockShare = (weights.area + weights.wire + weights.thermal) / 2 / blocks.length;
    if (weights.thermal > 0) this.heatScale = weights.thermal / this.referenceExcess();
    this.best = { layout: structuredClone(this.arrangement.layout), cost: Infinity, fits: false };
    this.refresh();
    this.saveBest();
  }

  get canMove(): boolean {
    return this.arrangement.movable.length > 0;
  }

  refresh(): void {
    const { problem, arrangement } = this;
    const die = problem.outline ?? arrangement.keptExtent();
    this.wires.reset(problem.scalePads ? stretched(problem.pads, die) : problem.pads);
    if (this.heatScale > 0) this.hotSpots = new HotSpots(problem, die, arrangement.layout);
    this.inner = this.innerCost(this.wires.total + (this.routerWires?.settle() ?? 0));
  }

  cost(): number {
    return this.outlineCost(this.arrangement.keptExtent()) + this.inner;
  }

  move(random: Random, limit: number): number {
    const { arrangement } = this;
    // Most moves spoil the outline so much that wires and heat, and even the rest of the packing, need not be looked at.
    this.mostOutlineCost = limit - this.inner + GREATEST_SAVING * this.blockShare;
    const outer = arrangement.move(random, this.isTooLarge) ? this.outlineCost(arrangement.extent) : Infinity;
    this.isPriced = outer <= this.mostOutlineCost;
    if (!this.isPriced) return Infinity;
    const { moved, movedCount, kept, layout } = arrangement;
    this.hotSpots?.shift(moved, movedCount, kept, layout);
    const atRouters = this.routerWires?.reprice(moved, movedCount) ?? 0;
    this.trialInner = this.innerCost(this.wires.reprice(moved, movedCount) + atRouters);
    return outer + this.trialInner;
  }

  commit(): void {
    this.arrangement.commit();
    this.wires.commit();
    this.routerWires?.commit();
    this.inner = this.trialInner;
    const share = Math.max(0, 1 - GREATEST_SHRINKING / this.problem.blocks.length);
    this.floor.width = share * this.arrangement.extent.width;
    this.floor.height = share * this.arrangement.extent.height;
    this.floorCost = this.outlineCost(this.floor);
  }

  undo(): void {
    const { moved, movedCount, kept, layout } = this.arrangement;
    if (this.isPriced) this.hotSpots?.shift(moved, movedCount, layout, kept);
    this.arrangement.undo();
    if (!this.isPriced) return;
    this.wires.follow(moved, movedCount);
    this.routerWires?.undo();
  }

  /** A plan that fits a fixed outline beats any that does not. */
  saveBest(): void {
    const { best } = this;
    const cost = this.cost();
    const fits = this.overflowOf(this.arrangement.keptExtent()) === 0;
    if (fits === best.fits ? cost >= best.cost : best.fits) return;
    for (const key of ['x', 'y', 'width', 'height'] as const)
      best.layout[key].set(this.arrangement.layout[key]);
    best.cost = cost;
    best.fits = fits;
  }

  bestPlan(): Plan {
    const { layout, cost, fits } = this.best;
    return {
      cost: fits ? cost : cost + DOES_NOT_FIT,
      rects: range(layout.x.length).map((block) => rectIn(layout, block)),
    };
  }

  /** The same for every chain, so that their costs compare: the excess of one fixed random arrangement. */
  private referenceExcess(): number {
    const side = Math.sqrt(this.area);
    const plain = new Arrangement(this.problem, side, new Random(0));
    return Math.max(1e-9, new HotSpots(this.problem, plain.keptExtent(), plain.layout).excess(plain.layout));
  }

  private readonly isTooLarge = (width: number, height: number): boolean => {
    const { floor, probe } = this;
    const wide = width > floor.width;
    const high = height > floor.height;
    // Most of a packing lies within the least outline, whose cost is known.
    if (!wide && !high) return this.floorCost > this.mostOutlineCost;
    probe.width = wide ? width : floor.width;
    probe.height = high ? height : floor.height;
    return this.outlineCost(probe) > this.mostOutlineCost;
  };

  private innerCost(wireLength: number): number {
    return (
      this.wireScale * wireLength + this.heatScale * (this.hotSpots?.excess(this.arrangement.layout) ?? 0)
    );
  }

  private outlineCost(extent: Size): number {
    const { weights, outline, maxAspect, blocks } = this.problem;
    if (!outline) return (weights.area * countedArea(extent.width, extent.height, maxAspect)) / this.area;
    // Packing tightly inside a fixed outline still leaves room for the routers.
    const used = (0.2 * weights.area * extent.width * extent.height) / this.area;
    return used + OVERFLOW_WEIGHT * this.blockShare * blocks.length * this.overflowOf(extent);
  }

  private overflowOf({ width, height }: Size): number {
    const { outline, mostArea = Infinity, maxAspect } = this.problem;
    if (!outline) return Math.max(0, countedArea(width, height, maxAspect) / mostArea - 1);
    const beyond = (length: number, limit: number): number =>
      length > limit + geometry.TOUCHING / 2 ? length / limit - 1 : 0;
    return beyond(width, outline.width) + beyond(height, outline.height);
  }
}
