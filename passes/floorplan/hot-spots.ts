import { geometry, HeatField, maxOf, type Rect, range, sumOf } from '../../compiler/index.js';
import { type Layout, rectIn } from './packer.js';
import type { PlanProblem, Size } from './problem.js';

const MODES = 8;
const MOST_WATCHED = 8;

/** A fast estimate of the hottest block's temperature, from the first few terms of the thermal model's series. */
export class HotSpots {
  private readonly problem: PlanProblem;
  private readonly field: HeatField;
  private readonly die: Size;
  /** The blocks that are densest in power, among which the hottest will be. */
  private readonly watched: number[];

  constructor(problem: PlanProblem, die: Size, layout: Layout) {
    const { blocks, thermal, layers } = problem;
    this.problem = problem;
    this.die = die;
    this.field = new HeatField(thermal, layers, die, MODES);
    const risk = (block: number): number =>
      ((1 + blocks[block].layer) * blocks[block].watts) / Math.sqrt(geometry.areaOf(blocks[block].shape));
    this.watched = range(blocks.length)
      .sort((a, b) => risk(b) - risk(a))
      .slice(0, MOST_WATCHED);
    for (const block of blocks.keys()) this.heat(block, rectIn(layout, block), 1);
  }

  /** Moves the heat of the first `count` of `moved` from where one layout has them to where another does. */
  shift(moved: Int32Array, count: number, from: Layout, to: Layout): void {
    for (const block of moved.subarray(0, count)) {
      this.heat(block, rectIn(from, block), -1);
      this.heat(block, rectIn(to, block), 1);
    }
  }

  /** Kelvin above the mean of layer 0, which no floorplan changes. The next hottest count a little, to smooth the search. */
  excess(layout: Layout): number {
    const { blocks } = this.problem;
    const kelvins = this.watched.map((block) =>
      this.field.meanOver(rectIn(layout, block), blocks[block].layer),
    );
    const peak = 0.8 * maxOf(kelvins, Number) + (0.2 * sumOf(kelvins, Number)) / kelvins.length;
    return peak - this.field.meanOver({ x: 0, y: 0, ...this.die }, 0);
  }

  private heat(block: number, rect: Rect, sign: number): void {
    const { layer, watts } = this.problem.blocks[block];
    if (watts > 0) this.field.add({ rect, layer, watts: sign * watts });
  }
}
