import { combinedLoad, geometry } from '../../../compiler/index.js';
import { jamCost } from './jams.js';
import { linkPrice, type Price, portCost, routerCost } from './prices.js';
import type { NetworkProblem, Site, Traffic } from './problem.js';

/** What the latest path search that came here has noted. Maps for this would take a third of the search's time. */
export interface Notes {
  /** The search that has left it, and the fewest hops with which it did. */
  settledBy: number;
  settledHops: number;
}

/** A core, or a router. A router exists only while some flow passes it. A core's `id` is its index in the design. */
export interface Node extends Site, Notes {
  readonly id: number;
  readonly isCore: boolean;
  readonly inputs: Edge[];
  readonly outputs: Edge[];
  turnCount: number;
  load: number;
  cost: number;
  /** The latest path search that has tried new links from here, at this cost and after so many hops. */
  branchedBy: number;
  branchedCost: number;
  branchedHops: number;
}

/** A link. It exists only while some flow uses it. */
export interface Edge extends Notes {
  readonly from: Node;
  readonly to: Node;
  readonly price: Price;
  readonly demands: Demand[];
  /** The edges that its flows turn into, and how many take each. */
  readonly turns: Edge[];
  readonly turnUses: number[];
  load: number;
}

export interface Demand extends Pick<Traffic, 'bitsPerSecond' | 'exclusive' | 'maxHops'> {
  /** Its index among the flows. */
  readonly id: number;
  readonly source: Node;
  readonly sinks: Node[];
  /** A path or tree, each edge after the one that feeds it. Empty while the flow is ripped up. Never changed in place. */
  path: Edge[];
}

export type Paths = Map<Demand, Edge[]>;

/** How good a state is: first its breaches of the limits, then its cost. */
export interface Score {
  breaches: number;
  cost: number;
}

const LEAST_GAIN = 1e-9;

export function improves(after: Score, before: Score): boolean {
  return after.breaches === before.breaches
    ? after.cost < before.cost - LEAST_GAIN
    : after.breaches < before.breaches;
}

/** The edge of a path or tree that feeds the one at `index`. */
export function feederOf(path: Edge[], index: number): number {
  let feeder = index - 1;
  while (feeder >= 0 && path[feeder].to !== path[index].from) feeder--;
  return feeder;
}

/** The routers that a flow passes before the edge at `index`. */
export function hopsBefore(path: Edge[], index: number): number {
  return index === 0 ? 0 : 1 + hopsBefore(path, feederOf(path, index));
}

/**
 * A network that is defined by its flows' paths, with its cost and its breaches of the limits kept up to date as
 * paths come and go. Any change is undone by putting the old paths back.
 */
export class NetworkState {
  readonly problem: NetworkProblem;
  readonly cores: Node[];
  readonly demands: Demand[];
  readonly routers = new Set<Node>();
  /** Links across each pair of neighbouring layers. */
  readonly crossings: number[];
  cost = 0;
  /** Routers passed, over all flows and destinations. */
  totalHops = 0;
  excessHops = 0;
  excessPorts = 0;
  /** Links that skip a layer or answer another vertically, while the one-way rule is on. */
  ruleBreaches = 0;
  /** By core: whether its traffic must fork, or join, in a router. */
  readonly forks: boolean[];
  readonly joins: boolean[];
  /** Path searches so far, which numbers them. */
  searches = 0;
  private readonly homes: Node[] = [];
  private readonly laneCost: number;
  private nextId = 0;

  constructor(problem: NetworkProblem) {
    this.problem = problem;
    this.crossings = new Array(problem.layers - 1).fill(0);
    this.cores = problem.cores.map((site) => this.newNode(site, true));
    this.demands = problem.flows.map(({ source, sinks, bitsPerSecond, exclusive, maxHops }, id) => ({
      id,
      source: this.cores[source],
      sinks: sinks.map((sink) => this.cores[sink]),
      bitsPerSecond,
      exclusive,
      maxHops,
      path: [],
    }));
    const sent = this.cores.map(() => 0);
    const received = this.cores.map(() => 0);
    for (const { source, sinks } of problem.flows) {
      sent[source] += sinks.length;
      for (const sink of sinks) received[sink]++;
    }
    this.forks = sent.map((count) => count > 1);
    this.joins = received.map((count) => count > 1);
    // A further lane needs a further port at each end too.
    this.laneCost = portCost(problem.prices);
  }

  get excessVertical(): number {
    let excess = 0;
    for (const count of this.crossings) excess += Math.max(0, count - this.problem.maxVertical);
    return excess;
  }

  /** Ports and vertical links are made legal first, and must not be traded back for hops. */
  get score(): Score {
    return {
      breaches: 1e6 * (this.excessPorts + this.excessVertical + this.ruleBreaches) + this.excessHops,
      cost: this.cost,
    };
  }

  get edges(): Edge[] {
    return [...this.cores, ...this.routers].flatMap(({ outputs }) => outputs);
  }

  /** Every flow's path as it is now, for `setPaths` to restore. */
  get paths(): Paths {
    return new Map(this.demands.map((demand) => [demand, demand.path]));
  }

  newNode({ x, y, layer }: Site, isCore = false): Node {
    return {
      id: this.nextId++,
      isCore,
      x,
      y,
      layer,
      inputs: [],
      outputs: [],
      turnCount: 0,
      load: 0,
      cost: 0,
      settledBy: 0,
      settledHops: 0,
      branchedBy: 0,
      branchedCost: 0,
      branchedHops: 0,
    };
  }

  /** The router that stands at a core, whether or not it is in use. */
  homeOf(core: Node): Node {
    this.homes[core.id] ??= this.newNode(core);
    return this.homes[core.id];
  }

  /** An edge that joins the network once a path uses it. */
  newEdge(from: Node, to: Node): Edge {
    const price = this.priceBetween(from, to);
    return { from, to, price, demands: [], turns: [], turnUses: [], load: 0, settledBy: 0, settledHops: 0 };
  }

  priceBetween(from: Site, to: Site): Price {
    return linkPrice(this.problem.prices, geometry.manhattan(from, to), Math.abs(from.layer - to.layer));
  }

  /** What a link between these nodes adds to `ruleBreaches`. */
  breachesOf(from: Node, to: Node): number {
    const rise = Math.abs(from.layer - to.layer);
    if (!this.problem.isOneWay || rise === 0) return 0;
    return rise - 1 + to.outputs.filter((edge) => edge.to === from).length;
  }

  /** The load on an edge if `demand` used it too. */
  loadWith(edge: Edge, demand: Demand): number {
    return demand.exclusive === undefined
      ? edge.load + demand.bitsPerSecond
      : combinedLoad([...edge.demands, demand]);
  }

  /** Replaces a flow's path, and returns the old one. */
  setPath(demand: Demand, path: Edge[]): Edge[] {
    const old = demand.path;
    if (old === path) return old;
    this.count(demand, old, -1);
    demand.path = path;
    this.count(demand, path, 1);
    return old;
  }

  /** Replaces several paths, and returns those that undo it. */
  setPaths(paths: Paths): Paths {
    const old: Paths = new Map();
    for (const [demand, path] of paths) old.set(demand, this.setPath(demand, path));
    return old;
  }

  private edgeCost({ from, to, price, load, demands }: Edge): number {
    const { problem } = this;
    const wires = price.fixed + price.perLoad * load;
    if (from.isCore || to.isCore) return wires;
    const jam = jamCost(problem, demands.length, load);
    if (load <= problem.laneLoad) return wires + jam;
    const lanes = Math.ceil(load / problem.laneLoad - 1e-9);
    return lanes * price.fixed + price.perLoad * load + (lanes - 1) * this.laneCost + jam;
  }

  private count(demand: Demand, path: Edge[], sign: 1 | -1): void {
    for (const edge of path) this.countOnEdge(demand, edge, sign);
    for (let index = 0; index < path.length; index++) {
      if (index > 0) this.countTurn(path[feederOf(path, index)], path[index], sign);
      if (!path[index].to.isCore) continue;
      const hops = demand.sinks.length === 1 ? index : hopsBefore(path, index);
      this.totalHops += sign * hops;
      if (hops > demand.maxHops) this.excessHops += sign * (hops - demand.maxHops);
    }
    for (const { to } of path) {
      if (!to.isCore) this.reprice(to);
    }
  }

  private countOnEdge(demand: Demand, edge: Edge, sign: 1 | -1): void {
    const { demands } = edge;
    const loadBefore = edge.load;
    if (demands.length === 0) this.link(edge, 1);
    else this.cost -= this.edgeCost(edge);
    if (sign > 0) demands.push(demand);
    else removeAt(demands, demands.indexOf(demand));
    const isPlain = demand.exclusive === undefined && demands.length > 1;
    edge.load = isPlain
      ? edge.load + sign * demand.bitsPerSecond
      : demands.length > 1
        ? combinedLoad(demands)
        : (demands[0]?.bitsPerSecond ?? 0);
    edge.to.load += edge.load - loadBefore;
    if (demands.length === 0) this.link(edge, -1);
    else this.cost += this.edgeCost(edge);
  }

  private link(edge: Edge, sign: 1 | -1): void {
    const { from, to } = edge;
    this.countPort(from.outputs, edge, sign);
    this.countPort(to.inputs, edge, sign);
    if (from.layer === to.layer) return;
    this.ruleBreaches += sign * this.breachesOf(from, to);
    for (let layer = Math.min(from.layer, to.layer); layer < Math.max(from.layer, to.layer); layer++)
      this.crossings[layer] += sign;
  }

  private countPort(ports: Edge[], edge: Edge, sign: 1 | -1): void {
    if (sign > 0) ports.push(edge);
    if (ports.length > this.problem.maxPorts) this.excessPorts += sign;
    if (sign < 0) removeAt(ports, ports.indexOf(edge));
  }

  private countTurn({ turns, turnUses, to: router }: Edge, next: Edge, sign: 1 | -1): void {
    const index = turns.indexOf(next);
    if (index < 0) {
      turns.push(next);
      turnUses.push(1);
      if (router.turnCount++ === 0) this.routers.add(router);
      return;
    }
    turnUses[index] += sign;
    if (turnUses[index] > 0) return;
    removeAt(turns, index);
    removeAt(turnUses, index);
    if (--router.turnCount === 0) this.routers.delete(router);
  }

  private reprice(router: Node): void {
    if (router.turnCount === 0) router.load = 0;
    const cost = routerCost(
      this.problem.prices,
      router.inputs.length,
      router.outputs.length,
      router.turnCount,
      router.load,
    );
    this.cost += cost - router.cost;
    router.cost = cost;
  }
}

function removeAt<T>(items: T[], index: number): void {
  items[index] = items[items.length - 1];
  items.pop();
}
