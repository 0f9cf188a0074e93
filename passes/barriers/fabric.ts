import { type Design, entryOf, type Link, lookUp, range } from '../../compiler/index.js';

/** For each router but the root, its neighbour on the way to the root. */
export type Tree = Map<string, string>;

type Tile = [number, number, number];

/** The routers that are joined both ways, and the trees that barrier packets take among them. */
export class Fabric {
  private readonly outputs = new Map<string, Map<string, Link>>();
  private readonly tiles = new Map<string, Tile>();
  private readonly onTile = new Map<string, string>();
  readonly isMesh: boolean;

  constructor({ routers, links }: Pick<Design, 'routers' | 'links'>) {
    for (const { name, tile } of routers) {
      this.outputs.set(name, new Map());
      if (!tile) continue;
      this.tiles.set(name, tile);
      this.onTile.set(String(tile), name);
    }
    for (const link of links) {
      const outputs = this.outputs.get(link.from);
      if (outputs && this.outputs.has(link.to)) entryOf(outputs, link.to, () => link);
    }
    this.isMesh = this.onTile.size === routers.length && this.fillsGrid();
  }

  has(from: string, to: string): boolean {
    return this.outputs.get(from)?.has(to) ?? false;
  }

  link(from: string, to: string): string {
    return lookUp(lookUp(this.outputs, from), to).name;
  }

  /** Shortest ways to `root`, from every router that has one. Nearer routers come first. */
  breadthFirst(root: string): Tree {
    const tree: Tree = new Map();
    const reached = new Set([root]);
    for (const router of reached) {
      for (const next of lookUp(this.outputs, router).keys()) {
        if (reached.has(next) || !this.has(next, router)) continue;
        reached.add(next);
        tree.set(next, router);
      }
    }
    return tree;
  }

  /** On a mesh: the ways to `root` that finish with one axis before they start on the next. */
  dimensionOrder(root: string, axes: number[]): Tree {
    const goal = lookUp(this.tiles, root);
    const tree: Tree = new Map();
    for (const [router, tile] of this.tiles) {
      const axis = axes.find((each) => tile[each] !== goal[each]);
      if (axis === undefined) continue;
      const next = tile.with(axis, tile[axis] + Math.sign(goal[axis] - tile[axis]));
      tree.set(router, lookUp(this.onTile, String(next)));
    }
    return tree;
  }

  private fillsGrid(): boolean {
    const tiles = [...this.tiles.values()];
    const ends = range(3).map((axis) => Math.max(...tiles.map((tile) => tile[axis])));
    const joinsNeighbours = ([router, tile]: [string, Tile]): boolean =>
      range(3).every((axis) =>
        [tile[axis] - 1, tile[axis] + 1]
          .filter((place) => place >= 0 && place <= ends[axis])
          .every((place) => this.has(router, this.onTile.get(String(tile.with(axis, place))) ?? '')),
      );
    return [...this.tiles].every(joinsNeighbours);
  }
}

/** The part of a tree that leads from `leaves` to its root. */
export function pruned(tree: Tree, leaves: Iterable<string>): Tree {
  const kept: Tree = new Map();
  for (const leaf of leaves) {
    for (let router = leaf; tree.has(router) && !kept.has(router); router = lookUp(tree, router))
      kept.set(router, lookUp(tree, router));
  }
  return kept;
}

/** The same edges, with another root. */
export function rerooted(tree: Tree, root: string): Tree {
  const turned = new Map(tree);
  turned.delete(root);
  for (let router = root; tree.has(router); router = lookUp(tree, router))
    turned.set(lookUp(tree, router), router);
  return turned;
}
