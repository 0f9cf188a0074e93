import { groupBy, range } from '../support/collections.js';
import type { Channel } from './channels.js';
import type { Flow, Link } from './types.js';

/**
 * Divides a link's `channels` further: flows keep a channel in common only if they have the same `lane` and `key`.
 * That cannot create a cycle of dependencies. Does nothing, and says so, if it would exceed a pinned count.
 */
export function splitChannels(
  link: Link,
  channels: Channel[],
  placeOf: (flow: Flow, channel: Channel) => { lane: number; key?: unknown },
): boolean {
  const parts = channels.flatMap((channel) => {
    const placed = channel.flows.map((flow) => ({ flow, ...placeOf(flow, channel) }));
    return [...groupBy(placed, ({ lane }) => lane).values()].flatMap((onLane) => [
      ...groupBy(onLane, ({ key }) => key).values(),
    ]);
  });
  if (parts.length > (link.pinned?.vcs ?? Infinity)) return false;
  parts.sort((a, b) => a[0].lane - b[0].lane);
  link.vcs = link.pinned?.vcs ?? Math.max(1, parts.length);
  link.vcLanes = parts.some(([{ lane }]) => lane > 0)
    ? range(link.vcs).map((vc) => parts[vc]?.[0].lane ?? 0)
    : undefined;
  for (const [vc, part] of parts.entries()) {
    for (const hop of part.flatMap(({ flow }) => flow.route)) {
      if (hop.link === link.name) hop.vc = vc;
    }
  }
  return true;
}
