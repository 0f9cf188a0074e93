import { range, sumOf } from '../../../../compiler/index.js';
import type { Power, RefineProblem, RouterPrices } from './problem.js';
import type { Wiring } from './wiring.js';

const FULLEST_QUEUE = 0.9;
/** A packet waits for half of the one ahead of it. That it then holds up others behind it is this factor more. */
const BLOCKING = 1.5;

interface Turn {
  onto: number;
  users: number;
  load: number;
}

/**
 * Demands on their paths, with the power and the delay that follow. A path is a list of links, which here include those
 * from and to the cores, and a turn is two links in a row.
 */
export class Traffic {
  readonly wiring: Wiring;
  /** By demand; empty while it has none. */
  readonly paths: number[][];
  /** By link. */
  readonly users: Set<number>[];
  readonly loads: Float64Array;
  /** By link: the turns that its users take next. */
  readonly turns: Turn[][];
  /** As `measure` last found them: in watts, and in cycles times beats for each cycle. */
  power = 0;
  delay = 0;
  private readonly problem: RefineProblem;
  /** The number of links between routers. The cores' links into the network follow them, and then those out of it. */
  private readonly inner: number;
  private readonly count: number;
  private readonly totalLoad: number;
  /** By link: the sum of the squares of the loads that turn onto it. */
  private readonly squares: Float64Array;
  /** By router. An input has its first turn for nothing. */
  private readonly furtherTurns: Int32Array;
  private readonly routerLoads: Float64Array;
  private readonly visited: Int32Array;
  private visit = 0;
  /** That of a router of the mean size, for a load of 1. */
  private readonly plainPower: number;

  constructor(problem: RefineProblem, wiring: Wiring) {
    this.problem = problem;
    this.wiring = wiring;
    this.inner = wiring.from.length;
    this.count = wiring.leaving.length;
    const links = this.inner + 2 * this.count;
    this.totalLoad = sumOf(problem.demands, ({ load }) => load);
    const ports = 1 + Math.floor(this.inner / this.count);
    this.plainPower = problem.prices.routers[ports][ports].base.perLoad;
    this.paths = problem.demands.map(() => []);
    this.users = range(links).map(() => new Set());
    this.turns = range(links).map(() => []);
    this.loads = new Float64Array(links);
    this.squares = new Float64Array(links);
    this.visited = new Int32Array(links);
    this.furtherTurns = new Int32Array(this.count);
    this.routerLoads = new Float64Array(this.count);
  }

  entryAt(router: number): number {
    return this.inner + router;
  }

  exitAt(router: number): number {
    return this.inner + this.count + router;
  }

  routerAfter(link: number): number {
    return link < this.inner ? this.wiring.to[link] : link - this.inner;
  }

  turnOf(link: number, onto: number): Turn | undefined {
    for (const turn of this.turns[link]) {
      if (turn.onto === onto) return turn;
    }
    return undefined;
  }

  add(demand: number, path: number[]): void {
    this.paths[demand] = path;
    for (const link of path) this.users[link].add(demand);
    this.carry(path, this.problem.demands[demand].load, 1);
  }

  remove(demand: number): void {
    const path = this.paths[demand];
    this.paths[demand] = [];
    for (const link of path) this.users[link].delete(demand);
    this.carry(path, -this.problem.demands[demand].load, -1);
  }

  /** The place in `path` of the first link whose turn from the one before could deadlock, or -1. */
  firstUnsafeStep(path: number[]): number {
    for (let step = 2; step < path.length - 1; step++) {
      const isNew = !this.turnOf(path[step - 1], path[step]);
      this.visit++;
      if (isNew && this.leadsBack(path[step], path, step)) return step;
    }
    return -1;
  }

  /** Sets `power` and `delay`, and returns their product. */
  measure(): number {
    const { loads, squares } = this;
    this.power = Number.MIN_VALUE;
    this.delay = this.totalLoad * this.problem.packetBeats;
    for (let router = 0; router < this.count; router++) {
      const { base, perTurn } = this.pricesAt(router);
      const load = this.routerLoads[router];
      this.power += wattsAt(base, load) + this.furtherTurns[router] * wattsAt(perTurn, load);
    }
    for (let link = 0; link < this.inner; link++) {
      const prices = this.wiring.prices[link];
      this.power += wattsAt(prices, loads[link]);
      this.delay += loads[link] * prices.cycles;
    }
    // Packets that come by the same turn have queued already.
    for (let link = 0; link < loads.length; link++)
      this.delay += (loads[link] * loads[link] - squares[link]) * this.waitAt(loads[link]);
    return this.power * this.delay;
  }

  /** The share by which a step raises the product. Of a new turn's price, only the share `thrift` is counted. */
  tollOf(link: number, onto: number, load: number, thrift: number): number {
    const router = this.routerAfter(link);
    const { base, perTurn } = this.pricesAt(router);
    const turn = this.turnOf(link, onto);
    let power = load * (base.perLoad + this.furtherTurns[router] * perTurn.perLoad);
    if (!turn && this.turns[link].length > 0)
      power += thrift * wattsAt(perTurn, this.routerLoads[router] + load);
    const before = this.loads[onto];
    const meetings = before * before - this.squares[onto];
    const added = 2 * load * (before - (turn ? turn.load : 0));
    let delay = (meetings + added) * this.waitAt(before + load) - meetings * this.waitAt(before);
    if (onto < this.inner) {
      const prices = this.wiring.prices[onto];
      power += load * prices.perLoad;
      delay += load * prices.cycles;
    }
    return power / this.power + delay / this.delay;
  }

  /** About the toll of a hop that meets no other traffic, for a load of 1. */
  plainToll(): number {
    return this.plainPower / this.power + this.problem.prices.planar[1].cycles / this.delay;
  }

  private waitAt(load: number): number {
    return (BLOCKING * this.problem.packetBeats) / (2 * (1 - Math.min(FULLEST_QUEUE, load)));
  }

  private pricesAt(router: number): RouterPrices {
    const { entering, leaving } = this.wiring;
    return this.problem.prices.routers[entering[router].length + 1][leaving[router].length + 1];
  }

  private carry(path: number[], load: number, users: number): void {
    for (const link of path) this.loads[link] += load;
    for (let step = 1; step < path.length; step++) {
      const router = this.routerAfter(path[step - 1]);
      const turns = this.turns[path[step - 1]];
      const before = Math.max(1, turns.length);
      let turn = this.turnOf(path[step - 1], path[step]);
      if (!turn) {
        turn = { onto: path[step], users: 0, load: 0 };
        turns.push(turn);
      }
      this.squares[path[step]] += load * (2 * turn.load + load);
      turn.load += load;
      turn.users += users;
      if (turn.users === 0) {
        turns[turns.indexOf(turn)] = turns[turns.length - 1];
        turns.pop();
      }
      this.furtherTurns[router] += Math.max(1, turns.length) - before;
      this.routerLoads[router] += load;
    }
  }

  /** Whether the turns in use lead from `link` to one of the first `steps` links of `path`. */
  private leadsBack(link: number, path: number[], steps: number): boolean {
    if (link >= this.inner || this.visited[link] === this.visit) return false;
    this.visited[link] = this.visit;
    for (let step = 1; step < steps; step++) {
      if (path[step] === link) return true;
    }
    for (const { onto } of this.turns[link]) {
      if (this.leadsBack(onto, path, steps)) return true;
    }
    return false;
  }
}

function wattsAt({ idle, perLoad }: Power, load: number): number {
  return idle + perLoad * load;
}
