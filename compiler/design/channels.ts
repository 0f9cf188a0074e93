import { byName, entryOf, groupBy, lookUp, maxOf, range, sumOf } from '../support/collections.js';
import { channelCountOf } from './as-built.js';
import { addressesOf, type Labels, labelFlows } from './labels.js';
import { combinedLoad } from './traffic.js';
import type { Design, Flow, Link } from './types.js';

const MOST_WEIGHT = 8;

/** One virtual channel of one link, with the flows that use it. @sealed */
export interface Channel {
  link: Link;
  vc: number;
  /** Which of the link's data paths it travels on. */
  lane: number;
  flows: Flow[];
  /** The channels that each flow takes next; none at a core. */
  next: Map<Flow, Channel[]>;
}

/** A routed design seen from its links: what hardware, cost and simulation all start from. */
export class ChannelMap {
  /** @experimental */
  readonly sideBits: number;
  private readonly byLink = new Map<string, Channel[]>();
  private readonly entering = new Map<string, Link[]>();
  private readonly leaving = new Map<string, Link[]>();
  private readonly labels = new Map<Channel, Labels>();
  private readonly cores: Design['cores'];
  private readonly dataBits: number;
  private addresses?: Map<string, number[]>;

  constructor(design: Design) {
    this.cores = design.cores;
    this.sideBits = design.sideBits ?? 0;
    this.dataBits = design.dataBits;
    for (const { name } of [...design.cores, ...design.routers]) {
      this.entering.set(name, []);
      this.leaving.set(name, []);
    }
    for (const link of design.links) {
      this.byLink.set(
        link.name,
        range(channelCountOf(link)).map((vc) => emptyChannel(link, vc)),
      );
    }
    for (const flow of design.flows) this.addFlow(flow);
    for (const link of design.links) {
      if (link.spareFor !== undefined && this.channelsOf(link).length === 0) continue;
      lookUp(this.leaving, link.from).push(link);
      lookUp(this.entering, link.to).push(link);
    }
  }

  /** Links into a core or router, idle ones too, but not idle spares. */
  linksInto(node: string): Link[] {
    return lookUp(this.entering, node);
  }

  linksOutOf(node: string): Link[] {
    return lookUp(this.leaving, node);
  }

  /** The link's channels that carry a flow. */
  channelsOf(link: Link): Channel[] {
    return lookUp(this.byLink, link.name).filter(({ flows }) => flows.length > 0);
  }

  channelsAlong(flow: Flow): Channel[] {
    return flow.route.map(({ link, vc }) => lookUp(this.byLink, link)[vc]);
  }

  /** The input channels of a router that turn into one of its output channels, in the order of its arbiter. @experimental */
  rivalsFor(output: Channel): Channel[] {
    const inputs = this.linksInto(output.link.from).flatMap((link) => this.channelsOf(link));
    return inputs.filter((input) => output.flows.some((flow) => input.next.has(flow)));
  }

  /** For each rival, the packets that it may send in a row: on a weighted link, in proportion to its packet rate. @experimental */
  weightsFor(output: Channel): number[] {
    const rivals = this.rivalsFor(output);
    // Urgent packets take plain turns.
    const isOrdinary = ({ priority, bitsPerSecond }: Flow): boolean =>
      priority !== 'high' && bitsPerSecond > 0;
    if (!output.link.isWeighted || !output.flows.some(isOrdinary)) return rivals.map(() => 1);
    const rateOf = ({ next }: Channel): number =>
      sumOf(output.flows, (flow) => (next.has(flow) ? flow.bitsPerSecond / flow.packetBeats : 0));
    const rates = rivals.map(rateOf);
    const unit = Math.max(Math.min(...rates.filter((rate) => rate > 0)), Math.max(...rates) / MOST_WEIGHT);
    return rates.map((rate) => Math.max(1, Math.round(rate / unit)));
  }

  /** The data wires that some channels of one lane need: no more than their widest flits. @experimental */
  dataBitsOf(...channels: Channel[]): number {
    return maxOf(channels, ({ link, flows }) =>
      maxOf(flows, ({ flitBits }) => flitBits ?? link.laneBits ?? this.dataBits),
    );
  }

  /** The channels of each of a link's lanes that carries a flow. @experimental */
  lanesOf(link: Link): Channel[][] {
    return [...groupBy(this.channelsOf(link), ({ lane }) => lane).values()];
  }

  /** @experimental */
  labelsOf(channel: Channel): Labels {
    this.addresses ??= addressesOf(this.cores);
    const { addresses } = this;
    return entryOf(this.labels, channel, () => labelFlows(channel.link, channel.flows, addresses));
  }

  /** @experimental */
  labelOf(channel: Channel, flow: Flow): number {
    return lookUp(this.labelsOf(channel).byFlow, flow);
  }

  loadOf(link: Link): number {
    return combinedLoad(this.channelsOf(link).flatMap(({ flows }) => flows));
  }

  private addFlow(flow: Flow): void {
    const channels = this.channelsAlong(flow);
    for (const channel of channels) {
      channel.flows.push(flow);
      channel.next.set(
        flow,
        channels.filter(({ link }) => link.from === channel.link.to),
      );
    }
  }
}

function emptyChannel(link: Link, vc: number): Channel {
  return { link, vc, lane: link.vcLanes?.[vc] ?? 0, flows: [], next: new Map() };
}

/** The distinct channels that a channel's flows turn into. */
export function turnsFrom(channel: Channel): Channel[] {
  return [...new Set([...channel.next.values()].flat())];
}

/** For each flow, the links from its source to each of its destinations. */
export function pathsOf(design: Design): Map<Flow, Link[][]> {
  const links = byName(design.links);
  const pathsOfFlow = (flow: Flow): Link[][] => {
    const pathTo = new Map<string, Link[]>([[flow.from, []]]);
    for (const hop of flow.route) {
      const link = lookUp(links, hop.link);
      pathTo.set(link.to, [...lookUp(pathTo, link.from), link]);
    }
    return flow.to.map((core) => lookUp(pathTo, core));
  };
  return new Map(design.flows.map((flow) => [flow, pathsOfFlow(flow)]));
}

/** Cycles from a beat's entry to its arrival in an idle network: those of each router, and one for each pipeline stage. */
export function latencyOf(path: Link[]): number {
  return path.length - 1 + sumOf(path, ({ stages, setupCycles = 0 }) => stages + setupCycles);
}
