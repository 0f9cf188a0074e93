import {
  type Design,
  defineTopology,
  groupBy,
  type Link,
  leastBy,
  lookUp,
  maxOf,
  NetworkBuilder,
  NocsmithError,
  type PassContext,
  range,
  sumOf,
  z,
} from '../../../compiler/index.js';
import { Grid, type GridSize } from './grid.js';
import { MAPPING_TASK } from './mapper.js';

const CHAINS = { fast: 2, normal: 4, high: 16 };
const MOVES_PER_CORE = { fast: 500, normal: 4000, high: 20_000 };

const options = z.strictObject({
  rows: z.int().min(1).max(128).optional().describe('If left out, as few as hold the cores.'),
  columns: z.int().min(1).max(128).optional().describe('If left out, as few as hold the cores.'),
  prune: z.boolean().default(false).describe('Leaves out the links and routers that no flow uses.'),
});
type Options = z.output<typeof options>;

async function buildMesh(context: PassContext, settings: Options): Promise<void> {
  const { design } = context;
  refusePinnedPositions(design);
  const grid = new Grid(sizeOf(design, settings));
  const tileOf = await mapCores(context, grid);
  for (const [index, core] of design.cores.entries()) {
    core.tile = [...grid.tiles[tileOf[index]]];
    core.layer = core.tile[2];
  }
  connect(design, grid, new Map(design.cores.map(({ name }, index) => [name, tileOf[index]])));
  if (settings.prune) prune(design);
}

function refusePinnedPositions({ cores }: Design): void {
  const problems = cores
    .filter(({ pinned }) => pinned.position)
    .map(({ name }) => ({
      code: 'spec/conflict',
      message: `core ${name} has a pinned position, but on a mesh its tile decides where it lies`,
      remedy: 'remove the position, or use another topology',
      path: ['cores', name, 'position'],
    }));
  if (problems.length > 0) throw new NocsmithError('input', problems);
}

function sizeOf({ cores, layers }: Design, given: Options): GridSize {
  const pinnedTo = groupBy(
    cores.flatMap(({ pinned }) => pinned.layer ?? []),
    Number,
  );
  const perLayer = maxOf(pinnedTo.values(), ({ length }) => length, Math.ceil(cores.length / layers));
  const columns = given.columns ?? Math.ceil(given.rows ? perLayer / given.rows : Math.sqrt(perLayer));
  const rows = given.rows ?? Math.ceil(perLayer / columns);
  if (rows * columns >= perLayer) return { columns, rows, layers };
  throw new NocsmithError('unmet', {
    code: 'limit/mesh-size',
    message: `a mesh of ${rows} rows and ${columns} columns has ${rows * columns} tiles on a layer, but a layer must hold ${perLayer} cores`,
    remedy: 'add rows or columns, or leave them out',
    path: ['network', 'topology', 'rows'],
  });
}

async function mapCores(context: PassContext, grid: Grid): Promise<Int32Array> {
  const { design, effort, random } = context;
  const indexOf = new Map(design.cores.map(({ name }, index) => [name, index]));
  const total = sumOf(design.flows, (flow) => flow.bitsPerSecond);
  const traffic = design.flows.flatMap(({ from, to, bitsPerSecond, maxHops = Infinity }) =>
    to.map((core) => ({
      from: lookUp(indexOf, from),
      to: lookUp(indexOf, core),
      weight: bitsPerSecond / total,
      maxDistance: maxHops - 1,
    })),
  );
  const pinnedLayers = design.cores.map(({ pinned }) => pinned.layer);
  const moves = MOVES_PER_CORE[effort] * design.cores.length;
  const jobs = range(CHAINS[effort]).map(() => ({
    size: grid.size,
    pinnedLayers,
    traffic,
    moves,
    seed: random.seed(),
  }));
  const mappings = await context.parallel(
    MAPPING_TASK,
    jobs,
    (8 * moves * traffic.length) / design.cores.length,
  );
  return leastBy(mappings, ({ cost }) => cost).tileOf;
}

function connect(design: Design, grid: Grid, tileOf: Map<string, number>): void {
  const builder = new NetworkBuilder(design);
  const routers = grid.tiles.map((tile) => {
    const name = `r_${tile.slice(0, design.layers > 1 ? 3 : 2).join('_')}`;
    return builder.addRouter({ name, layer: tile[2], tile }).name;
  });
  const links = new Map<string, Link>();
  const add = (from: string, to: string): void => void links.set(`${from}\n${to}`, builder.addLink(from, to));
  for (const [core, tile] of tileOf) {
    add(core, routers[tile]);
    add(routers[tile], core);
  }
  for (const [tile, router] of routers.entries()) {
    for (const next of grid.neighboursOf(tile)) add(router, routers[next]);
  }
  for (const flow of design.flows) {
    const tiles = grid.dimensionOrderPath(lookUp(tileOf, flow.from), lookUp(tileOf, flow.to[0]));
    const nodes = [flow.from, ...tiles.map((tile) => routers[tile]), flow.to[0]];
    builder.proposeRoute(
      flow,
      nodes.slice(1).map((node, index) => lookUp(links, `${nodes[index]}\n${node}`)),
    );
  }
}

function prune(design: Design): void {
  const used = new Set(design.flows.flatMap(({ route }) => route.map(({ link }) => link)));
  design.links = design.links.filter(({ name }) => used.has(name));
  const entered = new Set(design.links.map(({ to }) => to));
  design.routers = design.routers.filter(({ name }) => entered.has(name));
}

export const mesh = defineTopology({
  name: 'mesh',
  description: 'A 2D or 3D mesh, with the cores mapped for the least traffic times distance',
  options: () => options,
  pipeline: 'tiled',
  needs: [],
  provides: ['layers', 'tiles'],
  run: buildMesh,
});
