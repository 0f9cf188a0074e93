import { type Annealable, anneal, type Random, range, sumOf } from '../../compiler/index.js';
import { type Edge, type Graph, UNPINNED } from './graph.js';
import type { Bounds } from './refine.js';

const MOVES_PER_VERTEX = 3000;
const MOST_MOVES = 300_000;
/** Both outweigh the cut, which is at most 1 for each pair of layers. */
const COST_OF_WRONG_WAY = 20;
const COST_OF_IMBALANCE = 50;

/** For each pair of layers, the flows that cross it against the majority. `arcs` are directed. */
export function wrongWayCount(arcs: Edge[], layerOf: Int32Array, layers: number): number {
  return sumOf(range(layers - 1), (lower) => {
    let up = 0;
    let down = 0;
    for (const [from, to] of arcs) {
      if (layerOf[from] <= lower && layerOf[to] > lower) up++;
      if (layerOf[from] > lower && layerOf[to] <= lower) down++;
    }
    return Math.min(up, down);
  });
}

/** With one link between two layers, all traffic between them must run the same way. Anneals `start` until it does. */
export function makeOneWay(
  graph: Graph,
  arcs: Edge[],
  bounds: Bounds,
  start: Int32Array,
  random: Random,
): Int32Array {
  const layers = bounds.most.length;
  const free = range(start.length).filter((vertex) => graph.pin[vertex] === UNPINNED);
  if (free.length === 0) return start;
  const layerOf = Int32Array.from(start);
  const kept = Int32Array.from(start);
  const best = Int32Array.from(start);
  const cost = (): number => {
    const areas = new Float64Array(layers);
    for (const [vertex, layer] of layerOf.entries()) areas[layer] += graph.area[vertex];
    const imbalance = sumOf(areas.entries(), ([layer, area]) =>
      Math.max(0, area - bounds.most[layer], bounds.least[layer] - area),
    );
    const cut = sumOf(arcs, ([from, to, weight]) => weight * Math.abs(layerOf[from] - layerOf[to]));
    return cut + COST_OF_IMBALANCE * imbalance + COST_OF_WRONG_WAY * wrongWayCount(arcs, layerOf, layers);
  };
  const state: Annealable = {
    cost,
    move: () => {
      const vertex = random.pick(free);
      const other = random.pick(free);
      if (random.next() < 0.5) [layerOf[vertex], layerOf[other]] = [layerOf[other], layerOf[vertex]];
      else layerOf[vertex] = random.below(layers);
      return cost();
    },
    commit: () => kept.set(layerOf),
    undo: () => layerOf.set(kept),
    saveBest: () => best.set(layerOf),
  };
  const moves = Math.min(MOST_MOVES, MOVES_PER_VERTEX * free.length);
  anneal(state, { moves, startTemperature: COST_OF_WRONG_WAY, endTemperature: 0.01 }, random);
  return best;
}
