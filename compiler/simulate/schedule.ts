import { combinedLoad, type Endpoint, endpointsOf, flowsEachWay, laneBitsAt } from '../design/traffic.js';
import type { Design, Flow } from '../design/types.js';
import { NocsmithError } from '../diagnostics/problem.js';
import type { Random } from '../search/random.js';
import { lookUp, maxOf, offsetsOf, range } from '../support/collections.js';

/** Packets, each sender's together and in the order that it sends them. None is offered before its `release` cycle. */
export interface Schedule {
  flow: Int32Array;
  beats: Int32Array;
  release: Int32Array;
  /** Senders are the ports that send, in the design's order. One more entry ends the last. */
  firstOfSender: Int32Array;
}

const FULLEST_PORT = 0.98;

interface Packet {
  flow: number;
  beats: number;
  release: number;
}

/** Takes the senders' packets one sender at a time, so that only the compact form of all is ever held. */
function scheduleOf<Sender>(senders: Sender[], packetsOf: (sender: Sender) => Packet[]): Schedule {
  const parts = senders.map((sender) => columnsOf(packetsOf(sender)));
  const firstOfSender = offsetsOf(parts.map(({ flow }) => flow.length));
  const joined = (key: keyof Packet): Int32Array => {
    const column = new Int32Array(firstOfSender[parts.length]);
    for (const [sender, part] of parts.entries()) column.set(part[key], firstOfSender[sender]);
    return column;
  };
  return { flow: joined('flow'), beats: joined('beats'), release: joined('release'), firstOfSender };
}

function columnsOf(packets: Packet[]): Record<keyof Packet, number[]> {
  return {
    flow: packets.map(({ flow }) => flow),
    beats: packets.map(({ beats }) => beats),
    release: packets.map(({ release }) => release),
  };
}

function sendersOf(design: Design): Endpoint[] {
  return endpointsOf(design).filter(({ sent }) => sent.length > 0);
}

/** Each flow's bandwidth, in beats of its lane in a cycle. */
export function beatRates(design: Design): Map<Flow, number> {
  return new Map(
    sendersOf(design).flatMap((sender) =>
      sender.sent.map((flow) => [flow, flow.bitsPerSecond / laneBitsAt(design, sender) / design.clockHz]),
    ),
  );
}

export function burstBeats({ packetBeats, burstPackets = 1 }: Flow): number {
  return packetBeats * burstPackets;
}

export interface SteadyOptions {
  cycles: number;
  /** Multiplies every bandwidth. */
  scale?: number;
  /** Raises each flow by up to this share more, as far as its ports allow. */
  margin?: number;
  /** Gives the flows their phases. Without it, all start together. */
  random?: Random;
  /** The flows that run, which leaves out all but one of each exclusive group. */
  running: Set<Flow>;
}

/** The share by which each flow can be raised: `margin`, or less where its ports would be full. */
export function headroomOf(design: Design, margin: number): Map<Flow, number> {
  const headroom = new Map<Flow, number>();
  for (const endpoint of endpointsOf(design)) {
    for (const flows of flowsEachWay(endpoint)) {
      const spare = (FULLEST_PORT * laneBitsAt(design, endpoint) * design.clockHz) / combinedLoad(flows) - 1;
      for (const flow of flows)
        headroom.set(flow, Math.max(0, Math.min(spare, headroom.get(flow) ?? margin)));
    }
  }
  return headroom;
}

/** Each flow that runs releases one burst of packets at each of its times. */
export function burstsAt(design: Design, running: Set<Flow>, timesOf: (flow: Flow) => number[]): Schedule {
  const indexOf = new Map(design.flows.map((flow, index) => [flow, index]));
  const packetsOf = (flow: Flow): Packet[] =>
    timesOf(flow).flatMap((release) =>
      range(flow.burstPackets ?? 1).map(() => ({
        flow: lookUp(indexOf, flow),
        beats: flow.packetBeats,
        release,
      })),
    );
  const senders = sendersOf(design);
  return scheduleOf(senders, ({ sent }) =>
    sent
      .filter((flow) => running.has(flow))
      .flatMap(packetsOf)
      .sort((a, b) => a.release - b.release),
  );
}

/** The spec's own traffic: each flow releases a burst at even intervals. */
export function steadyTraffic(
  design: Design,
  { cycles, scale = 1, margin = 0, random, running }: SteadyOptions,
): Schedule {
  const rates = beatRates(design);
  const headroom = headroomOf(design, margin);
  return burstsAt(design, running, (flow) => {
    const period = burstBeats(flow) / (lookUp(rates, flow) * scale * (1 + lookUp(headroom, flow)));
    // Even the lightest flow sends once, so that its latency is known.
    const phase = (random?.next() ?? 0) * Math.min(period, cycles / 2);
    return range(Math.ceil((cycles - phase) / period)).map((burst) => Math.floor(phase + burst * period));
  });
}

export const PATTERNS = ['uniform', 'transpose', 'bit-complement', 'neighbour', 'hotspot'] as const;
export type Pattern = (typeof PATTERNS)[number];

const HOTSPOT_SHARE = 0.2;

export interface SyntheticOptions {
  pattern: Pattern;
  /** Beats that each sender offers in a cycle. */
  load: number;
  packetBeats: number;
  cycles: number;
  random: Random;
}

/** Each sender starts packets at random. A network carries only its spec's flows, so the pattern chooses among those. */
export function syntheticTraffic(
  design: Design,
  { pattern, load, packetBeats, cycles, random }: SyntheticOptions,
): Schedule {
  const indexOf = new Map(design.flows.map((flow, index) => [flow, index]));
  const senders = sendersOf(design);
  const choosers = senders.map(({ core, sent }) =>
    chooserFor(design, pattern, design.cores.indexOf(core), sent, random),
  );
  if (choosers.every((chooser) => !chooser)) {
    const message = `no flow of this design runs where the ${pattern} pattern sends`;
    throw new NocsmithError('input', {
      code: 'simulate/no-flows',
      message,
      remedy: 'use another pattern, or a spec with all-to-all flows',
    });
  }
  const logOfIdleChance = Math.log(1 - Math.min(load / packetBeats, 1 - 1e-12));
  const gap = (): number => 1 + Math.floor(Math.log(1 - random.next()) / logOfIdleChance);
  return scheduleOf(choosers, (choose) => {
    const packets: Packet[] = [];
    for (let release = gap() - 1; choose && release < cycles; release += gap()) {
      const flow = choose();
      packets.push({
        flow: lookUp(indexOf, flow),
        beats: Math.min(packetBeats, flow.maxPacketBeats ?? Infinity),
        release,
      });
    }
    return packets;
  });
}

function chooserFor(
  { cores }: Design,
  pattern: Pattern,
  source: number,
  flows: Flow[],
  random: Random,
): (() => Flow) | undefined {
  if (pattern === 'uniform') return () => random.pick(flows);
  const columns = 1 + maxOf(cores, ({ tile }) => tile?.[0] ?? Math.ceil(Math.sqrt(cores.length)) - 1);
  const rows = 1 + maxOf(cores, ({ tile }) => tile?.[1] ?? Math.ceil(cores.length / columns) - 1);
  // Off a mesh, the cores stand on a square in the order of the spec.
  const placeOf = (core: number): number[] =>
    cores[core].tile ?? [core % columns, Math.floor(core / columns), 0];
  const [column, row, layer] = placeOf(source);
  const goals = {
    transpose: [row, column],
    'bit-complement': [columns - 1 - column, rows - 1 - row],
    neighbour: [(column + 1) % columns, row],
    hotspot: placeOf(0),
  };
  const goal = cores.find((_, core) => `${placeOf(core)}` === `${[...goals[pattern], layer].slice(0, 3)}`);
  const flow = flows.find(({ to }) => to.length === 1 && to[0] === goal?.name);
  const others = flows.filter((other) => other !== flow);
  if (pattern === 'hotspot' && others.length > 0)
    return () => (flow && random.next() < HOTSPOT_SHARE ? flow : random.pick(others));
  return flow && (() => flow);
}
