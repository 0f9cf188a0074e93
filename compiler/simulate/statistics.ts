import type { Design } from '../design/types.js';
import { groupBy, lookUp, sumOf } from '../support/collections.js';
import { NONE } from './fabric.js';
import { beatRates, type Schedule } from './schedule.js';
import type { Trace } from './simulator.js';

/** In cycles, from a packet's release to the arrival of its last beat. */
export interface Latencies {
  packets: number;
  meanLatency: number;
  p99Latency: number;
  worstLatency: number;
}

export interface Statistics extends Latencies {
  cycles: number;
  /** In beats for each sending port and cycle. */
  offeredLoad: number;
  acceptedLoad: number;
  /** Estimated by the cost model from the simulated activity. */
  joules: number;
  watts: number;
  flows: ({ name: string; askedBitsPerSecond: number; achievedBitsPerSecond: number } & Latencies)[];
  links: { name: string; use: number }[];
}

function latenciesOf(values: number[]): Latencies {
  const sorted = Float64Array.from(values).sort();
  const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? 0;
  return {
    packets: sorted.length,
    meanLatency: sumOf(sorted, Number) / (sorted.length || 1),
    p99Latency: at(0.99),
    worstLatency: at(1),
  };
}

/** Sums up the time from `warmUp` until `end`: what was released in it, what came out in it, and how long the former took. */
export function statisticsOf(
  design: Design,
  schedule: Schedule,
  trace: Trace,
  warmUp: number,
  end: number,
): Statistics {
  const perFlow = design.flows.map(() => ({ offered: 0, accepted: 0, latencies: [] as number[] }));
  for (const [packet, flow] of schedule.flow.entries()) {
    const release = schedule.release[packet];
    const tally = perFlow[flow];
    const { length } = design.flows[flow].to;
    if (release >= warmUp) tally.offered += schedule.beats[packet];
    for (let slot = trace.firstArrival[packet]; slot < trace.firstArrival[packet + 1]; slot++) {
      const arrival = trace.arrivals[slot];
      if (arrival >= warmUp && arrival < end) tally.accepted += schedule.beats[packet] / length;
      // A packet that never arrived has waited at least until the end.
      if (release >= warmUp) tally.latencies.push((arrival === NONE ? trace.cycles : arrival) - release);
    }
  }
  const span = end - warmUp;
  const rates = beatRates(design);
  const flows = design.flows.map((flow, index) => {
    const { offered, accepted, latencies } = perFlow[index];
    const bitsPerSecond = (beats: number): number =>
      (beats / span / lookUp(rates, flow)) * flow.bitsPerSecond;
    return {
      name: flow.name,
      askedBitsPerSecond: bitsPerSecond(offered),
      achievedBitsPerSecond: bitsPerSecond(accepted),
      ...latenciesOf(latencies),
    };
  });
  const senders = Math.max(1, schedule.firstOfSender.length - 1);
  const cycles = Math.max(trace.cycles, end);
  const joules = energyOf(design, trace, cycles);
  return {
    cycles: span,
    offeredLoad: sumOf(perFlow, ({ offered }) => offered) / span / senders,
    acceptedLoad: sumOf(perFlow, ({ accepted }) => accepted) / span / senders,
    ...latenciesOf(perFlow.flatMap(({ latencies }) => latencies)),
    joules,
    watts: (joules * design.clockHz) / cycles,
    flows,
    links: design.links.map(({ name, widthBits, laneBits = design.dataBits }) => ({
      name,
      use: ((trace.links.get(name)?.beats ?? 0) * laneBits) / widthBits / cycles,
    })),
  };
}

function energyOf({ links, routers, dataBits, clockHz }: Design, trace: Trace, cycles: number): number {
  const bitsOn = ({ name, laneBits = dataBits }: Design['links'][number]): number =>
    (trace.links.get(name)?.beats ?? 0) * laneBits;
  const inputs = groupBy(links, ({ to }) => to);
  const parts = [
    ...links.map((link) => ({ cost: link.cost, bits: bitsOn(link) })),
    ...routers.map(({ name, cost }) => ({ cost, bits: sumOf(inputs.get(name) ?? [], bitsOn) })),
  ];
  return sumOf(parts, ({ cost, bits }) =>
    cost ? (cost.staticWatts * cycles) / clockHz + cost.joulesPerBit * bits : 0,
  );
}
