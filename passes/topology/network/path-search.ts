import { geometry, MinHeap } from '../../../compiler/index.js';
import type { Demand, Edge, NetworkState, Node } from './state.js';

/** A way to reach a node: by an existing edge, or by a new one if there is none. */
interface Label {
  node: Node;
  edge?: Edge;
  cost: number;
  previous?: Label;
}

/** In a large network, new links are tried only to this many routers, those least out of the flow's way. */
const MOST_CANDIDATES = 48;

/**
 * Finds the path that adds least to the objective for a flow that is ripped up. Every step costs what it would add:
 * a little on links and turns that exist, and much for new links and ports.
 */
export class PathSearch {
  private readonly state: NetworkState;
  private readonly demand: Demand;
  private readonly costPerHop: number;
  private readonly candidates: Node[];
  private readonly labels: Label[] = [];
  private readonly cheapest = new Map<Edge | Node, number>();
  private readonly queue = new MinHeap();
  /** The least cost at which new links have been tried from each node. */
  private readonly branchedAt = new Map<Node, number>();
  private bound = Infinity;

  /** `costPerHop` steers the search to shorter paths; `idle` are routers that exist only for this flow. */
  constructor(state: NetworkState, demand: Demand, costPerHop: number, idle: Node[]) {
    this.state = state;
    this.demand = demand;
    this.costPerHop = costPerHop;
    const { source, sink } = demand;
    const routers = [...state.routers, ...idle].filter(({ inputs }) => inputs.length < state.maxPorts);
    const detour = (node: Node): number => geometry.manhattan(source, node) + geometry.manhattan(node, sink);
    if (routers.length > MOST_CANDIDATES) routers.sort((a, b) => detour(a) - detour(b));
    const last = sink.inputs[0]?.from ?? sink;
    const mayEnterLast = last === sink || routers.includes(last);
    this.candidates = [...new Set([...(mayEnterLast ? [last] : []), ...routers.slice(0, MOST_CANDIDATES)])];
  }

  run(): Edge[] | undefined {
    this.reach({ node: this.demand.source, cost: 0 });
    while (this.queue.size > 0) {
      const label = this.labels[this.queue.pop()];
      if (label.cost > (this.cheapest.get(label.edge ?? label.node) ?? Infinity)) continue;
      if (label.node === this.demand.sink) return this.pathTo(label);
      this.followLinks(label);
      this.tryNewLinks(label);
    }
    return undefined;
  }

  private followLinks(label: Label): void {
    const { state, demand } = this;
    for (const edge of label.node.outputs) {
      const isFull = !edge.from.core && !edge.to.core && edge.load + demand.load > state.laneLoad;
      if (isFull || !this.mayVisit(label, edge.to)) continue;
      const cost = label.cost + this.passingCost(label, edge) + edge.price.perLoad * demand.load;
      this.reach({ node: edge.to, edge, cost, previous: label });
    }
  }

  private tryNewLinks(label: Label): void {
    const { state, demand } = this;
    const { node } = label;
    if (node.outputs.length >= (node.core ? 1 : state.maxPorts)) return;
    const leaving = label.cost + this.passingCost(label);
    if (leaving >= this.bound || leaving >= (this.branchedAt.get(node) ?? Infinity)) return;
    this.branchedAt.set(node, leaving);
    for (const next of this.candidates) {
      if (
        !this.mayVisit(label, next) ||
        !this.hasVerticalRoom(node, next) ||
        state.breachesOf(node, next) > 0
      )
        continue;
      const { fixed, perLoad } = state.priceBetween(node, next);
      this.reach({ node: next, cost: leaving + fixed + perLoad * demand.load, previous: label });
    }
  }

  /** What the router at `label` gains in cost if the flow leaves it by `exit`, or by a new link. */
  private passingCost({ node, edge }: Label, exit?: Edge): number {
    if (node.core) return 0;
    const inputs = node.inputs.length + (edge ? 0 : 1);
    const outputs = node.outputs.length + (exit ? 0 : 1);
    const turns = node.turnCount + (exit && edge?.turns.has(exit) ? 0 : 1);
    // A cost model may price a larger router below a smaller one, which a shortest-path search cannot use.
    return (
      Math.max(0, this.state.routerCost(inputs, outputs, turns, node.load + this.demand.load) - node.cost) +
      this.costPerHop
    );
  }

  private mayVisit(label: Label, next: Node): boolean {
    const { sink } = this.demand;
    if (next.core && next !== sink) return false;
    // Under a budget, paths head straight for their layer, so that none crosses a pair of layers twice.
    const strays = (next.layer - label.node.layer) * (sink.layer - next.layer) < 0;
    if (strays && this.state.maxVertical < Infinity) return false;
    for (let earlier: Label | undefined = label; earlier; earlier = earlier.previous) {
      if (earlier.node === next) return false;
    }
    return true;
  }

  private hasVerticalRoom(from: Node, to: Node): boolean {
    const { crossings, maxVertical } = this.state;
    for (let layer = Math.min(from.layer, to.layer); layer < Math.max(from.layer, to.layer); layer++) {
      if (crossings[layer] >= maxVertical) return false;
    }
    return true;
  }

  private reach(label: Label): void {
    const key = label.edge ?? label.node;
    if (label.cost >= this.bound || label.cost >= (this.cheapest.get(key) ?? Infinity)) return;
    this.cheapest.set(key, label.cost);
    if (label.node === this.demand.sink) this.bound = label.cost;
    this.queue.push(this.labels.push(label) - 1, label.cost);
  }

  private pathTo({ node, edge, previous }: Label): Edge[] {
    return previous ? [...this.pathTo(previous), edge ?? this.state.newEdge(previous.node, node)] : [];
  }
}
