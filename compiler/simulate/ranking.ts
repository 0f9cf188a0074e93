import type { Arbitration } from '../design/arbitration.js';
import type { BufferAhead } from '../design/forecast.js';
import { entryOf, lookUp } from '../support/collections.js';
import type { Fabric } from './fabric.js';
import type { Queues } from './queues.js';

/** A buffer ahead, by its queue. `fills` is a ring of its fill level at the start of the last `cycles` cycles. */
export interface Watch {
  queue: number;
  cycles: number;
  fills: Int32Array;
}

/** The ages and marks of the beats in a network, and which head beat goes before which, as the RTL has it. */
export class Ranking {
  private readonly arbitration: Arbitration;
  private readonly oldest: number;
  private readonly fabric: Fabric;
  private readonly queues: Queues;
  /** By queue: whether it is a router's, and not a pipeline stage's. */
  private readonly isInRouter: Uint8Array;
  /** By a beat's place in the queues. */
  private readonly births: Int32Array;
  private readonly entries: Int32Array;
  private readonly marks: Uint8Array;
  private readonly watches = new Map<string, Watch>();
  /** By a flow's first branch out of a router's queue. */
  private readonly outlooks = new Map<number, { cyclesLeft: number; watches: Watch[] }>();
  private cycle = 0;

  constructor(arbitration: Arbitration, fabric: Fabric, queues: Queues) {
    this.arbitration = arbitration;
    this.oldest = 2 ** arbitration.ageBits - 1;
    this.fabric = fabric;
    this.queues = queues;
    const places = queues.starts[queues.starts.length - 1];
    this.births = new Int32Array(places);
    this.entries = new Int32Array(places);
    this.marks = new Uint8Array(places);
    this.isInRouter = new Uint8Array(places);
    for (const [branch, { flow, channel }] of fabric.heads) {
      this.isInRouter[queues.starts[fabric.queueOf(channel)]] = 1;
      if (arbitration.policy !== 'round-trip') continue;
      const watches = this.watch(fabric.forecast.buffersAhead(flow, channel));
      this.outlooks.set(branch, { cyclesLeft: fabric.forecast.cyclesLeft(flow, channel), watches });
    }
  }

  /** Call before the first cycle. */
  watch(buffers: BufferAhead[]): Watch[] {
    return buffers.map(({ channel, cycles }) => {
      const queue = this.queues.starts[this.fabric.queueOf(channel)];
      return entryOf(this.watches, `${queue} ${cycles}`, () => ({
        queue,
        cycles,
        fills: new Int32Array(cycles),
      }));
    });
  }

  startCycle(cycle: number): void {
    this.cycle = cycle;
    for (const { queue, cycles, fills } of this.watches.values())
      fills[cycle % cycles] = this.queues.fillOf(queue);
  }

  /** News of a buffer takes a cycle less to come than a beat takes to get there. */
  waitAt(watches: Watch[]): number {
    let wait = 0;
    for (const { cycles, fills } of watches) wait += Math.max(0, fills[(this.cycle + 1) % cycles] - cycles);
    return wait;
  }

  /** Call before the push. */
  notePush(queue: number, birth: number, isUrgent: boolean): void {
    const place = this.queues.tailPlace(queue);
    this.births[place] = birth;
    this.entries[place] = this.cycle;
    this.marks[place] = Number(isUrgent);
  }

  birthAt(queue: number): number {
    return this.births[this.queues.headPlace(queue)];
  }

  isUrgentAt(queue: number): boolean {
    return this.marks[this.queues.headPlace(queue)] === 1;
  }

  mayLeave(queue: number): boolean {
    const { routerCycles, bypassCycles } = this.arbitration;
    if (routerCycles === 1 || !this.isInRouter[queue]) return true;
    const stay = this.cycle - this.entries[this.queues.headPlace(queue)];
    return stay >= (this.isUrgentAt(queue) ? bypassCycles : routerCycles);
  }

  /** Whether the head of one queue goes before that of another in the same switch. */
  outranks(own: number, other: number): boolean {
    const { policy, guardCycles = Infinity } = this.arbitration;
    if (policy === 'round-robin' || !this.isInRouter[own]) return false;
    if (policy !== 'priority') return this.keyAt(own) > this.keyAt(other);
    if (this.isUrgentAt(own) === this.isUrgentAt(other)) return false;
    const lead = this.ageAt(own) - this.ageAt(other);
    return this.isUrgentAt(own) ? -lead <= guardCycles : lead > guardCycles;
  }

  private ageAt(queue: number): number {
    return Math.min(this.oldest, this.cycle - this.birthAt(queue));
  }

  private keyAt(queue: number): number {
    if (this.arbitration.policy === 'oldest-first') return this.ageAt(queue);
    const { cyclesLeft, watches } = lookUp(this.outlooks, this.queues.headBranch(queue));
    return this.ageAt(queue) + cyclesLeft + this.waitAt(watches);
  }
}
