import {
  type Core,
  type Flow,
  geometry,
  lookUp,
  type PassContext,
  type Point,
} from '../../../compiler/index.js';
import { Objective, type Price } from '../objective.js';

export interface Site extends Point {
  layer: number;
}

/** A core, or a router. A router exists only while some flow passes it. */
export interface Node extends Site {
  readonly id: number;
  readonly core?: Core;
  readonly inputs: Edge[];
  readonly outputs: Edge[];
  turnCount: number;
  load: number;
  cost: number;
}

/** A link. It exists only while some flow uses it. */
export interface Edge {
  readonly from: Node;
  readonly to: Node;
  readonly price: Price;
  readonly demands: Set<Demand>;
  /** How many flows turn from this edge into each next one. */
  readonly turns: Map<Edge, number>;
  load: number;
}

export interface Demand {
  readonly flow: Flow;
  readonly source: Node;
  readonly sink: Node;
  readonly load: number;
  readonly maxHops: number;
  /** Empty while the flow is ripped up. */
  path: Edge[];
}

/**
 * A network that is defined by its flows' paths, with its cost and its breaches of the limits kept up to date as
 * paths come and go. Any change is undone by putting the old paths back.
 */
export class NetworkState {
  readonly objective: Objective;
  readonly demands: Demand[];
  readonly routers = new Set<Node>();
  readonly maxPorts: number;
  readonly maxVertical: number;
  /** The load beyond which a link between routers needs another lane. */
  readonly laneLoad: number;
  /** Links across each pair of neighbouring layers. */
  readonly crossings: number[];
  cost = 0;
  totalHops = 0;
  excessHops = 0;
  excessPorts = 0;
  /** Links that skip a layer or answer another vertically, while the one-way rule is on. */
  ruleBreaches = 0;
  readonly isOneWay: boolean;
  private nextId = 0;

  constructor(context: PassContext) {
    const { design, spec } = context;
    this.objective = new Objective(context);
    this.maxPorts = design.limits.routerPorts;
    this.maxVertical = design.limits.verticalLinks ?? Infinity;
    this.isOneWay = design.limits.oneWayVerticalLinks ?? false;
    this.laneLoad = spec.network.max_link_load * design.dataBits * design.clockHz;
    this.crossings = new Array(design.layers - 1).fill(0);
    const nodeOf = (core: Core): Node =>
      this.newNode({ ...geometry.centreOf(geometry.rectOf(core)), layer: core.layer }, core);
    const cores = new Map(design.cores.map((core) => [core.name, nodeOf(core)]));
    this.demands = design.flows.map((flow) => ({
      flow,
      source: lookUp(cores, flow.from),
      sink: lookUp(cores, flow.to[0]),
      load: flow.bitsPerSecond,
      maxHops: flow.maxHops ?? Infinity,
      path: [],
    }));
  }

  get excessVertical(): number {
    return this.crossings.reduce((sum, count) => sum + Math.max(0, count - this.maxVertical), 0);
  }

  newNode({ x, y, layer }: Site, core?: Core): Node {
    return { id: this.nextId++, core, x, y, layer, inputs: [], outputs: [], turnCount: 0, load: 0, cost: 0 };
  }

  /** An edge that joins the network once a path uses it. */
  newEdge(from: Node, to: Node): Edge {
    return { from, to, price: this.priceBetween(from, to), demands: new Set(), turns: new Map(), load: 0 };
  }

  priceBetween(from: Site, to: Site): Price {
    return this.objective.link(geometry.manhattan(from, to), Math.abs(from.layer - to.layer));
  }

  /** What a link between these nodes adds to `ruleBreaches`. */
  breachesOf(from: Node, to: Node): number {
    const rise = Math.abs(from.layer - to.layer);
    if (!this.isOneWay || rise === 0) return 0;
    return rise - 1 + to.outputs.filter((edge) => edge.to === from).length;
  }

  /** Replaces a flow's path, and returns the old one. */
  setPath(demand: Demand, path: Edge[]): Edge[] {
    const old = demand.path;
    this.count(demand, old, -1);
    demand.path = path;
    this.count(demand, path, 1);
    return old;
  }

  /** Replaces several paths, and returns those that undo it. */
  setPaths(paths: Map<Demand, Edge[]>): Map<Demand, Edge[]> {
    return new Map(Array.from(paths, ([demand, path]) => [demand, this.setPath(demand, path)]));
  }

  edgeCost({ from, to, price }: Edge, load: number): number {
    const lanes = from.core || to.core ? 1 : Math.max(1, Math.ceil(load / this.laneLoad - 1e-9));
    // A further lane needs further ports too.
    const widening = lanes > 1 ? (lanes - 1) * this.objective.router(2, 1, 2).fixed : 0;
    return lanes * price.fixed + price.perLoad * load + widening;
  }

  routerCost(inputs: number, outputs: number, turns: number, load: number): number {
    const { fixed, perLoad } = this.objective.router(inputs, outputs, turns);
    return fixed + perLoad * load;
  }

  private count(demand: Demand, path: Edge[], sign: 1 | -1): void {
    if (path.length === 0) return;
    this.totalHops += sign * (path.length - 1);
    this.excessHops += sign * Math.max(0, path.length - 1 - demand.maxHops);
    for (const edge of path) this.countOnEdge(demand, edge, sign);
    for (let hop = 1; hop < path.length; hop++) this.countTurn(path[hop - 1], path[hop], sign, demand.load);
  }

  private countOnEdge(demand: Demand, edge: Edge, sign: 1 | -1): void {
    if (edge.demands.size === 0) this.link(edge, 1);
    else this.cost -= this.edgeCost(edge, edge.load);
    if (sign > 0) edge.demands.add(demand);
    else edge.demands.delete(demand);
    edge.load = edge.demands.size > 0 ? edge.load + sign * demand.load : 0;
    if (edge.demands.size === 0) this.link(edge, -1);
    else this.cost += this.edgeCost(edge, edge.load);
  }

  private link(edge: Edge, sign: 1 | -1): void {
    for (const ports of [edge.from.outputs, edge.to.inputs]) {
      if (sign > 0) ports.push(edge);
      if (ports.length > this.maxPorts) this.excessPorts += sign;
      if (sign < 0) ports.splice(ports.indexOf(edge), 1);
    }
    if (this.isOneWay) this.ruleBreaches += sign * this.breachesOf(edge.from, edge.to);
    const top = Math.max(edge.from.layer, edge.to.layer);
    for (let layer = Math.min(edge.from.layer, edge.to.layer); layer < top; layer++)
      this.crossings[layer] += sign;
  }

  private countTurn(from: Edge, to: Edge, sign: 1 | -1, load: number): void {
    const router = from.to;
    const before = from.turns.get(to) ?? 0;
    if (before + sign > 0) from.turns.set(to, before + sign);
    else from.turns.delete(to);
    if (before === 0 || before + sign === 0) router.turnCount += sign;
    router.load = router.turnCount > 0 ? router.load + sign * load : 0;
    if (router.turnCount > 0) this.routers.add(router);
    else this.routers.delete(router);
    this.cost -= router.cost;
    router.cost = this.routerCost(router.inputs.length, router.outputs.length, router.turnCount, router.load);
    this.cost += router.cost;
  }
}
