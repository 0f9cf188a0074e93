import { range } from '../support/collections.js';
import type { Random } from './random.js';

/** A state that simulated annealing changes in place. */
export interface Annealable {
  /** The cost of the present state. */
  cost(): number;
  /**
   * Makes a random move and returns the new cost. The move is kept only if that is at most `limit`,
   * so pricing may stop early and return anything above it.
   */
  move(random: Random, limit: number): number;
  commit(): void;
  undo(): void;
  /** Remembers the present state as the best so far. */
  saveBest(): void;
}

export interface Schedule {
  moves: number;
  startTemperature: number;
  endTemperature: number;
}

/** Anneals with geometric cooling and returns the cost of the best state, which `saveBest` has kept. */
export function anneal(state: Annealable, schedule: Schedule, random: Random): number {
  const { moves, startTemperature, endTemperature } = schedule;
  const cooling = Math.exp(Math.log(endTemperature / startTemperature) / moves);
  let temperature = startTemperature;
  let cost = state.cost();
  let best = cost;
  state.saveBest();
  for (let step = 0; step < moves; step++) {
    temperature *= cooling;
    const limit = cost - temperature * Math.log(1 - random.next());
    const proposed = state.move(random, limit);
    if (!(proposed <= limit)) {
      state.undo();
      continue;
    }
    state.commit();
    cost = proposed;
    if (cost < best) {
      best = cost;
      state.saveBest();
    }
  }
  return best;
}

/** Cuts one cooling into rounds, between which a search can tidy up. Temperatures are in multiples of `unit`. */
export function roundsOf(
  rounds: number,
  moves: number,
  unit: number,
  { start, end }: { start: number; end: number },
): Schedule[] {
  const temperatureAt = (round: number): number => unit * start * (end / start) ** (round / rounds);
  return range(rounds).map((round) => ({
    moves: Math.ceil(moves / rounds),
    startTemperature: temperatureAt(round),
    endTemperature: temperatureAt(round + 1),
  }));
}

/** The median rise in cost over some trial moves: the natural scale for a schedule's temperatures. */
export function typicalRise(state: Annealable, random: Random, trials = 200): number {
  const cost = state.cost();
  const rises: number[] = [];
  for (let trial = 0; trial < trials; trial++) {
    const rise = state.move(random, Number.MAX_VALUE) - cost;
    state.undo();
    if (rise > 1e-12 * Math.abs(cost) && rise < Infinity) rises.push(rise);
  }
  return rises.sort((a, b) => a - b)[rises.length >> 1] ?? 1e-9;
}
