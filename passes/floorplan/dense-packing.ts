import { geometry, maxOf, Random, type Rect, range, sumOf } from '../../compiler/index.js';
import { countedArea, leastArea, type Plan, type PlanProblem, type Size } from './problem.js';
import { type Piece, SkylinePacker } from './skyline.js';

const PACKINGS_PER_FIRST_TRY = 24;
const MOST_WIDTHS = 256;

export const DENSE_TASK = { module: import.meta.url, run: packDensely };

/** Whether area is all that matters and every block is a free hard one, for which packing beats annealing by far. */
export function isPurePacking({ blocks, nets, weights, outline }: PlanProblem): boolean {
  const isAreaOnly = (weights.wire === 0 || nets.length === 0) && weights.thermal === 0 && !outline;
  return isAreaOnly && blocks.every(({ shape, position }) => shape.kind === 'hard' && !position);
}

/** Tries many widths briefly, then gives the better half twice as long, and so on. `packings` bounds the work in all. */
export function packDensely({
  problem,
  packings,
  seed,
}: {
  problem: PlanProblem;
  packings: number;
  seed: number;
}): Plan {
  const random = new Random(seed);
  const count = Math.max(
    2,
    Math.min(MOST_WIDTHS, Math.floor(Math.sqrt(packings / PACKINGS_PER_FIRST_TRY) * 2)),
  );
  let strips = candidateWidths(problem, count, random).map((width) => new Strip(problem, width, random));
  const rounds = 1 + Math.ceil(Math.log2(strips.length));
  for (let round = 0; round < rounds; round++) {
    for (const strip of strips) strip.search(Math.ceil(packings / rounds / strips.length));
    strips = strips.sort((a, b) => a.promise - b.promise).slice(0, Math.ceil(strips.length / 2));
  }
  return { cost: (problem.weights.area * strips[0].area) / leastArea(problem), rects: strips[0].rects };
}

/** Sums of block sides, so that rows can come out exactly. */
function candidateWidths(problem: PlanProblem, count: number, random: Random): number[] {
  const pieces = problem.blocks.map(pieceOf);
  const sides = pieces.flatMap(({ width, height, rotate }) => (rotate ? [width, height] : [width]));
  const narrowest = maxOf(pieces, ({ width, height, rotate }) => (rotate ? Math.min(width, height) : width));
  const square = Math.sqrt(leastArea(problem));
  const widths = range(count).map(() => {
    const wanted = Math.max(narrowest, square * problem.maxAspect ** (random.next() - 0.5));
    let width = 0;
    let side = random.pick(sides);
    for (; width < narrowest || width + side / 2 < wanted; side = random.pick(sides)) width += side;
    return width;
  });
  return [...new Set(widths)];
}

function pieceOf({ shape }: PlanProblem['blocks'][number]): Piece {
  return { ...geometry.naturalSize(shape), rotate: shape.kind === 'hard' && shape.rotate };
}

/** All layers at one width. Whenever everything fits, the ceiling comes down and the search goes on. */
class Strip {
  area = Infinity;
  rects: Rect[] = [];
  private readonly problem: PlanProblem;
  private readonly random: Random;
  private readonly box: Size;
  private readonly layers: {
    blocks: number[];
    order: Int32Array;
    packer: SkylinePacker;
    area: number;
    leftOver: number;
  }[];

  constructor(problem: PlanProblem, width: number, random: Random) {
    const pieces = problem.blocks.map(pieceOf);
    this.problem = problem;
    this.random = random;
    this.box = { width, height: sumOf(pieces, (piece) => piece.width + piece.height) };
    this.layers = range(problem.layers).map((layer) => {
      const blocks = range(pieces.length).filter((block) => problem.blocks[block].layer === layer);
      const own = blocks.map((block) => pieces[block]);
      const areas = own.map((piece) => piece.width * piece.height);
      const order = Int32Array.from(areas.keys()).sort((a, b) => areas[b] - areas[a]);
      return { blocks, order, packer: new SkylinePacker(own), area: sumOf(areas, Number), leftOver: 0 };
    });
    this.lowerCeiling();
  }

  /** The area found, with what is still left over at the next ceiling to settle ties. */
  get promise(): number {
    return this.area + 1e-3 * sumOf(this.layers, ({ leftOver }) => leftOver);
  }

  search(packings: number): void {
    const { width } = this.box;
    for (let step = 0; step < packings; step++) {
      const layer = this.layers.find(({ leftOver }) => leftOver > 0);
      if (!layer || width * this.box.height < layer.area) return;
      const { order, packer } = layer;
      const a = this.random.below(order.length);
      const b = this.random.below(order.length);
      [order[a], order[b]] = [order[b], order[a]];
      const leftOver = packer.pack(
        order,
        width,
        this.box.height,
        width * this.box.height - layer.area + layer.leftOver,
      );
      if (leftOver <= layer.leftOver) layer.leftOver = leftOver;
      else [order[a], order[b]] = [order[b], order[a]];
      this.lowerCeiling();
    }
  }

  private lowerCeiling(): void {
    while (this.layers.every(({ leftOver }) => leftOver === 0)) {
      if (!this.packAll()) return;
      const rects: Rect[] = [];
      for (const { blocks, packer } of this.layers) {
        for (const [index, block] of blocks.entries()) rects[block] = { ...packer.rects[index] };
      }
      const { width, height } = geometry.outlineAround(rects.map((rect) => ({ rect })));
      const area = countedArea(width, height, this.problem.maxAspect);
      if (area < this.area) Object.assign(this, { area, rects });
      this.box.height = height * (1 - 2e-4);
    }
  }

  private packAll(): boolean {
    for (const layer of this.layers)
      layer.leftOver = layer.packer.pack(layer.order, this.box.width, this.box.height, Infinity);
    return this.layers.every(({ leftOver }) => leftOver === 0);
  }
}
