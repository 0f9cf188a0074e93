import { groupBy, hopLimitOf, leastBy, type PassContext, range, sumOf } from '../../../../compiler/index.js';
import type { TiledNetwork } from '../../mesh/connect.js';
import { type Journey, journeysOf } from '../journeys.js';
import type { WorldProblem } from '../problem.js';
import { REFINE_TASK } from './job.js';
import { pricesOf } from './prices.js';
import type { Arc, Demand, RefineProblem } from './problem.js';
import { Wiring } from './wiring.js';

const JOBS = 2;
/** Moves that count hops and steps of path searches: so many for each pair of links, within a bound on each. */
const EFFORT = {
  fast: { movesPerPair: 0.6, mostMoves: 5e4, stepsPerPair: 6, mostSteps: 1e6 },
  normal: { movesPerPair: 40, mostMoves: 3.5e6, stepsPerPair: 360, mostSteps: 3e7 },
  high: { movesPerPair: 240, mostMoves: 2e7, stepsPerPair: 2400, mostSteps: 2.4e8 },
};
/** Beyond this, a move takes longer by the square of the routers, and the bound on moves falls by as much. */
const ROUTERS_AT_MOST_MOVES = 64;

export interface Refinement extends Pick<RefineProblem, 'kinds' | 'movesVerticalLinks'> {
  /** The problem of the tiles that the cores have in `network`. */
  world: WorldProblem;
}

/** Improves a network's links, places and paths for the estimated energy-delay product, with as many one-way links. */
export async function refined(
  context: PassContext,
  network: TiledNetwork,
  { world, kinds, movesVerticalLinks }: Refinement,
): Promise<TiledNetwork> {
  const { design, spec, effort, random } = context;
  const journeys = journeysOf(design, network.tileOf);
  const loaded = journeys.filter(({ flow, from, to }) => flow.bitsPerSecond > 0 && from !== to);
  if (loaded.length === 0) return network;
  const { size, limits, mostDegree } = world;
  const problem: RefineProblem = {
    size,
    limits,
    mostDegree,
    kinds,
    movesVerticalLinks,
    demands: demandsOf(loaded, design.dataBits * design.clockHz),
    packetBeats:
      sumOf(loaded, ({ flow }) => flow.bitsPerSecond * flow.packetBeats) /
      sumOf(loaded, ({ flow }) => flow.bitsPerSecond),
    prices: pricesOf(context, size, Math.max(2, mostDegree)),
  };
  const tiles = range(kinds.length);
  const arcs = tiles.flatMap((from) => network.neighboursOf(from).map((to): Arc => [from, to]));
  const { movesPerPair, mostMoves, stepsPerPair, mostSteps } = EFFORT[effort];
  const slowing = Math.max(1, tiles.length / ROUTERS_AT_MOST_MOVES) ** 2;
  const moves = Math.ceil(Math.min(movesPerPair * arcs.length ** 2, mostMoves / slowing));
  const steps = Math.min(stepsPerPair * arcs.length ** 2, mostSteps);
  const start = { arcs, tileOf: tiles };
  const jobs = range(JOBS).map(() => ({ problem, start, moves, steps, seed: random.seed() }));
  const best = leastBy(await context.parallel(REFINE_TASK, jobs, 10 * steps), ({ cost }) => cost);

  const wiring = new Wiring(problem, best.arcs);
  const tuned = new Map(problem.demands.map((demand, index) => [keyOf(demand), best.paths[index]]));
  const pathOf = (journey: Journey): number[] => {
    const { flow, from, to } = journey;
    const isFree = flow.targetHops === undefined && hopLimitOf(flow, spec.network.hop_cycles) === Infinity;
    const path = isFree ? tuned.get(keyOf(journey)) : undefined;
    return path?.length ? path : wiring.shortestPath(best.tileOf[from], best.tileOf[to]);
  };
  return {
    tileOf: network.tileOf.map((tile) => best.tileOf[tile]),
    paths: journeys.map(pathOf),
    neighboursOf: (tile) => wiring.leaving[tile].map((link) => wiring.to[link]).sort((a, b) => a - b),
  };
}

function keyOf({ from, to }: Demand | Journey): string {
  return `${from} ${to}`;
}

function demandsOf(journeys: Journey[], capacity: number): Demand[] {
  const demands = Array.from(groupBy(journeys, keyOf).values(), (own) => ({
    from: own[0].from,
    to: own[0].to,
    load: sumOf(own, ({ flow }) => flow.bitsPerSecond) / capacity,
  }));
  return demands.sort((a, b) => b.load - a.load);
}
