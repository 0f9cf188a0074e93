import { latencyOf, pathsOf } from '../design/channels.js';
import { endpointsOf, flowsEachWay } from '../design/traffic.js';
import type { Design, Flow } from '../design/types.js';
import { lookUp, maxOf, sumOf } from '../support/collections.js';
import { NONE } from './fabric.js';
import { burstBeats, type Schedule } from './schedule.js';
import type { Trace } from './simulator.js';

// What it means for a flow to get its bandwidth and its latency. Closure and the testbenches judge by this alone.

/** A flow that falls further and further behind passes any fixed lag; over a run, this share of it is forgiven. */
const FORGIVEN_SHARE = 0.02;
const LEAST_LAG_CYCLES = 40;

const LEAST_RUN_CYCLES = 3000;
/** A run is so many times the longest burst, and the bursts of the busiest port, so that the lag allowed is a small part of it. */
const RUN_PER_BURST = 60;
const RUN_PER_CROWD = 40;
/** Cycles times cores. */
const MOST_RUN_WORK = 2e7;

function crowdsOf(design: Design): Flow[][] {
  return endpointsOf(design).flatMap(flowsEachWay);
}

/** How long a run should be to show a flow that falls behind, and how long it is. */
export function runLength(design: Design): { wanted: number; cycles: number } {
  const crowd = maxOf(crowdsOf(design), (flows) => sumOf(flows, burstBeats));
  const wanted = Math.max(
    LEAST_RUN_CYCLES,
    RUN_PER_BURST * maxOf(design.flows, burstBeats),
    RUN_PER_CROWD * crowd,
  );
  const most = Math.max(LEAST_RUN_CYCLES, Math.floor(MOST_RUN_WORK / design.cores.length));
  return { wanted, cycles: Math.min(wanted, most) };
}

/** For each flow, the time for one burst of every flow at its busier port. */
export function queueingOf(design: Design): Map<Flow, number> {
  // A multicast holds the ports that it has claimed while it waits for the others, one after another.
  const holds = new Map(design.flows.map((flow) => [flow, burstBeats(flow)]));
  for (const { received } of endpointsOf(design)) {
    const beats = sumOf(received, ({ flow }) => burstBeats(flow));
    for (const { flow } of received.filter(({ flow: { to } }) => to.length > 1))
      holds.set(flow, lookUp(holds, flow) + beats - burstBeats(flow));
  }
  const queueing = new Map<Flow, number>();
  for (const flows of crowdsOf(design)) {
    const cycles = sumOf(flows, (flow) => lookUp(holds, flow));
    for (const flow of flows) queueing.set(flow, Math.max(cycles, queueing.get(flow) ?? 0));
  }
  return queueing;
}

/**
 * For each flow, the cycles after its release by which a packet must have arrived: its idle latency, time for two bursts
 * of every flow at its ports to go first, and a small share of the run.
 */
export function allowedLags(design: Design): Map<Flow, number> {
  const queueing = queueingOf(design);
  const fixed = LEAST_LAG_CYCLES + Math.ceil(FORGIVEN_SHARE * runLength(design).cycles);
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
