import { asBuilt, channelCountOf } from '../design/as-built.js';
import { type Channel, ChannelMap, turnsFrom } from '../design/channels.js';
import { centreOf, manhattan } from '../design/geometry.js';
import { combinedLoad } from '../design/traffic.js';
import type { Block, Design, Flow, Link, Point, Router, ViaArray } from '../design/types.js';
import { bundleOf, duplicatedVias } from '../design/vias.js';
import { byName, groupBy, lookUp, maxOf, sumOf } from '../support/collections.js';
import type { CostModel, LinkShape, RouterShape } from './cost-model.js';

/** Reads the shapes that a cost model prices off a routed design. */
export class DesignShapes {
  readonly channels: ChannelMap;
  private readonly design: Design;
  private readonly hasFlits: boolean;
  private readonly nodes: Map<string, Block>;
  private readonly vias: Map<string, ViaArray[]>;

  constructor(design: Design) {
    this.design = design;
    this.hasFlits = design.flows[0]?.flitBits !== undefined;
    this.channels = new ChannelMap(asBuilt(design));
    this.nodes = byName<Block>([...design.cores, ...design.routers]);
    this.vias = groupBy(design.viaArrays, ({ link }) => link);
  }

  /** The mean width of the channels of some links, each of which has only the wires that its flits need. */
  laneBitsOf(...links: Link[]): number {
    const channels = this.hasFlits ? links.flatMap((link) => this.channels.channelsOf(link)) : [];
    if (channels.length === 0) return links[0]?.laneBits ?? this.design.dataBits;
    return Math.ceil(sumOf(channels, (channel) => this.channels.dataBitsOf(channel)) / channels.length);
  }

  lanesOf(link: Link): number {
    return link.widthBits / (link.laneBits ?? this.design.dataBits);
  }

  /** The share of its capacity that a link's flows take. Where each lane is one endpoint's, that of the busiest. */
  useOf(link: Link): number {
    const { clockHz, dataBits } = this.design;
    const isCoreLink = [link.from, link.to].some((node) => 'ports' in lookUp(this.nodes, node));
    if (!this.hasFlits || !isCoreLink) return this.channels.loadOf(link) / (link.widthBits * clockHz);
    const loadOf = (lane: Channel[]): number => combinedLoad(lane.flatMap(({ flows }) => flows));
    return maxOf(this.channels.lanesOf(link), loadOf) / (dataBits * clockHz);
  }

  /** The bits that a link's wires carry in a second. */
  activityOf(link: Link): number {
    const { dataBits } = this.design;
    const flows = this.channels.channelsOf(link).flatMap((channel) => channel.flows);
    return combinedLoad(
      flows.map(({ bitsPerSecond, flitBits = dataBits, exclusive }) => ({
        bitsPerSecond: bitsPerSecond * (flitBits / dataBits),
        exclusive,
      })),
    );
  }

  private dataWiresOf(link: Link): number {
    const lanes = this.hasFlits ? this.channels.lanesOf(link) : [];
    return lanes.length > 0 ? sumOf(lanes, (lane) => this.channels.dataBitsOf(...lane)) : link.widthBits;
  }

  /** An idle link, as in a full mesh, is priced as a port with one turn. */
  router({ name }: Router): RouterShape {
    const inputs = this.channels.linksInto(name);
    const turnsOf = (link: Link): number =>
      sumOf(this.channels.channelsOf(link), (channel) => turnsFrom(channel).length);
    const bufferDepths = inputs.flatMap(({ vcs, spareVcs = 0, bufferBeats }) =>
      new Array<number>(vcs + spareVcs).fill(bufferBeats),
    );
    return {
      inputs: sumOf(inputs, (link) => this.lanesOf(link)),
      outputs: sumOf(this.channels.linksOutOf(name), (link) => this.lanesOf(link)),
      crosspoints: sumOf(inputs, (link) => Math.max(1, turnsOf(link))),
      bufferBeats: sumOf(bufferDepths, Number),
      dataBits: this.laneBitsOf(...inputs),
      bufferDepths,
    };
  }

  /** A router is a square, a whole number of micrometres across. */
  routerSide(router: Router, costs: CostModel): number {
    return Math.max(1, Math.ceil(Math.sqrt(costs.router(this.router(router)).areaUm2)));
  }

  /** Data, and beside it `last` and a label on each lane, and `valid` and `ready` for each virtual channel. */
  wiresOf(link: Link): number {
    const spared = link.spareShare && this.design.links.find(({ name }) => name === link.spareFor);
    if (spared) return duplicatedVias(this.wiresOf(spared), link.spareShare ?? 1).length;
    if (link.isChecked) {
      const { forward, backward } = bundleOf(this.channels, link);
      return forward + backward;
    }
    const labelBits = maxOf(
      this.channels.channelsOf(link),
      (channel) => this.channels.labelsOf(channel).bits,
    );
    return (
      this.dataWiresOf(link) +
      this.lanesOf(link) * (1 + labelBits + this.channels.sideBits) +
      2 * channelCountOf(link)
    );
  }

  /** From centre to centre, by way of the link's via arrays, as far as these are placed. */
  waypoints(link: Link): Point[] {
    const via = this.vias.get(link.name)?.slice(0, 1) ?? [];
    const blocks = [lookUp(this.nodes, link.from), ...via, lookUp(this.nodes, link.to)];
    return blocks.flatMap(({ rect }) => (rect ? centreOf(rect) : []));
  }

  /** Sets the registers in the wires between the routers at which a multicast claims its outputs. */
  timeClaims(flow: Flow, costs: CostModel): void {
    const feeders = this.channels.channelsAlong(flow).map(({ link }) => link);
    const routerOf = (core: string): Block =>
      lookUp(this.nodes, feeders.filter(({ to }) => to === core)[0].from);
    for (const [index, claim] of (flow.claims ?? []).entries()) {
      const [from, to] = [flow.claims?.[index - 1] ?? claim, claim].map(({ core }) => routerOf(core));
      const lengthUm = from.rect && to.rect ? manhattan(from.rect, to.rect) : 0;
      claim.stages =
        from === to
          ? 0
          : 1 + costs.stages({ lengthUm, layersCrossed: Math.abs(from.layer - to.layer), widthBits: 1 });
    }
  }

  link(link: Link): LinkShape {
    const points = this.waypoints(link);
    const lengthUm = sumOf(points.slice(1).entries(), ([index, point]) => manhattan(points[index], point));
    const layersCrossed = Math.abs(lookUp(this.nodes, link.from).layer - lookUp(this.nodes, link.to).layer);
    return { lengthUm, layersCrossed, widthBits: Math.ceil(this.dataWiresOf(link) * (link.spareShare ?? 1)) };
  }
}
