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

  constructor(size: GridSize) {
    this.size = size;
    for (let layer = 0; layer < size.layers; layer++) {
      for (let row = 0; row < size.rows; row++) {
        for (let column = 0; column < size.columns; column++) this.tiles.push([column, row, layer]);
      }
    }
  }

  indexOf([column, row, layer]: Tile): number {
    return (layer * this.size.rows + row) * this.size.columns + column;
  }

  distance(a: number, b: number): number {
    const from = this.tiles[a];
    const to = this.tiles[b];
    return Math.abs(from[0] - to[0]) + Math.abs(from[1] - to[1]) + Math.abs(from[2] - to[2]);
  }

  neighboursOf(tile: number): number[] {
    const limits = [this.size.columns, this.size.rows, this.size.layers];
    const steps = [0, 1, 2].flatMap((axis) =>
      [-1, 1].map((step) => this.tiles[tile].with(axis, this.tiles[tile][axis] + step) as Tile),
    );
    return steps
      .filter((next) => next.every((value, axis) => value >= 0 && value < limits[axis]))
      .map((next) => this.indexOf(next));
  }

  /** The tiles from `from` to `to`, along the row first, then the column, then between layers. */
  dimensionOrderPath(from: number, to: number): number[] {
    const here: Tile = [...this.tiles[from]];
    const path = [from];
    for (const [axis, goal] of this.tiles[to].entries()) {
      while (here[axis] !== goal) {
        here[axis] += Math.sign(goal - here[axis]);
        path.push(this.indexOf(here));
      }
    }
    return path;
  }
}
