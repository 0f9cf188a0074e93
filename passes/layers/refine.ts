import { MinHeap, range } from '../../compiler/index.js';
import { type Graph, UNPINNED } from './graph.js';

/** The least and the most area that each layer may hold. */
export interface Bounds {
  least: number[];
  most: number[];
}

export interface Assignment {
  layerOf: Int32Array;
  /** Area outside the bounds, over all layers. */
  imbalance: number;
  /** Traffic times the layers that it crosses, and heat times its distance from the sink. */
  cost: number;
}

const TOLERANCE = 1e-9;
const MOST_PASSES = 12;

export function isBetter(a: Omit<Assignment, 'layerOf'>, b: Omit<Assignment, 'layerOf'>): boolean {
  if (Math.abs(a.imbalance - b.imbalance) > TOLERANCE) return a.imbalance < b.imbalance;
  return a.cost < b.cost - TOLERANCE;
}

/** Fiduccia-Mattheyses refinement across all layers at once, where a move pays for every layer that an edge spans. */
export class Refiner {
  imbalance = 0;
  cost = 0;
  private readonly graph: Graph;
  private readonly bounds: Bounds;
  private readonly layers: number;
  private readonly layerOf: Int32Array;
  private readonly layerArea: Float64Array;
  /** What each vertex would cost on each layer, given where the others are. */
  private readonly costOn: Float64Array;
  private readonly locked: Uint8Array;
  /** The moves from each layer to each other, cheapest first. */
  private queues: MinHeap[] = [];

  constructor(graph: Graph, bounds: Bounds, layerOf: Int32Array) {
    this.graph = graph;
    this.bounds = bounds;
    this.layers = bounds.most.length;
    this.layerOf = layerOf;
    this.layerArea = new Float64Array(this.layers);
    this.costOn = new Float64Array(layerOf.length * this.layers);
    this.locked = new Uint8Array(layerOf.length);
    for (const [vertex, layer] of layerOf.entries()) {
      this.layerArea[layer] += graph.area[vertex];
      this.tellNeighbours(vertex, layer, 1);
    }
    for (const [vertex, layer] of layerOf.entries())
      this.cost += this.costOn[vertex * this.layers + layer] / 2 + graph.heat[vertex] * layer;
    for (const [layer, area] of this.layerArea.entries()) this.imbalance += this.excess(layer, area);
  }

  refine(): Assignment {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      if (!this.pass()) break;
    }
    return { layerOf: this.layerOf, imbalance: this.imbalance, cost: this.cost };
  }

  /** Moves each vertex at most once, even uphill, then goes back to the best state seen. Tells whether that gained. */
  private pass(): boolean {
    const count = this.layerOf.length;
    this.queues = range(this.layers ** 2).map(() => new MinHeap());
    for (let vertex = 0; vertex < count; vertex++) {
      this.locked[vertex] = this.graph.pin[vertex] === UNPINNED ? 0 : 1;
      this.enqueue(vertex);
    }
    const history: [vertex: number, layer: number][] = [];
    let best = { imbalance: this.imbalance, cost: this.cost, moves: 0 };
    while (history.length - best.moves < 40 + count / 8) {
      const queue = this.bestQueue();
      if (queue < 0) break;
      const vertex = this.queues[queue].pop();
      history.push([vertex, this.layerOf[vertex]]);
      this.locked[vertex] = 1;
      this.move(vertex, queue % this.layers);
      const { firstEdge, neighbour } = this.graph;
      for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) this.enqueue(neighbour[edge]);
      if (isBetter(this, best)) best = { imbalance: this.imbalance, cost: this.cost, moves: history.length };
    }
    for (const [vertex, layer] of history.slice(best.moves).reverse()) this.move(vertex, layer);
    return best.moves > 0;
  }

  /** From a balanced state any move may be made; from an unbalanced one, moves that restore the balance go first. */
  private bestQueue(): number {
    let best = -1;
    let bestRank = Infinity;
    let bestRise = Infinity;
    for (const [index, queue] of this.queues.entries()) {
      const target = index % this.layers;
      while (queue.size > 0 && this.isStale(queue, target)) queue.pop();
      if (queue.size === 0) continue;
      const change = this.imbalance > TOLERANCE ? this.imbalanceChange(queue.leastId, target) : 0;
      const rank = Math.abs(change) > TOLERANCE ? Math.sign(change) : 0;
      if (rank > bestRank || (rank === bestRank && queue.leastKey >= bestRise)) continue;
      best = index;
      bestRank = rank;
      bestRise = queue.leastKey;
    }
    return best;
  }

  private isStale(queue: MinHeap, target: number): boolean {
    return this.locked[queue.leastId] === 1 || queue.leastKey !== this.rise(queue.leastId, target);
  }

  private enqueue(vertex: number): void {
    if (this.locked[vertex]) return;
    const from = this.layerOf[vertex];
    for (let to = 0; to < this.layers; to++) {
      if (to !== from) this.queues[from * this.layers + to].push(vertex, this.rise(vertex, to));
    }
  }

  private rise(vertex: number, to: number): number {
    const row = vertex * this.layers;
    const from = this.layerOf[vertex];
    return this.costOn[row + to] - this.costOn[row + from] + this.graph.heat[vertex] * (to - from);
  }

  private excess(layer: number, area: number): number {
    return Math.max(0, area - this.bounds.most[layer], this.bounds.least[layer] - area);
  }

  private imbalanceChange(vertex: number, to: number): number {
    const area = this.graph.area[vertex];
    const from = this.layerOf[vertex];
    const after = this.excess(from, this.layerArea[from] - area) + this.excess(to, this.layerArea[to] + area);
    return after - this.excess(from, this.layerArea[from]) - this.excess(to, this.layerArea[to]);
  }

  private move(vertex: number, to: number): void {
    const from = this.layerOf[vertex];
    this.cost += this.rise(vertex, to);
    this.imbalance += this.imbalanceChange(vertex, to);
    this.layerArea[from] -= this.graph.area[vertex];
    this.layerArea[to] += this.graph.area[vertex];
    this.layerOf[vertex] = to;
    this.tellNeighbours(vertex, from, -1);
    this.tellNeighbours(vertex, to, 1);
  }

  private tellNeighbours(vertex: number, layer: number, sign: number): void {
    const { firstEdge, neighbour, weight } = this.graph;
    for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) {
      const row = neighbour[edge] * this.layers;
      for (let other = 0; other < this.layers; other++)
        this.costOn[row + other] += sign * weight[edge] * Math.abs(other - layer);
    }
  }
}
