import { type Design, simulation, sumOf } from '../../compiler/index.js';

export interface Verdict {
  /** The worst miss of each flow that has one. */
  misses: simulation.Miss[];
  /** How far they miss, in all; 0 if none does. */
  shortfall: number;
  /** By link name, the share of the time that a packet held one of its channels, at most. */
  occupancy: Map<string, number>;
}

/** Runs the spec's traffic, at its own rates and with a margin, on designs that have the same flows. */
export class Judge {
  /** Beats times links, for one verdict: what a verdict costs. */
  readonly work: number;
  private readonly trials: simulation.Trial[];

  constructor(design: Design, margin: number) {
    this.trials = [
      ...(margin > 0 ? simulation.rateTrials(design, margin) : []),
      ...simulation.rateTrials(design),
    ];
    this.work = sumOf(
      this.trials,
      ({ schedule, cycles }) =>
        cycles * design.cores.length * 0.05 +
        sumOf(
          schedule.flow.entries(),
          ([packet, flow]) => schedule.beats[packet] * design.flows[flow].route.length,
        ),
    );
  }

  /** With `isHasty`, it stops at the first trial that shows a miss. */
  verdictOn(design: Design, isHasty = false): Verdict {
    const simulator = new simulation.Simulator(design);
    const lags = simulation.allowedLags(design);
    const worst = new Map<string, simulation.Miss>();
    const occupancy = new Map<string, number>();
    const excessOf = ({ worst: value, allowed }: simulation.Miss): number =>
      (value - allowed) / (allowed + 1);
    for (const { schedule, cycles } of this.trials) {
      const trace = simulator.run(schedule, 2 * cycles);
      for (const miss of simulation.missesIn(design, schedule, trace, lags)) {
        const known = worst.get(miss.flow.name);
        if (!known || excessOf(miss) > excessOf(known)) worst.set(miss.flow.name, miss);
      }
      for (const [link, { heldCycles }] of trace.links)
        occupancy.set(link, Math.max(heldCycles / (trace.cycles || 1), occupancy.get(link) ?? 0));
      if (isHasty && worst.size > 0) break;
    }
    return { misses: [...worst.values()], shortfall: sumOf(worst.values(), excessOf), occupancy };
  }
}
