import { type Annealable, anneal, Random, roundsOf } from '../../../compiler/index.js';
import { restore, type Snapshot, snapshotOf } from '../network/export.js';
import { mergeRouters } from '../network/merge.js';
import type { NetworkProblem } from '../network/problem.js';
import { cheapestSite, fuse, tidy } from '../network/rewire.js';
import { type Edge, improves, NetworkState, type Paths, type Score } from '../network/state.js';
import { Moves } from './moves.js';
import { inClaimOrder, Waits } from './waits.js';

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
const TEMPERATURES = { start: 0.16, end: 0.03 };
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
    search.change(tidy);
  }
  // Polishing does not see deadlock, so the best network may be one from before it.
  for (const finish of [polish, polish]) {
    search.change(finish);
    search.restoreBest();
  }
  search.change(tidy);
  for (const demand of state.demands) state.setPath(demand, inClaimOrder(demand));
  return { network: snapshotOf(state), score: search.score };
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
  private readonly waits: Waits;
  private undoing?: Paths;
  private best: { paths: Edge[][]; score: Score };

  constructor(state: NetworkState, random: Random) {
    this.state = state;
    this.moves = new Moves(state, random);
    this.waits = new Waits(state);
    this.flowShare = state.cost / state.demands.length;
    this.best = { paths: state.demands.map(({ path }) => path), score: this.score };
  }

  get score(): Score {
    return this.waits.score;
  }

  /** Makes a change that is not one of the moves, and keeps the result if it is the best so far. */
  change(action: (state: NetworkState) => void): void {
    action(this.state);
    this.waits.recount();
    this.saveBest();
  }

  cost(): number {
    const { breaches, cost } = this.score;
    return cost + breaches * COST_OF_EXCESS_HOP * this.flowShare;
  }

  move(_: Random, limit: number): number {
    const { waits } = this;
    this.undoing = this.moves.makeOne(limit - waits.cost);
    if (!this.undoing) return Infinity;
    waits.release(this.undoing.keys());
    const room = limit - this.cost();
    if (room >= 0) waits.breakCycles([...this.undoing.keys()], waits.cost + room);
    return this.cost();
  }

  commit(): void {
    this.waits.commit();
  }

  undo(): void {
    if (!this.undoing) return;
    this.state.setPaths(this.undoing);
    this.waits.undo();
  }

  saveBest(): void {
    const { score } = this;
    const { demands } = this.state;
    if (improves(score, this.best.score)) this.best = { paths: demands.map(({ path }) => path), score };
  }

  restoreBest(): void {
    for (const [index, demand] of this.state.demands.entries())
      this.state.setPath(demand, this.best.paths[index]);
  }
}
