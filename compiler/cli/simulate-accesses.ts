import type { Design } from '../design/types.js';
import { runClosedLoop } from '../simulate/closed-loop.js';
import { type RoundTripSummary, summariseRoundTrips } from '../simulate/round-trips.js';
import { columns, type JsonFlag, printResult } from './output.js';

function rowOf(point: RoundTripSummary & { load: number }): string[] {
  const { load, accessesPerCycle, meanLatency, latencyDeviation, p99Latency, worstLatency, meanQueueing } =
    point;
  const fractions = [meanLatency, latencyDeviation].map((cycles) => cycles.toFixed(1));
  return [
    String(load),
    accessesPerCycle.toPrecision(3),
    ...fractions,
    String(p99Latency),
    String(worstLatency),
    meanQueueing.toFixed(1),
  ];
}

/** Each load is the chance that a core with a free tag starts an access in a cycle. */
export function simulateAccesses(
  design: Design,
  loads: number[],
  flags: JsonFlag & { accesses: number; seed: number },
): void {
  const { accesses, seed } = flags;
  const points = loads.map((load) => ({
    load,
    ...summariseRoundTrips(runClosedLoop(design, { rate: load, accesses, seed })),
  }));
  const title = `${design.name}: closed-loop cores`;
  printResult(flags, { ok: true, title, points }, [
    `${title}, ${accesses} accesses each; round trips are in cycles`,
    ...columns([
      ['load', 'accesses/cycle', 'mean', 'deviation', '99%', 'worst', 'queued at core'],
      ...points.map(rowOf),
    ]),
  ]);
}
