import { type Design, defineTopology, geometry, sumOf, z } from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { legalise } from '../network/legalise.js';
import { mergeRouters } from '../network/merge.js';
import { type NetworkProblem, problemOf } from '../network/problem.js';
import { rerouteAll } from '../network/reroute.js';
import { tidy } from '../network/rewire.js';
import { connectDirectly } from '../network/start.js';
import { NetworkState } from '../network/state.js';
import { arborescenceRoute } from './multicast.js';

// After Yan and Lin, "Design of Application-Specific 3D Networks-on-Chip Architectures".

const SWEEPS = 2;

const options = z.strictObject({
  max_mean_hops: z
    .number()
    .min(0)
    .optional()
    .describe(
      'Rerouting keeps the mean hop count within this. If left out, what a mesh over the same floorplan would give.',
    ),
});

export function ripUpAndMerge(problem: NetworkProblem, mostTotalHops = Infinity): NetworkState {
  const state = new NetworkState(problem);
  const sweep = (): void => {
    for (
      let count = 0;
      count < SWEEPS && rerouteAll(state, { mostTotalHops, find: arborescenceRoute });
      count++
    );
  };
  connectDirectly(state);
  sweep();
  const wasLegal = state.score.breaches === 0;
  legalise(state);
  // The paper has no limits to meet; the routers that meeting them added deserve their own sweeps.
  if (!wasLegal) sweep();
  tidy(state);
  mergeRouters(state);
  tidy(state);
  return state;
}

export function meshHops({ layers, outline }: Design, { cores, flows }: NetworkProblem): number {
  const pitch = Math.sqrt(((outline?.width ?? 1) * (outline?.height ?? 1) * layers) / cores.length);
  const hopsBetween = (a: number, b: number): number =>
    1 +
    Math.max(
      1,
      Math.round(geometry.manhattan(cores[a], cores[b]) / pitch) + Math.abs(cores[a].layer - cores[b].layer),
    );
  return sumOf(flows, ({ source, sinks }) => sumOf(sinks, (sink) => hopsBetween(source, sink)));
}

export const ripUp = defineTopology({
  name: 'rip-up',
  description: 'Rips up and reroutes each flow at its marginal cost, and merges routers',
  options: () => options,
  run(context, { max_mean_hops }) {
    const problem = problemOf(context);
    const pairs = sumOf(problem.flows, ({ sinks }) => sinks.length);
    const mostTotalHops =
      max_mean_hops === undefined ? meshHops(context.design, problem) : max_mean_hops * pairs;
    exportNetwork(ripUpAndMerge(problem, mostTotalHops), context.design);
  },
});
