import { maxOf, sumOf } from '../support/collections.js';
import type { ClosedLoopTrace } from './closed-loop.js';

/** In cycles, from a request's entry into the network to the last beat of its reply. */
export interface LatencySummary {
  meanLatency: number;
  /** The population's standard deviation. */
  latencyDeviation: number;
  p90Latency: number;
  p99Latency: number;
  worstLatency: number;
}

export interface RoundTripSummary extends LatencySummary {
  cycles: number;
  accessesPerCycle: number;
  /** Cycles that a request waited at its core before that. */
  meanQueueing: number;
  urgentRequestShare: number;
  urgentReplyShare: number;
  /** Only with a DRAM. */
  bankIdleShare?: number;
}

function meanOf<Item>(items: Item[], value: (item: Item) => number): number {
  return sumOf(items, value) / items.length;
}

function summariseLatencies(latencies: number[]): LatencySummary {
  const sorted = Float64Array.from(latencies).sort();
  const quantile = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1];
  const meanLatency = meanOf(latencies, Number);
  return {
    meanLatency,
    latencyDeviation: Math.sqrt(meanOf(latencies, (latency) => (latency - meanLatency) ** 2)),
    p90Latency: quantile(0.9),
    p99Latency: quantile(0.99),
    worstLatency: maxOf(latencies, Number),
  };
}

export function summariseRoundTrips({
  cycles,
  roundTrips,
  bankIdleShares,
}: ClosedLoopTrace): RoundTripSummary {
  return {
    ...summariseLatencies(roundTrips.map(({ entered, returned }) => returned - entered)),
    cycles,
    accessesPerCycle: roundTrips.length / cycles,
    meanQueueing: meanOf(roundTrips, ({ queued }) => queued),
    urgentRequestShare: meanOf(roundTrips, ({ isRequestUrgent }) => Number(isRequestUrgent)),
    urgentReplyShare: meanOf(roundTrips, ({ isReplyUrgent }) => Number(isReplyUrgent)),
    ...(bankIdleShares.length > 0 && { bankIdleShare: meanOf(bankIdleShares, Number) }),
  };
}
