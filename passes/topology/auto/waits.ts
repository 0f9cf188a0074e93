import { groupBy, sumOf } from '../../../compiler/index.js';
import { routerCost } from '../network/prices.js';
import {
  type Demand,
  type Edge,
  feederOf,
  type NetworkState,
  type Node,
  type Score,
} from '../network/state.js';

/** What a multicast waits for takes the cube of its size to follow, so the channels of wider ones go unforeseen. */
const MOST_FOLLOWED_SINKS = 12;

/** What the search for cycles knows of one flow. */
interface Holder {
  /** The links on which it has a virtual channel to itself. Never changed in place. */
  own: Edge[];
  /** By place in its path: the latest search that came there. */
  visits: number[];
  /** For a multicast that claims its outputs: those cores, in the order of the claims. */
  claims: Node[];
}

/** A step of a cycle: `waiter` waits for `edge`, which `holder` has. */
interface Wait {
  waiter: Demand;
  edge: Edge;
  holder: Demand;
}

/**
 * Foresees the virtual channels that routing will add against deadlock, so that the optimiser pays for them. Wherever
 * flows could wait for one another in a cycle, one of them gets a channel to itself on one link.
 */
export class Waits {
  private readonly state: NetworkState;
  private readonly holders: Holder[];
  private readonly channelCost: number;
  private readonly hasMulticasts: boolean;
  private channels = 0;
  private readonly before = new Map<Demand, Edge[]>();
  /** The number of the running search marks what is still open, and the next number what is done. */
  private open = 0;
  /** The cycle that was found, last step first, and where it began, until the search has gone back that far. */
  private cycle: Wait[] = [];
  private closesAt?: { edge: Edge; holder?: Demand };

  constructor(state: NetworkState) {
    const { demands, problem } = state;
    this.state = state;
    this.hasMulticasts = demands.some(({ sinks }) => sinks.length > 1);
    this.holders = demands.map(() => ({ own: [], visits: [], claims: [] }));
    const load = sumOf(demands, (demand) => demand.bitsPerSecond) / demands.length;
    this.channelCost = routerCost(problem.prices, 3, 2, 4, load) - routerCost(problem.prices, 2, 2, 3, load);
    this.recount();
  }

  get cost(): number {
    return this.channels * this.channelCost;
  }

  /** The network's, with these channels. */
  get score(): Score {
    const { breaches, cost } = this.state.score;
    return { breaches, cost: cost + this.cost };
  }

  /** The order of claims depends on the whole network, and is brought up to date only here. */
  recount(): void {
    for (const [{ id }, claims] of claimsOf(this.state.demands)) this.holders[id].claims = claims;
    this.release(this.state.demands);
    this.breakCycles(this.state.demands, Infinity);
    this.commit();
  }

  /** Takes their channels from flows whose paths have changed. */
  release(moved: Iterable<Demand>): void {
    for (const demand of moved) if (this.holders[demand.id].own.length > 0) this.setOwn(demand, []);
  }

  /** Adds channels until no cycle can be reached from these flows, or until they cost more than `mostCost`. */
  breakCycles(moved: Demand[], mostCost: number): void {
    while (this.cost <= mostCost && this.findCycle(moved) && this.separate());
  }

  commit(): void {
    if (this.before.size > 0) this.before.clear();
  }

  undo(): void {
    for (const [demand, own] of this.before) this.setOwn(demand, own);
    this.commit();
  }

  private setOwn(demand: Demand, own: Edge[]): void {
    const holder = this.holders[demand.id];
    if (!this.before.has(demand)) this.before.set(demand, holder.own);
    this.channels += own.length - holder.own.length;
    holder.own = own;
  }

  /** Routing parts multicasts from the others first. Only a link between routers can have further channels. */
  private separate(): boolean {
    const options = this.cycle
      .filter(({ edge }) => !edge.from.isCore && !edge.to.isCore)
      .flatMap(({ edge, waiter, holder }) => [waiter, holder].map((demand) => ({ edge, demand })))
      .filter(({ edge, demand }) => !this.hasOwn(demand, edge));
    const chosen = options.find(({ demand }) => demand.sinks.length > 1) ?? options[0];
    if (chosen) this.setOwn(chosen.demand, [...this.holders[chosen.demand.id].own, chosen.edge]);
    return chosen !== undefined;
  }

  private hasOwn(demand: Demand, edge: Edge): boolean {
    return this.holders[demand.id].own.includes(edge);
  }

  private findCycle(moved: Demand[]): boolean {
    this.open = this.state.searches + 1;
    this.state.searches += 2;
    this.cycle = [];
    for (const demand of moved) {
      for (let place = 1; place < demand.path.length; place++) {
        if (this.leadsToCycle(demand, demand.path[place])) return true;
      }
    }
    return false;
  }

  /** The unicasts in a link's common channel are followed as one, since any of them can be ahead of the others. */
  private leadsToCycle(holder: Demand, edge: Edge): boolean {
    const isCommon = holder.sinks.length === 1 && !this.hasOwn(holder, edge);
    return isCommon ? this.followCommon(edge) : this.followAlone(holder, edge);
  }

  private followCommon(edge: Edge): boolean {
    if (edge.to.isCore || edge.settledBy > this.open) return false;
    if (edge.settledBy === this.open) {
      this.closesAt = { edge };
      return true;
    }
    edge.settledBy = this.open;
    for (const demand of edge.demands) {
      if (demand.sinks.length > 1 || this.hasOwn(demand, edge)) continue;
      if (this.waitFor(demand, demand.path[demand.path.indexOf(edge) + 1])) return this.leave(edge);
    }
    edge.settledBy = this.open + 1;
    return false;
  }

  private followAlone(holder: Demand, edge: Edge): boolean {
    const { visits } = this.holders[holder.id];
    const place = holder.path.indexOf(edge);
    if (visits[place] > this.open) return false;
    if (visits[place] === this.open) {
      this.closesAt = { edge, holder };
      return true;
    }
    visits[place] = this.open;
    for (const wanted of this.wantedFrom(holder, place)) {
      if (this.waitFor(holder, wanted)) return this.leave(edge, holder);
    }
    visits[place] = this.open + 1;
    return false;
  }

  private leave(edge: Edge, holder?: Demand): true {
    if (this.closesAt?.edge === edge && this.closesAt.holder === holder) this.closesAt = undefined;
    return true;
  }

  private waitFor(waiter: Demand, edge: Edge): boolean {
    const isUnicast = waiter.sinks.length === 1;
    if (this.hasOwn(waiter, edge)) return isUnicast && this.step(waiter, edge, waiter);
    if (!this.hasMulticasts) return this.step(waiter, edge, waiter);
    for (const holder of edge.demands) {
      const isOther = isUnicast || holder !== waiter;
      if (isOther && !this.hasOwn(holder, edge) && this.step(waiter, edge, holder)) return true;
    }
    return false;
  }

  private step(waiter: Demand, edge: Edge, holder: Demand): boolean {
    if (!this.leadsToCycle(holder, edge)) return false;
    if (this.closesAt) this.cycle.push({ waiter, edge, holder });
    return true;
  }

  /** A multicast may still lack every link but those on the way to here, and to the outputs that it claimed earlier. */
  private wantedFrom({ id, path, sinks }: Demand, place: number): Edge[] {
    if (sinks.length === 1) return [path[place + 1]];
    if (sinks.length > MOST_FOLLOWED_SINKS) return [];
    const { claims } = this.holders[id];
    const claimed = claims.indexOf(path[place].to);
    const isClaimed = (core: Node): boolean => claimed > 0 && claims.lastIndexOf(core, claimed) >= 0;
    const isHeld = path.map(({ to }, index) => index === place || isClaimed(to));
    for (let index = path.length - 1; index > 0; index--)
      if (isHeld[index]) isHeld[feederOf(path, index)] = true;
    return path.filter((_, index) => !isHeld[index]);
  }
}

/** A tree with its links to cores last, by core. Routing orders claims as these come up, so moves then seldom change that order. */
export function inClaimOrder({ path }: Demand): Edge[] {
  const rank = ({ to }: Edge): number => (to.isCore ? to.id : -1);
  return path.toSorted((a, b) => rank(a) - rank(b));
}

/** As in routing: only multicasts on a cycle of shared destinations claim them, router by router as these first come up. */
function claimsOf(demands: Demand[]): Map<Demand, Node[]> {
  let outputs = demands
    .filter(({ sinks }) => sinks.length > 1)
    .flatMap((demand) =>
      inClaimOrder(demand).flatMap(({ from, to }) => (to.isCore ? { demand, router: from, core: to } : [])),
    );
  for (let before = Infinity; outputs.length < before; ) {
    before = outputs.length;
    const byCore = groupBy(outputs, ({ core }) => core);
    const byDemand = groupBy(outputs, ({ demand }) => demand);
    outputs = outputs.filter(({ demand, core }) => byCore.get(core)?.[1] && byDemand.get(demand)?.[1]);
  }
  const ordered = [...groupBy(outputs, ({ router }) => router).values()].flatMap((own) =>
    own.sort((a, b) => a.core.id - b.core.id),
  );
  return new Map(
    Array.from(
      groupBy(ordered, ({ demand }) => demand),
      ([demand, own]) => [demand, own.map(({ core }) => core)],
    ),
  );
}
