import type { Design, Flow } from '../design/types.js';
import { Random } from '../search/random.js';
import { groupBy, maxOf, range, sumOf } from '../support/collections.js';
import { statedShareOf } from './experiment.js';
import { NONE } from './fabric.js';
import { allowedLags, missesIn, runLength } from './promise.js';
import { type Schedule, steadyTraffic } from './schedule.js';
import type { Trace } from './simulator.js';
import { Simulator } from './simulator.js';
import { combinationsOf } from './trials.js';

/** What a flow got in a run of the spec's traffic. Latencies are in cycles, from a packet's release to its last beat. */
export interface Delivery {
  askedBitsPerSecond: number;
  achievedBitsPerSecond: number;
  meanLatency: number;
  worstLatency: number;
  /** Whether its bandwidth and latency were as promised. */
  isServed: boolean;
}

/**
 * Runs the spec's traffic once, and again for as long as some exclusive flow has not run. A flow that asks for no
 * bandwidth sends nothing, and is left out.
 */
export function deliveriesOf(design: Design): { cycles: number; byFlow: Map<Flow, Delivery> } {
  const { cycles } = runLength(design);
  const simulator = new Simulator(design);
  const lags = allowedLags(design);
  const byFlow = new Map<Flow, Delivery>();
  const isWaiting = (flow: Flow): boolean => flow.bitsPerSecond > 0 && !byFlow.has(flow);
  for (const running of combinationsOf(design)) {
    if (![...running].some(isWaiting)) continue;
    const random = new Random(design.build.seed, 'delivery');
    const schedule = steadyTraffic(design, { cycles, random, running });
    const trace = simulator.run(schedule, 2 * cycles);
    const missed = new Set(missesIn(design, schedule, trace, lags).map(({ flow }) => flow));
    for (const [index, packets] of groupBy(schedule.flow.keys(), (packet) => schedule.flow[packet])) {
      const flow = design.flows[index];
      if (!isWaiting(flow)) continue;
      const asked = flow.bitsPerSecond * statedShareOf(design, flow);
      const { share, ...latencies } = outcomeOf(packets, schedule, trace, cycles);
      byFlow.set(flow, {
        askedBitsPerSecond: asked,
        achievedBitsPerSecond: share * asked,
        ...latencies,
        isServed: !missed.has(flow),
      });
    }
  }
  return { cycles, byFlow };
}

/**
 * Counting beats within a window would be coarse for a flow of a few packets. So its share is that of its packets which
 * arrived, over the time they took: the run, and however much longer the last was on its way than the first.
 */
function outcomeOf(
  packets: number[],
  { release }: Schedule,
  { firstArrival, arrivals, cycles: end }: Trace,
  cycles: number,
): { share: number; meanLatency: number; worstLatency: number } {
  const arrivalOf = (packet: number): number => {
    const slots = range(firstArrival[packet + 1] - firstArrival[packet]);
    const times = slots.map((slot) => arrivals[firstArrival[packet] + slot]);
    return times.includes(NONE) ? Infinity : maxOf(times, Number);
  };
  const times = packets.map(arrivalOf);
  const latencies = times.map((time, index) => Math.min(time, end) - release[packets[index]]);
  const arrived = times.filter(Number.isFinite).length / packets.length;
  const fallenBehind = Math.max(0, latencies[latencies.length - 1] - latencies[0]);
  return {
    share: (arrived * cycles) / (cycles + fallenBehind),
    meanLatency: sumOf(latencies, Number) / packets.length,
    worstLatency: maxOf(latencies, Number),
  };
}
