import { defineTopology, NocsmithError, type Random, z } from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { type NetworkProblem, problemOf } from '../network/problem.js';
import { improves, NetworkState } from '../network/state.js';
import { PartitionPricer } from './partition.js';
import { cluster, decompose, exact, perturb, restrictedPerturb } from './searches.js';

const SEARCHES = { cluster, decompose, perturb, 'r-perturb': restrictedPerturb, exact };
/** Ten flows have 115,975 partitions, and thirteen have 27 million. */
const MOST_FLOWS_FOR_EXACT = 10;
const FINALISTS = 3;

export function steinerNetwork(
  problem: NetworkProblem,
  search: keyof typeof SEARCHES,
  random: Random,
): NetworkState {
  const state = new NetworkState(problem);
  const pricer = new PartitionPricer(state);
  const finalists = SEARCHES[search](pricer, random)
    .sort((a, b) => a.cost - b.cost)
    .slice(0, FINALISTS);
  const networks = finalists.map(({ partition }) => {
    pricer.apply(partition);
    pricer.finish();
    return { paths: state.paths, score: state.score };
  });
  state.setPaths(
    networks.reduce((best, network) => (improves(network.score, best.score) ? network : best)).paths,
  );
  return state;
}

export const steiner = defineTopology({
  name: 'steiner',
  description: 'Partitions the flows into groups that each share a Steiner tree, and merges routers',
  options: () =>
    z.strictObject({
      search: z
        .enum(['cluster', 'decompose', 'perturb', 'r-perturb', 'exact'])
        .default('cluster')
        .describe(`How partitions are searched. \`exact\` takes at most ${MOST_FLOWS_FOR_EXACT} flows.`),
    }),
  run(context, { search }) {
    const { design, random } = context;
    if (search === 'exact' && design.flows.length > MOST_FLOWS_FOR_EXACT) {
      throw new NocsmithError('input', {
        code: 'spec/out-of-range',
        message: `the exact search tries every partition, and so takes at most ${MOST_FLOWS_FOR_EXACT} flows, not ${design.flows.length}`,
        remedy: 'use search: perturb',
        path: ['network', 'topology', 'search'],
      });
    }
    exportNetwork(steinerNetwork(problemOf(context), search, random), design);
  },
});
