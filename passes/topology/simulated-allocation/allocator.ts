import { type Random, sumOf } from '../../../compiler/index.js';
import { legalise } from '../network/legalise.js';
import { nearbyRouters } from '../network/path-search.js';
import { centroid, cheapestSite, fuse } from '../network/rewire.js';
import { routeSomehow } from '../network/routes.js';
import { connectDirectly } from '../network/start.js';
import {
  type Demand,
  feederOf,
  improves,
  type NetworkState,
  type Node,
  type Paths,
  type Score,
} from '../network/state.js';
import { inputWaits } from './queueing.js';

// After Zhou, Yuh and Sapatnekar, "Application-Specific 3D Network-on-Chip Design Using Simulated Allocation".

export interface AllocationSettings {
  weights: { cost: number; latency: number; vias: number };
  usesQueueing: boolean;
  /** The chance that a step routes a flow, and does not withdraw one. */
  routeChance: number;
  /** Complete routings at most, and at most in a row without a new best. */
  mostRoutings: number;
  patience: number;
  /** Of one lane, in bit/s. */
  capacity: number;
  packetBeats: number;
}

export type Step = 'route' | 'withdraw' | 'complete';

/** A saturated switch counts as this many cycles, so that such networks can still be told apart. */
const LONGEST_WAIT = 500;
const MOST_STEPS_PER_FLOW = 60;

/** A random walk over partial routings, which keeps the best complete one. */
export class Allocator {
  readonly trace: Step[] = [];
  private readonly state: NetworkState;
  private readonly settings: AllocationSettings;
  /** What one unit of each term adds to the score. */
  private scales = { cost: 1, latency: 0, vias: 0 };
  /** What a switch adds to a flow's latency, with its mean wait. */
  private readonly cyclesPerHop: number;
  private best: { paths: Paths; score: Score };

  constructor(state: NetworkState, settings: AllocationSettings) {
    this.state = state;
    this.settings = settings;
    // Each term counts relative to its value in the plainest legal network, which is also the one to beat.
    connectDirectly(state);
    legalise(state);
    const { cost, latency, vias } = settings.weights;
    this.scales = {
      cost: cost / (state.cost || 1),
      latency: latency / (this.meanLatency() || 1),
      vias: vias / (sumOf(state.crossings, Number) || 1),
    };
    this.best = { paths: state.paths, score: this.score };
    this.cyclesPerHop = this.meanLatency() / (this.meanLatency(false) || 1) || 1;
  }

  get score(): Score {
    const { state, scales } = this;
    const latency = scales.latency > 0 ? scales.latency * this.meanLatency() : 0;
    return {
      breaches: state.score.breaches,
      cost: scales.cost * state.cost + latency + scales.vias * sumOf(state.crossings, Number),
    };
  }

  /** The baseline: one pass, the heaviest flow first. */
  allocateGreedily(): void {
    this.withdrawAll();
    const isComplete = this.state.demands
      .toSorted((a, b) => b.bitsPerSecond - a.bitsPerSecond)
      .every((demand) => this.route(demand));
    if (isComplete) this.noteComplete();
  }

  walk(random: Random): void {
    const { routeChance, mostRoutings, patience } = this.settings;
    // The walk seldom has more than a few flows withdrawn, so it would never undo a poor start from the empty network.
    this.allocateGreedily();
    const waiting = this.state.demands.filter(({ path }) => path.length === 0);
    const routed = this.state.demands.filter(({ path }) => path.length > 0);
    const takeFrom = (list: Demand[]): Demand => list.splice(random.below(list.length), 1)[0];
    let routings = 0;
    let sinceBest = 0;
    let isStuck = false;
    const mostSteps = MOST_STEPS_PER_FLOW * this.state.demands.length;
    for (let step = 0; step < mostSteps && routings < mostRoutings && sinceBest < patience; step++) {
      if (routed.length > 0 && (isStuck || waiting.length === 0 || random.next() >= routeChance)) {
        const demand = takeFrom(routed);
        this.state.setPath(demand, []);
        waiting.push(demand);
        this.trace.push('withdraw');
        isStuck = false;
        continue;
      }
      const demand = takeFrom(waiting);
      isStuck = !this.route(demand);
      (isStuck ? waiting : routed).push(demand);
      if (waiting.length > 0) continue;
      routings++;
      sinceBest = this.noteComplete() ? 0 : sinceBest + 1;
    }
  }

  /** Tells whether the present network, which must be complete, is the best so far. */
  noteComplete(): boolean {
    const { score } = this;
    this.trace.push('complete');
    if (!improves(score, this.best.score)) return false;
    this.best = { paths: this.state.paths, score };
    return true;
  }

  /** Restores the best network, with each switch moved to the middle of what it joins. */
  finish(): void {
    const { state } = this;
    state.setPaths(this.best.paths);
    for (const router of [...state.routers])
      state.setPaths(fuse(state, [router], cheapestSite(router, state)));
    legalise(state);
  }

  /** Cycles from entry to arrival: one for each real switch, and its queueing delay. */
  meanLatency(usesQueueing = this.settings.usesQueueing): number {
    const { demands, routers } = this.state;
    let cycles = 0;
    for (const router of routers) {
      if (router.turnCount <= 1) continue;
      const waits = usesQueueing ? this.waitsAt(router) : [];
      for (const [index, input] of router.inputs.entries())
        cycles += input.demands.length * (1 + Math.min(LONGEST_WAIT, waits[index] ?? 0));
    }
    return cycles / (demands.length || 1);
  }

  private waitsAt({ inputs, outputs }: Node): number[] {
    const { capacity, packetBeats } = this.settings;
    const rates = inputs.map(() => outputs.map(() => 0));
    for (const [column, output] of outputs.entries()) {
      for (const { path, bitsPerSecond } of output.demands) {
        rates[inputs.indexOf(path[feederOf(path, path.indexOf(output))])][column] +=
          bitsPerSecond / capacity / packetBeats;
      }
    }
    return inputWaits(rates, packetBeats);
  }

  private withdrawAll(): void {
    for (const demand of this.state.demands) this.state.setPath(demand, []);
  }

  private route(demand: Demand): boolean {
    const { state, scales } = this;
    const { source, sinks } = demand;
    // A newly opened switch stands at the centre of the nodes that it joins.
    const fresh = state.newNode(
      centroid(
        [source, ...sinks].map((core) => [core, 1]),
        source.layer,
      ),
    );
    const unit = Math.max(scales.cost, 1e-6);
    const path = routeSomehow(state, demand, {
      candidates: [...nearbyRouters(state, demand), fresh],
      costPerHop: (this.cyclesPerHop * scales.latency) / state.demands.length / unit,
      costPerCrossing: scales.vias / unit,
      mayLink: (from, to) => !(from.isCore || to.isCore) || Math.abs(from.layer - to.layer) <= 1,
    });
    if (path) state.setPath(demand, path);
    this.trace.push('route');
    return path !== undefined;
  }
}
