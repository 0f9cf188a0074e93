import { type Annealable, anneal, type Random } from '../../../../compiler/index.js';
import { type Arc, drawHeavy, type Layout, type RefineProblem } from './problem.js';
import { Seating } from './seating.js';
import { Wiring } from './wiring.js';

/** In hops of all that a mean core sends. */
const TEMPERATURES = { start: 0.12, end: 0.025 };
/** An exchange of cores is priced from their own demands alone, so many cost as much as one move of a link. */
const SHARE_OF_CORE_MOVES = 0.7;
const SHARE_OF_ROUTER_MOVES = 0.02;
/** Large routers cost every beat more, and attract more beats. This is for the square of a router's links each way. */
const COST_OF_SIZE = 0.01;

/** Anneals the one-way links, at any length that takes no longer, and the cores' places, for the fewest hops. */
export function rewire(problem: RefineProblem, start: Layout, moves: number, random: Random): Layout {
  const state = new HopState(problem, start);
  anneal(state, { moves, startTemperature: TEMPERATURES.start, endTemperature: TEMPERATURES.end }, random);
  return state.best;
}

class HopState implements Annealable {
  best: Layout;
  private readonly wiring: Wiring;
  private readonly seating: Seating;
  private current: number;
  private proposed = Infinity;
  private takeBack?: () => void;

  constructor(problem: RefineProblem, start: Layout) {
    this.best = start;
    this.wiring = new Wiring(problem, start.arcs);
    this.seating = new Seating(problem, start.tileOf);
    this.current = this.price();
  }

  cost(): number {
    return this.current;
  }

  move(random: Random): number {
    const draw = random.next();
    this.takeBack = undefined;
    if (draw < SHARE_OF_CORE_MOVES) this.proposed = this.exchangeCores(random);
    else if (draw < SHARE_OF_CORE_MOVES + SHARE_OF_ROUTER_MOVES) this.proposed = this.exchangeRouters(random);
    else this.proposed = this.moveLink(random);
    return this.proposed;
  }

  commit(): void {
    this.current = this.proposed;
  }

  undo(): void {
    this.takeBack?.();
  }

  saveBest(): void {
    this.best = { arcs: this.wiring.arcs(), tileOf: Array.from(this.seating.tileOf) };
  }

  private exchangeCores(random: Random): number {
    const pair = this.seating.drawPair(random);
    if (!pair) return Infinity;
    this.takeBack = () => this.seating.exchange(pair[0], pair[1]);
    return this.current + this.seating.riseOfExchange(pair[0], pair[1], this.wiring.reach);
  }

  /** Two cores of a layer change places and take their links along, so that only their vertical neighbours change. */
  private exchangeRouters(random: Random): number {
    const { wiring, seating } = this;
    const a = random.below(seating.tileOf.length);
    const b = wiring.anyOnLayerOf(a, random);
    const moved = (router: number): number => (router === a ? b : router === b ? a : router);
    const links = [wiring.leaving[a], wiring.leaving[b], wiring.entering[a], wiring.entering[b]].flat();
    const own = [...new Set(links)].filter((link) => wiring.isPlanar(wiring.arcOf(link)));
    const movedArc = (link: number): Arc => [moved(wiring.from[link]), moved(wiring.to[link])];
    if (a === b || !own.every((link) => wiring.isQuick(movedArc(link)))) return Infinity;
    const exchange = (): void => {
      for (const link of own) wiring.move(link, movedArc(link));
      seating.exchange(seating.tileOf.indexOf(a), seating.tileOf.indexOf(b));
    };
    exchange();
    return this.priceRewired(exchange);
  }

  private moveLink(random: Random): number {
    const { wiring } = this;
    const { demands, tileOf } = this.seating;
    const { from, to } = demands[drawHeavy(demands, random)];
    const arc = wiring.drawArc(tileOf[from], tileOf[to], random);
    const link = wiring.drawRival(arc, random);
    if (!wiring.mayMove(link, arc)) return Infinity;
    const old = wiring.arcOf(link);
    wiring.move(link, arc);
    return this.priceRewired(() => wiring.move(link, old));
  }

  private priceRewired(takeBack: () => void): number {
    this.takeBack = () => {
      takeBack();
      this.wiring.restoreReach();
    };
    return this.wiring.measure() ? this.price() : Infinity;
  }

  private price(): number {
    const { leaving, entering } = this.wiring;
    let sizes = 0;
    for (let router = 0; router < leaving.length; router++)
      sizes += leaving[router].length ** 2 + entering[router].length ** 2;
    return this.seating.cost(this.wiring.reach) + COST_OF_SIZE * sizes;
  }
}
