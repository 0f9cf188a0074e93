import { type Random, range } from '../../../../compiler/index.js';
import { Grid } from '../../mesh/grid.js';
import type { Arc, LinkPrices, RefineProblem } from './problem.js';
import { Reach } from './reach.js';

const SHARE_OF_VERTICAL_ARCS = 0.4;
const SHARE_OF_STRAY_ARCS = 0.15;

/**
 * The one-way links between routers. Each lies within a layer or runs straight up or down, and no more of them cross
 * from one layer to the next, either way, than on a mesh.
 */
export class Wiring {
  /** By link. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly prices: LinkPrices[] = [];
  /** By router: its links to and from other routers. */
  readonly leaving: number[][];
  readonly entering: number[][];
  reach: Reach;
  private earlierReach: Reach;
  private readonly problem: RefineProblem;
  private readonly grid: Grid;
  private readonly perLayer: number;
  /** By `2 * layer`, the links that cross up from that layer; and after each, those that cross down to it. */
  private readonly crossings: Int32Array;

  constructor(problem: RefineProblem, arcs: Arc[]) {
    const { columns, rows, layers } = problem.size;
    this.problem = problem;
    this.grid = new Grid(problem.size);
    this.perLayer = columns * rows;
    this.crossings = new Int32Array(2 * layers);
    this.from = Int32Array.from(arcs, ([from]) => from);
    this.to = Int32Array.from(arcs, ([, to]) => to);
    this.leaving = this.grid.tiles.map(() => []);
    this.entering = this.grid.tiles.map(() => []);
    for (const link of arcs.keys()) this.attach(link);
    this.reach = new Reach(this.leaving.length);
    this.earlierReach = new Reach(this.leaving.length);
    this.reach.measure(this.from, this.to);
  }

  arcs(): Arc[] {
    return range(this.from.length).map((link) => this.arcOf(link));
  }

  arcOf(link: number): Arc {
    return [this.from[link], this.to[link]];
  }

  isPlanar([from, to]: Arc): boolean {
    return this.layerOf(from) === this.layerOf(to);
  }

  /** Whether it takes no more cycles than a link between neighbours. */
  isQuick(arc: Arc): boolean {
    return this.pricesOf(arc).cycles <= this.problem.prices.planar[1].cycles;
  }

  anyOnLayerOf(router: number, random: Random): number {
    return this.onLayerOf(router, random.below(this.perLayer));
  }

  /** A link that would take traffic between two routers across a layer or through the stack; at times a stray one. */
  drawArc(from: number, to: number, random: Random): Arc {
    const end = random.next() < 0.5 ? from : to;
    if (!this.isPlanar([from, to]) && random.next() < SHARE_OF_VERTICAL_ARCS)
      return [this.onLayerOf(from, end), this.onLayerOf(to, end)];
    const arc: Arc = [this.onLayerOf(end, from), this.onLayerOf(end, to)];
    if (random.next() < SHARE_OF_STRAY_ARCS) arc[random.below(2)] = this.anyOnLayerOf(end, random);
    return arc;
  }

  /** A link that could give way to `arc`: mostly one that shares an end with it, which keeps that router's size. */
  drawRival([from, to]: Arc, random: Random): number {
    const draw = random.below(3);
    if (draw === 2) return random.below(this.from.length);
    return random.pick(draw === 0 ? this.leaving[from] : this.entering[to]);
  }

  mayMove(link: number, arc: Arc): boolean {
    const { mostDegree, movesVerticalLinks } = this.problem;
    const [from, to] = arc;
    return (
      from !== to &&
      (movesVerticalLinks || (this.isPlanar(arc) && this.isPlanar(this.arcOf(link)))) &&
      (this.from[link] === from || this.leaving[from].length < mostDegree) &&
      (this.to[link] === to || this.entering[to].length < mostDegree) &&
      !this.leaving[from].some((other) => this.to[other] === to) &&
      this.isQuick(arc) &&
      this.hasViasFor(arc, this.arcOf(link))
    );
  }

  /** Leaves `reach` as it is. */
  move(link: number, [from, to]: Arc): void {
    for (const links of [this.leaving[this.from[link]], this.entering[this.to[link]]]) {
      links[links.indexOf(link)] = links[links.length - 1];
      links.pop();
    }
    this.cross(this.from[link], this.to[link], -1);
    this.from[link] = from;
    this.to[link] = to;
    this.attach(link);
  }

  /** Tells whether the network is still connected. `restoreReach` takes it back. */
  measure(): boolean {
    this.restoreReach();
    return this.reach.measure(this.from, this.to);
  }

  restoreReach(): void {
    const { reach } = this;
    this.reach = this.earlierReach;
    this.earlierReach = reach;
  }

  /** The routers on a path of fewest hops. */
  shortestPath(from: number, to: number): number[] {
    if (from === to) return [to];
    const isNearer = (next: number): boolean => this.reach.hops(next, to) < this.reach.hops(from, to);
    const [next] = this.leaving[from].map((link) => this.to[link]).filter(isNearer);
    return [from, ...this.shortestPath(next, to)];
  }

  private layerOf(router: number): number {
    return this.grid.tiles[router][2];
  }

  /** The router above or below `router` on the layer of `other`. */
  private onLayerOf(other: number, router: number): number {
    return other - (other % this.perLayer) + (router % this.perLayer);
  }

  private pricesOf(arc: Arc): LinkPrices {
    const { planar, vertical } = this.problem.prices;
    return (this.isPlanar(arc) ? planar : vertical)[this.grid.distance(arc[0], arc[1])];
  }

  private hasViasFor(arc: Arc, replaced: Arc): boolean {
    if (this.isPlanar(arc)) return true;
    this.cross(...arc, 1);
    this.cross(...replaced, -1);
    const fits = this.crossings.every((count) => count <= this.perLayer);
    this.cross(...arc, -1);
    this.cross(...replaced, 1);
    return fits;
  }

  private cross(from: number, to: number, links: number): void {
    const [start, end] = [this.layerOf(from), this.layerOf(to)];
    for (let layer = Math.min(start, end); layer < Math.max(start, end); layer++)
      this.crossings[2 * layer + Number(end < start)] += links;
  }

  private attach(link: number): void {
    this.leaving[this.from[link]].push(link);
    this.entering[this.to[link]].push(link);
    this.prices[link] = this.pricesOf(this.arcOf(link));
    this.cross(this.from[link], this.to[link], 1);
  }
}
