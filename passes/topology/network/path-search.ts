import { geometry, MinHeap } from '../../../compiler/index.js';
import { routerCost } from './prices.js';
import type { Demand, Edge, NetworkState, Node, Notes } from './state.js';

/** What a method allows a path to do, and what it charges on top of the objective. */
export interface PathRules {
  /** The routers that new links may lead to, in use or not. */
  candidates: Node[];
  /** A path that costs this much or more is of no use. */
  mostCost?: number;
  costPerHop?: number;
  /** For each layer that a new link crosses. */
  costPerCrossing?: number;
  ignoresPortLimits?: boolean;
  mayLink?(from: Node, to: Node): boolean;
  /** Whether the flow may go on to `next`, after the existing edges that it has taken so far. */
  mayFollow?(taken: Edge[], next: Edge): boolean;
}

/** A way to reach a node: by an existing edge, or by a new one if there is none. */
interface Label {
  node: Node;
  edge?: Edge;
  cost: number;
  hops: number;
  previous?: Label;
}

export interface Found {
  path: Edge[];
  cost: number;
}

/** In a large network, new links are tried only to this many routers, those least out of the flow's way. */
const MOST_CANDIDATES = 40;

/** The routers in `pool` that are worth a new link for a flow, with one at each of its cores. */
export function nearbyRouters(
  state: NetworkState,
  { source, sinks }: Demand,
  pool: Iterable<Node> = state.routers,
): Node[] {
  const detourOf = (node: Node): number => {
    let onward = Infinity;
    for (const sink of sinks) onward = Math.min(onward, geometry.manhattan(node, sink));
    return geometry.manhattan(source, node) + onward;
  };
  const ranked: { node: Node; detour: number }[] = [];
  for (const node of pool) {
    const detour = detourOf(node);
    if (ranked.length === MOST_CANDIDATES && detour >= ranked[MOST_CANDIDATES - 1].detour) continue;
    ranked.splice(ranked.findLastIndex((other) => other.detour <= detour) + 1, 0, { node, detour });
    if (ranked.length > MOST_CANDIDATES) ranked.pop();
  }
  return [
    ...new Set([...ranked.map(({ node }) => node), ...[source, ...sinks].map((core) => state.homeOf(core))]),
  ];
}

/**
 * Finds the path that adds least to the objective for a flow that is ripped up. Every step costs what it would add:
 * a little on links and turns that exist, and much for new links and ports. Under a hop limit, a dearer way to a node
 * is kept if it is shorter.
 */
export class PathSearch {
  private readonly state: NetworkState;
  private readonly demand: Demand;
  private readonly rules: PathRules;
  private readonly goal: Node;
  private readonly maxHops: number;
  private readonly targets: Node[];
  private readonly labels: Label[] = [];
  /** Marks the edges that it has left, and the nodes that it has left after a new edge. Labels come in order of cost. */
  private readonly number: number;
  private readonly queue = new MinHeap();
  private bound: number;

  constructor(
    state: NetworkState,
    demand: Demand,
    rules: PathRules,
    goal = demand.sinks[0],
    maxHops = demand.maxHops,
  ) {
    this.state = state;
    this.number = ++state.searches;
    this.demand = demand;
    this.rules = rules;
    this.goal = goal;
    this.bound = rules.mostCost ?? Infinity;
    this.maxHops = maxHops;
    const last = goal.isCore ? (goal.inputs[0]?.from ?? goal) : goal;
    const hasRoom = (node: Node): boolean =>
      node.isCore ? node === goal : node.inputs.length < this.mostPorts;
    this.targets = [last, ...rules.candidates.filter((node) => node !== last)].filter(hasRoom);
  }

  /** A search from a router starts as if by `arrival`, and keeps clear of `avoided`. */
  run(start = this.demand.source, arrival?: Edge, avoided: Node[] = []): Found | undefined {
    const behind = avoided.reduce<Label | undefined>(
      (previous, node) => ({ node, cost: 0, hops: 0, previous }),
      undefined,
    );
    const first: Label = { node: start, edge: arrival, cost: 0, hops: 0, previous: behind };
    this.reach(first);
    while (this.queue.size > 0) {
      const label = this.labels[this.queue.pop()];
      if (label.node === this.goal) return { path: this.pathTo(label, first), cost: label.cost };
      const place = label.edge ?? label.node;
      if (this.isDominated(place, label.hops)) continue;
      place.settledBy = this.number;
      place.settledHops = label.hops;
      this.followLinks(label);
      this.tryNewLinks(label);
    }
    return undefined;
  }

  private get mostPorts(): number {
    return this.rules.ignoresPortLimits ? Infinity : this.state.problem.maxPorts;
  }

  private isDominated({ settledBy, settledHops }: Notes, hops: number): boolean {
    return settledBy === this.number && (this.maxHops === Infinity || settledHops <= hops);
  }

  private followLinks(label: Label): void {
    const { state, demand, rules } = this;
    for (const edge of label.node.outputs) {
      if (this.isDominated(edge, label.hops + 1) && !edge.to.isCore) continue;
      const load = state.loadWith(edge, demand);
      const isFull = load > state.problem.laneLoad && !edge.from.isCore && !edge.to.isCore;
      if (isFull || !this.mayVisit(label, edge.to) || rules.mayFollow?.(edgesBehind(label), edge) === false)
        continue;
      this.step(
        label,
        edge.to,
        label.cost + this.passingCost(label, edge) + edge.price.perLoad * (load - edge.load),
        edge,
      );
    }
  }

  private tryNewLinks(label: Label): void {
    const { state, demand, rules } = this;
    const { node } = label;
    if (node.outputs.length >= (node.isCore ? 1 : this.mostPorts)) return;
    const leaving = label.cost + this.passingCost(label);
    const isNoBetter =
      node.branchedCost <= leaving && (this.maxHops === Infinity || node.branchedHops <= label.hops);
    if (leaving >= this.bound || (node.branchedBy === this.number && isNoBetter)) return;
    node.branchedBy = this.number;
    node.branchedCost = leaving;
    node.branchedHops = label.hops;
    for (const next of this.targets) {
      if (this.isDominated(next, label.hops + 1) && !next.isCore) continue;
      const { fixed, perLoad } = state.priceBetween(node, next);
      const cost =
        leaving +
        fixed +
        perLoad * demand.bitsPerSecond +
        (rules.costPerCrossing ?? 0) * Math.abs(node.layer - next.layer);
      if (cost < this.bound && this.mayVisit(label, next) && this.mayLink(node, next))
        this.step(label, next, cost);
    }
  }

  /** What the router at `label` gains in cost if the flow leaves it by `exit`, or by a new link. */
  private passingCost({ node, edge }: Label, exit?: Edge): number {
    if (node.isCore) return 0;
    const inputs = node.inputs.length + (edge ? 0 : 1);
    const outputs = node.outputs.length + (exit ? 0 : 1);
    const turns = node.turnCount + (exit && edge?.turns.includes(exit) ? 0 : 1);
    const cost = routerCost(
      this.state.problem.prices,
      inputs,
      outputs,
      turns,
      node.load + this.demand.bitsPerSecond,
    );
    // A cost model may price a larger router below a smaller one, which a shortest-path search cannot use.
    return Math.max(1e-12, cost - node.cost) + (this.rules.costPerHop ?? 0);
  }

  private mayVisit(label: Label, next: Node): boolean {
    const { goal } = this;
    if (next.isCore && next !== goal) return false;
    // Under a budget, paths head straight for their layer, so that none crosses a pair of layers twice.
    const strays = (next.layer - label.node.layer) * (goal.layer - next.layer) < 0;
    if (strays && this.state.problem.maxVertical < Infinity) return false;
    for (let earlier: Label | undefined = label; earlier; earlier = earlier.previous) {
      if (earlier.node === next) return false;
    }
    return true;
  }

  private mayLink(from: Node, to: Node): boolean {
    const { state } = this;
    // A core's one link cannot go straight to another core if either has further flows.
    if (from.isCore && to.isCore && (state.forks[from.id] || state.joins[to.id])) return false;
    for (let layer = Math.min(from.layer, to.layer); layer < Math.max(from.layer, to.layer); layer++) {
      if (state.crossings[layer] >= state.problem.maxVertical) return false;
    }
    return state.breachesOf(from, to) === 0 && (this.rules.mayLink?.(from, to) ?? true);
  }

  private step(previous: Label, node: Node, cost: number, edge?: Edge): void {
    const hops = previous.hops + (node.isCore ? 0 : 1);
    if (hops <= this.maxHops && cost < this.bound) this.reach({ node, edge, cost, hops, previous });
  }

  private reach(label: Label): void {
    if (this.isDominated(label.edge ?? label.node, label.hops)) return;
    if (label.node === this.goal) this.bound = label.cost;
    this.queue.push(this.labels.push(label) - 1, label.cost);
  }

  private pathTo(label: Label, first: Label): Edge[] {
    const { node, edge, previous } = label;
    return label === first || !previous
      ? []
      : [...this.pathTo(previous, first), edge ?? this.state.newEdge(previous.node, node)];
  }
}

function edgesBehind({ edge, previous }: Label): Edge[] {
  return [...(previous ? edgesBehind(previous) : []), ...(edge ? [edge] : [])];
}
