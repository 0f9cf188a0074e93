import { Random, range, sumOf } from '../../compiler/index.js';
import { buildGraph, edgesOf, type Graph, UNPINNED } from './graph.js';
import { type PartitionJob, partition } from './multilevel.js';
import type { Bounds } from './refine.js';

// After Jang and Pan, "Chemical-Mechanical Polishing-Aware Application-Specific 3D NoC Design".

export interface Split {
  /** The layers from `low` up to but excluding `high` were split at `middle`. */
  low: number;
  middle: number;
  high: number;
  /** The vertices that were then pinned beside the cut. */
  pinned: number[];
}

/** Splits the stack in two, again and again. Cores that talk mostly across a cut are pinned to the layer beside it. */
export class RecursiveBipartition {
  readonly layerOf: Int32Array;
  readonly splits: Split[] = [];
  private readonly job: PartitionJob;
  private readonly pin: Int32Array;
  private readonly random: Random;

  constructor(job: PartitionJob) {
    this.job = job;
    this.pin = Int32Array.from(job.graph.pin);
    this.layerOf = new Int32Array(this.pin.length);
    this.random = new Random(job.seed);
    this.split(range(this.pin.length), 0, job.bounds.most.length);
  }

  private split(vertices: number[], low: number, high: number): void {
    for (const vertex of vertices) this.layerOf[vertex] = low;
    if (high - low === 1 || vertices.length === 0) return;
    const middle = (low + high) >> 1;
    const graph = this.subgraph(vertices, middle, (high - low) / 2);
    const bounds = this.halves(sumOf(graph.area, Number), [middle - low, high - middle]);
    const { layerOf: sideOf } = partition({
      graph,
      bounds,
      starts: this.job.starts,
      seed: this.random.seed(),
    });
    const pinned = [0, 1].flatMap((side) =>
      this.pinBesideCut(vertices, graph, sideOf, side, middle - 1 + side),
    );
    this.splits.push({ low, middle, high, pinned });
    this.split(
      vertices.filter((_, index) => sideOf[index] === 0),
      low,
      middle,
    );
    this.split(
      vertices.filter((_, index) => sideOf[index] === 1),
      middle,
      high,
    );
  }

  /** `rise` is the distance in layers between the middles of the two halves, which the thermal term grows with. */
  private subgraph(vertices: number[], middle: number, rise: number): Graph {
    const { graph } = this.job;
    const indexOf = new Map(vertices.map((vertex, index) => [vertex, index]));
    const edges = edgesOf(graph, (vertex) => indexOf.get(vertex));
    return buildGraph(
      {
        area: vertices.map((vertex) => graph.area[vertex]),
        heat: vertices.map((vertex) => graph.heat[vertex] * rise),
        pin: vertices.map((vertex) =>
          this.pin[vertex] === UNPINNED ? UNPINNED : Number(this.pin[vertex] >= middle),
        ),
      },
      edges,
    );
  }

  /** Area goes in proportion to the layers. A half that will be split again leaves most of the tolerance for then. */
  private halves(area: number, layerCounts: number[]): Bounds {
    const [least] = this.job.bounds.least;
    const [most] = this.job.bounds.most;
    const each = area / sumOf(layerCounts, Number);
    const towards = (limit: number) => (count: number) =>
      count * (count === 1 ? limit : each + (limit - each) / 3);
    return { least: layerCounts.map(towards(least)), most: layerCounts.map(towards(most)) };
  }

  /** A core's gain is its traffic across the cut less that within its side. Pins stop when their layer is full. */
  private pinBesideCut(
    vertices: number[],
    graph: Graph,
    sideOf: Int32Array,
    side: number,
    layer: number,
  ): number[] {
    const crossing = new Float64Array(vertices.length);
    const within = new Float64Array(vertices.length);
    for (const [from, to, weight] of edgesOf(graph)) {
      for (const end of [from, to]) (sideOf[from] === sideOf[to] ? within : crossing)[end] += weight;
    }
    const gainOf = (index: number): number => crossing[index] - within[index];
    const candidates = range(vertices.length).filter(
      (index) =>
        sideOf[index] === side &&
        crossing[index] > 0 &&
        gainOf(index) >= -1e-12 &&
        this.pin[vertices[index]] === UNPINNED,
    );
    const { area } = this.job.graph;
    let room =
      this.job.bounds.least[layer] -
      sumOf(vertices, (vertex) => (this.pin[vertex] === layer ? area[vertex] : 0));
    const pinned: number[] = [];
    for (const vertex of candidates.sort((a, b) => gainOf(b) - gainOf(a)).map((index) => vertices[index])) {
      if (area[vertex] > room) continue;
      room -= area[vertex];
      this.pin[vertex] = layer;
      pinned.push(vertex);
    }
    return pinned;
  }
}
