import {
  byName,
  type Channel,
  ChannelMap,
  type Design,
  type Flow,
  groupBy,
  isRanked,
  type Link,
  leastBy,
  lookUp,
  range,
  type Spec,
  separateDirections,
  shareLanes,
  splitChannels,
  sumOf,
} from '../../compiler/index.js';

/** What can be done to one link, in steps. */
export const REMEDIES = ['weights', 'buffers', 'channels', 'lanes'] as const;
export type Remedy = (typeof REMEDIES)[number];

/** How many steps of each remedy a link gets, under the key `remedy link`, and the flows that take another route. */
export interface Plan {
  steps: Map<string, number>;
  detours: Map<string, string[]>;
}

const DEEPEST_BUFFER = 256;
const MOST_CHANNELS_PER_LINK = 16;

export function keyOf(remedy: Remedy, link: string): string {
  return `${remedy} ${link}`;
}

/** Makes designs that differ from one base by a plan. The base is never changed. */
export class Remedies {
  private readonly base: Design;
  private readonly spec: Spec;
  private readonly map: ChannelMap;
  private readonly routers: Map<string, unknown>;
  private readonly deepest: number;
  private readonly byDirection: (lane: Flow[]) => Flow[][];

  constructor(base: Design, spec: Spec) {
    this.base = base;
    this.spec = spec;
    this.byDirection = separateDirections(base);
    this.map = new ChannelMap(base);
    this.routers = byName(base.routers);
    const longestBurst = Math.max(
      ...base.flows.map(({ packetBeats, burstPackets = 1 }) => packetBeats * burstPackets),
    );
    this.deepest = Math.min(DEEPEST_BUFFER, Math.max(32, 8 * longestBurst));
  }

  /** The steps of a remedy that can make a difference on a link, within what the spec pins. */
  mostSteps(remedy: Remedy, link: Link): number {
    const channels = this.map.channelsOf(link);
    const flows = sumOf(channels, (channel) => channel.flows.length);
    const entersRouter = this.routers.has(link.to);
    switch (remedy) {
      case 'weights':
        if (isRanked(this.base.arbitration)) return 0;
        return Number(channels.some((channel) => this.map.rivalsFor(channel).length > 1));
      case 'buffers':
        return entersRouter && this.spec.network.buffer_depth === undefined
          ? Math.ceil(Math.log2(this.deepest / link.bufferBeats))
          : 0;
      case 'channels':
        return entersRouter && flows > channels.length && link.pinned?.vcs === undefined ? 2 : 0;
      case 'lanes':
        return entersRouter && this.routers.has(link.from) && link.pinned?.widthBits === undefined
          ? Math.min(3, flows - link.widthBits / this.base.dataBits)
          : 0;
    }
  }

  apply({ steps, detours }: Plan): Design {
    const { base } = this;
    const links = base.links.map((link) => ({ ...link }));
    const flows = base.flows.map((flow) => ({ ...flow, route: flow.route.map((hop) => ({ ...hop })) }));
    const design = { ...base, links, flows, routeSets: undefined };
    for (const flow of flows) this.reroute(design, flow, detours.get(flow.name));
    const map = new ChannelMap(design);
    for (const link of links) {
      const [weights, buffers, channels, lanes] = REMEDIES.map(
        (remedy) => steps.get(keyOf(remedy, link.name)) ?? 0,
      );
      if (weights > 0) link.isWeighted = true;
      link.bufferBeats *= 2 ** buffers;
      if (channels + lanes > 0)
        divide(link, map.channelsOf(link), channels, lanes, base.dataBits, this.byDirection);
    }
    return design;
  }

  /** The shortest other way for a unicast that keeps off `avoided`, by link name. */
  detourFor(flow: Flow, avoided: string): string[] | undefined {
    if (flow.to.length > 1 || flow.routePinned) return undefined;
    const paths = new Map<string, Link[]>([[flow.from, []]]);
    for (const [node, path] of paths) {
      const mayLeave = node === flow.from || this.routers.has(node);
      for (const link of mayLeave ? this.map.linksOutOf(node) : []) {
        if (link.name !== avoided && link.pinned?.vcs === undefined && !paths.has(link.to))
          paths.set(link.to, [...path, link]);
      }
    }
    const path = paths.get(flow.to[0]);
    return path && path.length - 1 <= (flow.maxHops ?? Infinity) && flow.maxLatencyCycles === undefined
      ? path.map(({ name }) => name)
      : undefined;
  }

  /** Between routers the flow gets channels of its own, which no cycle of dependencies can pass through. */
  private reroute({ links }: Design, flow: Flow, detour?: string[]): void {
    if (!detour) return;
    const linkOf = byName(links);
    const ends = [flow.route[0], flow.route[flow.route.length - 1]];
    flow.route = detour.map((name) => {
      const link = lookUp(linkOf, name);
      const end = ends.find((hop) => hop.link === name);
      if (end || !this.routers.has(link.to)) return { link: name, vc: end?.vc ?? 0 };
      link.vcLanes &&= [...link.vcLanes, 0];
      return { link: name, vc: link.vcs++ };
    });
  }
}

/** One step of channels parts the flows that go different ways or differ in urgency; a second parts them all. */
function divide(
  link: Link,
  channels: Channel[],
  channelSteps: number,
  laneSteps: number,
  dataBits: number,
  byDirection: (lane: Flow[]) => Flow[][],
): void {
  const flows = channels.flatMap((channel) => channel.flows);
  const lanes =
    laneSteps > 0 ? shareLanes(flows, link.widthBits / dataBits + laneSteps).flatMap(byDirection) : undefined;
  const mostKeys = Math.max(2, Math.floor(MOST_CHANNELS_PER_LINK / channels.length));
  const keysOf = new Map(channels.map((channel) => [channel, keysFor(channel, channelSteps, mostKeys)]));
  const placeOf = (flow: Flow, channel: Channel): { lane: number; key?: number } => ({
    lane: lanes ? lanes.findIndex((lane) => lane.includes(flow)) : channel.lane,
    key: lookUp(keysOf, channel).get(flow),
  });
  if (splitChannels(link, channels, placeOf) && lanes) link.widthBits = lanes.length * dataBits;
}

function keysFor({ flows, next }: Channel, steps: number, mostKeys: number): Map<Flow, number> {
  const wayOf = (flow: Flow): string =>
    `${lookUp(next, flow).map(({ link }) => link.name)} ${flow.priority} ${flow.maxLatencyCycles !== undefined}`;
  const groups =
    steps === 0 ? [] : [...groupBy(flows, (flow) => (steps === 1 ? wayOf(flow) : flow)).values()];
  const loads = range(mostKeys).map(() => 0);
  const keys = new Map<Flow, number>();
  for (const group of groups) {
    const key = leastBy(loads.keys(), (candidate) => loads[candidate]);
    loads[key] += sumOf(group, (flow) => flow.bitsPerSecond);
    for (const flow of group) keys.set(flow, key);
  }
  return keys;
}
