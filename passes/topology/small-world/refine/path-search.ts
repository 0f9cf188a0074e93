import { MinHeap } from '../../../../compiler/index.js';
import type { Traffic } from './traffic.js';

const MOST_REFUSALS = 6;
/** The way still to go is taken to cost this many plain hops for each hop. More is quicker, and less exact. */
const GREED = 1.7;

interface Goal {
  to: number;
  load: number;
  thrift: number;
  /** The keys of the turns that the path may not take. */
  refused: number[];
}

/** Finds paths of low toll that close no cycle of turns, by A* over the links. */
export class PathSearch {
  /** Links looked at so far: the measure of effort. */
  steps = 0;
  private readonly traffic: Traffic;
  private readonly tolls: Float64Array;
  private readonly before: Int32Array;
  private readonly isSettled: Uint8Array;

  constructor(traffic: Traffic) {
    this.traffic = traffic;
    this.tolls = new Float64Array(traffic.loads.length);
    this.before = new Int32Array(traffic.loads.length);
    this.isSettled = new Uint8Array(traffic.loads.length);
  }

  turnKey(link: number, onto: number): number {
    return link * this.tolls.length + onto;
  }

  /** From one router's core to another's, without the turn whose key is `banned`. Empty if none is found. */
  find(
    from: number,
    to: number,
    load: number,
    thrift: number,
    banned: number,
    refusals = MOST_REFUSALS,
  ): number[] {
    const refused = [banned];
    while (refused.length <= refusals) {
      const path = this.cheapest(from, { to, load, thrift, refused });
      const step = this.traffic.firstUnsafeStep(path);
      if (step < 0) return path;
      refused.push(this.turnKey(path[step - 1], path[step]));
    }
    return [];
  }

  private cheapest(from: number, goal: Goal): number[] {
    const { traffic, tolls, before, isSettled } = this;
    const [entry, exit] = [traffic.entryAt(from), traffic.exitAt(goal.to)];
    const queue = new MinHeap();
    tolls.fill(Infinity);
    isSettled.fill(0);
    tolls[entry] = 0;
    before[entry] = -1;
    queue.push(entry, 0);
    while (queue.size > 0) {
      const link = queue.pop();
      if (link === exit) return this.pathTo(exit);
      if (isSettled[link]) continue;
      isSettled[link] = 1;
      this.expand(link, goal, queue);
    }
    return [];
  }

  private expand(link: number, { to, load, thrift, refused }: Goal, queue: MinHeap): void {
    const { traffic, tolls } = this;
    const { wiring } = traffic;
    const router = traffic.routerAfter(link);
    const isLast = router === to;
    const perHop = GREED * load * traffic.plainToll();
    for (const onto of isLast ? [traffic.exitAt(to)] : wiring.leaving[router]) {
      if (this.isSettled[onto] || refused.includes(this.turnKey(link, onto))) continue;
      this.steps++;
      const toll = tolls[link] + traffic.tollOf(link, onto, load, thrift);
      if (toll >= tolls[onto] || (!isLast && this.passes(link, wiring.to[onto]))) continue;
      tolls[onto] = toll;
      this.before[onto] = link;
      queue.push(onto, isLast ? toll : toll + perHop * (1 + wiring.reach.hops(wiring.to[onto], to)));
    }
  }

  private passes(last: number, router: number): boolean {
    for (let link = last; link >= 0; link = this.before[link]) {
      if (this.traffic.routerAfter(link) === router) return true;
    }
    return false;
  }

  private pathTo(last: number): number[] {
    const path: number[] = [];
    for (let link = last; link >= 0; link = this.before[link]) path.push(link);
    return path.reverse();
  }
}
