import type { Design } from '../design/types.js';
import { groupBy, lookUp, offsetsOf, sumOf } from '../support/collections.js';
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

/** Sorts `values` in place. */
function latenciesOf(values: Int32Array): Latencies {
  values.sort();
  const at = (share: number): number => values[Math.ceil(share * values.length) - 1] ?? 0;
  return {
    packets: values.length,
    meanLatency: values.reduce((sum, value) => sum + value, 0) / (values.length || 1),
    p99Latency: at(0.99),
    worstLatency: at(1),
  };
}

/** By flow: the beats offered and accepted, and where its latencies begin among those of all. */
interface Tally {
  offered: Float64Array;
  accepted: Float64Array;
  firstLatency: Int32Array;
  latencies: Int32Array;
}

function tallyOf({ flows }: Design, schedule: Schedule, trace: Trace, warmUp: number, end: number): Tally {
  const { flow: flowOf, release, beats } = schedule;
  const { firstArrival, arrivals } = trace;
  const counts = new Int32Array(flows.length);
  const offered = new Float64Array(flows.length);
  for (let packet = 0; packet < flowOf.length; packet++) {
    if (release[packet] < warmUp) continue;
    counts[flowOf[packet]] += firstArrival[packet + 1] - firstArrival[packet];
    offered[flowOf[packet]] += beats[packet];
  }
  const firstLatency = offsetsOf(counts);
  const next = firstLatency.slice();
  const latencies = new Int32Array(firstLatency[flows.length]);
  const accepted = new Float64Array(flows.length);
  for (let packet = 0; packet < flowOf.length; packet++) {
    const copies = firstArrival[packet + 1] - firstArrival[packet];
    for (let slot = firstArrival[packet]; slot < firstArrival[packet + 1]; slot++) {
      const arrival = arrivals[slot];
      if (arrival >= warmUp && arrival < end) accepted[flowOf[packet]] += beats[packet] / copies;
      // A packet that never arrived has waited at least until the end.
      if (release[packet] >= warmUp)
        latencies[next[flowOf[packet]]++] = (arrival === NONE ? trace.cycles : arrival) - release[packet];
    }
  }
  return { offered, accepted, firstLatency, latencies };
}

/** Sums up the time from `warmUp` until `end`: what was released in it, what came out in it, and how long the former took. */
export function statisticsOf(
  design: Design,
  schedule: Schedule,
  trace: Trace,
  warmUp: number,
  end: number,
): Statistics {
  const { offered, accepted, firstLatency, latencies } = tallyOf(design, schedule, trace, warmUp, end);
  const span = end - warmUp;
  const rates = beatRates(design);
  const flows = design.flows.map((flow, index) => {
    const bitsPerSecond = (beats: number): number =>
      (beats / span / lookUp(rates, flow)) * flow.bitsPerSecond;
    return {
      name: flow.name,
      askedBitsPerSecond: bitsPerSecond(offered[index]),
      achievedBitsPerSecond: bitsPerSecond(accepted[index]),
      ...latenciesOf(latencies.subarray(firstLatency[index], firstLatency[index + 1])),
    };
  });
  const senders = Math.max(1, schedule.firstOfSender.length - 1);
  const cycles = Math.max(trace.cycles, end);
  const joules = energyOf(design, trace, cycles);
  return {
    cycles: span,
    offeredLoad: sumOf(offered, Number) / span / senders,
    acceptedLoad: sumOf(accepted, Number) / span / senders,
    ...latenciesOf(latencies),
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
