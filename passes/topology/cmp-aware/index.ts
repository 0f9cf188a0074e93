import {
  defineTopology,
  entryOf,
  geometry,
  type PassContext,
  type Random,
  range,
  z,
} from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { legalise } from '../network/legalise.js';
import { problemOf } from '../network/problem.js';
import { centroid } from '../network/rewire.js';
import { improves, NetworkState, type Node } from '../network/state.js';
import { minCutGroups } from './clusters.js';
import { type LinkStyle, RouterGraph } from './router-graph.js';

// After Jang and Pan, "Chemical-Mechanical Polishing-Aware Application-Specific 3D NoC Design".

const PORTS_FOR_OTHER_ROUTERS = 3;

const options = z.strictObject({
  links: z
    .enum(['spanning-tree', 'point-to-point'])
    .default('spanning-tree')
    .describe('How the routers of a layer are joined.'),
  max_cores_per_router: z
    .int()
    .min(1)
    .optional()
    .describe('If left out, three fewer than `max_router_ports`.'),
  max_routers: z
    .int()
    .min(1)
    .optional()
    .describe('On each layer. If left out, two more than the fewest that hold its cores.'),
  order: z
    .enum(['topology-first', 'floorplan-first'])
    .default('topology-first')
    .describe("`floorplan-first` is the paper's baseline, with two-way vertical links."),
});
type Options = z.output<typeof options>;

/** Every count from the fewest routers that hold the cores up to the most allowed. */
export function routerCounts(cores: number, coresPerRouter: number, most?: number): number[] {
  const fewest = Math.max(1, Math.ceil(cores / coresPerRouter));
  return range(1 + Math.max(fewest, Math.min(cores, most ?? fewest + 2))).slice(fewest);
}

class StackBuilder {
  private readonly state: NetworkState;
  private readonly style: LinkStyle;
  private readonly coresPerRouter: number;
  private readonly random: Random;
  /** On each layer, the cores that have flows. */
  readonly coresOn: Node[][];
  private readonly groupings = new Map<string, number[]>();

  constructor(state: NetworkState, style: LinkStyle, coresPerRouter: number, random: Random) {
    this.state = state;
    this.style = style;
    this.coresPerRouter = coresPerRouter;
    this.random = random;
    const active = new Set(state.demands.flatMap(({ source, sinks }) => [source, ...sinks]));
    this.coresOn = range(state.problem.layers).map((layer) =>
      state.cores.filter((core) => core.layer === layer && active.has(core)),
    );
  }

  /** Makes the state the network with so many routers on each layer. */
  build(counts: number[]): void {
    const routers: Node[] = [];
    const routerOf: number[] = [];
    for (const [layer, cores] of this.coresOn.entries()) {
      const groupOf = entryOf(this.groupings, `${layer} ${counts[layer]}`, () =>
        minCutGroups(this.affinities(cores), counts[layer], this.coresPerRouter, this.random),
      );
      for (const [index, { id }] of cores.entries()) routerOf[id] = routers.length + groupOf[index];
      for (const group of range(counts[layer])) {
        const members = cores.filter((_, index) => groupOf[index] === group);
        routers.push(
          this.state.newNode(
            centroid(
              (members.length > 0 ? members : this.state.cores).map((core) => [core, 1]),
              layer,
            ),
          ),
        );
      }
    }
    new RouterGraph(this.state, routers, routerOf, this.style).route();
    legalise(this.state);
  }

  /** Traffic between cores, and far more where a flow may pass only one router; in the baseline, nearness. */
  private affinities(cores: Node[]): Map<number, number>[] {
    if (this.style.usesGeometry) {
      return cores.map(
        (a) =>
          new Map(
            cores.flatMap((b, index) => (a === b ? [] : [[index, 1 / (1 + geometry.manhattan(a, b)) ** 2]])),
          ),
      );
    }
    const affinities = cores.map(() => new Map<number, number>());
    for (const { source, sinks, bitsPerSecond, maxHops } of this.state.demands) {
      const weight = maxHops <= 1 ? 100 * this.state.problem.laneLoad : bitsPerSecond;
      for (const [a, b] of sinks
        .map((sink) => [cores.indexOf(source), cores.indexOf(sink)])
        .filter((ends) => !ends.includes(-1))) {
        affinities[a].set(b, (affinities[a].get(b) ?? 0) + weight);
        affinities[b].set(a, (affinities[b].get(a) ?? 0) + weight);
      }
    }
    return affinities;
  }
}

function synthesise(context: PassContext, settings: Options): void {
  const { design, random } = context;
  const style = {
    isPointToPoint: settings.links === 'point-to-point',
    usesGeometry: settings.order === 'floorplan-first',
  };
  if (!style.usesGeometry) design.limits.oneWayVerticalLinks = true;
  const state = new NetworkState(problemOf(context));
  const coresPerRouter =
    settings.max_cores_per_router ?? Math.max(1, design.limits.routerPorts - PORTS_FOR_OTHER_ROUTERS);
  const builder = new StackBuilder(state, style, coresPerRouter, random);
  const choices = builder.coresOn.map(({ length }) =>
    routerCounts(length, coresPerRouter, settings.max_routers),
  );
  const trial = (counts: number[]): { counts: number[] } & Pick<NetworkState, 'paths' | 'score'> => {
    builder.build(counts);
    return { counts, paths: state.paths, score: state.score };
  };
  let best = trial(choices.map(([fewest]) => fewest));
  for (const [layer, [, ...larger]] of choices.entries()) {
    for (const count of larger) {
      const other = trial(best.counts.with(layer, count));
      if (improves(other.score, best.score)) best = other;
    }
  }
  state.setPaths(best.paths);
  exportNetwork(state, design);
}

export const cmpAware = defineTopology({
  name: 'cmp-aware',
  description:
    'Clusters the cores of each layer and joins the layers by one-way links, all before the floorplan',
  options: () => options,
  pipeline: ({ order }) => order,
  needs: ['layers'],
  run: synthesise,
});
