import { entryOf, leastBy, lookUp, range, sumOf } from '../support/collections.js';
import { isBusPort } from './pins.js';
import type { Message, Port, StreamPort } from './port-types.js';
import type { Core, Design, Flow } from './types.js';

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

/** One place where flits enter and leave the network: a stream port, or one of the four messages of another port. */
export interface Endpoint<Kind extends Port = Port> {
  core: Core;
  port: Kind;
  message?: Message;
  sent: Flow[];
  received: { flow: Flow; tid: number }[];
}

export type PortTraffic = Endpoint<StreamPort>;

export const MESSAGES: readonly Message[] = ['write', 'write-response', 'read', 'read-data'];

/** Every endpoint of every core, with the flows that use it. Needs flows whose cores and ports exist. */
export function endpointsOf({ cores, flows }: Pick<Design, 'cores' | 'flows'>): Endpoint[] {
  const endpointsAt = (core: Core, port: Port): Endpoint[] =>
    (isBusPort(port) ? MESSAGES : [undefined]).map((message) => ({
      core,
      port,
      message,
      sent: [],
      received: [],
    }));
  const byCore = new Map(
    cores.map((core) => [core.name, core.ports.flatMap((port) => endpointsAt(core, port))]),
  );
  const at = (core: string, { message }: Flow, port?: string): Endpoint => {
    const own = lookUp(byCore, core);
    return own.find((endpoint) => endpoint.port.name === port && endpoint.message === message) ?? own[0];
  };
  for (const flow of flows) {
    at(flow.from, flow, flow.ports?.from).sent.push(flow);
    for (const [index, core] of flow.to.entries())
      at(core, flow, flow.ports?.to[index]).received.push({ flow, tid: flow.tid[index] });
  }
  return [...byCore.values()].flat();
}

/** The endpoints that are stream ports. */
export function trafficByPort(design: Pick<Design, 'cores' | 'flows'>): PortTraffic[] {
  return endpointsOf(design).filter((endpoint): endpoint is PortTraffic => !isBusPort(endpoint.port));
}

/** The flows that share an endpoint's way into the network, and those that share its way out. */
export function flowsEachWay({ sent, received }: Endpoint): [sent: Flow[], received: Flow[]] {
  return [sent, received.map(({ flow }) => flow)];
}

/** The width by which an endpoint's flows state their bandwidth. */
export function laneBitsAt({ dataBits }: Design, { port, sent, received }: Endpoint): number {
  return (sent[0] ?? received[0]?.flow)?.flitBits === undefined ? port.dataBits : dataBits;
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
