import { geometry, maxOf, type Point, type Rect } from '../../compiler/index.js';
import { PieceGrid } from './piece-grid.js';
import { type Pull, pullCost } from './sites.js';

/** A block on one or more neighbouring layers, at the same place on each. */
export interface Piece {
  rect: Rect;
  lowest: number;
  highest: number;
  isFixed: boolean;
}

/** What making room costs, in the same unit as the pulls on a new piece. */
export interface RoomPrices {
  /** For each micrometre that a piece is pushed. */
  displacement: number;
  /** For each square micrometre that the outline grows. */
  area: number;
}

type Size = Pick<Rect, 'width' | 'height'>;
type Axis = 'x' | 'y';
export const SIZE_ALONG = { x: 'width', y: 'height' } as const;
const NEAREST_PIECES = 8;
const SPOTS_PER_PIECE = 5;
const MOST_CELLS_ALONG = 64;

interface Option {
  rect: Rect;
  axis: Axis;
  /** The new coordinate of each piece that gives way. */
  pushed: Map<Piece, number>;
  cost: number;
}

/** Fits further pieces into a floorplan: into a gap, or by pushing others aside where that costs less. */
export class Die {
  private readonly pieces: Piece[];
  private readonly prices: RoomPrices;
  private readonly grid: PieceGrid<Piece>;
  private readonly pitch: number;
  private readonly extent: Size;
  private readonly outline?: Size;

  /** `pieces` grows with each insertion. */
  constructor(pieces: Piece[], prices: RoomPrices, outline?: Size) {
    this.pieces = pieces;
    this.prices = prices;
    this.outline = outline;
    this.extent = geometry.outlineAround(pieces);
    const longest = Math.max(this.extent.width, this.extent.height, 1);
    this.pitch = longest / Math.min(MOST_CELLS_ALONG, Math.ceil(Math.sqrt(pieces.length + 1)));
    this.grid = new PieceGrid(this.pitch, pieces);
  }

  /** Adds `piece`, whose rectangle comes in at its ideal place and leaves at its real one. Tells whether there was room. */
  insert(piece: Piece, pulls: Pull[]): boolean {
    // Only a crowded fixed outline makes it worth looking beyond the nearest pieces.
    const best = this.bestOption(piece, pulls, NEAREST_PIECES) ?? this.bestOption(piece, pulls, Infinity);
    if (!best) return false;
    Object.assign(piece.rect, best.rect);
    for (const [other, coordinate] of best.pushed) {
      this.grid.remove(other);
      other.rect[best.axis] = coordinate;
      this.grid.add(other);
    }
    this.grid.add(piece);
    this.pieces.push(piece);
    for (const { rect } of [piece, ...best.pushed.keys()]) {
      this.extent.width = Math.max(this.extent.width, rect.x + rect.width);
      this.extent.height = Math.max(this.extent.height, rect.y + rect.height);
    }
    return true;
  }

  private bestOption(piece: Piece, pulls: Pull[], neighbours: number): Option | undefined {
    const priced = (corner: Point): { rect: Rect; wire: number } => {
      const rect = { ...piece.rect, ...corner };
      return { rect, wire: pullCost(geometry.centreOf(rect), pulls) };
    };
    const near = this.spotsFor(piece, neighbours)
      .map(priced)
      .sort((a, b) => a.wire - b.wire);
    const besideDie = priced({ x: this.extent.width, y: Math.max(0, piece.rect.y) });
    let best: Option | undefined;
    for (const { rect, wire } of [...near.slice(0, SPOTS_PER_PIECE * neighbours), besideDie]) {
      for (const axis of ['x', 'y'] as const) {
        const option = this.makeRoom({ ...piece, rect }, axis, (best?.cost ?? Infinity) - wire);
        if (option) best = { ...option, cost: option.cost + wire };
      }
    }
    return best;
  }

  /** Corners for the piece: its ideal one, and those against the sides of the pieces nearest to it. */
  private spotsFor(piece: Piece, neighbours: number): Point[] {
    const { x, y, width, height } = piece.rect;
    const gapTo = ({ rect }: Piece): number =>
      Math.max(0, rect.x - x - width, x - rect.x - rect.width) +
      Math.max(0, rect.y - y - height, y - rect.y - rect.height);
    const reach = 2 * this.pitch;
    const around = { x: x - reach, y: y - reach, width: width + 2 * reach, height: height + 2 * reach };
    const close = this.grid.near(piece, around, (other) => gapTo(other) <= reach);
    const near =
      close.length >= neighbours ? close : this.pieces.filter((other) => sharesLayer(piece, other));
    near.sort((a, b) => gapTo(a) - gapTo(b));
    const spots = [{ x, y }];
    for (const { rect } of near.slice(0, neighbours)) {
      const alongX = [Math.max(rect.x, Math.min(x, rect.x + rect.width - width)), rect.x];
      const alongY = [Math.max(rect.y, Math.min(y, rect.y + rect.height - height)), rect.y];
      for (const side of [rect.x - width, rect.x, rect.x + rect.width])
        spots.push(...alongY.map((at) => ({ x: side, y: at })));
      for (const side of [rect.y - height, rect.y, rect.y + rect.height])
        spots.push(...alongX.map((at) => ({ x: at, y: side })));
    }
    const within = (at: number, room = Infinity): number => Math.max(0, Math.min(at, room));
    const { outline } = this;
    const onDie = spots.map((spot) => ({
      x: within(spot.x, outline && outline.width - width),
      y: within(spot.y, outline && outline.height - height),
    }));
    return [...new Map(onDie.map((spot) => [`${spot.x} ${spot.y}`, spot])).values()];
  }

  /** Pushes whatever is in the way along `axis`, and so on down the line. Gives up once that costs `budget` or more. */
  private makeRoom(piece: Piece, axis: Axis, budget: number): Option | undefined {
    if (budget <= 0) return undefined;
    const size = SIZE_ALONG[axis];
    const pushed = new Map<Piece, number>();
    const pushers = [piece];
    let cost = 0;
    for (const pusher of pushers) {
      const edge = (pushed.get(pusher) ?? pusher.rect[axis]) + pusher.rect[size];
      for (const other of this.inTheWay(pusher, axis, edge)) {
        const from = pushed.get(other) ?? other.rect[axis];
        if (from >= edge) continue;
        cost += this.prices.displacement * (edge - from);
        if (other.isFixed || cost >= budget) return undefined;
        pushed.set(other, edge);
        pushers.push(other);
      }
    }
    cost += this.growthCost(piece.rect, axis, pushed);
    return cost < budget ? { rect: piece.rect, axis, pushed, cost } : undefined;
  }

  /** The pieces that `pusher` sweeps over as its far side moves to `edge`. */
  private inTheWay(pusher: Piece, axis: Axis, edge: number): Piece[] {
    const { x, y, width, height } = pusher.rect;
    const swept = axis === 'x' ? { x, y, width: edge - x, height } : { x, y, width, height: edge - y };
    return this.grid.near(pusher, swept, (other) => other !== pusher && geometry.overlaps(swept, other.rect));
  }

  private growthCost(rect: Rect, axis: Axis, pushed: Map<Piece, number>): number {
    const { width, height } = this.extent;
    const grown = {
      width: Math.max(width, rect.x + rect.width),
      height: Math.max(height, rect.y + rect.height),
    };
    const size = SIZE_ALONG[axis];
    grown[size] = maxOf(pushed, ([other, coordinate]) => coordinate + other.rect[size], grown[size]);
    if (this.outline)
      return Math.max(grown.width - this.outline.width, grown.height - this.outline.height) >
        geometry.TOUCHING
        ? Infinity
        : 0;
    return this.prices.area * (grown.width * grown.height - width * height);
  }
}

export function sharesLayer(a: Piece, b: Piece): boolean {
  return a.lowest <= b.highest && b.lowest <= a.highest;
}
