import type { Design } from '../design/types.js';
import { bitsFor } from '../rtl/expr.js';
import { entryOf, groupBy, lookUp, maxOf, sumOf } from '../support/collections.js';
import type { Barrier } from './types.js';

/** The name of the service channel that all barriers share. */
export const SERVICE = 'barrier';

/** One kind of packet on one link. Its sender keeps one slot for it. */
export interface Packet {
  barrier: Barrier;
  type: 'acquire' | 'release';
  /** The most arrivals, or releases, that can wait in the slot. */
  mostWaiting: number;
  /** The bits that say how many arrivals it stands for. None if that is always one. */
  countBits: number;
}

/** A word on a link: the packet's place in `packets` as a tag, above its count. */
export interface Format {
  packets: Packet[];
  tagBits: number;
  countBits: number;
  bits: number;
}

/** For each link that carries a barrier's acquires, the members whose arrivals cross it. */
function sendersBehind({ members, acquires }: Barrier, startOf: Map<string, string>): Map<string, number> {
  const local = groupBy(members, ({ router }) => router);
  const feeders = new Map(acquires.map(({ link, after }) => [link, after]));
  const senders = new Map<string, number>();
  const count = (link: string): number =>
    entryOf(
      senders,
      link,
      () => (local.get(lookUp(startOf, link))?.length ?? 0) + sumOf(lookUp(feeders, link), count),
    );
  for (const { link } of acquires) count(link);
  return senders;
}

/**
 * With all-to-all, the early arrivals of others can stand in for those that a slow link holds up, so that its sender
 * may get episodes ahead. What a counter has yet to take in is still less than two whole episodes.
 */
function mostOwed({ members }: Barrier): number {
  return 2 * members.length - 1;
}

function acquireOf(barrier: Barrier, senders: number): Packet {
  const mostWaiting = barrier.scheme === 'all-to-all' ? mostOwed(barrier) : senders;
  const isMerged = barrier.scheme !== 'broadcast' && mostWaiting > 1;
  return { barrier, type: 'acquire', mostWaiting, countBits: isMerged ? bitsFor(mostWaiting + 1) : 0 };
}

function formatOf(packets: Packet[]): Format {
  const tagBits = bitsFor(packets.length);
  const countBits = maxOf(packets, (packet) => packet.countBits);
  return { packets, tagBits, countBits, bits: Math.max(1, tagBits + countBits) };
}

/** By the name of each link that barriers use. */
export function formatsOf({ barriers = [], links }: Pick<Design, 'barriers' | 'links'>): Map<string, Format> {
  const startOf = new Map(links.map(({ name, from }) => [name, from]));
  const packets = new Map<string, Packet[]>();
  for (const barrier of barriers) {
    for (const [link, senders] of sendersBehind(barrier, startOf))
      entryOf(packets, link, () => []).push(acquireOf(barrier, senders));
    for (const link of barrier.releases)
      entryOf(packets, link, () => []).push({ barrier, type: 'release', mostWaiting: 1, countBits: 0 });
  }
  return new Map(Array.from(packets, ([link, own]) => [link, formatOf(own)]));
}
