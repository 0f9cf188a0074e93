import { geometry, type Random, type Rect, range } from '../../compiler/index.js';
import { Forest } from './forest.js';
import { type Layout, Packer, rectIn } from './packer.js';
import type { PlanProblem, Size } from './problem.js';
import { growTree } from './tree-of-plan.js';

const SHARE_OF = { reshapes: 0.15, plainSwaps: 0.15, likeSwaps: 0.4 };
/** Of the moves on a plan that is already tight, where most others are wasted. */
const SHARE_OF_FITTED_SWAPS = 0.3;

/** The blocks of all layers in their trees, with the random moves that change them. A move changes one layer. */
export class Arrangement {
  /** As it is now, and as it was before the last move. */
  readonly layout: Layout;
  readonly kept: Layout;
  readonly movable: number[];
  /** The first `movedCount` are the blocks that the last move displaced. */
  readonly moved: Int32Array;
  movedCount = 0;
  /** The outline that all layers share. */
  readonly extent: Size = { width: 0, height: 0 };
  private readonly problem: PlanProblem;
  private readonly forest: Forest;
  private readonly packer: Packer;
  private readonly movableOn: Int32Array[];
  private readonly rights: Float64Array;
  private readonly tops: Float64Array;
  private readonly isTight: boolean;
  private layer = 0;
  private changed = [0, 0];

  constructor(problem: PlanProblem, rowWidth: number, random: Random, start?: Rect[]) {
    const { blocks, layers } = problem;
    this.problem = problem;
    this.isTight = start !== undefined;
    this.layout = {
      x: Float64Array.from(blocks, ({ position }) => position?.x ?? 0),
      y: Float64Array.from(blocks, ({ position }) => position?.y ?? 0),
      width: Float64Array.from(blocks, ({ shape }) => geometry.naturalSize(shape).width),
      height: Float64Array.from(blocks, ({ shape }) => geometry.naturalSize(shape).height),
      slides: new Uint8Array(blocks.length),
    };
    const all = range(blocks.length);
    this.movable = all.filter((block) => !blocks[block].position);
    this.movableOn = range(layers).map((layer) =>
      Int32Array.from(this.movable.filter((block) => blocks[block].layer === layer)),
    );
    const obstaclesOn = (layer: number): Rect[] =>
      all
        .filter((block) => blocks[block].position && blocks[block].layer === layer)
        .map((block) => rectIn(this.layout, block));
    this.packer = new Packer(this.layout, range(layers).map(obstaclesOn));
    this.forest = new Forest(blocks.length, layers);
    this.rights = new Float64Array(layers);
    this.tops = new Float64Array(layers);
    this.moved = new Int32Array(blocks.length);
    this.kept = structuredClone(this.layout);
    for (const layer of range(layers)) {
      if (start) this.startFrom(layer, start);
      else this.startInRows(layer, rowWidth, random);
      this.layer = layer;
      this.pack(() => false);
      this.findMoved();
      this.commit();
    }
    this.kept.width.set(this.layout.width);
    this.kept.height.set(this.layout.height);
  }

  /** Tells whether the move was worked out in full; one whose outline `isTooLarge` can only be undone. */
  move(random: Random, isTooLarge: (width: number, height: number) => boolean): boolean {
    const block = random.pick(this.movable);
    this.layer = this.problem.blocks[block].layer;
    let other = random.pick(this.movableOn[this.layer]);
    const kind = random.next();
    if (this.isTight && other !== block && random.next() < SHARE_OF_FITTED_SWAPS)
      this.swapFitted(block, other, random);
    else if (kind < SHARE_OF.reshapes || other === block) this.reshape(block, other, random);
    else if (kind < SHARE_OF.reshapes + SHARE_OF.plainSwaps) this.forest.swap(block, other);
    else if (kind < SHARE_OF.reshapes + SHARE_OF.plainSwaps + SHARE_OF.likeSwaps)
      other = this.swapWithLike(block, random);
    else {
      this.forest.remove(block, 1 + random.below(2));
      this.forest.insert(block, other, 1 + random.below(2));
      if (random.next() < 0.5) this.reshape(block, other, random);
    }
    if (this.movable.length < this.moved.length && random.next() < 0.2) this.layout.slides[block] ^= 1;
    this.changed[0] = block;
    this.changed[1] = other;
    if (!this.pack(isTooLarge)) return false;
    this.findMoved();
    return true;
  }

  commit(): void {
    this.forest.commit();
    this.rights[this.layer] = this.packer.right;
    this.tops[this.layer] = this.packer.top;
    this.keepMoved();
  }

  undo(): void {
    this.forest.undo();
    const { layout, kept } = this;
    layout.x.set(kept.x);
    layout.y.set(kept.y);
    for (const block of this.changed) {
      layout.width[block] = kept.width[block];
      layout.height[block] = kept.height[block];
      layout.slides[block] = kept.slides[block];
    }
  }

  /** The outline after the last move that was kept. */
  keptExtent(): Size {
    return { width: Math.max(...this.rights), height: Math.max(...this.tops) };
  }

  private startInRows(layer: number, rowWidth: number, random: Random): void {
    let rowStart = this.forest.anchorOf(layer);
    let last = rowStart;
    let filled = 0;
    for (const block of random.shuffled([...this.movableOn[layer]])) {
      const startsRow = filled > 0 && filled + this.layout.width[block] > rowWidth * 1.02;
      this.forest.insert(block, startsRow ? rowStart : last, startsRow ? 2 : 1);
      if (startsRow || filled === 0) rowStart = block;
      filled = (startsRow ? 0 : filled) + this.layout.width[block];
      last = block;
    }
  }

  private startFrom(layer: number, rects: Rect[]): void {
    for (const block of this.movableOn[layer]) {
      this.layout.width[block] = rects[block].width;
      this.layout.height[block] = rects[block].height;
    }
    growTree(this.forest, layer, [...this.movableOn[layer]], rects);
  }

  /** Each soft block takes the width, or the height, of the place that it comes to. */
  private swapFitted(block: number, other: number, random: Random): void {
    const { kept } = this;
    const side = random.next() < 0.5 ? 'width' : 'height';
    this.forest.swap(block, other);
    this.stretch(block, side, kept[side][other]);
    this.stretch(other, side, kept[side][block]);
  }

  /** Brings one side of a soft block as near to `length` as its aspect limit allows. */
  private stretch(block: number, side: keyof Size, length: number): void {
    const { shape } = this.problem.blocks[block];
    if (shape.kind === 'hard') return;
    const { width, height } = this.layout;
    const wanted = side === 'width' ? length : shape.area / length;
    const narrowest = Math.sqrt(shape.area / shape.maxAspect);
    width[block] = Math.min(Math.max(wanted, narrowest), shape.area / narrowest);
    height[block] = shape.area / width[block];
  }

  /** Swapping blocks of like size, turned to match, disturbs the others least, so it still succeeds when the search is cold. */
  private swapWithLike(block: number, random: Random): number {
    const { width, height } = this.layout;
    const peers = this.movableOn[this.layer];
    let best = block;
    let bestMisfit = Infinity;
    let shouldTurn = false;
    for (let trial = 0; trial < 2 + peers.length / 10; trial++) {
      const other = random.pick(peers);
      const upright = Math.abs(width[block] - width[other]) + Math.abs(height[block] - height[other]);
      const turned = Math.abs(width[block] - height[other]) + Math.abs(height[block] - width[other]);
      if (other === block || Math.min(upright, turned) >= bestMisfit) continue;
      best = other;
      bestMisfit = Math.min(upright, turned);
      shouldTurn = turned < upright;
    }
    if (best === block) return block;
    this.forest.swap(block, best);
    if (shouldTurn) {
      this.turn(block);
      this.turn(best);
    }
    return best;
  }

  private turn(block: number): void {
    const { shape } = this.problem.blocks[block];
    if (shape.kind === 'hard' && !shape.rotate) return;
    const { width, height } = this.layout;
    const oldWidth = width[block];
    width[block] = height[block];
    height[block] = oldWidth;
  }

  /** Turns a hard block. A soft one takes a new width: a random one, or one that lines it up with another block. */
  private reshape(block: number, other: number, random: Random): void {
    const { shape } = this.problem.blocks[block];
    if (shape.kind === 'hard') {
      this.turn(block);
      return;
    }
    const { width, height } = this.layout;
    const nudged = width[block] * (0.8 + 0.45 * random.next());
    const way = random.below(3);
    const aligned = way === 0 ? width[other] : shape.area / height[other];
    this.stretch(block, 'width', way < 2 ? aligned : nudged);
  }

  private pack(isTooLarge: (width: number, height: number) => boolean): boolean {
    const { extent, packer, rights, tops } = this;
    if (!packer.pack(this.forest, this.layer, isTooLarge)) return false;
    extent.width = packer.right;
    extent.height = packer.top;
    for (let layer = 0; layer < rights.length; layer++) {
      if (layer === this.layer) continue;
      extent.width = Math.max(extent.width, rights[layer]);
      extent.height = Math.max(extent.height, tops[layer]);
    }
    return true;
  }

  private findMoved(): void {
    const { layout, kept, moved } = this;
    const [first, second] = this.changed;
    const blocks = this.movableOn[this.layer];
    let count = 0;
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks[index];
      if (
        layout.x[block] !== kept.x[block] ||
        layout.y[block] !== kept.y[block] ||
        block === first ||
        block === second
      )
        moved[count++] = block;
    }
    this.movedCount = count;
  }

  private keepMoved(): void {
    const { layout, kept } = this;
    for (let index = 0; index < this.movedCount; index++) {
      const block = this.moved[index];
      kept.x[block] = layout.x[block];
      kept.y[block] = layout.y[block];
      kept.width[block] = layout.width[block];
      kept.height[block] = layout.height[block];
      kept.slides[block] = layout.slides[block];
    }
  }
}
