import { type Annealable, anneal, Random, roundsOf } from '../../../compiler/index.js';
import { restore, type Snapshot, snapshotOf } from '../network/export.js';
import { mergeRouters } from '../network/merge.js';
import type { NetworkProblem } from '../network/problem.js';
import { cheapestSite, fuse, tidy } from '../network/rewire.js';
import { type Edge, improves, NetworkState, type Paths, type Score } from '../network/state.js';
import { Moves } from './moves.js';

export interface OptimiserJob {
  problem: NetworkProblem;
  start: Snapshot;
  moves: number;
  seed: number;
}

export interface Optimised {
  network: Snapshot;
  score: Score;
}

/** In units of one flow's share of the cost. */
const TEMPERATURES = { start: 0.12, end: 0.015 };
/** Between rounds, routers that have become mere wires are cleared away. */
const ROUNDS = 20;
/** In the same units. A search may pass through a hop too many, but through no other breach. */
const COST_OF_EXCESS_HOP = 3;

export const OPTIMISER_TASK = { module: import.meta.url, run: optimiseNetwork };

/** Anneals routers, links, attachments, routes and positions together. The result is never worse than the start. */
export function optimiseNetwork({ problem, start, moves, seed }: OptimiserJob): Optimised {
  const random = new Random(seed);
  const state = restore(new NetworkState(problem), start);
  const search = new NetworkSearch(state, random);
  for (const schedule of roundsOf(ROUNDS, moves, search.flowShare, TEMPERATURES)) {
    anneal(search, schedule, random);
    tidy(state);
  }
  polish(state);
  search.saveBest();
  search.restoreBest();
  polish(state);
  return { network: snapshotOf(state), score: state.score };
}

function polish(state: NetworkState): void {
  tidy(state);
  mergeRouters(state);
  for (const router of [...state.routers]) {
    const before = state.score;
    const undo = state.setPaths(fuse(state, [router], cheapestSite(router, state)));
    if (!improves(state.score, before)) state.setPaths(undo);
  }
  tidy(state);
}

class NetworkSearch implements Annealable {
  readonly flowShare: number;
  private readonly state: NetworkState;
  private readonly moves: Moves;
  private undoing?: Paths;
  private best: { paths: Edge[][]; score: Score };

  constructor(state: NetworkState, random: Random) {
    this.state = state;
    this.moves = new Moves(state, random);
    this.flowShare = state.cost / state.demands.length;
    this.best = { paths: state.demands.map(({ path }) => path), score: state.score };
  }

  cost(): number {
    const { breaches, cost } = this.state.score;
    return cost + breaches * COST_OF_EXCESS_HOP * this.flowShare;
  }

  move(_: Random, limit: number): number {
    this.undoing = this.moves.makeOne(limit);
    return this.undoing ? this.cost() : Infinity;
  }

  commit(): void {
    this.undoing = undefined;
  }

  undo(): void {
    if (this.undoing) this.state.setPaths(this.undoing);
  }

  saveBest(): void {
    const { score, demands } = this.state;
    if (improves(score, this.best.score)) this.best = { paths: demands.map(({ path }) => path), score };
  }

  restoreBest(): void {
    for (const [index, demand] of this.state.demands.entries())
      this.state.setPath(demand, this.best.paths[index]);
  }
}
