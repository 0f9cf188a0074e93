import { entryOf, leastBy, lookUp, maxOf, range, sumOf } from '../support/collections.js';
import type { Core, Design, Flow, StreamPort } from './types.js';

/** The bit/s of some flows together. Of a group that never run at once, only the heaviest counts. */
export function combinedLoad(flows: Iterable<Pick<Flow, 'bitsPerSecond' | 'exclusive'>>): number {
  const heaviest = new Map<string, number>();
  let load = 0;
  for (const { bitsPerSecond, exclusive } of flows) {
    if (exclusive === undefined) load += bitsPerSecond;
    else heaviest.set(exclusive, Math.max(bitsPerSecond, heaviest.get(exclusive) ?? 0));
  }
  return load + sumOf(heaviest.values(), Number);
}

/** The most routers that a flow can pass within its limits, if its links need so many pipeline stages. */
export function hopLimitOf(
  { maxHops = Infinity, maxLatencyCycles = Infinity }: Flow,
  hopCycles: number,
  stages = 0,
): number {
  return Math.min(maxHops, Math.max(0, Math.floor((maxLatencyCycles - stages) / hopCycles)));
}

export interface PortTraffic {
  core: Core;
  port: StreamPort;
  sent: Flow[];
  received: { flow: Flow; tid: number }[];
}

/** Every port of every core, with the flows that use it. Needs flows whose cores and ports exist. */
export function trafficByPort({ cores, flows }: Pick<Design, 'cores' | 'flows'>): PortTraffic[] {
  const byCore = new Map(
    cores.map((core) => [
      core.name,
      core.ports.map((port): PortTraffic => ({ core, port, sent: [], received: [] })),
    ]),
  );
  const at = (core: string, port?: string): PortTraffic => {
    const ports = lookUp(byCore, core);
    return ports[maxOf(ports.keys(), (index) => (ports[index].port.name === port ? index : 0))];
  };
  for (const flow of flows) {
    at(flow.from, flow.ports?.from).sent.push(flow);
    for (const [index, core] of flow.to.entries())
      at(core, flow.ports?.to[index]).received.push({ flow, tid: flow.tid[index] });
  }
  return [...byCore.values()].flat();
}

export function flowsByDestination(flows: Flow[]): Map<string, Flow[]> {
  const received = new Map<string, Flow[]>();
  for (const flow of flows) {
    for (const core of flow.to) entryOf(received, core, () => []).push(flow);
  }
  return received;
}

/** Urgent packets that an output sends in a row while an ordinary one waits. */
export const URGENT_STREAK = 3;

/**
 * The most beats of one packet that a channel sends in a row on a shared lane. A packet that stays in one piece frees the
 * outputs ahead sooner, and the limit keeps an endless one from starving the other channels.
 */
export const LANE_STREAK = 8;

/** Spreads flows over so many lanes, the heaviest first, each onto the lane that it leaves lightest. */
export function shareLanes(flows: Flow[], count: number): Flow[][] {
  if (count === 1) return [flows.toSorted((a, b) => b.bitsPerSecond - a.bitsPerSecond)];
  const lanes = range(count).map((): Flow[] => []);
  for (const flow of shareLanes(flows, 1)[0])
    leastBy(lanes, (lane) => combinedLoad([...lane, flow]) + 1e-3 * combinedLoad(lane)).push(flow);
  return lanes;
}
