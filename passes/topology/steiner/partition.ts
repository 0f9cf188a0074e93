import { entryOf, geometry, range } from '../../../compiler/index.js';
import { legalise } from '../network/legalise.js';
import { bySaving, mergeRouters } from '../network/merge.js';
import { EdgeMaker, tidy, treeOver } from '../network/rewire.js';
import { type Edge, improves, type NetworkState, type Node, type Paths } from '../network/state.js';
import { steinerTree } from './tree.js';

/** Flows by index, in rising order. */
export type Group = number[];
export type Partition = Group[];

/** Merging routers for every partition that a search tries is affordable only for a few flows. */
const MOST_FLOWS_PRICED_MERGED = 7;
const MOST_CACHED_TREES = 20_000;
const NEAREST_FLOWS = 10;

export function unionOf(a: Group, b: Group): Group {
  return [...a, ...b].sort((one, other) => one - other);
}

/** Prices partitions of the flows, each group on a Steiner tree of its own. A core in several groups joins them in a router beside it. */
export class PartitionPricer {
  readonly flowCount: number;
  private readonly state: NetworkState;
  private readonly routes = new Map<string, Paths>();
  private readonly hubs = new Map<string, Node>();
  private readonly coreLinks: EdgeMaker;

  constructor(state: NetworkState) {
    this.state = state;
    this.flowCount = state.demands.length;
    this.coreLinks = new EdgeMaker(state);
  }

  /** Makes each of these groups a group of the present partition, and returns the cost of that. */
  apply(groups: Group[]): number {
    for (const group of groups) this.state.setPaths(this.routesOf(group));
    if (this.flowCount > MOST_FLOWS_PRICED_MERGED) return this.cost();
    const unmerged = this.state.paths;
    this.finish();
    const cost = this.cost();
    this.state.setPaths(unmerged);
    return cost;
  }

  /** Brings the present network within the limits, and merges its routers. */
  finish(): void {
    const { state } = this;
    legalise(state);
    const legal = state.paths;
    tidy(state);
    const unmerged = { paths: state.paths, score: state.score };
    state.setPaths(legal);
    mergeRouters(state, bySaving);
    tidy(state);
    // A merged router that tidying then parts into plain wires only seemed to save.
    if (improves(unmerged.score, state.score)) state.setPaths(unmerged.paths);
  }

  /** The flows with which each may gain from sharing a tree: those that share a core with it, and the nearest others. */
  neighbours(): number[][] {
    const { demands } = this.state;
    const apart = (a: number, b: number): number => {
      const [one, other] = [demands[a], demands[b]];
      const sharesCore = one.source === other.source || one.sinks.some((sink) => other.sinks.includes(sink));
      return sharesCore
        ? 0
        : 1 + geometry.manhattan(one.source, other.source) + geometry.manhattan(one.sinks[0], other.sinks[0]);
    };
    return range(demands.length).map((flow) => {
      const ranked = range(demands.length).flatMap((other) =>
        other === flow ? [] : { other, gap: apart(flow, other) },
      );
      return ranked
        .sort((a, b) => a.gap - b.gap)
        .slice(0, NEAREST_FLOWS)
        .map(({ other }) => other);
    });
  }

  /** A breach costs about what mending it will: one more small router. */
  private cost(): number {
    const { state } = this;
    return state.cost + (state.excessPorts + state.excessVertical + state.ruleBreaches) / this.flowCount;
  }

  private routesOf(group: Group): Paths {
    if (this.routes.size > MOST_CACHED_TREES) this.routes.clear();
    return entryOf(this.routes, group.join(), () => {
      const { state } = this;
      const demands = group.map((flow) => state.demands[flow]);
      const cores = [...new Set(demands.flatMap(({ source, sinks }) => [source, ...sinks]))];
      const { points, parents } = steinerTree(cores);
      const nodes = points.map((point) => state.newNode(point));
      const toRoot = (index: number): number[] => (index === 0 ? [0] : [index, ...toRoot(parents[index])]);
      const maker = new EdgeMaker(state);
      const edgesTo = (source: Node, sink: Node): Edge[] => {
        const [up, down] = [source, sink].map((core) => toRoot(cores.indexOf(core)));
        const turn = up.findIndex((index) => down.includes(index));
        const along = [...up.slice(0, turn), ...down.slice(0, down.indexOf(up[turn]) + 1).reverse()].map(
          (index) => nodes[index],
        );
        const [entry, exit] = [source, sink].map((core) => this.hubOf(core, core === source));
        return [
          this.coreLinks.between(source, entry),
          ...maker.along([entry, ...along, exit]),
          this.coreLinks.between(exit, sink),
        ];
      };
      return new Map(
        demands.map((demand) => [
          demand,
          treeOver(
            demand,
            demand.sinks.flatMap((sink) => edgesTo(demand.source, sink)),
          ),
        ]),
      );
    });
  }

  /** Where the groups that a core sends to, or receives from, meet its one link. */
  private hubOf(core: Node, sends: boolean): Node {
    return entryOf(this.hubs, `${core.id} ${sends}`, () => this.state.newNode(core));
  }
}
