import { defineTopology, type PassContext, sumOf, z } from '../../../compiler/index.js';
import { exportNetwork, restore, snapshotOfDesign } from '../network/export.js';
import { problemOf } from '../network/problem.js';
import { NetworkState } from '../network/state.js';
import { Allocator } from './allocator.js';

const weight = z.number().min(0).max(1e6).default(1);

const options = z.strictObject({
  cost_weight: weight.describe("Weight of the spec's objective."),
  latency_weight: weight.describe('Weight of the mean latency.'),
  via_weight: weight.describe('Weight of the number of vertical links.'),
  latency_model: z
    .enum(['queueing', 'hops'])
    .default('queueing')
    .describe('Whether latency includes the wait at each switch.'),
  allocation: z
    .enum(['simulated', 'greedy'])
    .default('simulated')
    .describe('`greedy` is one pass, the heaviest flow first.'),
  feedback: z
    .boolean()
    .default(true)
    .describe('Plans the floor again round the switches, and allocates again, twice.'),
  route_chance: z
    .number()
    .gt(0.5)
    .max(1)
    .default(0.8)
    .describe('The chance that a step routes a flow, and does not withdraw one.'),
  routings_per_flow: z
    .number()
    .positive()
    .max(100)
    .default(3)
    .describe('The walk ends after this many complete routings for each flow.'),
  patience: z.int().min(1).default(50).describe('It also ends after this many in a row without a new best.'),
});

function allocate(context: PassContext, settings: z.output<typeof options>): void {
  const { design, random } = context;
  const state = new NetworkState(problemOf(context));
  const allocator = new Allocator(state, {
    weights: { cost: settings.cost_weight, latency: settings.latency_weight, vias: settings.via_weight },
    usesQueueing: settings.latency_model === 'queueing',
    routeChance: settings.route_chance,
    mostRoutings: Math.ceil(settings.routings_per_flow * design.flows.length),
    patience: settings.patience,
    capacity: design.dataBits * design.clockHz,
    packetBeats: sumOf(design.flows, ({ packetBeats }) => packetBeats) / design.flows.length,
  });
  // After feedback, the network of the round before competes on the new floorplan.
  const earlier = snapshotOfDesign(design);
  if (earlier) {
    restore(state, earlier);
    allocator.noteComplete();
  }
  if (settings.allocation === 'greedy') allocator.allocateGreedily();
  else allocator.walk(random);
  allocator.finish();
  context.measure('queueingLatencyCycles', allocator.meanLatency(true), 'estimated');
  exportNetwork(state, design);
}

export const simulatedAllocation = defineTopology({
  name: 'simulated-allocation',
  description: 'A random walk that routes and withdraws flows, with a queueing model and floorplan feedback',
  options: () => options,
  pipeline: ({ feedback }) => (feedback ? 'feedback' : 'floorplan-first'),
  run: allocate,
});
