import {
  byName,
  type Channel,
  ChannelMap,
  combinedLoad,
  definePlugin,
  type Flow,
  type Link,
  leastBy,
  type PassContext,
  range,
} from '../../compiler/index.js';

const DEFAULT_BUFFER_BEATS = 2;

function sizeLinks({ design, spec }: PassContext): void {
  const map = new ChannelMap(design);
  const routers = byName(design.routers);
  const fullAt = spec.network.max_link_load * design.dataBits * design.clockHz;
  for (const link of design.links) {
    link.bufferBeats = spec.network.buffer_depth ?? DEFAULT_BUFFER_BEATS;
    if (!routers.has(link.from) || !routers.has(link.to) || link.laneBits) continue;
    const channels = map.channelsOf(link);
    const pinnedLanes = link.pinned?.widthBits && link.pinned.widthBits / design.dataBits;
    const lanes = shareOut(
      channels.flatMap(({ flows }) => flows),
      fullAt,
      pinnedLanes,
    );
    if (lanes.length === 1 || splitChannels(link, channels, lanes))
      link.widthBits = link.pinned?.widthBits ?? lanes.length * design.dataBits;
  }
}

/** Spreads flows over the fewest lanes that none overfills, or over a pinned number of lanes. */
function shareOut(flows: Flow[], fullAt: number, pinnedLanes?: number): Flow[][] {
  const heaviestFirst = flows.toSorted((a, b) => b.bitsPerSecond - a.bitsPerSecond);
  for (let count = pinnedLanes ?? 1; ; count++) {
    const lanes = range(count).map((): Flow[] => []);
    for (const flow of heaviestFirst)
      leastBy(lanes, (lane) => combinedLoad([...lane, flow]) + 1e-3 * combinedLoad(lane)).push(flow);
    const fits = lanes.every(
      (lane) => combinedLoad(lane) <= Math.max(fullAt * (1 + 1e-9), lane[0]?.bitsPerSecond ?? 0),
    );
    if (fits || pinnedLanes) return lanes;
  }
}

/**
 * Gives each lane its own copy of the virtual channels that its flows use, unless that exceeds a pinned count.
 * Splitting a channel cannot create a cycle of dependencies.
 */
function splitChannels(link: Link, channels: Channel[], lanes: Flow[][]): boolean {
  const parts = lanes.flatMap((onLane, lane) =>
    channels.map(({ flows }) => ({ lane, flows: flows.filter((flow) => onLane.includes(flow)) })),
  );
  const used = parts.filter(({ flows }) => flows.length > 0);
  if (used.length > (link.pinned?.vcs ?? Infinity)) return false;
  link.vcs = link.pinned?.vcs ?? Math.max(1, used.length);
  link.vcLanes = range(link.vcs).map((vc) => used[vc]?.lane ?? 0);
  for (const [vc, { flows }] of used.entries()) {
    for (const hop of flows.flatMap(({ route }) => route)) {
      if (hop.link === link.name) hop.vc = vc;
    }
  }
  return true;
}

export const linksPlugin = definePlugin({
  name: 'nocsmith:links',
  passes: [
    {
      name: 'links',
      description: 'Widens the links that their flows would overfill, and sizes the buffers',
      stage: 'links',
      needs: ['routing'],
      provides: ['links'],
      invalidates: ['placement'],
      run: sizeLinks,
    },
  ],
});
