import { entryOf } from '../support/collections.js';
import { Arbiters } from './arbiters.js';
import { ClaimPermits } from './claims.js';
import type { Ends } from './ends.js';
import { type Fabric, FIELDS, NONE as NOTHING, RECORD_LENGTH } from './fabric.js';
import { Lanes } from './lanes.js';
import { Queues } from './queues.js';
import { Ranking } from './ranking.js';

// V8 folds a module's own constants into its code, but loads an imported one at every use.
const { OUTPUT, RIVAL, NEXT, FORKS, IS_URGENT, DESTINATION, CLAIM } = FIELDS;
const RECORD = RECORD_LENGTH;
const NONE = NOTHING;

/** The beats that a link carried, and the cycles in which a packet held one of its channels. */
export interface LinkTotal {
  beats: number;
  heldCycles: number;
}

/** One simulation, from reset. */
export class Run {
  /** Only where beats have ages. */
  readonly ranking?: Ranking;
  private readonly fabric: Fabric;
  private readonly records: Int32Array;
  private readonly queues: Queues;
  private readonly arbiters: Arbiters;
  private readonly lanes: Lanes;
  private readonly permits: ClaimPermits;
  private readonly ends: Ends;
  private cycle = 0;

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
  /** With a ranking, this cycle's bids by lane, which wait until all are known: a branch and its queue each. */
  private readonly bids = new Map<number, [branch: number, queue: number][]>();

  constructor(fabric: Fabric, ends: Ends) {
    const { outputs, queueDepths } = fabric;
    this.fabric = fabric;
    this.records = fabric.branches;
    this.queues = new Queues(queueDepths);
    this.arbiters = new Arbiters(outputs);
    this.lanes = new Lanes(fabric);
    this.permits = new ClaimPermits(fabric.claims);
    this.ends = ends;
    this.ranking = fabric.arbitration && new Ranking(fabric.arbitration, fabric, this.queues);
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
  }

  /** Runs until that cycle, or until the ends are done. Returns the cycles that have passed. */
  until(cycles: number): number {
    const { ends, ranking } = this;
    for (; this.cycle < cycles && !ends.isOver; this.cycle++) {
      this.moveCount = 0;
      this.requestCount = 0;
      ranking?.startCycle(this.cycle);
      this.gatherRequests();
      this.arbitrate();
      if (this.fabric.claims.length > 0) this.arbitrateClaims();
      if (ranking) this.placeBestBids(ranking);
      this.offerFromSenders();
      this.moveAll();
      ends.tick(this.cycle);
    }
    return this.cycle;
  }

  private gatherRequests(): void {
    const { queues, records, ranking } = this;
    const { busy } = queues;
    for (let index = queues.busyCount - 1; index >= 0; index--) {
      const queue = busy[index];
      if (ranking && !ranking.mayLeave(queue)) continue;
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
    if (this.ranking && this.isOutranked(output, queue)) return;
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
      for (const rival of this.fabric.outputs[output].rivals) this.claim(output, this.queues.starts[rival]);
      const branch = this.grant(output);
      if (branch !== NONE) this.permits.use(this.records[branch + CLAIM], this.cycle);
    }
  }

  private claim(output: number, queue: number): void {
    const { records } = this;
    const branch = this.branchAsking(queue, output);
    if (branch === NONE || this.isOutranked(output, queue)) return;
    this.arbiters.request(output, records[branch + RIVAL], records[branch + IS_URGENT], branch);
  }

  /** The branch by which the head of a queue asks for an output in this cycle, or `NONE`. */
  private branchAsking(queue: number, output: number): number {
    const { records } = this;
    if (this.queues.isEmpty(queue) || this.ranking?.mayLeave(queue) === false) return NONE;
    const first = this.queues.headBranch(queue);
    for (let branch = first; branch < first + RECORD * records[first + FORKS]; branch += RECORD) {
      const isDue = records[branch + OUTPUT] === output && !this.isServed[branch];
      if (isDue && this.permits.allows(records[branch + CLAIM])) return branch;
    }
    return NONE;
  }

  private isOutranked(output: number, queue: number): boolean {
    const { ranking, queues } = this;
    if (!ranking) return false;
    return this.fabric.outputs[output].rivals.some((rival) => {
      const other = queues.starts[rival];
      return other !== queue && this.branchAsking(other, output) !== NONE && ranking.outranks(other, queue);
    });
  }

  private offerFromSenders(): void {
    const { ends, cycle } = this;
    const { releases } = ends;
    for (let sender = 0; sender < releases.length; sender++) {
      if (releases[sender] > cycle) continue;
      const branch = ends.offer(sender, cycle);
      if (!this.hasRoom(this.records[branch + OUTPUT])) continue;
      this.moves[this.moveCount++] = branch;
      this.moves[this.moveCount++] = ~sender;
    }
  }

  private hasRoom(output: number): boolean {
    const queue = this.queueOf[output];
    return queue === NONE ? !this.ends.stalls?.[output] : this.queues.hasRoom(queue);
  }

  private offer(output: number, branch: number, queue: number): void {
    if (!this.hasRoom(output)) return;
    if (this.ranking && this.lanes.isShared(output))
      entryOf(this.bids, this.fabric.outputs[output].lane, () => []).push([branch, queue]);
    else this.bid(output, branch, queue);
  }

  private placeBestBids(ranking: Ranking): void {
    for (const bids of this.bids.values()) {
      for (const [branch, queue] of bids) {
        const isBeaten = bids.some(([, other]) => other !== queue && ranking.outranks(other, queue));
        if (!isBeaten) this.bid(this.records[branch + OUTPUT], branch, queue);
      }
    }
    this.bids.clear();
  }

  private bid(output: number, branch: number, queue: number): void {
    const place = this.lanes.bid(output, this.cycle, this.moveCount);
    if (place === NONE) return;
    if (place === this.moveCount) this.moveCount += 2;
    this.moves[place] = branch;
    this.moves[place + 1] = queue;
  }

  private moveAll(): void {
    const { moves, moveCount, records, queues, ranking } = this;
    for (let move = 0; move < moveCount; move += 2) {
      const branch = moves[move];
      const origin = moves[move + 1];
      const output = records[branch + OUTPUT];
      const queue = this.queueOf[output];
      if (ranking && origin >= 0 && queue !== NONE)
        ranking.notePush(queue, ranking.birthAt(origin), ranking.isUrgentAt(origin));
      const word =
        origin < 0 ? this.takeFromSender(~origin, queue) : this.takeFromQueue(origin, branch, output);
      this.carried[output]++;
      if (queue !== NONE) queues.push(queue, records[branch + NEXT], word);
      else this.ends.receive(word, records[branch + DESTINATION], this.cycle);
    }
  }

  private takeFromSender(sender: number, into: number): number {
    const { ends, cycle } = this;
    const word = ends.take(sender, cycle);
    if (into !== NONE) this.ranking?.notePush(into, ends.birthOf(word, cycle), ends.isUrgent(word));
    return word;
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

  /** A link is counted where it starts: at the first output of each of its channels. */
  linkTotals(): Map<string, LinkTotal> {
    const totals = new Map<string, LinkTotal>();
    const counted = new Set<unknown>();
    for (const [output, { channel }] of this.fabric.outputs.entries()) {
      if (counted.has(channel)) continue;
      counted.add(channel);
      const { beats = 0, heldCycles = 0 } = totals.get(channel.link.name) ?? {};
      const held = Math.max(this.heldCycles[output], this.carried[output]);
      totals.set(channel.link.name, {
        beats: beats + this.carried[output],
        heldCycles: Math.max(heldCycles, held),
      });
    }
    return totals;
  }
}
