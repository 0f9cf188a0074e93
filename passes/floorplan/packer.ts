import { geometry, type Rect } from '../../compiler/index.js';
import { type Forest, NONE } from './forest.js';

/** Skyline ends closer than this are one. */
const FLUSH = geometry.TOUCHING / 4;

/** Every block's corner and size. */
export interface Layout {
  x: Float64Array;
  y: Float64Array;
  width: Float64Array;
  height: Float64Array;
  /** Whether a block that meets a preplaced one goes on to its right, and not above it. */
  slides: Uint8Array;
}

export function rectIn({ x, y, width, height }: Layout, block: number): Rect {
  return { x: x[block], y: y[block], width: width[block], height: height[block] };
}

/** Turns a layer's tree into positions, in linear time, by keeping the skyline as a linked list of block tops. */
export class Packer {
  /** The extent of the layer that was packed last. */
  right = 0;
  top = 0;
  private readonly layout: Layout;
  private readonly obstacles: Rect[][];
  private readonly skylineEnd: Float64Array;
  private readonly skylineTop: Float64Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly pending: Int32Array;

  constructor(layout: Layout, obstacles: Rect[][]) {
    const segments = layout.x.length + 2;
    this.layout = layout;
    this.obstacles = obstacles;
    this.skylineEnd = new Float64Array(segments);
    this.skylineTop = new Float64Array(segments);
    this.next = new Int32Array(segments);
    this.previous = new Int32Array(segments);
    this.pending = new Int32Array(segments);
    this.skylineEnd[segments - 1] = Infinity;
  }

  /** Gives up, and says so, as soon as the extent so far `isTooLarge`. */
  pack(forest: Forest, layer: number, isTooLarge: (right: number, top: number) => boolean): boolean {
    const { next, previous, pending, skylineEnd } = this;
    const head = skylineEnd.length - 2;
    const obstacles = this.obstacles[layer];
    this.right = 0;
    this.top = 0;
    for (const { x, y, width, height } of obstacles) this.extendTo(x + width, y + height);
    next[head] = head + 1;

    let waiting = 0;
    let before = head;
    let block = forest.childOf(forest.anchorOf(layer), 1);
    while (block !== NONE) {
      if (this.place(block, before, obstacles) && isTooLarge(this.right, this.top)) return false;
      if (forest.childOf(block, 2) !== NONE) pending[waiting++] = block;
      before = block;
      block = forest.childOf(block, 1);
      if (block !== NONE || waiting === 0) continue;
      const below = pending[--waiting];
      before = previous[below];
      block = forest.childOf(below, 2);
    }
    return true;
  }

  /** Drops a block onto the skyline, just right of the segment `before`. Tells whether the extent grew. */
  private place(block: number, before: number, obstacles: Rect[]): boolean {
    const { next, skylineEnd, skylineTop, layout } = this;
    let x = skylineEnd[before];
    let right = x + layout.width[block];
    let segment = next[before];
    let y = skylineTop[segment];
    for (;;) {
      while (skylineEnd[segment] < right - FLUSH) {
        segment = next[segment];
        if (skylineTop[segment] > y) y = skylineTop[segment];
      }
      const obstacle = obstacles.length > 0 ? this.obstacleAt(block, x, y, obstacles) : undefined;
      if (!obstacle) break;
      if (layout.slides[block]) x = obstacle.x + obstacle.width;
      else y = obstacle.y + obstacle.height;
      right = x + layout.width[block];
    }
    if (skylineEnd[segment] <= right + FLUSH) segment = next[segment];
    layout.x[block] = x;
    layout.y[block] = y;
    skylineEnd[block] = right;
    skylineTop[block] = y + layout.height[block];
    next[before] = block;
    next[block] = segment;
    this.previous[block] = before;
    if (right <= this.right && skylineTop[block] <= this.top) return false;
    this.extendTo(right, skylineTop[block]);
    return true;
  }

  private obstacleAt(block: number, x: number, y: number, obstacles: Rect[]): Rect | undefined {
    const rect = { x, y, width: this.layout.width[block], height: this.layout.height[block] };
    return obstacles.find((obstacle) => geometry.overlaps(rect, obstacle));
  }

  private extendTo(right: number, top: number): void {
    if (right > this.right) this.right = right;
    if (top > this.top) this.top = top;
  }
}
