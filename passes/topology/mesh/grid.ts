export type Tile = [column: number, row: number, layer: number];

export interface GridSize {
  columns: number;
  rows: number;
  layers: number;
}

/** The tiles of a mesh, numbered row by row and then layer by layer. */
export class Grid {
  readonly size: GridSize;
  readonly tiles: Tile[] = [];
  private readonly coordinates: Int32Array;

  constructor(size: GridSize) {
    this.size = size;
    for (let layer = 0; layer < size.layers; layer++) {
      for (let row = 0; row < size.rows; row++) {
        for (let column = 0; column < size.columns; column++) this.tiles.push([column, row, layer]);
      }
    }
    this.coordinates = Int32Array.from(this.tiles.flat());
  }

  indexOf([column, row, layer]: Tile): number {
    return (layer * this.size.rows + row) * this.size.columns + column;
  }

  holds([column, row, layer]: Tile): boolean {
    const { columns, rows, layers } = this.size;
    return Math.min(column, row, layer) >= 0 && column < columns && row < rows && layer < layers;
  }

  distance(a: number, b: number): number {
    const { coordinates } = this;
    const across =
      Math.abs(coordinates[3 * a] - coordinates[3 * b]) +
      Math.abs(coordinates[3 * a + 1] - coordinates[3 * b + 1]);
    return across + Math.abs(coordinates[3 * a + 2] - coordinates[3 * b + 2]);
  }

  distanceFromMiddle(tile: number): number {
    const [column, row] = this.tiles[tile];
    return Math.abs(column - (this.size.columns - 1) / 2) + Math.abs(row - (this.size.rows - 1) / 2);
  }

  neighboursOf(tile: number): number[] {
    const steps = [0, 1, 2].flatMap((axis) =>
      [-1, 1].map((step) => this.tiles[tile].with(axis, this.tiles[tile][axis] + step) as Tile),
    );
    return steps.filter((next) => this.holds(next)).map((next) => this.indexOf(next));
  }
}
