import { leastBy, Random, range } from '../../../compiler/index.js';
import { TilePlacement } from './placement.js';
import type { Mapping, MappingProblem } from './problem.js';

export interface MappingJob {
  problem: MappingProblem;
  /** The swaps to try in all. */
  moves: number;
  seed: number;
}

const STEPS = 60;
/**
 * Temperatures are shares of the mean rise of a random swap. The few, uneven flows of a sparse graph freeze over a far
 * wider range. Each mapping gets at least `sweeps` swaps for each pair of cores.
 */
const SCHEDULES = {
  dense: { start: 0.13, end: 0.025, replaced: 0.05, sweeps: 90 },
  sparse: { start: 0.15, end: 0.0005, replaced: 0.15, sweeps: 40 },
};
const LARGEST_POPULATION = 400;
const LEAST_DENSE_DEGREE = 10;
const COLD_STEPS = 4;

export const MAPPING_TASK = { module: import.meta.url, run: annealMapping };

/**
 * Population annealing: many mappings cool together, and after each step the worst give way to copies of the best,
 * so that effort flows to the deepest valleys.
 */
export function annealMapping({ problem, moves, seed }: MappingJob): Mapping {
  const random = new Random(seed);
  const placement = new TilePlacement(problem);
  const sweeper = new Sweeper(placement, random);
  const pairs = new Set(problem.traffic.map(({ from, to }) => `${Math.min(from, to)} ${Math.max(from, to)}`))
    .size;
  const { start, end, replaced, sweeps } =
    SCHEDULES[2 * pairs >= LEAST_DENSE_DEGREE * problem.cores.length ? 'dense' : 'sparse'];
  const population = Math.max(
    1,
    Math.min(LARGEST_POPULATION, Math.floor(moves / (sweeps * problem.cores.length ** 2))),
  );
  const mappings = range(population).map(
    (): Mapping => ({ cost: Infinity, tileOf: placement.shuffled(random) }),
  );
  placement.load(mappings[0].tileOf);
  const scale = sweeper.meanRise();
  const cooling = (from: number, to: number, steps: number): number[] =>
    range(steps).map((step) => scale * from * (to / from) ** ((step + 1) / steps));
  for (const temperature of [...cooling(start, end, STEPS), ...cooling(end, end / 30, COLD_STEPS)]) {
    for (const mapping of mappings) sweeper.run(mapping, temperature, Math.ceil(moves / population / STEPS));
    mappings.sort((a, b) => a.cost - b.cost);
    for (let index = 0; index < Math.floor(replaced * population); index++)
      mappings[population - 1 - index] = structuredClone(mappings[index]);
  }
  return leastBy([sweeper.best, ...mappings], ({ cost }) => cost);
}

/** The inner loop runs hundreds of millions of times, so it is written out here and does not go through `anneal`. */
class Sweeper {
  readonly best: Mapping;
  private readonly placement: TilePlacement;
  private readonly random: Random;
  /** For each tile, the others, nearest first. */
  private readonly nearest: Int32Array[];

  constructor(placement: TilePlacement, random: Random) {
    const { grid } = placement;
    const tiles = range(grid.tiles.length);
    this.placement = placement;
    this.random = random;
    this.best = { cost: Infinity, tileOf: new Int32Array(placement.tileOf.length) };
    this.nearest = tiles.map((tile) =>
      Int32Array.from(tiles.filter((other) => other !== tile)).sort(
        (a, b) => grid.distance(tile, a) - grid.distance(tile, b),
      ),
    );
  }

  meanRise(): number {
    const { placement, random } = this;
    const rises = range(400).map(() =>
      Math.abs(placement.rise(random.below(placement.tileOf.length), random.below(placement.coreOn.length))),
    );
    const usable = rises.filter((rise) => rise > 0 && rise < Infinity);
    return usable.reduce((sum, rise) => sum + rise, 0) / usable.length || 1;
  }

  /** Leaves `mapping` as the walk ends, with the walk's mean cost, which tells its valley better than the last one does. */
  run(mapping: Mapping, temperature: number, moves: number): void {
    const { placement, random, nearest, best } = this;
    const cores = placement.tileOf.length;
    const others = placement.coreOn.length - 1;
    placement.load(mapping.tileOf);
    let sum = 0;
    for (
      let move = 0, core = 0;
      move < moves && others > 0;
      move++, core = core + 1 === cores ? 0 : core + 1
    ) {
      const draw = random.next();
      const to = nearest[placement.tileOf[core]][(draw * draw * others) | 0];
      const rise = placement.rise(core, to);
      sum += placement.cost;
      if (rise > 0 && (rise > 12 * temperature || random.next() > Math.exp(-rise / temperature))) continue;
      // Among cores that are all alike nearly every swap is level, and making them all would only cost time.
      if (Math.abs(rise) < 1e-12 && move % 7 > 0) continue;
      placement.swap(core, to, rise);
      if (placement.cost < best.cost - 1e-12) {
        best.cost = placement.cost;
        best.tileOf.set(placement.tileOf);
      }
    }
    mapping.tileOf.set(placement.tileOf);
    mapping.cost = Math.max(placement.cost, others > 0 ? sum / moves : 0);
  }
}
