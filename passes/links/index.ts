import {
  byName,
  type Channel,
  ChannelMap,
  combinedLoad,
  definePlugin,
  type Flow,
  groupBy,
  type Link,
  type PassContext,
  powerOfTwo,
  separateDirections,
  shareLanes,
  splitChannels,
  sumOf,
} from '../../compiler/index.js';
import { separateExchanges, separateMessages } from './messages.js';
import { type Passage, regroup, siblingsOn } from './regroup.js';

/** The least that keeps a link busy. Closure deepens those that need it. */
const DEFAULT_BUFFER_BEATS = 2;
/** The flows that turn off first are blocked most often, so their channel takes this much less than an even share. */
const FIRST_CHANNEL_RELIEF = 0.2;

function sizeLinks({ design, spec }: PassContext): void {
  const hasNamedPorts = design.flows[0]?.flitBits !== undefined;
  if (hasNamedPorts) separateMessages(design);
  else if (design.accesses) separateExchanges(design);
  const map = new ChannelMap(design);
  const routers = byName(design.routers);
  const { buffer_depth, max_link_load, virtual_channels } = spec.network;
  const { routerCycles = 1 } = design.arbitration ?? {};
  const fullAt = max_link_load * design.dataBits * design.clockHz;
  const byDirection = separateDirections(design);
  const siblings: Passage[][] = [];
  for (const link of design.links) {
    link.bufferBeats = buffer_depth ?? powerOfTwo(routerCycles + 1, DEFAULT_BUFFER_BEATS, Infinity);
    if (routerCycles > 1 && routers.has(link.to)) link.setupCycles = routerCycles - 1;
    if (!routers.has(link.to) || link.laneBits) continue;
    // A core's link has a lane for each endpoint already.
    if (hasNamedPorts && !routers.has(link.from)) continue;
    const channels = map.channelsOf(link);
    const flows = channels.flatMap((channel) => channel.flows);
    const lanes = routers.has(link.from)
      ? lanesFor(link, flows, fullAt, design.dataBits, byDirection)
      : [flows];
    const keyOf = spreadOverChannels(
      channels,
      Math.ceil(virtual_channels / (channels.length * lanes.length)),
    );
    const placeOf = (flow: Flow): { lane: number; key?: number } => ({
      lane: lanes.findIndex((lane) => lane.includes(flow)),
      key: keyOf.get(flow),
    });
    if (lanes.length * virtual_channels === 1 || splitChannels(link, channels, placeOf))
      link.widthBits = lanes.length * design.dataBits;
    siblings.push(
      ...channels.flatMap((channel) =>
        siblingsOn(
          link,
          channel.flows.filter((flow) => keyOf.has(flow)),
        ),
      ),
    );
  }
  regroup(siblings);
}

/** A pinned number of lanes, or else the fewest that none overfills, each as `divide` leaves it. */
function lanesFor(
  link: Link,
  flows: Flow[],
  fullAt: number,
  dataBits: number,
  divide: (lane: Flow[]) => Flow[][],
): Flow[][] {
  if (link.pinned?.widthBits) return shareLanes(flows, link.pinned.widthBits / dataBits);
  const fits = (lane: Flow[]): boolean =>
    combinedLoad(lane) <= Math.max(fullAt * (1 + 1e-9), lane[0]?.bitsPerSecond ?? 0);
  for (let count = Math.max(1, Math.floor(combinedLoad(flows) / (2 * fullAt))); ; count++) {
    const lanes = shareLanes(flows, count);
    if (lanes.every(fits)) return lanes.flatMap(divide);
  }
}

/** Flows that go the same way from here stay together, in runs of even load, so that one blocked way holds up few others. */
function spreadOverChannels(channels: Channel[], count: number): Map<Flow, number> {
  const keys = new Map<Flow, number>();
  for (const { flows, link } of count > 1 ? channels : []) {
    const total = loadOf(flows);
    let before = 0;
    for (const flow of byWayAhead(flows, link, 1)) {
      const place = (count * (before + flow.bitsPerSecond / 2)) / total + FIRST_CHANNEL_RELIEF;
      keys.set(flow, Math.min(count - 1, Math.floor(place)));
      before += flow.bitsPerSecond;
    }
  }
  return keys;
}

function loadOf(flows: Flow[]): number {
  return sumOf(flows, ({ bitsPerSecond }) => bitsPerSecond);
}

/** Sorts flows by the link that they take `distance` hops after `link`, the least used first, and so on from there. */
function byWayAhead(flows: Flow[], link: Link, distance: number): Flow[] {
  const ways = groupBy(
    flows,
    ({ route }) => route[route.findIndex((hop) => hop.link === link.name) + distance]?.link,
  );
  return [...ways]
    .sort(([, a], [, b]) => loadOf(a) - loadOf(b))
    .flatMap(([way, own]) =>
      way === undefined || own.length === 1 ? own : byWayAhead(own, link, distance + 1),
    );
}

export const linksPlugin = definePlugin({
  name: 'nocsmith:links',
  passes: [
    {
      name: 'links',
      description:
        'Widens the links that their flows would overfill, and gives them their channels and buffers',
      stage: 'links',
      needs: ['routing'],
      provides: ['links'],
      invalidates: ['placement'],
      run: sizeLinks,
    },
  ],
});
