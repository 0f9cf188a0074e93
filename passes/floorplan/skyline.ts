import type { Rect } from '../../compiler/index.js';

const SAME = 1e-6;
const PERFECT = 4;

export interface Piece {
  width: number;
  height: number;
  rotate: boolean;
}

/**
 * Packs rectangles into a box, always at the lowest stretch of the skyline, with the first piece in `order` that fits
 * it best. After Wei, Zhu, Lim, Liu and Chen, "An adaptive selection approach for the 2D rectangle packing area
 * minimization problem".
 */
export class SkylinePacker {
  /** Where the last packing put each piece. */
  readonly rects: Rect[];
  private readonly pieces: Piece[];
  /** The pieces that are left, in order: index, then each of their two widths. A piece that cannot turn has Infinity. */
  private readonly waiting: Int32Array;
  private readonly widths: Float64Array;
  private readonly turnedWidths: Float64Array;
  private readonly heights: Float64Array;
  private waitingCount = 0;
  /** Stretch `s` of the skyline runs from `starts[s]` to `starts[s + 1]`. */
  private readonly starts: Float64Array;
  private readonly levels: Float64Array;
  private stretches = 0;

  constructor(pieces: Piece[]) {
    const count = pieces.length;
    this.pieces = pieces;
    this.rects = pieces.map(() => ({ x: 0.5, y: 0.5, width: 0.5, height: 0.5 }));
    this.waiting = new Int32Array(count);
    this.widths = new Float64Array(count);
    this.turnedWidths = new Float64Array(count);
    this.heights = new Float64Array(count);
    this.starts = new Float64Array(count + 3);
    this.levels = new Float64Array(count + 3);
  }

  /** Returns the area of the pieces that did not fit, or Infinity as soon as more than `mostWaste` of the box is lost. */
  pack(order: Int32Array, width: number, height: number, mostWaste: number): number {
    const { starts, levels } = this;
    this.begin(order, width);
    let waste = 0;
    while (this.waitingCount > 0) {
      const stretch = this.lowestStretch();
      const level = levels[stretch];
      if (level >= height - SAME) break;
      const gap = starts[stretch + 1] - starts[stretch];
      const left = (stretch > 0 ? levels[stretch - 1] : height) - level;
      const right = (stretch < this.stretches - 1 ? levels[stretch + 1] : height) - level;
      const choice = this.choose(gap + SAME, height - level + SAME, left, right);
      if (choice >= 0) {
        this.place(choice, stretch, right > left);
        continue;
      }
      waste += gap * Math.min(left, right);
      if (waste > mostWaste) return Infinity;
      levels[stretch] += Math.min(left, right);
      this.joinLevelStretches(stretch);
    }
    let leftOver = 0;
    for (let slot = 0; slot < this.waitingCount; slot++) leftOver += this.widths[slot] * this.heights[slot];
    return leftOver;
  }

  private begin(order: Int32Array, width: number): void {
    for (let slot = 0; slot < order.length; slot++) {
      const piece = this.pieces[order[slot]];
      this.widths[slot] = piece.width;
      this.heights[slot] = piece.height;
      this.turnedWidths[slot] = piece.rotate ? piece.height : Infinity;
    }
    this.waiting.set(order);
    this.waitingCount = order.length;
    this.stretches = 1;
    this.starts[0] = 0;
    this.starts[1] = width;
    this.levels[0] = 0;
  }

  private lowestStretch(): number {
    let lowest = 0;
    for (let stretch = 1; stretch < this.stretches; stretch++) {
      if (this.levels[stretch] < this.levels[lowest]) lowest = stretch;
    }
    return lowest;
  }

  /** Twice the slot of the best piece, plus 1 if it is to be turned; -1 if none fits. */
  private choose(gap: number, headroom: number, left: number, right: number): number {
    const { widths, heights, turnedWidths } = this;
    let best = -1;
    let bestFit = -1;
    for (let slot = 0; slot < this.waitingCount && bestFit < PERFECT; slot++) {
      const upright =
        widths[slot] <= gap && heights[slot] <= headroom
          ? fitOf(gap - widths[slot], heights[slot], left, right)
          : -1;
      const turned =
        turnedWidths[slot] <= gap && widths[slot] <= headroom
          ? fitOf(gap - heights[slot], widths[slot], left, right)
          : -1;
      if (upright <= bestFit && turned <= bestFit) continue;
      best = 2 * slot + (turned > upright ? 1 : 0);
      bestFit = Math.max(turned, upright);
    }
    return best;
  }

  /** A piece narrower than its stretch stands against the taller neighbour. */
  private place(choice: number, stretch: number, atRight: boolean): void {
    const { starts, levels, widths, heights } = this;
    const slot = choice >> 1;
    const rect = this.rects[this.waiting[slot]];
    rect.width = choice & 1 ? heights[slot] : widths[slot];
    rect.height = choice & 1 ? widths[slot] : heights[slot];
    rect.y = levels[stretch];
    let covered = stretch;
    if (rect.width < starts[stretch + 1] - starts[stretch] - 2 * SAME) {
      starts.copyWithin(stretch + 1, stretch, this.stretches + 1);
      levels.copyWithin(stretch + 1, stretch, this.stretches++);
      starts[stretch + 1] = atRight ? starts[stretch + 2] - rect.width : starts[stretch] + rect.width;
      if (atRight) covered++;
    }
    rect.x = starts[covered];
    levels[covered] += rect.height;
    this.joinLevelStretches(covered);
    for (const column of [this.waiting, widths, heights, this.turnedWidths])
      column.copyWithin(slot, slot + 1, this.waitingCount);
    this.waitingCount--;
  }

  private joinLevelStretches(around: number): void {
    const { starts, levels } = this;
    for (let stretch = Math.min(around + 1, this.stretches - 1); stretch >= Math.max(1, around); stretch--) {
      if (Math.abs(levels[stretch] - levels[stretch - 1]) > SAME) continue;
      starts.copyWithin(stretch, stretch + 1, this.stretches + 1);
      levels.copyWithin(stretch, stretch + 1, this.stretches--);
    }
  }
}

/** Filling the stretch counts most, and then ending level with a neighbour. */
function fitOf(spareWidth: number, height: number, left: number, right: number): number {
  if (spareWidth > 3 * SAME) return Math.abs(height - Math.max(left, right)) < SAME ? 1 : 0;
  return 2 + (Math.abs(height - left) < SAME ? 1 : 0) + (Math.abs(height - right) < SAME ? 1 : 0);
}
