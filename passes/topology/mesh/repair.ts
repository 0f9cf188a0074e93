import { type Annealable, anneal, type Random, sumOf } from '../../../compiler/index.js';
import { TilePlacement } from './placement.js';
import type { Mapping, MappingProblem } from './problem.js';

/**
 * Anneals a mapping under a penalty that only a whole mapping shows, such as overloaded links. A penalty of 1 weighs as
 * much as a hop too many. Returns the cheapest mapping without a penalty, or else the one with the least.
 */
export function annealWithPenalty(
  problem: MappingProblem,
  start: Mapping,
  penaltyOf: (tileOf: Int32Array) => number,
  moves: number,
  random: Random,
): Mapping & { penalty: number } {
  const placement = new TilePlacement(problem);
  placement.load(start.tileOf);
  let penalty = penaltyOf(start.tileOf);
  let best = { cost: placement.cost, tileOf: start.tileOf, penalty };
  let trial = { core: 0, from: 0, rise: Infinity, penalty };
  const state: Annealable = {
    cost: () => placement.cost + 2 * penalty,
    move: (_, limit) => {
      const core = random.below(placement.tileOf.length);
      const to = random.below(placement.coreOn.length);
      const rise = placement.rise(core, to);
      trial = {
        core,
        from: placement.tileOf[core],
        rise: placement.cost + rise > limit ? Infinity : rise,
        penalty,
      };
      if (trial.rise === Infinity) return Infinity;
      placement.swap(core, to, rise);
      trial.penalty = penaltyOf(placement.tileOf);
      return placement.cost + 2 * trial.penalty;
    },
    commit: () => {
      penalty = trial.penalty;
      const isBetter = penalty === best.penalty ? placement.cost < best.cost : penalty < best.penalty;
      if (isBetter) best = { cost: placement.cost, tileOf: placement.tileOf.slice(), penalty };
    },
    undo: () => {
      if (trial.rise < Infinity) placement.swap(trial.core, trial.from, -trial.rise);
    },
    saveBest: () => undefined,
  };
  const share = sumOf(problem.traffic, ({ weight }) => weight) / problem.cores.length;
  anneal(state, { moves, startTemperature: 3 * share, endTemperature: 0.02 * share }, random);
  return best;
}
