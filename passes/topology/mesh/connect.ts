import { type Design, type Link, lookUp, NetworkBuilder, NocsmithError } from '../../../compiler/index.js';
import type { Grid } from './grid.js';

export interface TiledNetwork {
  /** By core. */
  tileOf: Int32Array;
  /** The tiles of each flow to each of its destinations, in the design's order. */
  paths: number[][];
  neighboursOf(tile: number): number[];
}

export function refusePinnedPositions({ cores }: Design): void {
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

/** Puts each core on its tile, and makes a router for every tile, with a link to each of its neighbours. */
export function connectTiles(
  design: Design,
  grid: Grid,
  { tileOf, paths, neighboursOf }: TiledNetwork,
): void {
  for (const [index, core] of design.cores.entries()) {
    core.tile = [...grid.tiles[tileOf[index]]];
    core.layer = core.tile[2];
  }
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
    for (const next of neighboursOf(tile)) add(router, routers[next]);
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
