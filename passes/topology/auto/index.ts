import {
  type Design,
  defineTopology,
  type Effort,
  groupBy,
  maxOf,
  type PassContext,
  range,
  sumOf,
} from '../../../compiler/index.js';
import { exportNetwork, restore, snapshotOf } from '../network/export.js';
import { LEAST_PORT_FLOWS } from '../network/jams.js';
import { legalise } from '../network/legalise.js';
import { mergeRouters } from '../network/merge.js';
import { type NetworkProblem, problemOf } from '../network/problem.js';
import { connectDirectly } from '../network/start.js';
import { improves, NetworkState } from '../network/state.js';
import { meshHops, ripUpAndMerge } from '../rip-up/index.js';
import { steinerNetwork } from '../steiner/index.js';
import { multistage } from './multistage.js';
import { OPTIMISER_TASK } from './optimiser.js';
import { Waits } from './waits.js';

const EFFORT = {
  fast: { chains: 2, movesPerFlow: 60, mostMoves: 20_000 },
  normal: { chains: 2, movesPerFlow: 400, mostMoves: 70_000 },
  high: { chains: 4, movesPerFlow: 2000, mostMoves: 400_000 },
};
/** Beyond this the Steiner search takes longer than the annealing that would catch up with it. */
const MOST_FLOWS_FOR_STEINER = { normal: 100, high: 600 };
const MOST_FLOWS_PER_CORE_IF_SPARSE = 3;
/** Beyond this, rerouting flow by flow is slow, and ends far above a multistage network. */
const MOST_FLOWS_PER_CORE_TO_RIP_UP = 7;
/** A smaller network settles in fewer moves for each flow. */
const FLOWS_FOR_ALL_MOVES = 100;
const LEAST_MOVES_PER_FLOW = 40;
/** At most, in an application's network. */
const USUAL_FLOWS_PER_LINK = 12;
/** Roughly, in the inner-loop steps that decide whether threads pay. */
const STEPS_PER_MOVE = 400;

/** Merging before any rerouting keeps every flow short, which suits tight hop limits and the latency objective. */
function mergedOnly(problem: NetworkProblem): NetworkState {
  const state = new NetworkState(problem);
  connectDirectly(state);
  legalise(state);
  mergeRouters(state);
  return state;
}

/** A move changes the path of every flow on some links, so where all talk to all, there is time for fewer. */
function workFor(
  { cores, demands, edges }: NetworkState,
  effort: Effort,
): { moves: number; crowding: number } {
  const { movesPerFlow, mostMoves } = EFFORT[effort];
  const least = LEAST_MOVES_PER_FLOW * Math.min(demands.length, 2 * edges.length);
  const flows = Math.min(demands.length, MOST_FLOWS_PER_CORE_IF_SPARSE * cores.length);
  const enough = movesPerFlow * flows * Math.min(1, Math.sqrt(flows / FLOWS_FOR_ALL_MOVES));
  const moves = Math.min(Math.max(mostMoves, least), enough);
  const flowsPerLink = sumOf(demands, ({ path }) => path.length) / edges.length;
  const crowding = Math.max(1, flowsPerLink / USUAL_FLOWS_PER_LINK, demands.length / flows);
  return { moves: Math.ceil(moves / crowding), crowding };
}

/** Where many flows meet, what closure adds outweighs the hardware that sharing saves, so it is priced too. */
function withJams(problem: NetworkProblem, { dataBits, clockHz }: Design): NetworkProblem {
  const ports = problem.flows.flatMap(({ source, sinks }) => [-1 - source, ...sinks]);
  const portFlows = maxOf(groupBy(ports, Number).values(), ({ length }) => length, LEAST_PORT_FLOWS);
  return { ...problem, jams: { portFlows, fullLoad: dataBits * clockHz } };
}

function constructiveNetworks(
  { design, effort, random }: PassContext,
  problem: NetworkProblem,
): NetworkState[] {
  const staged = problem.jams ? multistage(problem) : undefined;
  const isCrowded = design.flows.length > MOST_FLOWS_PER_CORE_TO_RIP_UP * design.cores.length;
  if (staged && isCrowded && staged.score.breaches === 0) return [staged];
  const networks = [ripUpAndMerge(problem, meshHops(design, problem)), mergedOnly(problem)];
  if (effort !== 'fast' && design.flows.length <= MOST_FLOWS_FOR_STEINER[effort])
    networks.push(steinerNetwork(problem, 'decompose', random));
  return staged ? [...networks, staged] : networks;
}

function bestFirst(networks: NetworkState[]): NetworkState[] {
  return networks
    .map((state) => ({ state, score: new Waits(state).score }))
    .sort((a, b) => Number(improves(b.score, a.score)) - Number(improves(a.score, b.score)))
    .map(({ state }) => state);
}

async function synthesise(context: PassContext): Promise<void> {
  const { design, effort, random } = context;
  const isDense = design.flows.length > MOST_FLOWS_PER_CORE_IF_SPARSE * design.cores.length;
  const problem = isDense ? withJams(problemOf(context), design) : problemOf(context);
  const starts = bestFirst(constructiveNetworks(context, problem));
  if (starts.every(({ routers }) => routers.size === 0)) {
    exportNetwork(starts[0], design);
    return;
  }
  const { chains } = EFFORT[effort];
  const { moves, crowding } = workFor(starts[0], effort);
  const jobs = range(chains).map((chain) => ({
    problem,
    start: snapshotOf(starts[chain % starts.length]),
    moves,
    seed: random.seed(),
  }));
  const results = await context.parallel(OPTIMISER_TASK, jobs, STEPS_PER_MOVE * moves * crowding);
  const { network } = results.reduce((best, result) => (improves(result.score, best.score) ? result : best));
  exportNetwork(restore(new NetworkState(problem), network), design);
}

export const auto = defineTopology({
  name: 'auto',
  description:
    'Anneals routers, links, attachments, routes and positions together, from the best constructive networks',
  pipeline: () => 'tightened',
  run: synthesise,
});
