import { type Annealable, anneal, Random, range, typicalRise } from '../../../compiler/index.js';
import { Grid, type GridSize } from './grid.js';

export interface Traffic {
  from: number;
  to: number;
  weight: number;
  /** In links between routers. */
  maxDistance: number;
}

export interface MappingJob {
  size: GridSize;
  /** One entry for each core. */
  pinnedLayers: (number | undefined)[];
  traffic: Traffic[];
  moves: number;
  seed: number;
}

export interface Mapping {
  cost: number;
  tileOf: Int32Array;
}

const EMPTY = -1;
/** Weights sum to 1, so a hop too many outweighs any saving. */
const COST_OF_EXCESS_HOP = 2;

export const MAPPING_TASK = { module: import.meta.url, run: annealMapping };

/** Maps cores to tiles for the least traffic times distance. */
export function annealMapping(job: MappingJob): Mapping {
  const random = new Random(job.seed);
  const state = new MappingState(job, random);
  const scale = typicalRise(state, random);
  const cost = anneal(
    state,
    { moves: job.moves, startTemperature: 0.5 * scale, endTemperature: 0.002 * scale },
    random,
  );
  return { cost, tileOf: state.best };
}

class MappingState implements Annealable {
  readonly best: Int32Array;
  private readonly job: MappingJob;
  private readonly grid: Grid;
  private readonly tileOf: Int32Array;
  private readonly coreOn: Int32Array;
  private readonly trafficOf: Traffic[][];
  private total: number;
  private trialTotal = 0;
  private swapped = [0, 0];

  constructor(job: MappingJob, random: Random) {
    const cores = range(job.pinnedLayers.length);
    this.job = job;
    this.grid = new Grid(job.size);
    this.tileOf = new Int32Array(cores.length);
    this.best = new Int32Array(cores.length);
    this.coreOn = new Int32Array(this.grid.tiles.length).fill(EMPTY);
    this.trafficOf = cores.map(() => []);
    for (const traffic of job.traffic) {
      this.trafficOf[traffic.from].push(traffic);
      this.trafficOf[traffic.to].push(traffic);
    }
    const free = random.shuffled(range(this.coreOn.length));
    const isFree = (core: number): number => Number(job.pinnedLayers[core] === undefined);
    for (const core of cores.toSorted((a, b) => isFree(a) - isFree(b))) {
      const [tile] = free.splice(
        free.findIndex((candidate) => this.mayStand(core, candidate)),
        1,
      );
      this.put(core, tile);
    }
    this.total = cores.reduce((sum, core) => sum + this.costAround(core), 0) / 2;
  }

  cost(): number {
    return this.total;
  }

  move(random: Random): number {
    const core = random.below(this.tileOf.length);
    const from = this.tileOf[core];
    const to = random.below(this.coreOn.length);
    const other = this.coreOn[to];
    const before = this.costAround(core) + this.costAround(other);
    this.swapped = [from, to];
    this.swapTiles();
    if (!this.mayStand(core, to) || !this.mayStand(other, from)) return Infinity;
    this.trialTotal = this.total + this.costAround(core) + this.costAround(other) - before;
    return this.trialTotal;
  }

  commit(): void {
    this.total = this.trialTotal;
  }

  undo(): void {
    this.swapTiles();
  }

  saveBest(): void {
    this.best.set(this.tileOf);
  }

  private swapTiles(): void {
    const [a, b] = this.swapped;
    const core = this.coreOn[a];
    this.put(this.coreOn[b], a);
    this.put(core, b);
  }

  private put(core: number, tile: number): void {
    this.coreOn[tile] = core;
    if (core !== EMPTY) this.tileOf[core] = tile;
  }

  private mayStand(core: number, tile: number): boolean {
    const layer = this.grid.tiles[tile][2];
    return core === EMPTY || (this.job.pinnedLayers[core] ?? layer) === layer;
  }

  private costAround(core: number): number {
    if (core === EMPTY) return 0;
    let cost = 0;
    for (const { from, to, weight, maxDistance } of this.trafficOf[core]) {
      const distance = this.grid.distance(this.tileOf[from], this.tileOf[to]);
      cost += weight * distance + COST_OF_EXCESS_HOP * Math.max(0, distance - maxDistance);
    }
    return cost;
  }
}
