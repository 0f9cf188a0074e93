import { range } from '../../compiler/index.js';
import type { Layout } from './packer.js';
import type { PlanProblem } from './problem.js';

const SETTLING_SWEEPS = 3;

/**
 * The weighted length of the links that end at routers, for routers so small that they count as points. Each follows
 * its cores, to the best point on the edge of the busiest. Nodes are numbered with the blocks first.
 */
export class RouterWires {
  private total = 0;
  private readonly layout: Layout;
  private readonly blocks: number;
  /** By axis and node. */
  private readonly at: Float64Array[];
  private readonly keptAt: Float64Array[];
  /** By node: the other ends of its links, and their weights. */
  private readonly ends: Int32Array[];
  private readonly weights: Float64Array[];
  /** By node: the block that a router stands beside, or -1. */
  private readonly hosts: Int32Array;
  /** By node: the routers that move when it does. One with no block to stand beside follows the other routers too. */
  private readonly followers: Int32Array[];
  private readonly shifted: Int32Array;
  private readonly shiftedIn: Int32Array;
  private shiftedCount = 0;
  private trial = 0;
  private trialTotal = 0;

  constructor({ blocks, routers = { layers: [], links: [] } }: PlanProblem, layout: Layout) {
    const nodes = range(blocks.length + routers.layers.length);
    const pulls = nodes.map(() => new Map<number, number>());
    for (const {
      blocks: [from, to],
      weight,
    } of routers.links) {
      const sum = weight + (pulls[from].get(to) ?? 0);
      pulls[from].set(to, sum);
      pulls[to].set(from, sum);
    }
    const hostOf = (node: number): number => {
      const beside = [...pulls[node]].filter(
        ([end]) => blocks[end]?.layer === routers.layers[node - blocks.length],
      );
      return beside.sort(([, a], [, b]) => b - a)[0]?.[0] ?? -1;
    };
    this.layout = layout;
    this.blocks = blocks.length;
    this.at = [0, 1].map(() => new Float64Array(nodes.length));
    this.keptAt = [0, 1].map(() => new Float64Array(nodes.length));
    this.ends = pulls.map((own) => Int32Array.from(own.keys()));
    this.weights = pulls.map((own) => Float64Array.from(own.values()));
    this.hosts = Int32Array.from(nodes, hostOf);
    this.followers = this.ends.map((ends, node) =>
      ends.filter((end) => end >= blocks.length && (node < blocks.length || this.hosts[end] < 0)),
    );
    this.shifted = new Int32Array(nodes.length);
    this.shiftedIn = new Int32Array(nodes.length);
  }

  /** Brings all routers to their places, and gives the total. */
  settle(): number {
    const all = Int32Array.from(range(this.blocks));
    for (let sweep = 0; sweep < SETTLING_SWEEPS; sweep++) {
      this.reprice(all, all.length);
      this.commit();
    }
    return this.total;
  }

  /** The total with the first `count` of `moved` where the layout now has them. `commit` keeps it. */
  reprice(moved: Int32Array, count: number): number {
    const { shifted, layout } = this;
    const [xs, ys] = this.at;
    this.trial++;
    this.shiftedCount = 0;
    for (let index = 0; index < count; index++) {
      const block = moved[index];
      xs[block] = layout.x[block] + layout.width[block] / 2;
      ys[block] = layout.y[block] + layout.height[block] / 2;
      this.note(block);
    }
    for (let index = 0; index < this.shiftedCount; index++) {
      const node = shifted[index];
      if (node >= this.blocks) this.site(node);
      const followers = this.followers[node];
      for (let own = 0; own < followers.length; own++) this.note(followers[own]);
    }
    this.trialTotal = this.total + this.growth();
    return this.trialTotal;
  }

  commit(): void {
    this.copyShifted(this.at, this.keptAt);
    this.total = this.trialTotal;
  }

  undo(): void {
    this.copyShifted(this.keptAt, this.at);
  }

  private copyShifted(from: Float64Array[], to: Float64Array[]): void {
    for (let index = 0; index < this.shiftedCount; index++) {
      const node = this.shifted[index];
      to[0][node] = from[0][node];
      to[1][node] = from[1][node];
    }
  }

  private note(node: number): void {
    if (this.shiftedIn[node] === this.trial) return;
    this.shiftedIn[node] = this.trial;
    this.shifted[this.shiftedCount++] = node;
  }

  private growth(): number {
    const xs = this.at[0];
    const ys = this.at[1];
    const keptXs = this.keptAt[0];
    const keptYs = this.keptAt[1];
    let growth = 0;
    for (let index = 0; index < this.shiftedCount; index++) {
      const node = this.shifted[index];
      const ends = this.ends[node];
      const weights = this.weights[node];
      for (let own = 0; own < ends.length; own++) {
        const end = ends[own];
        if (end > node && this.shiftedIn[end] === this.trial) continue;
        const now = Math.abs(xs[node] - xs[end]) + Math.abs(ys[node] - ys[end]);
        const before = Math.abs(keptXs[node] - keptXs[end]) + Math.abs(keptYs[node] - keptYs[end]);
        growth += weights[own] * (now - before);
      }
    }
    return growth;
  }

  /** The cost is convex and separate in x and y, so the best point on a side is the one nearest to the median. */
  private site(router: number): void {
    const xs = this.at[0];
    const ys = this.at[1];
    const host = this.hosts[router];
    const medianX = this.median(router, xs);
    const medianY = this.median(router, ys);
    xs[router] = medianX;
    ys[router] = medianY;
    if (host < 0) return;
    const left = this.layout.x[host];
    const right = left + this.layout.width[host];
    const bottom = this.layout.y[host];
    const top = bottom + this.layout.height[host];
    const x = Math.min(Math.max(medianX, left), right);
    const y = Math.min(Math.max(medianY, bottom), top);
    xs[router] = x;
    ys[router] = y;
    if (x !== medianX || y !== medianY) return;
    const toLeft = this.detour(router, xs, left);
    const toRight = this.detour(router, xs, right);
    const toBottom = this.detour(router, ys, bottom);
    const toTop = this.detour(router, ys, top);
    if (Math.min(toLeft, toRight) < Math.min(toBottom, toTop)) xs[router] = toLeft < toRight ? left : right;
    else ys[router] = toBottom < toTop ? bottom : top;
  }

  /** What the router's links gain if it moves to `place` along one axis. */
  private detour(router: number, along: Float64Array, place: number): number {
    const ends = this.ends[router];
    const weights = this.weights[router];
    let detour = 0;
    for (let own = 0; own < ends.length; own++) {
      const end = along[ends[own]];
      detour += weights[own] * (Math.abs(place - end) - Math.abs(along[router] - end));
    }
    return detour;
  }

  /** The lowest end with at least half of the weight at or below it. */
  private median(router: number, along: Float64Array): number {
    const ends = this.ends[router];
    const weights = this.weights[router];
    let median = Infinity;
    for (let own = 0; own < ends.length; own++) {
      const place = along[ends[own]];
      if (place >= median) continue;
      let balance = 0;
      for (let other = 0; other < ends.length; other++)
        balance += along[ends[other]] <= place ? weights[other] : -weights[other];
      if (balance >= 0) median = place;
    }
    return median;
  }
}
