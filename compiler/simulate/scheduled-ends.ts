import { offsetsOf } from '../support/collections.js';
import { type Ends, NEVER } from './ends.js';
import { type Fabric, NONE } from './fabric.js';
import type { Schedule } from './schedule.js';

/** Senders that each work through their packets of a schedule, and receivers that are always ready. */
export class ScheduledEnds implements Ends {
  readonly releases: Int32Array;
  /** By packet: when its first beat was first offered. */
  readonly offered: Int32Array;
  /** When its last beat came out at each destination, from `firstArrival[packet]` on. */
  readonly arrivals: Int32Array;
  readonly firstArrival: Int32Array;
  private readonly schedule: Schedule;
  private readonly entries: Int32Array;
  private readonly packets: Int32Array;
  private readonly beatsLeft: Int32Array;
  private pendingArrivals: number;

  constructor({ entries, destinations }: Fabric, schedule: Schedule) {
    const count = schedule.firstOfSender.length - 1;
    this.schedule = schedule;
    this.entries = entries;
    this.offered = new Int32Array(schedule.flow.length).fill(NONE);
    this.firstArrival = offsetsOf(schedule.flow.map((flow) => destinations[flow]));
    this.pendingArrivals = this.firstArrival[schedule.flow.length];
    this.arrivals = new Int32Array(this.pendingArrivals).fill(NONE);
    this.releases = new Int32Array(count);
    this.packets = new Int32Array(count);
    this.beatsLeft = new Int32Array(count);
    for (let sender = 0; sender < count; sender++) this.turnTo(sender, schedule.firstOfSender[sender]);
  }

  get isOver(): boolean {
    return this.pendingArrivals === 0;
  }

  offer(sender: number, cycle: number): number {
    const packet = this.packets[sender];
    if (this.offered[packet] === NONE) this.offered[packet] = cycle;
    return this.entries[this.schedule.flow[packet]];
  }

  take(sender: number): number {
    const packet = this.packets[sender];
    if (--this.beatsLeft[sender] > 0) return 2 * packet;
    this.turnTo(sender, packet + 1);
    return 2 * packet + 1;
  }

  birthOf(_word: number, cycle: number): number {
    return cycle;
  }

  isUrgent(): boolean {
    return false;
  }

  receive(word: number, destination: number, cycle: number): void {
    if ((word & 1) === 0) return;
    this.arrivals[this.firstArrival[word >> 1] + destination] = cycle;
    this.pendingArrivals--;
  }

  tick(): void {}

  private turnTo(sender: number, packet: number): void {
    const { firstOfSender, release, beats } = this.schedule;
    const isOver = packet === firstOfSender[sender + 1];
    this.packets[sender] = packet;
    this.releases[sender] = isOver ? NEVER : release[packet];
    this.beatsLeft[sender] = isOver ? 0 : beats[packet];
  }
}
