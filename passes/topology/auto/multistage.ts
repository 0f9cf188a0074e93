import {
  combinedLoad,
  entryOf,
  groupBy,
  leastBy,
  lookUp,
  maxOf,
  range,
  sumOf,
} from '../../../compiler/index.js';
import { jamCost } from '../network/jams.js';
import { legalise } from '../network/legalise.js';
import { routerCost } from '../network/prices.js';
import type { NetworkProblem, Site, Traffic } from '../network/problem.js';
import { centroid, EdgeMaker, treeOver } from '../network/rewire.js';
import { NetworkState, type Node } from '../network/state.js';

// A butterfly of any mix of router sizes. Senders are halved again and again, and so are receivers. Each stage of
// routers joins groups of senders, parts groups of receivers, or both. No flow turns back, so none can deadlock.

/** Between two stages, there is a link from each group of senders to each group of receivers, of so many halvings each. */
interface Cut {
  senders: number;
  receivers: number;
}

interface Bundle {
  source: number;
  sink: number;
  flows: number;
  load: number;
}

interface Stages {
  cuts: Cut[];
  cost: number;
}

/** The cheapest such network, if one keeps the hop limits. */
export function multistage(problem: NetworkProblem): NetworkState | undefined {
  const planner = new StagePlanner(problem);
  const { cuts, cost } = planner.cheapest();
  if (cost === Infinity) return undefined;
  const state = new NetworkState(problem);
  const maker = new EdgeMaker(state);
  const routers = new Map<string, Node>();
  const routersBetween = (source: Node, sink: Node): Node[] =>
    cuts.slice(1).map(({ senders }, stage) => {
      const cut = { senders, receivers: cuts[stage].receivers };
      return entryOf(routers, `${stage} ${planner.keyOf(cut, source.id, sink.id)}`, () =>
        state.newNode(planner.siteOf(cut, source.id, sink.id)),
      );
    });
  for (const demand of state.demands) {
    const { source, sinks } = demand;
    const edges = sinks.flatMap((sink) => maker.along([source, ...routersBetween(source, sink), sink]));
    state.setPath(demand, treeOver(demand, edges));
  }
  legalise(state);
  return state;
}

/** Numbers cores so that those whose numbers differ only in the low bits lie together. */
class Halving {
  readonly depth: number;
  private readonly codes = new Map<number, number>();
  private readonly sites: Site[];
  private readonly dealsOut: boolean;

  /** With `dealsOut`, the members go to the halves in turn, wherever they lie. */
  constructor(members: number[], sites: Site[], dealsOut = false) {
    this.dealsOut = dealsOut;
    this.sites = sites;
    this.depth = Math.ceil(Math.log2(members.length));
    this.number(members, 0, this.depth);
  }

  groupOf(core: number, height: number): number {
    return (this.codes.get(core) ?? 0) >> height;
  }

  sitesBeside(core: number, height: number): Site[] {
    const group = this.groupOf(core, height);
    return [...this.codes].flatMap(([other, code]) => (code >> height === group ? this.sites[other] : []));
  }

  private number(members: number[], code: number, height: number): void {
    if (members.length === 1) {
      this.codes.set(members[0], code << height);
      return;
    }
    const sorted = this.dealsOut
      ? [0, 1].flatMap((turn) => members.filter((_, index) => index % 2 === turn))
      : this.alongLongestSide(members);
    const half = Math.ceil(sorted.length / 2);
    this.number(sorted.slice(0, half), 2 * code, height - 1);
    this.number(sorted.slice(half), 2 * code + 1, height - 1);
  }

  private alongLongestSide(members: number[]): number[] {
    const spread = (axis: keyof Site): number =>
      maxOf(members, (core) => this.sites[core][axis]) +
      maxOf(members, (core) => -this.sites[core][axis], -Infinity);
    const axis = spread('layer') > 0 ? 'layer' : spread('x') > spread('y') ? 'x' : 'y';
    return members.toSorted((a, b) => this.sites[a][axis] - this.sites[b][axis]);
  }
}

/** Finds the cheapest sequence of cuts by dynamic programming. It prices routers alone, since wires cost far less. */
class StagePlanner {
  private readonly problem: NetworkProblem;
  private readonly senders: Halving;
  private readonly receivers: Halving;
  private readonly bundles = new Map<string, Bundle[]>();
  private readonly stageCosts = new Map<string, number>();
  private readonly known = new Map<string, Stages>();

  constructor(problem: NetworkProblem) {
    const { flows, cores } = problem;
    this.problem = problem;
    const senders = [...new Set(flows.map(({ source }) => source))];
    const receivers = [...new Set(flows.flatMap(({ sinks }) => sinks))].sort((a, b) => a - b);
    // Where most pairs talk, senders that are in step go through the receivers together, so the next is best on another link.
    const isAllToAll = 2 * flows.length > senders.length * receivers.length;
    this.senders = new Halving(senders, cores);
    this.receivers = new Halving(receivers, cores, isAllToAll);
  }

  cheapest(): Stages {
    const hops = -maxOf(this.problem.flows, ({ maxHops }) => -maxHops, -Infinity);
    return this.cheapestFrom({ senders: 0, receivers: this.receivers.depth }, hops);
  }

  keyOf({ senders, receivers }: Cut, source: number, sink: number): number {
    return (
      (this.senders.groupOf(source, senders) << this.receivers.depth) +
      this.receivers.groupOf(sink, receivers)
    );
  }

  /** Amid the smaller of its two groups. */
  siteOf(cut: Cut, source: number, sink: number): Site {
    const sites =
      cut.senders <= cut.receivers
        ? this.senders.sitesBeside(source, cut.senders)
        : this.receivers.sitesBeside(sink, cut.receivers);
    return centroid(
      sites.map((site) => [site, 1]),
      sites[sites.length >> 1].layer,
    );
  }

  private cheapestFrom(cut: Cut, hops: number): Stages {
    if (cut.senders === this.senders.depth && cut.receivers === 0) return { cuts: [cut], cost: 0 };
    if (hops === 0) return { cuts: [], cost: Infinity };
    return entryOf(this.known, `${cut.senders} ${cut.receivers} ${hops}`, () => {
      const options = this.cutsAfter(cut).map((next) => {
        const { cuts, cost } = this.cheapestFrom(next, hops - 1);
        return { cuts: [cut, ...cuts], cost: cost + this.stageCost(cut, next) };
      });
      return leastBy(options, ({ cost }) => cost);
    });
  }

  private cutsAfter({ senders, receivers }: Cut): Cut[] {
    const most = Math.ceil(Math.log2(this.problem.maxPorts));
    const joins = range(1 + Math.min(most, this.senders.depth - senders));
    const forks = range(1 + Math.min(most, receivers));
    return joins
      .flatMap((join) => forks.map((fork) => ({ senders: senders + join, receivers: receivers - fork })))
      .slice(1);
  }

  private stageCost(before: Cut, after: Cut): number {
    return entryOf(this.stageCosts, JSON.stringify([before, after]), () => {
      const { prices, maxPorts, laneLoad } = this.problem;
      const stage = { senders: after.senders, receivers: before.receivers };
      const byRouter = (cut: Cut): Map<number, Bundle[]> =>
        groupBy(this.bundlesAt(cut), ({ source, sink }) => this.keyOf(stage, source, sink));
      const outputs = byRouter(after);
      const turns = byRouter({ senders: before.senders, receivers: after.receivers });
      return sumOf(byRouter(before), ([router, inputs]) => {
        const ports = [inputs, lookUp(outputs, router)].map(({ length }) => length);
        const fromRouters = before.senders > 0 || before.receivers < this.receivers.depth ? inputs : [];
        const isOverfull = fromRouters.some(({ load }) => load > laneLoad);
        if (isOverfull || Math.max(...ports) > maxPorts) return Infinity;
        const load = sumOf(inputs, (input) => input.load);
        const jams = sumOf(fromRouters, (input) => jamCost(this.problem, input.flows, input.load));
        return routerCost(prices, ports[0], ports[1], lookUp(turns, router).length, load) + jams;
      });
    });
  }

  /** The links of a cut that carry traffic, each with the ends of one of its flows. */
  private bundlesAt(cut: Cut): Bundle[] {
    return entryOf(this.bundles, `${cut.senders} ${cut.receivers}`, () => {
      const links = new Map<number, { source: number; sink: number; flows: Set<Traffic> }>();
      for (const flow of this.problem.flows) {
        const { source } = flow;
        for (const sink of flow.sinks)
          entryOf(links, this.keyOf(cut, source, sink), () => ({
            source,
            sink,
            flows: new Set<Traffic>(),
          })).flows.add(flow);
      }
      return Array.from(links.values(), ({ source, sink, flows }) => ({
        source,
        sink,
        flows: flows.size,
        load: combinedLoad(flows),
      }));
    });
  }
}
