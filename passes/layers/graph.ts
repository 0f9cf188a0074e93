import { type Random, range } from '../../compiler/index.js';

export const UNPINNED = -1;

/** An undirected weighted graph of cores, or of clusters of them, in compressed rows. */
export interface Graph {
  area: Float64Array;
  /** What it costs for each layer that the vertex is from the heat sink. */
  heat: Float64Array;
  /** A layer, or `UNPINNED`. */
  pin: Int32Array;
  /** Vertex `v` has the edges from `firstEdge[v]` up to `firstEdge[v + 1]`. */
  firstEdge: Int32Array;
  neighbour: Int32Array;
  weight: Float64Array;
}

export type Edge = [from: number, to: number, weight: number];

export function buildGraph(
  { area, heat, pin }: Record<'area' | 'heat' | 'pin', ArrayLike<number>>,
  edges: Iterable<Edge>,
): Graph {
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
  return {
    area: Float64Array.from(area),
    heat: Float64Array.from(heat),
    pin: Int32Array.from(pin),
    firstEdge,
    neighbour,
    weight,
  };
}

/** Each edge once, with its ends renumbered; an edge is left out if an end has no new number. */
export function edgesOf(
  { area, firstEdge, neighbour, weight }: Graph,
  renumber: (vertex: number) => number | undefined = Number,
): Edge[] {
  const edges: Edge[] = [];
  for (let vertex = 0; vertex < area.length; vertex++) {
    const from = renumber(vertex);
    for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) {
      const to = neighbour[edge] > vertex ? renumber(neighbour[edge]) : undefined;
      if (from !== undefined && to !== undefined) edges.push([from, to, weight[edge]]);
    }
  }
  return edges;
}

/** Joins the vertices that share a cluster number; the numbers must count from 0. */
export function contract(graph: Graph, clusterOf: Int32Array): Graph {
  const count = clusterOf.reduce((most, cluster) => Math.max(most, cluster + 1), 0);
  const area = new Float64Array(count);
  const heat = new Float64Array(count);
  const pin = new Int32Array(count).fill(UNPINNED);
  for (const [vertex, cluster] of clusterOf.entries()) {
    area[cluster] += graph.area[vertex];
    heat[cluster] += graph.heat[vertex];
    pin[cluster] = Math.max(pin[cluster], graph.pin[vertex]);
  }
  return buildGraph(
    { area, heat, pin },
    edgesOf(graph, (vertex) => clusterOf[vertex]),
  );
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
