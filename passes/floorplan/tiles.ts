import { type Core, geometry, groupBy, maxOf, type PassContext, range, sumOf } from '../../compiler/index.js';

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
  const starts = (axis: number, size: (core: Core) => number, gap: number): number[] => {
    const lines = groupBy(design.cores, (core) => tileOf(core)[axis]);
    const count = 1 + maxOf([...design.cores, ...design.routers], (block) => tileOf(block)[axis]);
    const pitches = range(count).map((line) => gap + maxOf(lines.get(line) ?? [], size, channel));
    return range(count).map((line) => sumOf(pitches.slice(0, line), Number));
  };
  const columns = starts(0, (core) => sizeOnTile(core).width, channel);
  const rows = starts(1, (core) => sizeOnTile(core).height, 0);

  for (const core of design.cores) {
    const [column, row] = tileOf(core);
    core.rect = { x: columns[column] + channel, y: rows[row], ...sizeOnTile(core) };
  }
  const typicalHeight = Math.min(...design.cores.map((core) => sizeOnTile(core).height));
  for (const router of design.routers) {
    const [column, row] = tileOf(router);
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
