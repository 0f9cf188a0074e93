import type { Design } from '../design/types.js';
import { Arbiters } from './arbiters.js';
import { ClaimPermits } from './claims.js';
import { type Branch, Fabric, NONE } from './fabric.js';
import type { Schedule } from './schedule.js';

/** What became of a schedule's packets. A cycle of `NONE` means never. */
export interface Trace {
  cycles: number;
  /** By packet: when its first beat was first offered. */
  offered: Int32Array;
  /** When its last beat came out at each destination, from `firstArrival[packet]` on. */
  arrivals: Int32Array;
  firstArrival: Int32Array;
  /** By flow: beats that came out, over all its destinations. */
  delivered: Float64Array;
  /** By link name: the beats that it carried, and the cycles in which a packet held one of its channels. */
  links: Map<string, { beats: number; heldCycles: number }>;
}

/**
 * A flit-level simulator that matches the generated RTL cycle for cycle, with receivers that are always ready. In each
 * cycle all decisions are made from the state at its start, as registers are read, and only then do beats move.
 */
export class Simulator {
  private readonly design: Design;
  private readonly fabric: Fabric;

  constructor(design: Design) {
    this.design = design;
    this.fabric = new Fabric(design);
  }

  /** Runs from reset for `cycles`, or until every packet has arrived. */
  run(schedule: Schedule, cycles: number): Trace {
    return new Run(this.design, this.fabric, schedule).until(cycles);
  }
}

const column = <T>(rows: T[], value: (row: T) => number): Int32Array => Int32Array.from(rows, value);

class Run {
  private readonly fabric: Fabric;
  private readonly schedule: Schedule;
  private readonly trace: Trace;
  private readonly arbiters: Arbiters;
  private readonly permits: ClaimPermits;
  private cycle = 0;
  private pendingArrivals: number;

  // Branches, those of each stop together and then each flow's entry.
  private readonly firstBranch: Int32Array;
  private readonly firstEntry: number;
  private readonly outputOf: Int32Array;
  private readonly rivalOf: Int32Array;
  private readonly nextStop: Int32Array;
  private readonly destinationOf: Int32Array;
  private readonly claimOf: Int32Array;
  private readonly isUrgent: Int32Array;
  /** Whether the beat at the head of the queue has gone down this branch already. */
  private readonly isServed: Uint8Array;

  // Queues, as rings. A beat is its stop, and twice its packet plus one if it is the last.
  private readonly base: Int32Array;
  private readonly depth: Int32Array;
  private readonly head: Int32Array;
  private readonly fill: Int32Array;
  private readonly servedCount: Int32Array;
  private readonly beatStops: Int32Array;
  private readonly beatWords: Int32Array;
  private readonly busyQueues: Int32Array;
  private readonly isListed: Uint8Array;
  private busyCount = 0;

  // Outputs and lanes.
  private readonly queueOf: Int32Array;
  private readonly laneOf: Int32Array;
  private readonly turnOf: Int32Array;
  private readonly rivalQueues: Int32Array[];
  private readonly isClaimed: Uint8Array;
  private readonly requestedAt: Int32Array;
  private readonly requested: Int32Array;
  private readonly laneSizes: Int32Array;
  private readonly lastTurn: Int32Array;
  /** For each lane, its place in `moves` if it has one in this cycle. */
  private readonly laneMove: Int32Array;
  private readonly laneMoveAt: Int32Array;
  private readonly carried: Float64Array;
  private readonly heldSince: Int32Array;
  private readonly heldCycles: Float64Array;
  /** This cycle's moves: a branch, and the queue that the beat leaves, or a sender as its complement. */
  private readonly moves: Int32Array;
  private moveCount = 0;

  // Senders.
  private readonly nextPacket: Int32Array;
  private readonly beatsSent: Int32Array;

  constructor(design: Design, fabric: Fabric, schedule: Schedule) {
    const { stops, entries, outputs, queueDepths, laneSizes } = fabric;
    const ints = (length: number, value = 0): Int32Array => new Int32Array(length).fill(value);
    this.fabric = fabric;
    this.schedule = schedule;
    this.arbiters = new Arbiters(outputs);
    this.permits = new ClaimPermits(fabric.claims);

    const branches: Branch[] = [
      ...stops.flatMap((stop) => stop.branches),
      ...entries.map(({ branch }) => branch),
    ];
    this.firstBranch = offsetsOf(stops.map((stop) => stop.branches.length));
    this.firstEntry = branches.length - entries.length;
    this.outputOf = column(branches, ({ output }) => output);
    this.rivalOf = column(branches, ({ rival }) => rival);
    this.nextStop = column(branches, ({ stop }) => stop);
    this.destinationOf = column(branches, ({ destination }) => destination);
    this.claimOf = column(branches, ({ claim }) => claim);
    this.isUrgent = Int32Array.from(
      stops.flatMap((stop) => stop.branches.map(() => Number(design.flows[stop.flow].priority === 'high'))),
    );
    this.isServed = new Uint8Array(branches.length);

    this.base = offsetsOf(queueDepths);
    this.depth = Int32Array.from(queueDepths);
    this.head = ints(queueDepths.length);
    this.fill = ints(queueDepths.length);
    this.servedCount = ints(queueDepths.length);
    this.beatStops = ints(this.base[queueDepths.length]);
    this.beatWords = ints(this.beatStops.length);
    this.busyQueues = ints(queueDepths.length);
    this.isListed = new Uint8Array(queueDepths.length);

    this.queueOf = column(outputs, ({ queue }) => queue);
    this.laneOf = column(outputs, ({ lane }) => lane);
    this.turnOf = column(outputs, ({ turn }) => turn);
    this.rivalQueues = outputs.map(({ rivals }) => Int32Array.from(rivals));
    this.isClaimed = new Uint8Array(outputs.length);
    for (const output of fabric.claimedOutputs) this.isClaimed[output] = 1;
    this.requestedAt = ints(outputs.length, NONE);
    this.requested = ints(outputs.length);
    this.laneSizes = Int32Array.from(laneSizes);
    this.lastTurn = ints(laneSizes.length, NONE);
    this.laneMove = ints(laneSizes.length);
    this.laneMoveAt = ints(laneSizes.length, NONE);
    this.carried = new Float64Array(outputs.length);
    this.heldSince = ints(outputs.length);
    this.heldCycles = new Float64Array(outputs.length);
    this.moves = ints(2 * (laneSizes.length + fabric.senderCount));

    this.nextPacket = schedule.firstOfSender.slice(0, -1);
    this.beatsSent = ints(fabric.senderCount);
    const firstArrival = offsetsOf(Array.from(schedule.flow, (flow) => design.flows[flow].to.length));
    this.pendingArrivals = firstArrival[schedule.flow.length];
    const offered = ints(schedule.flow.length, NONE);
    const arrivals = ints(this.pendingArrivals, NONE);
    this.trace = {
      cycles: 0,
      offered,
      arrivals,
      firstArrival,
      delivered: new Float64Array(design.flows.length),
      links: new Map(),
    };
  }

  until(cycles: number): Trace {
    for (; this.cycle < cycles && this.pendingArrivals > 0; this.cycle++) {
      this.moveCount = 0;
      this.arbitrate(this.gatherRequests());
      if (this.fabric.claims.length > 0) this.arbitrateClaims();
      this.offerFromSenders();
      for (let move = 0; move < this.moveCount; move += 2) this.move(this.moves[move], this.moves[move + 1]);
    }
    this.trace.cycles = this.cycle;
    this.totalLinks();
    return this.trace;
  }

  /** A packet that holds its output offers its beat at once. Returns how many free outputs are asked for. */
  private gatherRequests(): number {
    const { busyQueues, fill, firstBranch, outputOf, rivalOf, arbiters, cycle } = this;
    let kept = 0;
    let requestCount = 0;
    for (let index = 0; index < this.busyCount; index++) {
      const queue = busyQueues[index];
      if (fill[queue] === 0) {
        this.isListed[queue] = 0;
        continue;
      }
      busyQueues[kept++] = queue;
      const stop = this.beatStops[this.base[queue] + this.head[queue]];
      for (let branch = firstBranch[stop]; branch < firstBranch[stop + 1]; branch++) {
        if (this.isServed[branch]) continue;
        const output = outputOf[branch];
        const holder = arbiters.holder[output];
        if (holder === rivalOf[branch]) this.offer(output, branch, queue);
        if (holder !== NONE || this.isClaimed[output]) continue;
        arbiters.request(output, rivalOf[branch], this.isUrgent[branch], branch);
        if (this.requestedAt[output] === cycle) continue;
        this.requestedAt[output] = cycle;
        this.requested[requestCount++] = output;
      }
    }
    this.busyCount = kept;
    return requestCount;
  }

  private arbitrate(requestCount: number): void {
    for (let index = 0; index < requestCount; index++) this.grant(this.requested[index]);
  }

  private grant(output: number): number {
    const branch = this.arbiters.decide(output, this.rivalOf);
    if (branch === NONE) return NONE;
    this.heldSince[output] = this.cycle;
    this.offer(output, branch, this.rivalQueues[output][this.rivalOf[branch]]);
    return branch;
  }

  /** One claim can let the next go ahead in the same cycle, so these outputs are decided one after another. */
  private arbitrateClaims(): void {
    this.permits.startCycle(this.cycle);
    for (const output of this.fabric.claimedOutputs) {
      if (this.arbiters.holder[output] !== NONE) continue;
      for (const queue of this.rivalQueues[output]) {
        if (this.fill[queue] > 0)
          this.requestIfAllowed(output, this.beatStops[this.base[queue] + this.head[queue]]);
      }
      const branch = this.grant(output);
      if (branch !== NONE) this.permits.use(this.claimOf[branch], this.cycle);
    }
  }

  private requestIfAllowed(output: number, stop: number): void {
    for (let branch = this.firstBranch[stop]; branch < this.firstBranch[stop + 1]; branch++) {
      if (
        this.outputOf[branch] !== output ||
        this.isServed[branch] ||
        !this.permits.allows(this.claimOf[branch])
      )
        continue;
      this.arbiters.request(output, this.rivalOf[branch], this.isUrgent[branch], branch);
    }
  }

  private offerFromSenders(): void {
    const { nextPacket, schedule, cycle } = this;
    const { offered } = this.trace;
    for (let sender = 0; sender < nextPacket.length; sender++) {
      const packet = nextPacket[sender];
      if (packet === schedule.firstOfSender[sender + 1] || schedule.release[packet] > cycle) continue;
      if (offered[packet] === NONE) offered[packet] = cycle;
      const branch = this.firstEntry + schedule.flow[packet];
      if (!this.hasRoom(this.outputOf[branch])) continue;
      this.moves[this.moveCount++] = branch;
      this.moves[this.moveCount++] = ~sender;
    }
  }

  private hasRoom(output: number): boolean {
    const queue = this.queueOf[output];
    return queue === NONE || this.fill[queue] < this.depth[queue];
  }

  /** Of the outputs on one lane that have a beat and room for it, the next in turn gets the lane. */
  private offer(output: number, branch: number, queue: number): void {
    if (!this.hasRoom(output)) return;
    const lane = this.laneOf[output];
    if (this.laneMoveAt[lane] !== this.cycle) {
      this.laneMoveAt[lane] = this.cycle;
      this.laneMove[lane] = this.moveCount;
      this.moveCount += 2;
    } else if (this.wait(lane, output) > this.wait(lane, this.outputOf[this.moves[this.laneMove[lane]]]))
      return;
    this.moves[this.laneMove[lane]] = branch;
    this.moves[this.laneMove[lane] + 1] = queue;
  }

  private wait(lane: number, output: number): number {
    const distance = this.turnOf[output] - this.lastTurn[lane] - 1;
    return distance < 0 ? distance + this.laneSizes[lane] : distance;
  }

  private move(branch: number, origin: number): void {
    const output = this.outputOf[branch];
    const word = origin < 0 ? this.takeFromSender(~origin) : this.takeFromQueue(origin, branch, output);
    const queue = this.queueOf[output];
    this.carried[output]++;
    if (queue === NONE) {
      this.arrive(word, branch);
      return;
    }
    const slot = this.base[queue] + ((this.head[queue] + this.fill[queue]++) & (this.depth[queue] - 1));
    this.beatStops[slot] = this.nextStop[branch];
    this.beatWords[slot] = word;
    if (this.isListed[queue]) return;
    this.isListed[queue] = 1;
    this.busyQueues[this.busyCount++] = queue;
  }

  private takeFromSender(sender: number): number {
    const packet = this.nextPacket[sender];
    if (++this.beatsSent[sender] < this.schedule.beats[packet]) return 2 * packet;
    this.beatsSent[sender] = 0;
    this.nextPacket[sender]++;
    return 2 * packet + 1;
  }

  private takeFromQueue(queue: number, branch: number, output: number): number {
    const slot = this.base[queue] + this.head[queue];
    const word = this.beatWords[slot];
    this.lastTurn[this.laneOf[output]] = this.turnOf[output];
    if (word & 1) {
      this.arbiters.holder[output] = NONE;
      this.heldCycles[output] += this.cycle + 1 - this.heldSince[output];
    }
    const first = this.firstBranch[this.beatStops[slot]];
    const end = this.firstBranch[this.beatStops[slot] + 1];
    if (end - first > 1) {
      this.isServed[branch] = 1;
      if (++this.servedCount[queue] < end - first) return word;
      this.servedCount[queue] = 0;
      this.isServed.fill(0, first, end);
    }
    this.head[queue] = (this.head[queue] + 1) & (this.depth[queue] - 1);
    this.fill[queue]--;
    return word;
  }

  private arrive(word: number, branch: number): void {
    const { delivered, arrivals, firstArrival } = this.trace;
    const packet = word >> 1;
    delivered[this.schedule.flow[packet]]++;
    if ((word & 1) === 0) return;
    arrivals[firstArrival[packet] + this.destinationOf[branch]] = this.cycle;
    this.pendingArrivals--;
  }

  /** A link is counted where it starts: at the first output of each of its channels. */
  private totalLinks(): void {
    const counted = new Set<unknown>();
    for (const [output, { channel }] of this.fabric.outputs.entries()) {
      if (counted.has(channel)) continue;
      counted.add(channel);
      const { beats = 0, heldCycles = 0 } = this.trace.links.get(channel.link.name) ?? {};
      const held = Math.max(this.heldCycles[output], this.carried[output]);
      this.trace.links.set(channel.link.name, {
        beats: beats + this.carried[output],
        heldCycles: Math.max(heldCycles, held),
      });
    }
  }
}

/** Where each run of the given lengths begins, and at the end their total. */
function offsetsOf(lengths: number[]): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (const [index, length] of lengths.entries()) offsets[index + 1] = offsets[index] + length;
  return offsets;
}
