import { type Core, geometry, maxOf, type PassContext, range, sumOf } from '../../compiler/index.js';

type Tiled = { tile?: [number, number, number] };

/** Lays a mesh out: each column is as wide as its widest core, with a channel beside it for the routers. */
export function layOutTiles({ design, costs, spec }: PassContext): void {
  const ports = design.layers > 1 ? 7 : 5;
  const bufferBeats = ports * (spec.network.buffer_depth ?? 2);
  const shape = {
    inputs: ports,
    outputs: ports,
    crosspoints: ports * (ports - 1),
    bufferBeats,
    dataBits: design.dataBits,
  };
  const channel = Math.ceil(Math.sqrt(costs.router(shape).areaUm2));
  const tileOf = ({ tile = [0, 0, 0] }: Tiled): number[] => tile;
  const regionOf = (core: Core): Required<Core>['region'] =>
    core.region ?? { column: tileOf(core)[0], row: tileOf(core)[1], columns: 1, rows: 1 };
  const starts = (axis: 0 | 1, gap: number): number[] => {
    const shares = design.cores.map((core) => {
      const { column, row, columns, rows } = regionOf(core);
      const { width, height } = sizeOnTile(core);
      return axis === 0
        ? { first: column, count: columns, size: width / columns }
        : { first: row, count: rows, size: height / rows };
    });
    const lines = Math.max(
      1 + maxOf(design.routers, (router) => tileOf(router)[axis]),
      maxOf(shares, ({ first, count }) => first + count),
    );
    const pitches = range(lines).map(
      (line) =>
        gap + maxOf(shares, ({ first, count, size }) => (isWithin(line, first, count) ? size : 0), channel),
    );
    return range(lines).map((line) => sumOf(pitches.slice(0, line), Number));
  };
  const columns = starts(0, channel);
  const rows = starts(1, 0);

  for (const core of design.cores) {
    const { column, row } = regionOf(core);
    core.rect = { x: columns[column] + channel, y: rows[row], ...sizeOnTile(core) };
  }
  const typicalHeight = Math.min(...design.cores.map((core) => sizeOnTile(core).height));
  for (const router of design.routers) {
    const [ownColumn, row, layer] = tileOf(router);
    // A core of several tiles covers the channels between them, so their routers stand in the channel before it.
    const covering = design.cores.find(
      ({ region, layer: own }) =>
        region &&
        own === layer &&
        isWithin(ownColumn, region.column, region.columns) &&
        isWithin(row, region.row, region.rows),
    );
    const column = covering?.region?.column ?? ownColumn;
    router.site = { x: columns[column] + channel / 2, y: rows[row] + Math.max(channel, typicalHeight) / 2 };
  }
}

/** Blocks that may turn all lie flat, which keeps rows and columns even. */
function sizeOnTile({ shape }: Core): { width: number; height: number } {
  const { width, height } = geometry.naturalSize(shape);
  return shape.kind === 'hard' && shape.rotate && height > width
    ? { width: height, height: width }
    : { width, height };
}

function isWithin(line: number, first: number, count: number): boolean {
  return line >= first && line < first + count;
}
