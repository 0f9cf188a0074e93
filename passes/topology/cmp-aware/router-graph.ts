import { entryOf, geometry, leastBy, range, sumOf } from '../../../compiler/index.js';
import { EdgeMaker, treeOver } from '../network/rewire.js';
import type { NetworkState, Node } from '../network/state.js';

export interface LinkStyle {
  isPointToPoint: boolean;
  /** The baseline: the floorplan is known, so distance and not traffic shapes the tree, and vertical links run both ways. */
  usesGeometry: boolean;
}

/** The links between the routers of a stack, first within each layer and then between neighbouring ones. */
export class RouterGraph {
  private readonly state: NetworkState;
  private readonly routers: Node[];
  /** Each core's router, by index. */
  private readonly routerOf: number[];
  private readonly style: LinkStyle;
  private readonly next: number[][];
  private readonly traffic: { from: number; to: number; volume: number }[];
  private readonly volumes = new Map<string, { from: number; to: number; volume: number }>();
  private hops: number[][] = [];

  constructor(state: NetworkState, routers: Node[], routerOf: number[], style: LinkStyle) {
    this.state = state;
    this.routers = routers;
    this.routerOf = routerOf;
    this.style = style;
    this.next = routers.map(() => []);
    for (const { source, sinks, bitsPerSecond } of state.demands) {
      for (const { id } of sinks) {
        const [from, to] = [routerOf[source.id], routerOf[id]];
        if (from !== to)
          entryOf(this.volumes, `${from} ${to}`, () => ({ from, to, volume: 0 })).volume += bitsPerSecond;
      }
    }
    this.traffic = [...this.volumes.values()];
    const layers = range(state.problem.layers).map((layer) =>
      range(routers.length).filter((router) => routers[router].layer === layer),
    );
    for (const own of layers) this.joinWithinLayer(own);
    this.joinLayers(layers);
  }

  /** Gives every flow its shortest route. */
  route(): void {
    const { state, routers, routerOf, hops } = this;
    const maker = new EdgeMaker(state);
    const between = (from: number, to: number): Node[] =>
      from === to
        ? [routers[to]]
        : [
            routers[from],
            ...between(
              leastBy(this.next[from], (next) => hops[next][to]),
              to,
            ),
          ];
    for (const demand of state.demands) {
      const { source, sinks } = demand;
      state.setPath(
        demand,
        treeOver(
          demand,
          sinks.flatMap((sink) =>
            maker.along([source, ...between(routerOf[source.id], routerOf[sink.id]), sink]),
          ),
        ),
      );
    }
  }

  private volume(from: number, to: number): number {
    return this.volumes.get(`${from} ${to}`)?.volume ?? 0;
  }

  private add(from: number, to: number): void {
    if (!this.next[from].includes(to)) this.next[from].push(to);
  }

  /** A spanning tree, where routers that talk much are close; point-to-point adds a link for every pair that talks. */
  private joinWithinLayer(own: number[]): void {
    const distance = ([a, b]: number[]): number =>
      this.style.usesGeometry
        ? geometry.manhattan(this.routers[a], this.routers[b])
        : 1 / (1e-9 + this.volume(a, b) + this.volume(b, a));
    const inside = own.slice(0, 1);
    while (inside.length < own.length) {
      const [a, b] = leastBy(
        inside.flatMap((from) => own.filter((to) => !inside.includes(to)).map((to) => [from, to])),
        distance,
      );
      this.add(a, b);
      this.add(b, a);
      inside.push(b);
    }
    for (const { from, to } of this.style.isPointToPoint ? this.traffic : []) {
      if (own.includes(from) && own.includes(to)) this.add(from, to);
    }
  }

  /** First a link each way that traffic needs, and then, within the budget, whichever saves most weighted hops. */
  private joinLayers(layers: number[][]): void {
    const layerOf = (router: number): number => this.routers[router].layer;
    const budgets = layers
      .slice(1)
      .map((upper, lower) =>
        Math.min(this.state.problem.maxVertical, Math.max(2, upper.length, layers[lower].length)),
      );
    const pairsAcross = (from: number, to: number): number[][] =>
      layers[from].flatMap((a) => layers[to].map((b) => [a, b]));
    const isOpen = ([a, b]: number[]): boolean =>
      !this.next[a].includes(b) && (this.style.usesGeometry || !this.next[b].includes(a));
    for (const lower of budgets.keys()) {
      for (const [from, to] of [
        [lower, lower + 1],
        [lower + 1, lower],
      ]) {
        if (
          !this.traffic.some(
            (pair) => layerOf(pair.from) > lower === from > lower && layerOf(pair.to) > lower === to > lower,
          )
        )
          continue;
        // With one router on each side both ways must share a pair, and a relay is added later to keep the rule.
        const [a, b] = leastBy(pairsAcross(from, to), (pair) =>
          isOpen(pair) ? -this.volume(pair[0], pair[1]) : Infinity,
        );
        this.add(a, b);
        budgets[lower]--;
      }
    }
    this.measureHops();
    for (const [lower, budget] of budgets.entries()) {
      for (let added = 0; added < budget; added++) {
        const options = [...pairsAcross(lower, lower + 1), ...pairsAcross(lower + 1, lower)]
          .filter(isOpen)
          .filter(([a, b]) => this.isWorthTrying(a, b));
        const best = options.length > 0 ? leastBy(options, (pair) => -this.saving(pair)) : undefined;
        if (!best || this.saving(best) <= 0) break;
        this.add(best[0], best[1]);
        this.measureHops();
      }
    }
  }

  private isWorthTrying(a: number, b: number): boolean {
    return this.routers.length <= 48 || this.volume(a, b) > 0;
  }

  private saving([a, b]: number[]): number {
    const { hops } = this;
    return sumOf(
      this.traffic,
      ({ from, to, volume }) => volume * Math.max(0, hops[from][to] - hops[from][a] - 1 - hops[b][to]),
    );
  }

  private measureHops(): void {
    this.hops = this.routers.map((_, start) => {
      const hops = this.routers.map(() => Infinity);
      hops[start] = 0;
      const reached = [start];
      for (const router of reached) {
        for (const next of this.next[router].filter((other) => hops[other] === Infinity)) {
          hops[next] = hops[router] + 1;
          reached.push(next);
        }
      }
      return hops;
    });
  }
}
