import { type Random, range } from '../../compiler/index.js';

export const UNPINNED = -1;

/** An undirected weighted graph of cores, or of clusters of them, in compressed rows. */
export interface Graph {
  area: Float64Array;
  /** A layer, or `UNPINNED`. */
  pin: Int32Array;
  /** Vertex `v` has the edges from `firstEdge[v]` up to `firstEdge[v + 1]`. */
  firstEdge: Int32Array;
  neighbour: Int32Array;
  weight: Float64Array;
}

export type Edge = [from: number, to: number, weight: number];

export function buildGraph(area: ArrayLike<number>, pin: ArrayLike<number>, edges: Iterable<Edge>): Graph {
  const rows = range(area.length).map(() => new Map<number, number>());
  for (const [from, to, weight] of edges) {
    if (from === to) continue;
    rows[from].set(to, (rows[from].get(to) ?? 0) + weight);
    rows[to].set(from, (rows[to].get(from) ?? 0) + weight);
  }
  const firstEdge = new Int32Array(area.length + 1);
  for (const [vertex, row] of rows.entries()) firstEdge[vertex + 1] = firstEdge[vertex] + row.size;
  const neighbour = new Int32Array(firstEdge[area.length]);
  const weight = new Float64Array(neighbour.length);
  for (const [vertex, row] of rows.entries()) {
    neighbour.set([...row.keys()], firstEdge[vertex]);
    weight.set([...row.values()], firstEdge[vertex]);
  }
  return { area: Float64Array.from(area), pin: Int32Array.from(pin), firstEdge, neighbour, weight };
}

/** Joins the vertices that share a cluster number; the numbers must count from 0. */
export function contract(graph: Graph, clusterOf: Int32Array): Graph {
  const count = clusterOf.reduce((most, cluster) => Math.max(most, cluster + 1), 0);
  const area = new Float64Array(count);
  const pin = new Int32Array(count).fill(UNPINNED);
  const edges: Edge[] = [];
  for (const [vertex, cluster] of clusterOf.entries()) {
    area[cluster] += graph.area[vertex];
    pin[cluster] = Math.max(pin[cluster], graph.pin[vertex]);
    for (let edge = graph.firstEdge[vertex]; edge < graph.firstEdge[vertex + 1]; edge++) {
      if (graph.neighbour[edge] > vertex)
        edges.push([cluster, clusterOf[graph.neighbour[edge]], graph.weight[edge]]);
    }
  }
  return buildGraph(area, pin, edges);
}

/** Pairs each vertex with its most strongly tied free neighbour, on the same layer if `layerOf` is given. */
export function matchHeavyEdges(
  graph: Graph,
  mostArea: number,
  random: Random,
  layerOf?: Int32Array,
): Int32Array {
  const { area, pin, firstEdge, neighbour, weight } = graph;
  const canJoin = (a: number, b: number): boolean =>
    area[a] + area[b] <= mostArea && pin[a] === pin[b] && (!layerOf || layerOf[a] === layerOf[b]);
  const clusterOf = new Int32Array(area.length).fill(-1);
  let clusters = 0;
  for (const vertex of random.shuffled(range(area.length))) {
    if (clusterOf[vertex] >= 0) continue;
    let partner = vertex;
    let strongest = 0;
    for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) {
      const other = neighbour[edge];
      const strength = (weight[edge] * weight[edge] * (1 + 0.3 * random.next())) / area[other];
      if (strength <= strongest || clusterOf[other] >= 0 || !canJoin(vertex, other)) continue;
      partner = other;
      strongest = strength;
    }
    clusterOf[vertex] = clusters;
    clusterOf[partner] = clusters++;
  }
  return clusterOf;
}
