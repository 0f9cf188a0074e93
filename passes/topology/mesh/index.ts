import {
  type Design,
  defineTopology,
  type Link,
  lookUp,
  NetworkBuilder,
  NocsmithError,
  type PassContext,
  sumOf,
} from '../../../compiler/index.js';
import { Grid } from './grid.js';
import { meshSize, spanOf, tilesCovered } from './layout.js';
import { Mapper, type MeshMapping } from './mapping.js';
import { type MeshOptions, meshOptions } from './options.js';

async function buildMesh(context: PassContext, options: MeshOptions): Promise<void> {
  const { design, measure } = context;
  refusePinnedPositions(design);
  const grid = new Grid(meshSize(design, options));
  const mapping = await new Mapper(context, grid, options).map();
  for (const [index, core] of design.cores.entries()) {
    core.tile = [...grid.tiles[mapping.tileOf[index]]];
    core.layer = core.tile[2];
    if (tilesCovered(options, core) === 1) continue;
    const [column, row] = grid.tiles[mapping.zones.ofTile.indexOf(mapping.zones.ofCore[index])];
    const [columns, rows] = spanOf(options, core);
    core.region = { column, row, columns, rows };
  }
  const rates = design.flows.flatMap(({ to, bitsPerSecond }) => to.map(() => bitsPerSecond));
  measure(
    'mappingCost',
    sumOf(mapping.paths.entries(), ([index, { length }]) => rates[index] * (length - 1)),
    'exact',
  );
  measure('mappingProvenOptimal', Number(mapping.isProvenOptimal), 'exact');
  connect(design, grid, mapping);
  if (options.prune) prune(design);
}

function refusePinnedPositions({ cores }: Design): void {
  const problems = cores
    .filter(({ pinned }) => pinned.position)
    .map(({ name }) => ({
      code: 'spec/conflict',
      message: `core ${name} has a pinned position, but on a mesh its tile decides where it lies`,
      remedy: 'pin its tile under network.topology.tiles instead',
      path: ['cores', name, 'position'],
    }));
  if (problems.length > 0) throw new NocsmithError('input', problems);
}

function connect(design: Design, grid: Grid, { tileOf, paths }: MeshMapping): void {
  const builder = new NetworkBuilder(design);
  const routers = grid.tiles.map((tile) => {
    const name = `r_${tile.slice(0, design.layers > 1 ? 3 : 2).join('_')}`;
    return builder.addRouter({ name, layer: tile[2], tile }).name;
  });
  const links = new Map<string, Link>();
  const add = (from: string, to: string): void => void links.set(`${from}\n${to}`, builder.addLink(from, to));
  for (const [index, { name }] of design.cores.entries()) {
    add(name, routers[tileOf[index]]);
    add(routers[tileOf[index]], name);
  }
  for (const [tile, router] of routers.entries()) {
    for (const next of grid.neighboursOf(tile)) add(router, routers[next]);
  }
  let pathIndex = 0;
  for (const flow of design.flows) {
    const tree: Link[] = [];
    for (const to of flow.to) {
      const nodes = [flow.from, ...paths[pathIndex++].map((tile) => routers[tile]), to];
      // A branch leaves the tree so far at the last router that it shares with it.
      const reached = new Set(tree.map((link) => link.to));
      const branch = nodes.slice(
        Math.max(
          0,
          nodes.findLastIndex((node) => reached.has(node)),
        ),
      );
      tree.push(...branch.slice(1).map((node, index) => lookUp(links, `${branch[index]}\n${node}`)));
    }
    builder.proposeRoute(flow, tree);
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
  options: meshOptions,
  pipeline: () => 'tiled',
  needs: [],
  provides: ['layers', 'tiles'],
  run: buildMesh,
});
