import { latencyOf, pathsOf } from '../design/channels.js';
import { flowsEachWay, trafficByPort } from '../design/traffic.js';
import type { Design, Flow, Link } from '../design/types.js';
import { Random } from '../search/random.js';
import { allowedLags } from '../simulate/promise.js';
import { rateTrials, type Trial } from '../simulate/trials.js';
import { lookUp, maxOf, range, sumOf } from '../support/collections.js';
import { type Bench, benchOf } from './bench.js';
import { FaultTrials, type Trouble } from './faults.js';

export interface Packet {
  sender: number;
  tdest: number;
  /** Absent if `tdest` names no flow, so that the network must drop the packet. */
  flow?: Flow;
  beats: number;
  /** It is not offered before this cycle. */
  release?: number;
  /** It must have arrived by this cycle, and within this delay of being offered. */
  due?: number;
  mostDelay?: number;
}

/** How the ports behave in a scenario. Each begins with one cycle of reset. */
export interface Conduct {
  /** The chance in each cycle that a sender starts to pause, or a receiver to stall. */
  pausePercent: number;
  stallPercent: number;
  /** The longest pause or stall, in cycles. */
  longestGap: number;
  /** Receivers raise `tready` only once they have seen `tvalid`. */
  waitsForValid: boolean;
  /** Senders put junk on `tdest` after a packet's first beat. */
  changesTdest: boolean;
  /** Cycles with no traffic at the start, in which nothing may come out. */
  quietCycles: number;
  /** If not 0, the scenario ends at this cycle, in mid-traffic. */
  cutAt: number;
  /** If not 0, everything must have arrived within so many cycles. */
  deadline: number;
}

export interface Scenario extends Conduct, Partial<Trouble> {
  name: string;
  seed: number;
  /** Each sender's packets together, in the order that it sends them. */
  packets: Packet[];
}

const CALM: Conduct = {
  pausePercent: 0,
  stallPercent: 0,
  longestGap: 1,
  waitsForValid: false,
  changesTdest: false,
  quietCycles: 0,
  cutAt: 0,
  deadline: 0,
};
const RESTLESS: Conduct = { ...CALM, pausePercent: 15, stallPercent: 25, longestGap: 4 };

const MOST_RATE_SCENARIOS = 6;
const MOST_RATE_CYCLES = 60_000;
const FULL_RATE_BEATS = 24;
const MOST_FULL_RATE_SCENARIOS = 16;
const LONGEST_PACKET = 600;
const MOST_BYSTANDERS = 200;

/** Works out, once for every testbench, what is sent and how the ports behave. */
export class ScenarioPlanner {
  readonly bench: Bench;
  /** The most cycles that a beat takes through the idle network. */
  readonly longestLatency: number;
  private readonly design: Design;
  private readonly random: Random;
  private readonly paths: Map<Flow, Link[][]>;
  /** For each flow, how many flows share the busier of its ports. */
  private readonly sharing = new Map<Flow, number>();

  constructor(design: Design, seed: number) {
    this.design = design;
    this.bench = benchOf(design);
    this.random = new Random(seed, 'scenarios');
    this.paths = pathsOf(design);
    const claiming = maxOf(design.flows, ({ claims = [] }) => sumOf(claims, ({ stages }) => stages));
    this.longestLatency = maxOf([...this.paths.values()].flat(), latencyOf) + claiming;
    for (const flows of trafficByPort(design).flatMap(flowsEachWay)) {
      for (const flow of flows) this.sharing.set(flow, Math.max(flows.length, this.sharing.get(flow) ?? 0));
    }
  }

  plan(): Scenario[] {
    const short = (): number => 1 + this.random.below(12);
    const beyondBuffers = (flow: Flow): number => {
      const held = maxOf(lookUp(this.paths, flow), (path) =>
        sumOf(path, (link) => link.bufferBeats + 2 * link.stages),
      );
      return Math.min(LONGEST_PACKET, 2 * held + 20 + short());
    };
    const quietCycles = this.longestLatency + 8;
    return [
      ...this.fullRateScenarios(),
      this.scenario(
        'back-to-back',
        CALM,
        this.traffic(96, () => 1),
      ),
      this.scenario(
        'long-packets',
        { ...RESTLESS, pausePercent: 3, stallPercent: 5 },
        this.traffic(3, beyondBuffers),
      ),
      this.scenario('random-stalls', RESTLESS, this.traffic(40, short)),
      this.scenario(
        'slow-receivers',
        { ...CALM, stallPercent: 4, longestGap: 60, waitsForValid: true },
        this.traffic(16, short),
      ),
      this.scenario(
        'unknown-tdest',
        { ...RESTLESS, changesTdest: true },
        this.withStrays(this.traffic(10, short)),
      ),
      this.scenario(
        'reset-in-traffic',
        { ...RESTLESS, stallPercent: 60, cutAt: 60 },
        this.withStrays(this.traffic(16, short)),
      ),
      this.scenario('after-reset', { ...RESTLESS, quietCycles }, this.traffic(10, short)),
      ...this.rateScenarios(),
    ];
  }

  /** For the testbench that can break things. Each runs the flows that its fault would hit, and some others. */
  planFaults(): Scenario[] {
    return new FaultTrials(this.design).all().map(({ name, flows, quietCycles = 0, ...trouble }) => {
      const running = new Set([
        ...flows,
        ...this.random.shuffled(this.design.flows).slice(0, MOST_BYSTANDERS),
      ]);
      const packets = this.traffic(8, () => 1 + this.random.below(12), running);
      return { ...this.scenario(name, { ...RESTLESS, quietCycles }, packets), ...trouble };
    });
  }

  private scenario(name: string, conduct: Conduct, packets: Packet[]): Scenario {
    return { ...conduct, name, seed: 1 + this.random.below(2 ** 30), packets };
  }

  /** The very runs that closure passed: all flows at their rates together, in step and at random phases. */
  private rateScenarios(): Scenario[] {
    const { design } = this;
    if (design.metrics.rateMargin === undefined) return [];
    const needsMore = design.flows.some((flow) => (flow.exclusive ?? flow.maxLatencyCycles) !== undefined);
    const trials = rateTrials(design).slice(0, needsMore ? MOST_RATE_SCENARIOS : 2);
    return trials.map((trial, index) => this.scenario(`rates-${index + 1}`, CALM, this.packetsOf(trial)));
  }

  private packetsOf({ schedule, cycles }: Trial): Packet[] {
    const lags = allowedLags(this.design);
    const packets = this.bench.senders.flatMap((_, sender) =>
      range(schedule.firstOfSender[sender + 1] - schedule.firstOfSender[sender]).map((offset) => {
        const packet = schedule.firstOfSender[sender] + offset;
        const flow = this.design.flows[schedule.flow[packet]];
        const release = schedule.release[packet];
        const due = release + lookUp(lags, flow);
        // Where a long run is cut short, the last packets meet other traffic than closure saw.
        const limits =
          cycles <= MOST_RATE_CYCLES || due < MOST_RATE_CYCLES
            ? { due, mostDelay: flow.maxLatencyCycles }
            : {};
        return { sender, tdest: flow.tdest, flow, beats: schedule.beats[packet], release, ...limits };
      }),
    );
    return packets.filter(({ release }) => release < MOST_RATE_CYCLES);
  }

  /** About `perPort` packets through each port, and at least one of every flow, in random order. */
  private traffic(perPort: number, lengthOf: (flow: Flow) => number, running?: Set<Flow>): Packet[] {
    return this.bench.senders.flatMap(({ sent: flows }, sender) => {
      const turns = flows
        .filter((flow) => running?.has(flow) ?? true)
        .flatMap((flow) => range(Math.ceil(perPort / lookUp(this.sharing, flow))).map(() => flow));
      return this.random.shuffled(turns).map((flow) => {
        const beats = Math.min(lengthOf(flow), flow.maxPacketBeats ?? Infinity);
        return { sender, tdest: flow.tdest, flow, beats };
      });
    });
  }

  /** Puts a packet with an unknown `tdest` before every third one, wherever the port has such a value. */
  private withStrays(packets: Packet[]): Packet[] {
    return packets.flatMap((packet, index) => {
      const { port, sent: flows } = this.bench.senders[packet.sender];
      const spareValues = 2 ** port.destBits - flows.length;
      const isFirst = packets[index - 1]?.sender !== packet.sender;
      if (spareValues === 0 || (index % 3 > 0 && !isFirst)) return packet;
      const tdest = flows.length + this.random.below(spareValues);
      return [{ sender: packet.sender, tdest, beats: 1 + this.random.below(5) }, packet];
    });
  }

  /** Flows that share no link stream together, and must take one beat a cycle with the latency that the design states. */
  private fullRateScenarios(): Scenario[] {
    const groups: { flows: Set<Flow>; links: Set<string> }[] = [];
    // A multicast that claims its outputs in turn has no one stated latency.
    for (const flow of this.random.shuffled(this.design.flows.filter(({ claims }) => !claims))) {
      const free = groups.find(({ links }) => flow.route.every(({ link }) => !links.has(link)));
      const group = free ?? { flows: new Set<Flow>(), links: new Set<string>() };
      if (!free) groups.push(group);
      group.flows.add(flow);
      for (const { link } of flow.route) group.links.add(link);
    }
    return groups.slice(0, MOST_FULL_RATE_SCENARIOS).map((group, index) => {
      const packets = this.bench.senders.flatMap(({ sent: flows }, sender) =>
        flows
          .filter((flow) => group.flows.has(flow))
          .flatMap((flow) =>
            range(FULL_RATE_BEATS).map(() => ({ sender, tdest: flow.tdest, flow, beats: 1 })),
          ),
      );
      const latency = maxOf(group.flows, (flow) => maxOf(lookUp(this.paths, flow), latencyOf));
      return this.scenario(
        `full-rate-${index + 1}`,
        { ...CALM, deadline: FULL_RATE_BEATS + latency },
        packets,
      );
    });
  }
}
