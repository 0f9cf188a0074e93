import { offsetsOf } from '../support/collections.js';
import { Arbiters } from './arbiters.js';
import { ClaimPermits } from './claims.js';
import { type Fabric, FIELDS, NONE as NOTHING, RECORD_LENGTH } from './fabric.js';
import { Lanes } from './lanes.js';
import { Queues } from './queues.js';
import type { Schedule } from './schedule.js';
import { Senders } from './senders.js';

// V8 folds a module's own constants into its code, but loads an imported one at every use.
const { OUTPUT, RIVAL, NEXT, FORKS, IS_URGENT, DESTINATION, CLAIM } = FIELDS;
const RECORD = RECORD_LENGTH;
const NONE = NOTHING;

/** What became of a schedule's packets. A cycle of `NONE` means never. */
export interface Trace {
  cycles: number;
  /** By packet: when its first beat was first offered. */
  offered: Int32Array;
  /** When its last beat came out at each destination, from `firstArrival[packet]` on. */
  arrivals: Int32Array;
  firstArrival: Int32Array;
  /** By link name: the beats that it carried, and the cycles in which a packet held one of its channels. */
  links: Map<string, { beats: number; heldCycles: number }>;
}

/** One simulation, from reset. */
export class Run {
  private readonly fabric: Fabric;
  private readonly records: Int32Array;
  private readonly trace: Trace;
  private readonly queues: Queues;
  private readonly arbiters: Arbiters;
  private readonly lanes: Lanes;
  private readonly permits: ClaimPermits;
  private readonly senders: Senders;
  private cycle = 0;
  private pendingArrivals: number;

  /** For a multicast at the head of a queue: which branches its beat has gone down already. */
  private readonly isServed: Uint8Array;

  // By output.
  private readonly queueOf: Int32Array;
  private readonly isClaimed: Uint8Array;
  private readonly requestedAt: Int32Array;
  private readonly carried: Int32Array;
  private readonly heldSince: Int32Array;
  private readonly heldCycles: Int32Array;

  /** The free outputs that are asked for in this cycle. */
  private readonly requested: Int32Array;
  private requestCount = 0;
  /** This cycle's moves: a branch, and the queue that the beat leaves, or a sender as its complement. */
  private readonly moves: Int32Array;
  private moveCount = 0;

  constructor(fabric: Fabric, schedule: Schedule) {
    const { outputs, queueDepths } = fabric;
    this.fabric = fabric;
    this.records = fabric.branches;
    this.queues = new Queues(queueDepths);
    this.arbiters = new Arbiters(outputs);
    this.lanes = new Lanes(fabric);
    this.permits = new ClaimPermits(fabric.claims);
    this.senders = new Senders(schedule, fabric.entries);
    this.isServed = new Uint8Array(fabric.branches.length);

    this.queueOf = Int32Array.from(outputs, ({ queue }) =>
      queue === NONE ? NONE : this.queues.starts[queue],
    );
    this.isClaimed = new Uint8Array(outputs.length);
    for (const output of fabric.claimedOutputs) this.isClaimed[output] = 1;
    this.requestedAt = new Int32Array(outputs.length).fill(NONE);
    this.carried = new Int32Array(outputs.length);
    this.heldSince = new Int32Array(outputs.length);
    this.heldCycles = new Int32Array(outputs.length);
    this.requested = new Int32Array(outputs.length);
    this.moves = new Int32Array(2 * outputs.length);

    const firstArrival = offsetsOf(schedule.flow.map((flow) => fabric.destinations[flow]));
    this.pendingArrivals = firstArrival[schedule.flow.length];
    const arrivals = new Int32Array(this.pendingArrivals).fill(NONE);
    this.trace = { cycles: 0, offered: this.senders.offered, arrivals, firstArrival, links: new Map() };
  }

  until(cycles: number): Trace {
    for (; this.cycle < cycles && this.pendingArrivals > 0; this.cycle++) {
      this.moveCount = 0;
      this.requestCount = 0;
      this.gatherRequests();
      this.arbitrate();
      if (this.fabric.claims.length > 0) this.arbitrateClaims();
      this.offerFromSenders();
      this.moveAll();
    }
    this.trace.cycles = this.cycle;
    this.totalLinks();
    return this.trace;
  }

  private gatherRequests(): void {
    const { queues, records } = this;
    const { busy } = queues;
    for (let index = queues.busyCount - 1; index >= 0; index--) {
      const queue = busy[index];
      const first = queues.headBranch(queue);
      const forks = records[first + FORKS];
      if (forks === 1) this.request(first, queue);
      else this.requestUnserved(first, forks, queue);
    }
  }

  private requestUnserved(first: number, forks: number, queue: number): void {
    for (let branch = first; branch < first + RECORD * forks; branch += RECORD) {
      if (!this.isServed[branch]) this.request(branch, queue);
    }
  }

  /** A packet that holds its output offers its beat at once. */
  private request(branch: number, queue: number): void {
    const { records, arbiters } = this;
    const output = records[branch + OUTPUT];
    const rival = records[branch + RIVAL];
    const holder = arbiters.holder[output];
    if (holder === rival) this.offer(output, branch, queue);
    if (holder !== NONE || this.isClaimed[output]) return;
    arbiters.request(output, rival, records[branch + IS_URGENT], branch);
    if (this.requestedAt[output] === this.cycle) return;
    this.requestedAt[output] = this.cycle;
    this.requested[this.requestCount++] = output;
  }

  private arbitrate(): void {
    for (let index = 0; index < this.requestCount; index++) this.grant(this.requested[index]);
  }

  private grant(output: number): number {
    const branch = this.arbiters.decide(output);
    if (branch === NONE) return NONE;
    this.heldSince[output] = this.cycle;
    this.offer(output, branch, this.queues.starts[this.arbiters.holdingQueue(output)]);
    return branch;
  }

  /** One claim can let the next go ahead in the same cycle, so these outputs are decided one after another. */
  private arbitrateClaims(): void {
    this.permits.startCycle(this.cycle);
    for (const output of this.fabric.claimedOutputs) {
      if (this.arbiters.holder[output] !== NONE) continue;
      for (const rival of this.fabric.outputs[output].rivals) {
        const queue = this.queues.starts[rival];
        if (!this.queues.isEmpty(queue)) this.requestIfAllowed(output, this.queues.headBranch(queue));
      }
      const branch = this.grant(output);
      if (branch !== NONE) this.permits.use(this.records[branch + CLAIM], this.cycle);
    }
  }

  private requestIfAllowed(output: number, first: number): void {
    const { records } = this;
    for (let branch = first; branch < first + RECORD * records[first + FORKS]; branch += RECORD) {
      const isDue = records[branch + OUTPUT] === output && !this.isServed[branch];
      if (isDue && this.permits.allows(records[branch + CLAIM]))
        this.arbiters.request(output, records[branch + RIVAL], records[branch + IS_URGENT], branch);
    }
  }

  private offerFromSenders(): void {
    const { senders, cycle } = this;
    const { releases } = senders;
    for (let sender = 0; sender < releases.length; sender++) {
      if (releases[sender] > cycle) continue;
      const branch = senders.offer(sender, cycle);
      if (!this.hasRoom(this.records[branch + OUTPUT])) continue;
      this.moves[this.moveCount++] = branch;
      this.moves[this.moveCount++] = ~sender;
    }
  }

  private hasRoom(output: number): boolean {
    const queue = this.queueOf[output];
    return queue === NONE || this.queues.hasRoom(queue);
  }

  private offer(output: number, branch: number, queue: number): void {
    if (!this.hasRoom(output)) return;
    const place = this.lanes.bid(output, this.cycle, this.moveCount);
    if (place === NONE) return;
    if (place === this.moveCount) this.moveCount += 2;
    this.moves[place] = branch;
    this.moves[place + 1] = queue;
  }

  private moveAll(): void {
    const { moves, moveCount, records, queues } = this;
    for (let move = 0; move < moveCount; move += 2) {
      const branch = moves[move];
      const origin = moves[move + 1];
      const output = records[branch + OUTPUT];
      const word = origin < 0 ? this.senders.take(~origin) : this.takeFromQueue(origin, branch, output);
      const queue = this.queueOf[output];
      this.carried[output]++;
      if (queue !== NONE) queues.push(queue, records[branch + NEXT], word);
      else if (word & 1) this.arrive(word >> 1, records[branch + DESTINATION]);
    }
  }

  private takeFromQueue(queue: number, branch: number, output: number): number {
    const word = this.queues.headWord(queue);
    this.lanes.noteSent(output, word & 1);
    if (word & 1) {
      this.arbiters.holder[output] = NONE;
      this.heldCycles[output] += this.cycle + 1 - this.heldSince[output];
    }
    if (this.records[branch + FORKS] === 1 || this.isLastCopy(queue, branch)) this.queues.pop(queue);
    return word;
  }

  private isLastCopy(queue: number, branch: number): boolean {
    const forks = this.records[branch + FORKS];
    this.isServed[branch] = 1;
    if (!this.queues.countCopy(queue, forks)) return false;
    const first = this.queues.headBranch(queue);
    this.isServed.fill(0, first, first + RECORD * forks);
    return true;
  }

  private arrive(packet: number, destination: number): void {
    const { arrivals, firstArrival } = this.trace;
    arrivals[firstArrival[packet] + destination] = this.cycle;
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
