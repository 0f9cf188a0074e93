import {
  type Design,
  defineTopology,
  geometry,
  type PassContext,
  sumOf,
  z,
} from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { limitPorts, limitVerticalLinks, relayVerticalLinks } from '../network/legalise.js';
import { mergeRouters } from '../network/merge.js';
import { tidy } from '../network/rewire.js';
import { NetworkState } from '../network/state.js';
import { rerouteAll } from './reroute.js';
import { connectDirectly } from './start.js';

// After Yan and Lin, "Design of Application-Specific 3D Networks-on-Chip Architectures".

const SWEEPS_PER_ROUND = 2;
const ROUNDS = { fast: 1, normal: 3, high: 8 };

const options = z.strictObject({
  max_mean_hops: z
    .number()
    .min(0)
    .optional()
    .describe(
      'Rerouting keeps the mean hop count within this. If left out, what a mesh over the same floorplan would give.',
    ),
});

export function ripUpAndMerge(context: PassContext, maxMeanHops?: number): NetworkState {
  const state = new NetworkState(context);
  const mostTotalHops =
    maxMeanHops === undefined ? meshHops(context.design, state) : maxMeanHops * state.demands.length;
  const sweep = (): boolean => {
    let hasChanged = false;
    for (let count = 0; count < SWEEPS_PER_ROUND && rerouteAll(state, mostTotalHops); count++)
      hasChanged = true;
    tidy(state);
    return hasChanged;
  };
  connectDirectly(state);
  sweep();
  limitVerticalLinks(state);
  limitPorts(state);
  relayVerticalLinks(state);
  tidy(state);
  for (let round = 0; round < ROUNDS[context.effort]; round++) {
    mergeRouters(state);
    if (!sweep()) break;
  }
  mergeRouters(state);
  tidy(state);
  return state;
}

function meshHops({ cores, layers, outline }: Design, { demands }: NetworkState): number {
  const pitch = Math.sqrt(((outline?.width ?? 1) * (outline?.height ?? 1) * layers) / cores.length);
  return sumOf(demands, ({ source, sink }) => {
    const steps = Math.round(geometry.manhattan(source, sink) / pitch) + Math.abs(source.layer - sink.layer);
    return 1 + Math.max(1, steps);
  });
}

export const ripUp = defineTopology({
  name: 'rip-up',
  description: 'Rips up and reroutes each flow at its marginal cost, and merges routers',
  options: () => options,
  run: (context, { max_mean_hops }) => exportNetwork(ripUpAndMerge(context, max_mean_hops), context.design),
});
