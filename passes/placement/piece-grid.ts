import { entryOf, type Rect } from '../../compiler/index.js';

/** Keeps the keys of two columns apart; should they ever meet, a search merely sees more pieces. */
const ROWS = 1 << 14;

/** Finds the pieces near a rectangle without looking at all of them. */
export class PieceGrid<Piece extends { rect: Rect; lowest: number; highest: number }> {
  private readonly pitch: number;
  private readonly layers = new Map<number, Map<number, Piece[]>>();

  constructor(pitch: number, pieces: Piece[]) {
    this.pitch = pitch;
    for (const piece of pieces) this.add(piece);
  }

  add(piece: Piece): void {
    this.eachCell(piece, piece.rect, (cell) => cell.push(piece));
  }

  /** Must come before a piece moves. */
  remove(piece: Piece): void {
    this.eachCell(piece, piece.rect, (cell) => cell.splice(cell.indexOf(piece), 1));
  }

  /** Of the pieces that share a layer with `piece` and a cell with `area`, those that pass `test`. */
  near(piece: Piece, area: Rect, test: (other: Piece) => boolean): Piece[] {
    const found: Piece[] = [];
    this.eachCell(piece, area, (cell) => {
      for (const other of cell) {
        if (test(other) && !found.includes(other)) found.push(other);
      }
    });
    return found;
  }

  private eachCell(
    { lowest, highest }: Piece,
    { x, y, width, height }: Rect,
    visit: (cell: Piece[]) => void,
  ): void {
    const { pitch } = this;
    for (let layer = lowest; layer <= highest; layer++) {
      const cells = entryOf(this.layers, layer, () => new Map<number, Piece[]>());
      for (let column = Math.floor(x / pitch); column * pitch <= x + width; column++) {
        for (let row = Math.floor(y / pitch); row * pitch <= y + height; row++)
          visit(entryOf(cells, column * ROWS + row, () => []));
      }
    }
  }
}
