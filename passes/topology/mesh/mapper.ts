import { leastBy, Random, range } from '../../../compiler/index.js';
import { TilePlacement } from './placement.js';
import type { Mapping, MappingProblem } from './problem.js';

export interface MappingJob {
  problem: MappingProblem;
  /** Mappings that are annealed side by side, and the swaps that are tried on each. */
  population: number;
  moves: number;
  seed: number;
}

const E = (name: string, fallback: number): number => Number(process.env[name] ?? fallback);
const STEPS = 60;
/** As shares of the mean rise of a random swap. Sparse graphs with uneven weights freeze over a wider range. */
const TEMPERATURES = { start: E('M0', 0.25), end: E('M1', 0.012), coldest: 0.0005 };
const COLD_STEPS = 6;
const SELECTION = E('SEL', 0.3);

export const MAPPING_TASK = { module: import.meta.url, run: annealMapping };

/**
 * Population annealing: many mappings cool together, and after each step the worst give way to copies of the best,
 * so that effort flows to the deepest valleys.
 */
export function annealMapping({ problem, population, moves, seed }: MappingJob): Mapping {
  const random = new Random(seed);
  const placement = new TilePlacement(problem);
  const sweeper = new Sweeper(placement, random);
  const mappings = range(population).map(
    (): Mapping => ({ cost: Infinity, tileOf: placement.shuffled(random) }),
  );
  placement.load(mappings[0].tileOf);
  const scale = sweeper.meanRise();
  const { start, end, coldest } = TEMPERATURES;
  const cooling = (from: number, to: number, steps: number): number[] =>
    range(steps).map((step) => scale * from * (to / from) ** ((step + 1) / steps));
  for (const temperature of [...cooling(start, end, STEPS), ...cooling(end, coldest, COLD_STEPS)]) {
    for (const mapping of mappings) sweeper.run(mapping, temperature, Math.ceil(moves / STEPS));
    mappings.sort((a, b) => a.cost - b.cost);
    for (let index = 0; index < Math.floor((SELECTION * population) / 3); index++)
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
