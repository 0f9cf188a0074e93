import { type Annealable, anneal, type Random } from '../../../../compiler/index.js';
import { PathSearch } from './path-search.js';
import { type Arc, drawHeavy, type Layout, type RefineProblem } from './problem.js';
import { Seating } from './seating.js';
import { Traffic } from './traffic.js';
import { Wiring } from './wiring.js';

export interface Tuned extends Layout {
  cost: number;
  /** By demand, the routers that it passes; none if it found no path free of deadlock on one virtual channel. */
  paths: number[][];
}

/** As shares of the product, times the number of routers. */
const TEMPERATURES = { start: 0.02, end: 0.001 };
const SHARE_OF_LINK_MOVES = 0.3;
const SHARE_OF_TURN_MOVES = 0.4;
/** A demand without a path needs further virtual channels, which cost about this share of a router. */
const COST_OF_NO_PATH = 0.3;
const HOPS_OF_NO_PATH = 20;
/** The share of a new turn's price that a demand pays on its first path, since later ones may use the turn too. */
const FIRST_THRIFT = 0.3;
const FIRST_REFUSALS = 40;
const MOST_ATTRACTED = 8;
const MOVES_AT_A_TEMPERATURE = 100;
const LINKS_PRICED_IN_A_STEP = 8;
const SHARE_OF_RESCUES = 0.2;
const NO_TURN = -1;

/** Anneals links and routes on the estimated energy-delay product, until the path searches have taken so many steps. */
export function tune(problem: RefineProblem, layout: Layout, steps: number, random: Random): Tuned {
  const state = new ProductState(problem, layout);
  const { start, end } = TEMPERATURES;
  const first = state.effort;
  while (state.effort - first < steps) {
    const temperature = (start * (end / start) ** ((state.effort - first) / steps)) / layout.tileOf.length;
    anneal(
      state,
      { moves: MOVES_AT_A_TEMPERATURE, startTemperature: temperature, endTemperature: temperature },
      random,
    );
  }
  return state.result();
}

/** The cost is the logarithm of the product, so that a temperature is a share of it. */
class ProductState implements Annealable {
  private moves = 0;
  private linkMoves = 0;
  private readonly traffic: Traffic;
  private readonly problem: RefineProblem;
  private readonly tileOf: number[];
  private readonly wiring: Wiring;
  private readonly search: PathSearch;
  private readonly seating: Seating;
  private readonly excessHops: number;
  private readonly stranded = new Set<number>();
  private current: number;
  private proposed = Infinity;
  /** What the move that is not yet kept has changed. */
  private lifted: { demand: number; path: number[] }[] = [];
  private moved?: { link: number; arc: Arc };

  constructor(problem: RefineProblem, { arcs, tileOf }: Layout) {
    this.problem = problem;
    this.tileOf = tileOf;
    this.wiring = new Wiring(problem, arcs);
    this.traffic = new Traffic(problem, this.wiring);
    this.search = new PathSearch(this.traffic);
    this.seating = new Seating(problem, tileOf);
    this.excessHops = this.seating.excessHops(this.wiring.reach);
    for (const demand of problem.demands.keys()) {
      this.traffic.measure();
      this.route(demand, FIRST_THRIFT, NO_TURN, FIRST_REFUSALS);
    }
    this.current = this.price();
  }

  /** In steps of a path search. Each move passes over all links, and one of a link again for each 32 routers. */
  get effort(): number {
    const passes = this.moves + (this.linkMoves * this.tileOf.length) / 32;
    return this.search.steps + (passes * this.wiring.from.length) / LINKS_PRICED_IN_A_STEP;
  }

  cost(): number {
    return this.current;
  }

  move(random: Random): number {
    const draw = random.next();
    this.moves++;
    this.lifted = [];
    this.moved = undefined;
    if (draw < SHARE_OF_LINK_MOVES) this.proposed = this.moveLink(random);
    else if (draw < SHARE_OF_LINK_MOVES + SHARE_OF_TURN_MOVES) this.proposed = this.closeTurn(random);
    else this.proposed = this.moveDemand(random);
    return this.proposed;
  }

  commit(): void {
    this.current = this.proposed;
  }

  undo(): void {
    for (const { demand } of this.lifted) this.traffic.remove(demand);
    if (this.moved) {
      this.wiring.move(this.moved.link, this.moved.arc);
      this.wiring.restoreReach();
    }
    for (const { demand, path } of this.lifted) this.place(demand, path);
  }

  /** The last temperature is so low that the last state will do. */
  saveBest(): void {}

  result(): Tuned {
    const { traffic, tileOf } = this;
    const paths = traffic.paths.map((path) => path.slice(0, -1).map((link) => traffic.routerAfter(link)));
    return { cost: this.current, arcs: this.wiring.arcs(), tileOf, paths };
  }

  private moveDemand(random: Random): number {
    const isRescue = this.stranded.size > 0 && random.next() < SHARE_OF_RESCUES;
    const demand = isRescue ? random.pick([...this.stranded]) : drawHeavy(this.problem.demands, random);
    this.lift([demand]);
    return this.reroute(random.next(), NO_TURN);
  }

  /** Sends all users of a turn another way, the less used of two. */
  private closeTurn(random: Random): number {
    const { turns, users, paths } = this.traffic;
    const link = random.below(this.wiring.from.length + this.tileOf.length);
    if (turns[link].length === 0) return Infinity;
    const [one, other] = [random.pick(turns[link]), random.pick(turns[link])];
    const { onto } = one.load < other.load ? one : other;
    this.lift([...users[link]].filter((demand) => paths[demand].includes(onto)));
    return this.reroute(random.next(), this.search.turnKey(link, onto));
  }

  /** The new link is a shortcut on some demand's path. */
  private moveLink(random: Random): number {
    const { wiring, traffic } = this;
    const path = traffic.paths[drawHeavy(this.problem.demands, random)];
    if (path.length === 0) return Infinity;
    const first = random.below(Math.max(1, path.length - 3));
    const last = Math.min(path.length - 2, first + 2 + random.below(path.length - 2 - first));
    const [from, to] = [traffic.routerAfter(path[first]), traffic.routerAfter(path[last])];
    const arc = wiring.drawArc(from, to, random);
    const [one, other] = [wiring.drawRival(arc, random), wiring.drawRival(arc, random)];
    const link = traffic.loads[one] < traffic.loads[other] ? one : other;
    if (!wiring.mayMove(link, arc)) return Infinity;
    this.lift([...traffic.users[link]]);
    this.linkMoves++;
    this.moved = { link, arc: wiring.arcOf(link) };
    wiring.move(link, arc);
    if (!wiring.measure() || this.seating.excessHops(wiring.reach) > this.excessHops) return Infinity;
    this.lift(this.attractedBy(arc));
    return this.reroute(random.next(), NO_TURN);
  }

  /** The heaviest demands to which a new link offers a shorter path. */
  private attractedBy([start, end]: Arc): number[] {
    const { tileOf } = this;
    const { reach } = this.wiring;
    const attracted: number[] = [];
    for (
      let demand = 0;
      demand < this.seating.demands.length && attracted.length < MOST_ATTRACTED;
      demand++
    ) {
      const { from, to } = this.problem.demands[demand];
      const hops = this.traffic.paths[demand].length - 2;
      if (hops > 1 && reach.hops(tileOf[from], start) + 1 + reach.hops(end, tileOf[to]) < hops)
        attracted.push(demand);
    }
    return attracted;
  }

  private lift(demands: number[]): void {
    for (const demand of demands) {
      this.lifted.push({ demand, path: this.traffic.paths[demand] });
      this.traffic.remove(demand);
    }
  }

  /** Routes the lifted demands, the heaviest first. None that had a path may be left without. */
  private reroute(thrift: number, banned: number): number {
    for (const { demand, path } of this.lifted.sort((a, b) => a.demand - b.demand)) {
      if (!this.route(demand, thrift, banned) && path.length > 0) return Infinity;
    }
    return this.price();
  }

  private route(demand: number, thrift: number, banned: number, refusals?: number): boolean {
    const { from, to, load } = this.problem.demands[demand];
    const path = this.search.find(this.tileOf[from], this.tileOf[to], load, thrift, banned, refusals);
    this.place(demand, path);
    return path.length > 0;
  }

  private place(demand: number, path: number[]): void {
    this.traffic.add(demand, path);
    if (path.length > 0) this.stranded.delete(demand);
    else this.stranded.add(demand);
  }

  private price(): number {
    let cost = Math.log(this.traffic.measure());
    const perLoad = HOPS_OF_NO_PATH * this.traffic.plainToll();
    for (const demand of this.stranded)
      cost += COST_OF_NO_PATH / this.tileOf.length + perLoad * this.problem.demands[demand].load;
    return cost;
  }
}
