import { PACKET_KINDS } from './packets.js';
import type { AccessBeat, Clientele } from './responder.js';

/** A request that a memory has taken. */
export interface Access {
  requester: number;
  isWrite: boolean;
  tag: number;
  line: number;
  /** The cycle in which its age was zero. */
  born: number;
  isUrgent: boolean;
}

export function accessOf(header: AccessBeat, now: number, lineBits: number): Access {
  return {
    requester: header.requester,
    isWrite: header.kind === PACKET_KINDS.write,
    tag: header.tag,
    line: header.line & ((1 << lineBits) - 1),
    born: now - header.age,
    isUrgent: false,
  };
}

/** The accesses that a memory has begun, in the order in which they finish and are answered. */
export class ReplyQueue {
  readonly accesses: Access[] = [];
  private readonly lineWords: number;
  private readonly mostAge: number;
  private readonly marksLate: boolean;
  private readonly thresholds: number[];
  private finished = 0;
  private beatsSent = 0;

  constructor({ lineWords, ageBits, marksLate, returnCycles }: Clientele) {
    this.lineWords = lineWords;
    this.mostAge = 2 ** ageBits - 1;
    this.marksLate = marksLate;
    this.thresholds = returnCycles.map(() => this.mostAge);
  }

  ageOf({ born }: Access, cycle: number): number {
    return Math.min(this.mostAge, cycle - born);
  }

  setThreshold({ requester, line }: AccessBeat): void {
    if (this.marksLate) this.thresholds[requester] = line;
  }

  /** The oldest unfinished access can be answered from `cycle` on. */
  finish(cycle: number): void {
    const access = this.accesses[this.finished++];
    access.isUrgent = this.ageOf(access, cycle) > this.thresholds[access.requester];
  }

  beatAt(cycle: number): AccessBeat | undefined {
    if (this.finished === 0) return undefined;
    const access = this.accesses[0];
    return {
      requester: access.requester,
      kind: access.isWrite ? PACKET_KINDS.write : PACKET_KINDS.read,
      tag: access.tag,
      line: 0,
      isLast: this.isAtLastBeat(),
      age: this.ageOf(access, cycle),
      isUrgent: access.isUrgent,
    };
  }

  sendBeat(): void {
    if (!this.isAtLastBeat()) {
      this.beatsSent++;
      return;
    }
    this.accesses.shift();
    this.finished--;
    this.beatsSent = 0;
  }

  private isAtLastBeat(): boolean {
    return this.accesses[0].isWrite || this.beatsSent === this.lineWords;
  }
}
