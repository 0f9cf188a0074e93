import type { Arbitration } from '../design/arbitration.js';
import { type Channel, ChannelMap } from '../design/channels.js';
import { Forecast } from '../design/forecast.js';
import type { Design, Flow, Link } from '../design/types.js';
import { byName, entryOf, lookUp, range, sumOf } from '../support/collections.js';

export const NONE = -1;
const STAGE_BEATS = 2;

/** An output channel of a router or a pipeline stage, or the start of a core's link. */
export interface Output {
  channel: Channel;
  /** The queues that compete for it, in the order of the RTL's arbiter. */
  rivals: number[];
  weights: number[];
  /** Outputs that share a data path have the same lane, and take turns in the order of `turn`. */
  lane: number;
  turn: number;
  /** The queue that it feeds, or `NONE` at a core. */
  queue: number;
}

/**
 * The fields of a branch, which is one way in which a flow leaves a queue. The branches of one flow and queue lie side by
 * side, and each is known by where its record begins.
 */
export const FIELDS = {
  OUTPUT: 0,
  RIVAL: 1,
  /** The flow's first branch out of the next queue, or `NONE` at a core. */
  NEXT: 2,
  /** How many branches the flow has in this queue. */
  FORKS: 3,
  IS_URGENT: 4,
  /** At a core, which of the flow's destinations it is. */
  DESTINATION: 5,
  /** For an output that is claimed in order, its place in `claims`. */
  CLAIM: 6,
};
export const RECORD_LENGTH = Object.keys(FIELDS).length;

export interface Claim {
  isFirst: boolean;
  /** The claim that this one lets go ahead, and the cycles that the news takes. */
  next: number;
  delay: number;
}

/** A design's hardware, numbered for simulation: the same buffers and arbiters that the RTL has. */
export class Fabric {
  readonly queueDepths: number[] = [];
  readonly outputs: Output[] = [];
  readonly laneSizes: number[] = [];
  readonly branches: Int32Array;
  readonly claims: Claim[] = [];
  /** By flow: its branch onto the first link, and how many destinations it has. */
  readonly entries: Int32Array;
  readonly destinations: Int32Array;
  /** The outputs that multicasts claim in order, each after those that are claimed before it. */
  readonly claimedOutputs: number[];
  readonly map: ChannelMap;
  readonly arbitration?: Arbitration;
  readonly forecast: Forecast;
  /** Only with an `arbitration`: whose first branch out of a router's queue each of these is. */
  readonly heads = new Map<number, { flow: Flow; channel: Channel }>();
  private nextRecord = 0;
  /** For each channel, its outputs: onto the link, and then after each stage. */
  private readonly outputsOf = new Map<Channel, number[]>();
  private readonly claimsOf = new Map<Flow, { first: number; outputs: number[] }>();

  constructor(design: Design) {
    this.map = new ChannelMap(design);
    this.arbitration = design.arbitration;
    this.forecast = new Forecast(design, this.map);
    const routers = byName(design.routers);
    for (const link of design.links) this.addLink(link, routers.has(link.to));
    for (const { name } of design.routers) this.addRivals(name);
    const routes = design.flows.map((flow) => this.map.channelsAlong(flow));
    const count = sumOf(routes, (route) => sumOf(route, ({ link }) => link.stages + 1));
    this.branches = new Int32Array(RECORD_LENGTH * count);
    this.entries = Int32Array.from(design.flows, (flow, index) =>
      this.addBranches(flow, [routes[index][0]], 0, NONE),
    );
    this.destinations = Int32Array.from(design.flows, ({ to }) => to.length);
    this.claimedOutputs = this.inClaimOrder();
  }

  /** The buffer at the end of a channel into a router. */
  queueOf(channel: Channel): number {
    return this.outputs[lookUp(this.outputsOf, channel)[channel.link.stages]].queue;
  }

  private addLink(link: Link, endsAtRouter: boolean): void {
    const channels = this.map.channelsOf(link);
    for (const segment of range(link.stages + 1)) {
      const laneOf = new Map<number, number>();
      for (const channel of channels) {
        const lane = entryOf(laneOf, channel.lane, () => this.laneSizes.push(0) - 1);
        const isLast = segment === link.stages;
        const queue =
          isLast && !endsAtRouter ? NONE : this.queueDepths.push(isLast ? link.bufferBeats : STAGE_BEATS) - 1;
        const own = entryOf(this.outputsOf, channel, () => []);
        const rivals = segment === 0 ? [] : [this.outputs[own[segment - 1]].queue];
        own.push(
          this.outputs.push({
            channel,
            rivals,
            weights: rivals.map(() => 1),
            lane,
            turn: this.laneSizes[lane]++,
            queue,
          }) - 1,
        );
      }
    }
  }

  private addRivals(router: string): void {
    for (const link of this.map.linksOutOf(router)) {
      for (const channel of this.map.channelsOf(link)) {
        const output = this.outputs[lookUp(this.outputsOf, channel)[0]];
        const rivals = this.map.rivalsFor(channel);
        output.rivals = rivals.map((rival) => this.queueOf(rival));
        output.weights = this.map.weightsFor(channel);
      }
    }
  }

  /** Records a flow's ways from the queue `from` onto a segment of each channel, and all after them. Returns the first. */
  private addBranches(flow: Flow, channels: Channel[], segment: number, from: number): number {
    const { branches } = this;
    const first = this.nextRecord;
    this.nextRecord += RECORD_LENGTH * channels.length;
    for (let fork = 0; fork < channels.length; fork++) {
      const channel = channels[fork];
      const output = lookUp(this.outputsOf, channel)[segment];
      const { queue, rivals } = this.outputs[output];
      const branch = first + RECORD_LENGTH * fork;
      branches[branch + FIELDS.OUTPUT] = output;
      branches[branch + FIELDS.RIVAL] = rivals.indexOf(from);
      branches[branch + FIELDS.FORKS] = channels.length;
      branches[branch + FIELDS.IS_URGENT] = Number(flow.priority === 'high');
      branches[branch + FIELDS.DESTINATION] = flow.to.indexOf(channel.link.to);
      branches[branch + FIELDS.CLAIM] =
        segment === 0 && flow.claims ? this.claimAt(flow, channel.link.to, output) : NONE;
      branches[branch + FIELDS.NEXT] = queue === NONE ? NONE : this.addOnward(flow, channel, segment, queue);
    }
    return first;
  }

  private addOnward(flow: Flow, channel: Channel, segment: number, queue: number): number {
    if (segment < channel.link.stages) return this.addBranches(flow, [channel], segment + 1, queue);
    const first = this.addBranches(flow, lookUp(channel.next, flow), 0, queue);
    if (this.arbitration) this.heads.set(first, { flow, channel });
    return first;
  }

  private claimAt(flow: Flow, node: string, output: number): number {
    const { claims = [] } = flow;
    const index = claims.findIndex(({ core }) => core === node);
    if (index < 0) return NONE;
    const own = entryOf(this.claimsOf, flow, () => {
      const first = this.claims.length;
      for (const place of claims.keys()) {
        const after = claims[place + 1];
        this.claims.push({
          isFirst: place === 0,
          next: after ? first + place + 1 : NONE,
          delay: after?.stages ?? 0,
        });
      }
      return { first, outputs: [] };
    });
    own.outputs[index] = output;
    return own.first + index;
  }

  private inClaimOrder(): number[] {
    const before = new Map<number, number[]>();
    for (const { outputs } of this.claimsOf.values()) {
      for (const [index, output] of outputs.entries())
        entryOf(before, output, () => []).push(...outputs.slice(0, index));
    }
    const ordered = new Set<number>();
    const visit = (output: number): void => {
      if (ordered.has(output)) return;
      lookUp(before, output).forEach(visit);
      ordered.add(output);
    };
    for (const output of before.keys()) visit(output);
    return [...ordered];
  }
}
