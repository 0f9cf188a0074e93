import { MinHeap, Random, range, sumOf } from '../../compiler/index.js';
import { contract, type Graph, matchHeavyEdges, UNPINNED } from './graph.js';
import { type Assignment, type Bounds, isBetter, Refiner } from './refine.js';

export interface PartitionJob {
  graph: Graph;
  bounds: Bounds;
  starts: number;
  seed: number;
}

const COARSEST_PER_LAYER = 15;
const GROWN_STARTS = 4;
const IMPROVING_CYCLES = 2;

export const PARTITION_TASK = { module: import.meta.url, run: partition };

/** The best of several multilevel runs, each followed by cycles that coarsen again within the layers found. */
export function partition({ graph, bounds, starts, seed }: PartitionJob): Assignment {
  const random = new Random(seed);
  const results = range(starts).map(() => {
    let result = cycle(graph, bounds, random);
    for (let round = 0; round < IMPROVING_CYCLES; round++)
      result = cycle(graph, bounds, random, result.layerOf);
    return result;
  });
  return bestOf(results);
}

export function bestOf(results: Assignment[]): Assignment {
  return results.reduce((best, result) => (isBetter(result, best) ? result : best));
}

function cycle(graph: Graph, bounds: Bounds, random: Random, start?: Int32Array): Assignment {
  const count = graph.area.length;
  const mostArea = Math.min(...bounds.most) / 6;
  const clusterOf = matchHeavyEdges(graph, mostArea, random, start);
  const coarse = count > COARSEST_PER_LAYER * bounds.most.length ? contract(graph, clusterOf) : graph;
  if (coarse.area.length > 0.95 * count) {
    const starts = start ? [start] : range(GROWN_STARTS).map(() => grow(graph, bounds, random));
    return bestOf(starts.map((layerOf) => new Refiner(graph, bounds, layerOf).refine()));
  }
  const coarseStart = start && new Int32Array(coarse.area.length);
  if (start && coarseStart) {
    for (const [vertex, cluster] of clusterOf.entries()) coarseStart[cluster] = start[vertex];
  }
  const { layerOf } = cycle(coarse, bounds, random, coarseStart);
  return new Refiner(
    graph,
    bounds,
    clusterOf.map((cluster) => layerOf[cluster]),
  ).refine();
}

/** Fills the layers from the bottom, always with the vertex that is most tied to those already placed. */
function grow(graph: Graph, bounds: Bounds, random: Random): Int32Array {
  const { area, pin, firstEdge, neighbour, weight } = graph;
  const layerOf = Int32Array.from(pin);
  const share = sumOf(area, Number) / sumOf(bounds.most, Number);
  const room = bounds.most.map((most) => most * share);
  const pull = new Float64Array(area.length);
  const frontier = new MinHeap();
  const attract = (vertex: number): void => {
    for (let edge = firstEdge[vertex]; edge < firstEdge[vertex + 1]; edge++) {
      pull[neighbour[edge]] += weight[edge];
      frontier.push(neighbour[edge], -pull[neighbour[edge]]);
    }
  };
  for (const [vertex, layer] of pin.entries()) {
    if (layer === UNPINNED) frontier.push(vertex, random.next());
    else room[layer] -= area[vertex];
    if (layer === 0) attract(vertex);
  }
  let layer = 0;
  while (frontier.size > 0) {
    const vertex = frontier.pop();
    if (layerOf[vertex] !== UNPINNED) continue;
    while (layer < room.length - 1 && room[layer] < area[vertex] / 2) layer++;
    layerOf[vertex] = layer;
    room[layer] -= area[vertex];
    attract(vertex);
  }
  return layerOf;
}
