import type { Spec } from '../spec/schema.js';
import type { Flow } from './types.js';

export const DEFAULT_PACKET_BEATS = 8;
export const DEFAULT_WIDTHS = [8, 16, 32, 64, 128, 256, 512, 1024];
/** The share of a port's time beyond which the compiler looks for something wider. */
export const EASY_LOAD = 0.7;

type Bounds = Pick<
  Flow,
  | 'exchange'
  | 'burstPackets'
  | 'priority'
  | 'exclusive'
  | 'maxHops'
  | 'targetHops'
  | 'maxLatencyCycles'
  | 'maxPacketBeats'
>;

/** What the spec asks of a flow, beside its bandwidth. */
export function boundsOfFlow(flow: Spec['flows'][number] & Pick<Flow, 'exchange'>, clockHz: number): Bounds {
  const { max_latency = Infinity, max_cycles = Infinity } = flow;
  const cycles = Math.min(max_cycles, Math.floor(max_latency * clockHz * (1 + 1e-12)));
  return {
    exchange: flow.exchange,
    burstPackets: flow.burst_packets,
    priority: flow.priority,
    exclusive: flow.exclusive,
    maxHops: flow.max_hops,
    targetHops: flow.target_hops,
    maxLatencyCycles: cycles === Infinity ? undefined : cycles,
    maxPacketBeats: flow.max_packet_beats,
  };
}

export function packetBeatsOf({ packet_beats, max_packet_beats = Infinity }: Spec['flows'][number]): number {
  return packet_beats ?? Math.min(DEFAULT_PACKET_BEATS, max_packet_beats);
}
