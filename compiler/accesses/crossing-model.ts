import { FULL_CROSSING_DEPTH } from '../design/pins.js';
import type { DramModel } from './dram/model.js';
import type { AccessBeat, Responder } from './responder.js';

/** A beat with the time at which its age was zero. */
interface Stamped {
  beat: AccessBeat;
  birth: number;
}

/** A count as another clock sees it, through two flip-flops. */
class Synchronised {
  value = 0;
  private first = 0;

  edge(count: number): void {
    this.value = this.first;
    this.first = count;
  }
}

/** A FIFO between two clocks, edge for edge. */
class CrossingFifo {
  hasRoom = true;
  head: Stamped | undefined;
  private readonly words: Stamped[] = [];
  private readonly seenWritten = new Synchronised();
  private readonly seenRead = new Synchronised();
  private written = 0;
  private read = 0;

  writerEdge(word: Stamped | undefined): void {
    if (word) this.words[this.written++ % FULL_CROSSING_DEPTH] = word;
    this.hasRoom = this.written - this.seenRead.value < FULL_CROSSING_DEPTH;
    this.seenRead.edge(this.read);
  }

  readerEdge(isTaken: boolean): void {
    if (isTaken) this.head = undefined;
    if (!this.head && this.read < this.seenWritten.value)
      this.head = this.words[this.read++ % FULL_CROSSING_DEPTH];
    this.seenWritten.edge(this.written);
  }
}

/** A DRAM's controller on a clock of its own, as the network sees it. Unrelated clocks have no set phase, so it takes one. */
export class CrossedDram implements Responder {
  reply: AccessBeat | undefined;
  private readonly dram: DramModel;
  private readonly period: number;
  private readonly mostAge: number;
  private readonly requests = new CrossingFifo();
  private readonly replies = new CrossingFifo();
  private readonly seenTime = new Synchronised();
  /** The network's time as the controller has it. */
  private ownTime = 0;
  private nextEdge: number;
  private now = 0;

  /** `period` is in cycles of the network. */
  constructor(dram: DramModel, period: number, ageBits: number) {
    this.dram = dram;
    this.period = period;
    this.mostAge = 2 ** ageBits - 1;
    this.nextEdge = period / 2;
  }

  get isReady(): boolean {
    return this.requests.hasRoom;
  }

  get idleShare(): number[] {
    return this.dram.idleShare;
  }

  tick(taken: AccessBeat | undefined, isReplyTaken: boolean, waitFor: (requester: number) => number): void {
    for (; this.nextEdge < this.now + 1; this.nextEdge += this.period) this.controllerEdge(waitFor);
    this.requests.writerEdge(taken && { beat: taken, birth: this.now - taken.age });
    this.replies.readerEdge(isReplyTaken);
    this.now++;
    this.reply = this.beatAt(this.now, this.replies.head);
  }

  private controllerEdge(waitFor: (requester: number) => number): void {
    const { dram, requests, replies, ownTime, seenTime } = this;
    const taken = dram.isReady ? this.beatAt(ownTime, requests.head) : undefined;
    const sent = replies.hasRoom ? dram.reply : undefined;
    dram.tick(taken, sent !== undefined, waitFor, seenTime.value - ownTime);
    requests.readerEdge(taken !== undefined);
    replies.writerEdge(sent && { beat: sent, birth: ownTime - sent.age });
    this.ownTime = seenTime.value;
    seenTime.edge(this.now);
  }

  private beatAt(time: number, word: Stamped | undefined): AccessBeat | undefined {
    return word && { ...word.beat, age: Math.min(this.mostAge, time - word.birth) };
  }
}
