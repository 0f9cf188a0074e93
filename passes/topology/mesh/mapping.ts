import {
  geometry,
  hopLimitOf,
  leastBy,
  lookUp,
  maxOf,
  NocsmithError,
  type PassContext,
  range,
  sumOf,
  wording,
} from '../../../compiler/index.js';
import { BranchAndBound } from './branch-and-bound.js';
import type { Grid } from './grid.js';
import { spanOf, tilesCovered, Zones } from './layout.js';
import { MAPPING_TASK } from './mapper.js';
import type { MeshOptions } from './options.js';
import { type Mapping, type MappingProblem, OPEN_ZONE, type Traffic } from './problem.js';
import { annealWithPenalty } from './repair.js';

const JOBS = 2;
const EFFORT = {
  fast: { movesPerPair: 400, mostMoves: 2e6, nodes: 2000, penaltyMoves: 4000 },
  normal: { movesPerPair: 16_000, mostMoves: 2e7, nodes: 20_000, penaltyMoves: 20_000 },
  high: { movesPerPair: 60_000, mostMoves: 1e8, nodes: 400_000, penaltyMoves: 200_000 },
};
const MOST_CORES_TO_PROVE = 25;
/** Between the parts of a large core: several times all that pulls them apart. */
const TIE_WEIGHT = 0.3;

export interface MeshMapping {
  tileOf: Int32Array;
  zones: Zones;
  /** The tiles of each flow to each of its destinations, in the design's order. */
  paths: number[][];
  isProvenOptimal: boolean;
}

/** Maps a design's cores onto the tiles, for the least traffic times distance. */
export class Mapper {
  private readonly context: PassContext;
  private readonly options: MeshOptions;
  private readonly grid: Grid;
  private readonly zones: Zones;
  private readonly problem: MappingProblem;

  constructor(context: PassContext, grid: Grid, options: MeshOptions) {
    this.context = context;
    this.options = options;
    this.grid = grid;
    this.zones = new Zones(context.design, grid, options);
    const { routing, link_bandwidth: linkLimit = Infinity } = options;
    this.problem = {
      size: grid.size,
      cores: [],
      tileZones: this.zones.ofTile,
      traffic: trafficOf(context),
      routing,
      linkLimit,
    };
  }

  async map(): Promise<MeshMapping> {
    const { context, options, problem, zones } = this;
    this.refuseWideFlows();
    const hadRegions = await this.placeRegions();
    const { nodes, penaltyMoves } = EFFORT[context.effort];
    const search = new BranchAndBound(problem);
    const penaltyOf = (tileOf: Int32Array): number => {
      const overload =
        problem.linkLimit < Infinity ? search.pathsOf(tileOf).allocator.overload(problem.linkLimit) : 0;
      return overload / (problem.linkLimit < Infinity ? problem.linkLimit : 1) + this.stackPenalty(tileOf);
    };
    let mapping = options.mapper === 'branch-and-bound' ? undefined : await this.annealed(problem);
    if (mapping && penaltyOf(mapping.tileOf) === 0) search.best = mapping;
    const isSearched =
      options.mapper === 'branch-and-bound' ||
      (options.mapper === 'auto' && problem.cores.length <= MOST_CORES_TO_PROVE);
    const workPerNode = Math.max(1, (problem.cores.length * problem.traffic.length) / 300);
    if (isSearched)
      search.search({
        queue: options.queue_limit,
        nodes: options.mapper === 'auto' ? nodes / workPerNode : 20 * nodes,
      });
    mapping = search.best ?? mapping;
    const isLegal = mapping !== undefined && penaltyOf(mapping.tileOf) === 0;
    if (mapping && !isLegal)
      mapping = annealWithPenalty(problem, mapping, penaltyOf, penaltyMoves, context.random);
    const { paths, allocator } = search.pathsOf(mapping?.tileOf ?? (await this.annealed(problem)).tileOf);
    if (!mapping || allocator.overload(problem.linkLimit) > 0)
      throw this.noMapping(maxOf(allocator.loads.values(), Number));
    if (this.stackPenalty(mapping.tileOf, Infinity) > 0) throw unevenStack();
    // Paths with a choice are allocated by a heuristic, which may have refused a mapping that could fit.
    const isExact = isLegal && !hadRegions && (problem.routing === 'xy' || problem.linkLimit === Infinity);
    return {
      tileOf: mapping.tileOf,
      zones,
      paths: problem.traffic.map((flow) => lookUp(paths, flow)),
      isProvenOptimal: isSearched && search.isComplete && isExact,
    };
  }

  private async annealed(problem: MappingProblem): Promise<Mapping> {
    const { effort, random, parallel } = this.context;
    const { movesPerPair, mostMoves } = EFFORT[effort];
    const cores = problem.cores.length;
    const moves = Math.min(mostMoves, movesPerPair * cores * cores * Math.min(1, cores / 20));
    const jobs = range(JOBS).map(() => ({ problem, moves, seed: random.seed() }));
    return leastBy(await parallel(MAPPING_TASK, jobs, 3 * moves), ({ cost }) => cost);
  }

  /** Maps each large core as a grid of tied parts, and keeps for it the rectangle nearest to where they went. */
  private async placeRegions(): Promise<boolean> {
    const { context, options, problem, zones, grid } = this;
    const { cores } = context.design;
    const refresh = (): void => {
      zones.checkRoom();
      problem.cores = cores.map(({ pinned }, index) => ({ zone: zones.ofCore[index], layer: pinned.layer }));
    };
    refresh();
    const large = range(cores.length).filter(
      (core) => zones.ofCore[core] === OPEN_ZONE && tilesCovered(options, cores[core]) > 1,
    );
    if (large.length === 0) return false;
    const split = { ...problem, cores: [...problem.cores], traffic: [...problem.traffic] };
    const partsOf = new Map(large.map((core) => [core, addParts(split, core, spanOf(options, cores[core]))]));
    const { tileOf } = await this.annealed(split);
    for (const [core, parts] of [...partsOf].sort(([, a], [, b]) => b.length - a.length)) {
      const regions = range(grid.tiles.length).flatMap((corner) =>
        [zones.regionAt(core, corner) ?? []].filter(({ length }) => length > 0),
      );
      if (regions.length === 0) throw zones.noRoomFor(cores[core]);
      zones.reserve(
        core,
        leastBy(regions, (tiles) =>
          sumOf(tiles, (tile) => sumOf(parts, (part) => grid.distance(tile, tileOf[part]))),
        ),
      );
    }
    refresh();
    return true;
  }

  /** How far a mapping is from what the spec asks of the stack: groups, a stated balance, and on a pruned mesh the budget. */
  private stackPenalty(
    tileOf: Int32Array,
    budget = this.context.design.limits.verticalLinks ?? Infinity,
  ): number {
    const { design, spec } = this.context;
    const { keep_together, area_tolerance } = spec.stack;
    if (design.layers === 1) return 0;
    const layerOf = (core: number): number => this.grid.tiles[tileOf[core]][2];
    const layerOfName = (name: string): number =>
      layerOf(design.cores.findIndex((core) => core.name === name));
    let penalty = sumOf(keep_together, (group) =>
      sumOf(group, (name) => Math.abs(layerOfName(name) - layerOfName(group[0]))),
    );
    if (area_tolerance !== undefined) {
      const areas = range(design.layers).map((layer) =>
        sumOf(design.cores.entries(), ([core, { shape }]) =>
          layerOf(core) === layer ? geometry.areaOf(shape) : 0,
        ),
      );
      const mean = sumOf(areas, Number) / design.layers;
      penalty += sumOf(areas, (area) => 10 * Math.max(0, Math.abs(area / mean - 1) - area_tolerance - 1e-9));
    }
    if (budget === Infinity || !this.options.prune) return penalty;
    // Layers are crossed last, under the destination.
    const linksAcross = (lower: number): number => {
      const crossing = this.problem.traffic.filter(
        ({ from, to }) => layerOf(from) > lower !== layerOf(to) > lower,
      );
      return new Set(
        crossing.map(({ to }) => `${this.grid.tiles[tileOf[to]].slice(0, 2)} ${layerOf(to) > lower}`),
      ).size;
    };
    return penalty + sumOf(range(design.layers - 1), (lower) => Math.max(0, linksAcross(lower) - budget));
  }

  private refuseWideFlows(): void {
    const { flows } = this.context.design;
    const wide = flows.filter(({ bitsPerSecond }) => bitsPerSecond > this.problem.linkLimit * (1 + 1e-9));
    if (wide.length === 0) return;
    throw this.bandwidthError(
      `flows ${wording.listOf(wide.map(({ name }) => name))} each need more than`,
      maxOf(wide, (flow) => flow.bitsPerSecond),
    );
  }

  private noMapping(busiest: number): NocsmithError {
    return this.bandwidthError(
      `with ${this.problem.routing} routing, no mapping was found that keeps every link within`,
      busiest,
    );
  }

  private bandwidthError(lead: string, needed: number): NocsmithError {
    return new NocsmithError('unmet', {
      code: 'limit/link-bandwidth',
      message: `${lead} the link_bandwidth of ${wording.formatQuantity(this.problem.linkLimit, 'bandwidth')}`,
      remedy: `raise it to about ${wording.formatQuantity(needed, 'bandwidth')}, or leave it out so that links are widened`,
      path: ['network', 'topology', 'link_bandwidth'],
    });
  }
}

function unevenStack(): NocsmithError {
  return new NocsmithError('unmet', {
    code: 'limit/layer-balance',
    message:
      'no mapping onto this mesh was found that keeps both stack.keep_together and stack.area_tolerance',
    remedy: 'relax them, or add rows or columns',
    path: ['stack'],
  });
}

function trafficOf({ design, spec }: PassContext): Traffic[] {
  const indexOf = new Map(design.cores.map(({ name }, index) => [name, index]));
  const total = sumOf(design.flows, ({ bitsPerSecond, to }) => bitsPerSecond * to.length);
  return design.flows.flatMap((flow) => {
    const { bitsPerSecond } = flow;
    const maxDistance = Math.min(hopLimitOf(flow, spec.network.hop_cycles), flow.targetHops ?? Infinity) - 1;
    return flow.to.map((core) => ({
      from: lookUp(indexOf, flow.from),
      to: lookUp(indexOf, core),
      weight: bitsPerSecond / total,
      bitsPerSecond,
      maxDistance,
    }));
  });
}

/** The core itself is the first part. The ties carry no load. */
function addParts(problem: MappingProblem, core: number, [columns, rows]: [number, number]): number[] {
  const parts = range(columns * rows).map((part) =>
    part === 0 ? core : problem.cores.push(problem.cores[core]) - 1,
  );
  for (const [part, from] of parts.entries()) {
    const neighbours = [...((part + 1) % columns === 0 ? [] : [part + 1]), part + columns].filter(
      (other) => other < parts.length,
    );
    for (const other of neighbours)
      problem.traffic.push({
        from,
        to: parts[other],
        weight: TIE_WEIGHT,
        bitsPerSecond: 0,
        maxDistance: Infinity,
      });
  }
  return parts;
}
