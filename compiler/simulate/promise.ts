import { latencyOf, pathsOf } from '../design/channels.js';
import { trafficByPort } from '../design/traffic.js';
import type { Design, Flow } from '../design/types.js';
import { lookUp, maxOf, sumOf } from '../support/collections.js';
import { NONE } from './fabric.js';
import type { Trace } from './run.js';
import { burstBeats, type Schedule } from './schedule.js';

// What it means for a flow to get its bandwidth and its latency. Closure and the testbenches judge by this alone.

/** A flow that falls further and further behind passes any fixed lag; over a run, this share of it is forgiven. */
const FORGIVEN_SHARE = 0.02;
const LEAST_LAG_CYCLES = 40;

/**
 * For each flow, the cycles after its release by which a packet must have arrived: its idle latency, time for two bursts
 * of every flow at its ports to go first, and a small share of the run.
 */
export function allowedLags(design: Design, cycles: number): Map<Flow, number> {
  const ports = trafficByPort(design);
  const crowds = ports.flatMap(({ sent, received }) => [sent, received.map(({ flow }) => flow)]);
  // A multicast holds the ports that it has claimed while it waits for the others, one after another.
  const holds = new Map(design.flows.map((flow) => [flow, burstBeats(flow)]));
  for (const { received } of ports) {
    const beats = sumOf(received, ({ flow }) => burstBeats(flow));
    for (const { flow } of received.filter(({ flow: { to } }) => to.length > 1))
      holds.set(flow, lookUp(holds, flow) + beats - burstBeats(flow));
  }
  const queueing = new Map<Flow, number>();
  for (const flows of crowds) {
    const cycles = sumOf(flows, (flow) => lookUp(holds, flow));
    for (const flow of flows) queueing.set(flow, Math.max(cycles, queueing.get(flow) ?? 0));
  }
  const fixed = LEAST_LAG_CYCLES + Math.ceil(FORGIVEN_SHARE * cycles);
  return new Map(
    Array.from(pathsOf(design), ([flow, paths]) => [
      flow,
      fixed + maxOf(paths, latencyOf) + 2 * lookUp(queueing, flow),
    ]),
  );
}

export interface Miss {
  flow: Flow;
  kind: 'bandwidth' | 'latency';
  /** The worst lag or latency, in cycles, and what is allowed. */
  worst: number;
  allowed: number;
}

/** Cycles from a packet's first beat being offered to its last coming out, less the time that sending it takes anyway. */
export function delayOf(offered: number, arrival: number, beats: number): number {
  return arrival - offered - (beats - 1);
}

/** The flows that a trace shows to be underserved. A packet still on its way counts as arriving at the end. */
export function missesIn(design: Design, schedule: Schedule, trace: Trace, lags: Map<Flow, number>): Miss[] {
  const worstLag = new Float64Array(design.flows.length);
  const worstDelay = new Float64Array(design.flows.length);
  for (let packet = 0; packet < schedule.flow.length; packet++) {
    const flow = schedule.flow[packet];
    for (let slot = trace.firstArrival[packet]; slot < trace.firstArrival[packet + 1]; slot++) {
      const arrival = trace.arrivals[slot] === NONE ? trace.cycles : trace.arrivals[slot];
      worstLag[flow] = Math.max(worstLag[flow], arrival - schedule.release[packet]);
      if (trace.offered[packet] === NONE) continue;
      worstDelay[flow] = Math.max(
        worstDelay[flow],
        delayOf(trace.offered[packet], arrival, schedule.beats[packet]),
      );
    }
  }
  const checks = design.flows.flatMap((flow, index): Miss[] => [
    { flow, kind: 'bandwidth', worst: worstLag[index], allowed: lookUp(lags, flow) },
    { flow, kind: 'latency', worst: worstDelay[index], allowed: flow.maxLatencyCycles ?? Infinity },
  ]);
  return checks.filter(({ worst, allowed }) => worst > allowed);
}
