import { type Channel, ChannelMap } from '../design/channels.js';
import { trafficByPort } from '../design/traffic.js';
import type { Design, Flow, Link } from '../design/types.js';
import { byName, entryOf, lookUp, range } from '../support/collections.js';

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

/** One way in which a flow leaves a queue. */
export interface Branch {
  output: number;
  rival: number;
  /** The flow's stop in the queue that the output feeds, or `NONE` at a core. */
  stop: number;
  /** At a core, which of the flow's destinations it is. */
  destination: number;
  /** For an output that is claimed in order, its place in `claims`. */
  claim: number;
}

/** A flow in one queue. */
export interface Stop {
  flow: number;
  branches: Branch[];
}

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
  readonly stops: Stop[] = [];
  readonly claims: Claim[] = [];
  /** By flow: the port that sends it, and its way onto the first link. */
  readonly entries: { sender: number; branch: Branch }[];
  readonly senderCount: number;
  /** The outputs that multicasts claim in order, each after those that are claimed before it. */
  readonly claimedOutputs: number[];
  private readonly map: ChannelMap;
  /** For each channel, its outputs: onto the link, and then after each stage. */
  private readonly outputsOf = new Map<Channel, number[]>();
  private readonly claimsOf = new Map<Flow, { first: number; outputs: number[] }>();

  constructor(design: Design) {
    this.map = new ChannelMap(design);
    const routers = byName(design.routers);
    for (const link of design.links) this.addLink(link, routers.has(link.to));
    for (const { name } of design.routers) this.addRivals(name);
    const senders = trafficByPort(design).filter(({ sent }) => sent.length > 0);
    const senderOf = new Map(senders.flatMap(({ sent }, sender) => sent.map((flow) => [flow, sender])));
    this.senderCount = senders.length;
    this.entries = design.flows.map((flow, index) => ({
      sender: lookUp(senderOf, flow),
      branch: this.branchOnto(this.map.channelsAlong(flow)[0], 0, NONE, flow, index),
    }));
    this.claimedOutputs = this.inClaimOrder();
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
        output.rivals = rivals.map(
          (rival) => this.outputs[lookUp(this.outputsOf, rival)[rival.link.stages]].queue,
        );
        output.weights = this.map.weightsFor(channel);
      }
    }
  }

  private branchOnto(channel: Channel, segment: number, from: number, flow: Flow, flowIndex: number): Branch {
    const output = lookUp(this.outputsOf, channel)[segment];
    const { queue, rivals } = this.outputs[output];
    const claim = segment === 0 ? this.claimAt(flow, channel.link.to, output) : NONE;
    const branch = {
      output,
      rival: rivals.indexOf(from),
      stop: NONE,
      destination: flow.to.indexOf(channel.link.to),
      claim,
    };
    if (queue === NONE) return branch;
    const onward = (next: Channel, nextSegment: number): Branch =>
      this.branchOnto(next, nextSegment, queue, flow, flowIndex);
    const branches =
      segment < channel.link.stages
        ? [onward(channel, segment + 1)]
        : lookUp(channel.next, flow).map((next) => onward(next, 0));
    branch.stop = this.stops.push({ flow: flowIndex, branches }) - 1;
    return branch;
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
