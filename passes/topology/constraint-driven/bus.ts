import { combinedLoad, lookUp, NocsmithError, type PassContext, wording } from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { legalise } from '../network/legalise.js';
import { centroid, EdgeMaker, treeOver } from '../network/rewire.js';
import type { NetworkState } from '../network/state.js';

const { formatQuantity, listOf } = wording;

/** A shared bus: every packet wins one arbiter, crosses one link and is then steered to its receiver. */
export function buildBus({ design }: PassContext, state: NetworkState): void {
  const load = combinedLoad(design.flows);
  if (load > state.problem.laneLoad) {
    throw new NocsmithError('unmet', {
      code: 'limit/bus-bandwidth',
      message:
        `flows ${listOf(design.flows.map(({ name }) => name))} put ${formatQuantity(load, 'bandwidth')} on the bus, ` +
        `which may carry ${formatQuantity(state.problem.laneLoad, 'bandwidth')} (network.max_link_load)`,
      remedy: `set network.data_width to ${Math.ceil((design.dataBits * load) / state.problem.laneLoad / 8) * 8}, or use library: network`,
      path: ['network', 'topology', 'library'],
    });
  }
  const middleLayer = state.cores.map(({ layer }) => layer).sort((a, b) => a - b)[state.cores.length >> 1];
  const [arbiter, decoder] = [0, 1].map(() =>
    state.newNode(
      centroid(
        state.cores.map((core) => [core, 1]),
        middleLayer,
      ),
    ),
  );
  const maker = new EdgeMaker(state);
  for (const demand of state.demands) {
    state.setPath(
      demand,
      treeOver(
        demand,
        demand.sinks.flatMap((sink) => maker.along([demand.source, arbiter, decoder, sink])),
      ),
    );
  }
  const trunk = maker.between(arbiter, decoder);
  legalise(state);
  const links = exportNetwork(state, design);
  if (links.has(trunk)) lookUp(links, trunk).pinned = { widthBits: design.dataBits };
}
