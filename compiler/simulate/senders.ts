import { NONE } from './fabric.js';
import type { Schedule } from './schedule.js';

const NEVER = 2 ** 31 - 1;

/** The ports that send, each working through its packets of a schedule. */
export class Senders {
  /** By sender: the cycle from which it has a beat to offer. */
  readonly releases: Int32Array;
  /** By packet: when its first beat was first offered. */
  readonly offered: Int32Array;
  private readonly schedule: Schedule;
  private readonly entries: Int32Array;
  private readonly packets: Int32Array;
  private readonly beatsLeft: Int32Array;

  /** `entries` holds each flow's branch onto its first link. */
  constructor(schedule: Schedule, entries: Int32Array) {
    const count = schedule.firstOfSender.length - 1;
    this.schedule = schedule;
    this.entries = entries;
    this.offered = new Int32Array(schedule.flow.length).fill(NONE);
    this.releases = new Int32Array(count);
    this.packets = new Int32Array(count);
    this.beatsLeft = new Int32Array(count);
    for (let sender = 0; sender < count; sender++) this.turnTo(sender, schedule.firstOfSender[sender]);
  }

  /** The branch that the sender's beat takes. */
  offer(sender: number, cycle: number): number {
    const packet = this.packets[sender];
    if (this.offered[packet] === NONE) this.offered[packet] = cycle;
    return this.entries[this.schedule.flow[packet]];
  }

  /** The word of the beat that leaves. */
  take(sender: number): number {
    const packet = this.packets[sender];
    if (--this.beatsLeft[sender] > 0) return 2 * packet;
    this.turnTo(sender, packet + 1);
    return 2 * packet + 1;
  }

  private turnTo(sender: number, packet: number): void {
    const { firstOfSender, release, beats } = this.schedule;
    const isOver = packet === firstOfSender[sender + 1];
    this.packets[sender] = packet;
    this.releases[sender] = isOver ? NEVER : release[packet];
    this.beatsLeft[sender] = isOver ? 0 : beats[packet];
  }
}
