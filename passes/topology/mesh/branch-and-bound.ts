import { leastBy, MinHeap, range, sumOf } from '../../../compiler/index.js';
import { Grid } from './grid.js';
import { PathAllocator } from './path-allocation.js';
import { EMPTY } from './placement.js';
import {
  costAt,
  type Mapping,
  type MappingProblem,
  mayStand,
  type Traffic,
  trafficByCore,
} from './problem.js';

// After Hu and Marculescu, "Energy- and Performance-Aware Mapping for Regular NoC Architectures".

/** Tiles for the first `depth` cores, and under a bandwidth limit the paths among them. */
export interface PartialMapping {
  tileOf: Int32Array;
  depth: number;
  cost: number;
  paths?: PathAllocator;
}

export interface SearchLimits {
  /** Beyond this many waiting nodes, only each parent's most promising children are kept. */
  queue: number;
  nodes: number;
}

const TOLERANCE = 1e-11;

export class BranchAndBound {
  best?: Mapping;
  /** No part of the tree was left out. */
  isComplete = true;
  nodes = 0;
  private readonly problem: MappingProblem;
  private readonly grid: Grid;
  /** The cores by falling demand, so that poor branches show early. */
  private readonly order: number[];
  private readonly trafficOf: Traffic[][];
  private readonly isLimited: boolean;

  constructor(problem: MappingProblem, incumbent?: Mapping) {
    this.problem = problem;
    this.grid = new Grid(problem.size);
    this.best = incumbent;
    this.trafficOf = trafficByCore(problem);
    this.isLimited = problem.linkLimit < Infinity;
    const isFree = (core: number): number => Number(problem.cores[core].zone === 0);
    const demand = (core: number): number => sumOf(this.trafficOf[core], ({ weight }) => weight);
    this.order = range(problem.cores.length).sort((a, b) => isFree(a) - isFree(b) || demand(b) - demand(a));
  }

  get root(): PartialMapping {
    const paths = this.isLimited ? new PathAllocator(this.grid, this.problem.routing) : undefined;
    return { tileOf: new Int32Array(this.order.length).fill(EMPTY), depth: 0, cost: 0, paths };
  }

  search(limits: SearchLimits): this {
    const waiting = new Map([[0, this.root]]);
    const queue = new MinHeap();
    queue.push(0, 0);
    while (queue.size > 0 && this.mayImprove(queue.leastKey)) {
      if (this.nodes >= limits.nodes) {
        this.isComplete = false;
        break;
      }
      const id = queue.pop();
      const parent = waiting.get(id) ?? this.root;
      waiting.delete(id);
      for (const { node, bound, id: childId } of this.promisingChildren(parent, queue.size >= limits.queue)) {
        waiting.set(childId, node);
        queue.push(childId, bound);
      }
    }
    return this;
  }

  /** The next core on each free tile, where the paths to the cores before it still fit. */
  children(parent: PartialMapping): PartialMapping[] {
    const core = this.order[parent.depth];
    return this.freeTiles(parent).flatMap((tile) =>
      mayStand(this.problem, core, tile) && !this.isMirrored(parent, tile)
        ? (this.extended(parent, tile) ?? [])
        : [],
    );
  }

  /** Exact among the mapped cores; each other core on its own best free tile; and one link for traffic among those. */
  lowerBound(node: PartialMapping): number {
    const free = this.freeTiles(node);
    let bound = node.cost;
    for (const core of this.order.slice(node.depth)) {
      let least = Infinity;
      for (const tile of free) least = Math.min(least, this.costTowardsMapped(node, core, tile));
      bound += least;
      for (const flow of this.trafficOf[core])
        bound += flow.from === core && node.tileOf[flow.to] === EMPTY ? costAt(flow, 1) : 0;
    }
    return bound;
  }

  /** A leaf below `node`, each core on the free tile nearest to its mapped partners; nothing if its paths do not fit. */
  completion(node: PartialMapping): PartialMapping | undefined {
    if (node.depth === this.order.length) return node;
    const core = this.order[node.depth];
    const tiles = this.freeTiles(node).filter((tile) => mayStand(this.problem, core, tile));
    if (tiles.length === 0) return undefined;
    const child = this.extended(
      node,
      leastBy(
        tiles,
        (tile) => this.costTowardsMapped(node, core, tile) + 1e-13 * this.grid.distanceFromMiddle(tile),
      ),
    );
    return child && this.completion(child);
  }

  private mayImprove(cost: number): boolean {
    return cost < (this.best?.cost ?? Infinity) - TOLERANCE;
  }

  private promisingChildren(
    parent: PartialMapping,
    isCrowded: boolean,
  ): { node: PartialMapping; bound: number; id: number }[] {
    const bounded = this.children(parent).map((node) => ({
      node,
      bound: this.lowerBound(node),
      id: ++this.nodes,
    }));
    const open = bounded
      .filter(({ bound }) => this.mayImprove(bound))
      .map((child) => ({ ...child, leaf: this.completion(child.node) }));
    for (const { leaf } of open) {
      if (leaf && this.mayImprove(leaf.cost)) this.best = { cost: leaf.cost, tileOf: leaf.tileOf };
    }
    const inner = open.filter(({ node, bound }) => node.depth < this.order.length && this.mayImprove(bound));
    if (!isCrowded || inner.length <= 1) return inner;
    this.isComplete = false;
    return [
      ...new Set([
        leastBy(inner, ({ bound }) => bound),
        leastBy(inner, ({ leaf }) => leaf?.cost ?? Infinity),
      ]),
    ];
  }

  /** With nothing to tell the sides of the mesh apart, the first core need try only one quarter of it. */
  private isMirrored({ depth }: PartialMapping, tile: number): boolean {
    if (depth > 0 || this.isLimited || this.problem.tileZones.some(Boolean)) return false;
    const { columns, rows } = this.grid.size;
    const [column, row] = this.grid.tiles[tile];
    return 2 * column >= columns || 2 * row >= rows || (columns === rows && row > column);
  }

  private freeTiles({ tileOf }: PartialMapping): number[] {
    const { tileZones } = this.problem;
    return range(tileZones.length).filter((tile) => tileZones[tile] >= 0 && !tileOf.includes(tile));
  }

  private costTowardsMapped({ tileOf }: PartialMapping, core: number, tile: number): number {
    let cost = 0;
    for (const flow of this.trafficOf[core]) {
      const partnerTile = tileOf[flow.from === core ? flow.to : flow.from];
      if (partnerTile !== EMPTY) cost += costAt(flow, this.grid.distance(tile, partnerTile));
    }
    return cost;
  }

  private extended(parent: PartialMapping, tile: number): PartialMapping | undefined {
    const core = this.order[parent.depth];
    const tileOf = parent.tileOf.with(core, tile);
    const paths = parent.paths?.copy();
    paths?.allocate(
      this.trafficOf[core].filter(({ from, to }) => tileOf[from] !== EMPTY && tileOf[to] !== EMPTY),
      tileOf,
    );
    if (paths && paths.overload(this.problem.linkLimit) > 0) return undefined;
    return {
      tileOf,
      depth: parent.depth + 1,
      cost: parent.cost + this.costTowardsMapped(parent, core, tile),
      paths,
    };
  }

  /** The paths of a mapping as this search allocates them: core by core. */
  pathsOf(tileOf: Int32Array): { paths: Map<Traffic, number[]>; allocator: PathAllocator } {
    const allocator = new PathAllocator(this.grid, this.problem.routing);
    const paths = new Map<Traffic, number[]>();
    const mapped = new Set<number>();
    for (const core of this.order) {
      mapped.add(core);
      const added = allocator.allocate(
        this.trafficOf[core].filter(({ from, to }) => mapped.has(from) && mapped.has(to)),
        tileOf,
      );
      for (const [flow, path] of added) paths.set(flow, path);
    }
    return { paths, allocator };
  }
}
