import {
  type Annealable,
  anneal,
  geometry,
  maxOf,
  Random,
  type Rect,
  range,
  sumOf,
  typicalRise,
} from '../../compiler/index.js';
import { Forest } from './forest.js';
import { type Layout, Packer } from './packer.js';
import { naturalSize, type PlanProblem } from './problem.js';
import { WireLength } from './wires.js';

export interface Plan {
  cost: number;
  rects: Rect[];
}

const MOST_OUTLINE_ASPECT = 2;

export const ANNEAL_TASK = { module: import.meta.url, run: annealFloorplan };

export function annealFloorplan({
  problem,
  moves,
  seed,
}: {
  problem: PlanProblem;
  moves: number;
  seed: number;
}): Plan {
  const random = new Random(seed);
  const state = new FloorplanState(problem, random);
  if (!state.canMove) return { cost: state.cost(), rects: rectsOf(state.best) };
  const scale = typicalRise(state, random);
  const cost = anneal(state, { moves, startTemperature: 0.2 * scale, endTemperature: 0.002 * scale }, random);
  return { cost, rects: rectsOf(state.best) };
}

function rectsOf({ x, y, width, height }: Layout): Rect[] {
  return range(x.length).map((block) => ({
    x: x[block],
    y: y[block],
    width: width[block],
    height: height[block],
  }));
}

function copyLayout(from: Layout, to: Layout): void {
  to.x.set(from.x);
  to.y.set(from.y);
  to.width.set(from.width);
  to.height.set(from.height);
}

/** All layers at once, since they share one outline and their nets. A move changes one layer. */
class FloorplanState implements Annealable {
  readonly best: Layout;
  private readonly problem: PlanProblem;
  private readonly layout: Layout;
  private readonly kept: Layout;
  private readonly forest: Forest;
  private readonly packer: Packer;
  private readonly wires: WireLength;
  private readonly movable: number[];
  private readonly movableOn: number[][];
  private readonly rights: Float64Array;
  private readonly tops: Float64Array;
  private readonly moved: Int32Array;
  private movedCount = 0;
  private layer = 0;
  private readonly areaScale: number;
  private readonly wireScale: number;

  constructor(problem: PlanProblem, random: Random) {
    const { blocks, layers, nets, weights } = problem;
    this.problem = problem;
    this.layout = {
      x: Float64Array.from(blocks, ({ position }) => position?.x ?? 0),
      y: Float64Array.from(blocks, ({ position }) => position?.y ?? 0),
      width: Float64Array.from(blocks, ({ shape }) => naturalSize(shape).width),
      height: Float64Array.from(blocks, ({ shape }) => naturalSize(shape).height),
    };
    this.kept = structuredClone(this.layout);
    this.best = structuredClone(this.layout);
    this.movable = range(blocks.length).filter((block) => !blocks[block].position);
    this.movableOn = range(layers).map((layer) =>
      this.movable.filter((block) => blocks[block].layer === layer),
    );
    const rects = rectsOf(this.layout);
    const fixedOn = (layer: number): Rect[] =>
      rects.filter((_, block) => blocks[block].position && blocks[block].layer === layer);
    this.packer = new Packer(
      this.layout,
      range(layers).map((layer) => fixedOn(layer).sort((a, b) => a.y - b.y)),
    );
    this.forest = new Forest(blocks.length, layers);
    this.wires = new WireLength(nets, this.layout);
    this.rights = new Float64Array(layers);
    this.tops = new Float64Array(layers);
    this.moved = Int32Array.from(range(blocks.length));

    const areaOn = (layer: number): number =>
      sumOf(blocks, (block) => (block.layer === layer ? geometry.areaOf(block.shape) : 0));
    const area = maxOf(range(layers), areaOn);
    this.areaScale = weights.area / area;
    // Two random points of a square are two thirds of its side apart.
    this.wireScale = weights.wire / (sumOf(nets, ({ weight }) => weight) * Math.sqrt(area) * (2 / 3) || 1);
    this.startInRows(Math.sqrt(area), random);
  }

  get canMove(): boolean {
    return this.movable.length > 0;
  }

  cost(): number {
    return (
      this.outlineCost(this.rights[this.layer], this.tops[this.layer]) + this.wireScale * this.wires.total
    );
  }

  move(random: Random): number {
    const block = random.pick(this.movable);
    this.layer = this.problem.blocks[block].layer;
    const other = random.pick(this.movableOn[this.layer]);
    const kind = random.next();
    if (kind < 0.25 || other === block) this.reshape(block, other, random);
    else if (kind < 0.7) this.forest.swap(block, other);
    else {
      this.forest.remove(block, 1 + random.below(2));
      this.forest.insert(block, other, 1 + random.below(2));
    }
    this.packer.pack(this.forest, this.layer);
    this.findMoved();
    const wire = this.wireScale > 0 ? this.wires.reprice(this.moved, this.movedCount) : 0;
    return this.outlineCost(this.packer.right, this.packer.top) + this.wireScale * wire;
  }

  commit(): void {
    this.forest.commit();
    this.wires.commit();
    this.rights[this.layer] = this.packer.right;
    this.tops[this.layer] = this.packer.top;
    this.copyMoved(this.layout, this.kept);
  }

  undo(): void {
    this.forest.undo();
    this.copyMoved(this.kept, this.layout);
  }

  saveBest(): void {
    copyLayout(this.layout, this.best);
  }

  private startInRows(side: number, random: Random): void {
    for (const [layer, blocks] of this.movableOn.entries()) {
      let rowStart = this.forest.anchorOf(layer);
      let last = rowStart;
      let filled = 0;
      for (const block of random.shuffled(blocks)) {
        const startsRow = filled > 0 && filled + this.layout.width[block] / 2 > side;
        this.forest.insert(block, startsRow ? rowStart : last, startsRow ? 2 : 1);
        if (startsRow || filled === 0) rowStart = block;
        filled = (startsRow ? 0 : filled) + this.layout.width[block];
        last = block;
      }
      this.packer.pack(this.forest, layer);
      this.rights[layer] = this.packer.right;
      this.tops[layer] = this.packer.top;
    }
    this.forest.commit();
    this.wires.reprice(this.moved, this.moved.length);
    this.wires.commit();
    copyLayout(this.layout, this.kept);
    this.saveBest();
  }

  /** Turns a hard block. A soft one takes a new width: a random one, or one that lines it up with another block. */
  private reshape(block: number, other: number, random: Random): void {
    const { shape } = this.problem.blocks[block];
    const { width, height } = this.layout;
    if (shape.kind === 'hard') {
      if (shape.rotate) [width[block], height[block]] = [height[block], width[block]];
      return;
    }
    const wanted = random.pick([
      width[other],
      shape.area / height[other],
      width[block] * (0.8 + 0.45 * random.next()),
    ]);
    const narrowest = Math.sqrt(shape.area / shape.maxAspect);
    width[block] = Math.min(Math.max(wanted, narrowest), shape.area / narrowest);
    height[block] = shape.area / width[block];
  }

  private findMoved(): void {
    const { layout, kept, moved } = this;
    let count = 0;
    for (const block of this.movableOn[this.layer]) {
      const isSame =
        layout.x[block] === kept.x[block] &&
        layout.y[block] === kept.y[block] &&
        layout.width[block] === kept.width[block];
      if (!isSame) moved[count++] = block;
    }
    this.movedCount = count;
  }

  private copyMoved(from: Layout, to: Layout): void {
    for (let index = 0; index < this.movedCount; index++) {
      const block = this.moved[index];
      to.x[block] = from.x[block];
      to.y[block] = from.y[block];
      to.width[block] = from.width[block];
      to.height[block] = from.height[block];
    }
  }

  /** The shared outline's area, given the extent of the present layer. A sliver counts as the least sound die round it. */
  private outlineCost(layerRight: number, layerTop: number): number {
    let right = layerRight;
    let top = layerTop;
    for (let layer = 0; layer < this.rights.length; layer++) {
      if (layer === this.layer) continue;
      right = Math.max(right, this.rights[layer]);
      top = Math.max(top, this.tops[layer]);
    }
    return (
      this.areaScale * Math.max(right, top / MOST_OUTLINE_ASPECT) * Math.max(top, right / MOST_OUTLINE_ASPECT)
    );
  }
}
