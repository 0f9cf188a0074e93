import { entryOf, leastBy, lookUp, sumOf } from '../support/collections.js';
import { type Channel, type ChannelMap, latencyOf } from './channels.js';
import type { Design, Flow } from './types.js';

/** A buffer on a packet's way. Whatever it holds beyond `cycles`, the time to get there, is taken to be in the way. */
export interface BufferAhead {
  channel: Channel;
  cycles: number;
}

/** What is left of each flow's journey from each buffer, as `round-trip` arbitration predicts it. */
export class Forecast {
  private readonly map: ChannelMap;
  private readonly reach: number;
  private readonly replies: Map<string, Flow>;
  private readonly onward = new Map<Flow, Map<Channel, Channel[]>>();

  constructor({ flows, arbitration }: Design, map: ChannelMap) {
    this.map = map;
    this.reach = arbitration?.lookAhead ?? 0;
    const replies = flows.filter(({ exchange }) => exchange === 'reply');
    this.replies = new Map(replies.map((flow) => [`${flow.to[0]}\n${flow.from}`, flow]));
  }

  /** The cycles of a flow through an idle network. */
  cyclesOf(flow: Flow): number {
    return latencyOf(this.wholeWay(flow).map(({ link }) => link));
  }

  /** From the head of a channel's buffer to the end of the flow, and for a request on to the end of its reply. */
  cyclesLeft(flow: Flow, channel: Channel): number {
    const reply = flow.exchange === 'request' ? this.replies.get(`${flow.from}\n${flow.to[0]}`) : undefined;
    return (
      latencyOf(this.wayAfter(flow, channel).map(({ link }) => link)) + (reply ? this.cyclesOf(reply) : 0)
    );
  }

  /** After a channel's buffer, or else from the sending port: the buffers that can hold enough to matter. */
  buffersAhead(flow: Flow, channel?: Channel): BufferAhead[] {
    const way = channel ? this.wayAfter(flow, channel) : this.wholeWay(flow);
    const buffered = way.slice(0, Math.min(this.reach, way.length - 1));
    return buffered
      .map((own, index) => ({
        channel: own,
        cycles: sumOf(way.slice(0, index + 1), ({ link }) => 1 + link.stages),
      }))
      .filter((ahead) => mostWaitAt(ahead) > 0);
  }

  private wholeWay(flow: Flow): Channel[] {
    const [first] = this.map.channelsAlong(flow);
    return [first, ...this.wayAfter(flow, first)];
  }

  /** A multicast is judged by its longest branch. */
  private wayAfter(flow: Flow, channel: Channel): Channel[] {
    const known = entryOf(this.onward, flow, () => new Map<Channel, Channel[]>());
    return entryOf(known, channel, () => {
      const ways = lookUp(channel.next, flow).map((next) => [next, ...this.wayAfter(flow, next)]);
      return ways.length > 0 ? leastBy(ways, (way) => -latencyOf(way.map(({ link }) => link))) : [];
    });
  }
}

export function mostWaitAt({ channel, cycles }: BufferAhead): number {
  return channel.link.bufferBeats - cycles;
}
