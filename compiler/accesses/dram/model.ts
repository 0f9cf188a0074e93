import { PACKET_KINDS } from '../packets.js';
import { type Access, accessOf, ReplyQueue } from '../reply-queue.js';
import type { AccessBeat, Clientele, Responder } from '../responder.js';
import { BankIdleness } from './idleness.js';
import { countsAge, countsReturn, type DramPlan, replyCyclesOf } from './plan.js';
import { type DramSchedule, scheduleOf } from './schedule.js';

type WaitFor = (requester: number) => number;

/** The DRAM controller, with a DRAM that is ready from the start. It keeps the cycles of events where the hardware counts down. */
export class DramModel implements Responder {
  isReady = true;
  reply: AccessBeat | undefined;
  private readonly plan: DramPlan;
  private readonly clientele: Clientele;
  private readonly schedule: DramSchedule;
  private readonly replies: ReplyQueue;
  private readonly idleness: BankIdleness;
  /** In the order of arrival. */
  private readonly waiting: Access[] = [];
  /** The write whose words are arriving. */
  private open: Access | undefined;
  /** For each access under way, the first cycle of its reply. */
  private readonly finishesAt: number[] = [];
  /** For each write under way, the cycle from which its place in the queue is free. */
  private readonly releasesAt: number[] = [];
  // The earliest cycles in which an access can be chosen. Its activate follows in the next.
  private readonly bankFreeAt: number[];
  private allBanksFreeAt = 0;
  private readAllowedAt = 0;
  private writeAllowedAt = 0;
  private refreshedAt = 0;
  private isRefreshDue = false;
  private now = 0;
  /** In cycles of the network, as ages are. */
  private time = 0;

  constructor(plan: DramPlan, clientele: Clientele) {
    this.plan = plan;
    this.clientele = clientele;
    this.schedule = scheduleOf(plan.timing, clientele.lineWords);
    this.replies = new ReplyQueue(clientele);
    this.idleness = new BankIdleness(plan.banks);
    this.bankFreeAt = new Array<number>(plan.banks).fill(0);
  }

  get idleShare(): number[] {
    return this.idleness.sharesAfter(this.now);
  }

  /** `step` is the cycles of the network that pass in this one. */
  tick(taken: AccessBeat | undefined, isReplyTaken: boolean, waitFor: WaitFor, step = 1): void {
    const { replies, finishesAt, releasesAt } = this;
    const next = this.now + 1;
    if (this.canStart()) this.startBest(waitFor);
    this.refresh();
    if (finishesAt.length > 0 && finishesAt[0] === next) {
      finishesAt.shift();
      replies.finish(this.time + step);
    }
    if (releasesAt.length > 0 && releasesAt[0] === next) releasesAt.shift();
    if (isReplyTaken && this.reply) replies.sendBeat();
    if (taken) this.take(taken);
    this.now = next;
    this.time += step;
    this.reply = replies.beatAt(this.time);
    this.isReady = this.open !== undefined || this.waiting.length + releasesAt.length < this.plan.queue;
  }

  private take(beat: AccessBeat): void {
    if (beat.kind === PACKET_KINDS.threshold) {
      this.replies.setThreshold(beat);
      return;
    }
    this.open ??= accessOf(beat, this.time, this.plan.lineBits);
    if (!beat.isLast) return;
    this.waiting.push(this.open);
    this.idleness.enter(this.bankOf(this.open), this.now + 1);
    this.open = undefined;
  }

  private bankOf({ line }: Access): number {
    return line & (this.plan.banks - 1);
  }

  private canStart(): boolean {
    const { now } = this;
    if (this.waiting.length === 0 || now < Math.min(this.readAllowedAt, this.writeAllowedAt)) return false;
    if (this.isRefreshDue || now < this.refreshedAt) return false;
    if (this.plan.policy === 'fcfs' && now < this.allBanksFreeAt) return false;
    return this.replies.accesses.length < this.schedule.inService;
  }

  private startBest(waitFor: WaitFor): void {
    const { waiting, now } = this;
    let best = -1;
    let bestKey = -1;
    for (let place = 0; place < waiting.length; place++) {
      if (now < this.bankFreeAt[this.bankOf(waiting[place])]) continue;
      const key = this.keyOf(waiting[place], waitFor);
      if (key <= bestKey || this.mustFollowAnother(place)) continue;
      best = place;
      bestKey = key;
    }
    if (best < 0 || now < (waiting[best].isWrite ? this.writeAllowedAt : this.readAllowedAt)) return;
    this.start(waiting.splice(best, 1)[0]);
  }

  private keyOf(access: Access, waitFor: WaitFor): number {
    const { policy } = this.plan;
    const { returnCycles, waitBits, lineWords } = this.clientele;
    const past = countsAge(policy) ? this.replies.ageOf(access, this.time) : 0;
    if (!countsReturn(policy)) return past;
    const way = returnCycles[access.requester] + replyCyclesOf(policy, access.isWrite, lineWords);
    return past + way + (waitBits > 0 ? waitFor(access.requester) : 0);
  }

  /** Two accesses to one line keep their order, unless both are reads. */
  private mustFollowAnother(place: number): boolean {
    const { line, isWrite } = this.waiting[place];
    for (let earlier = 0; earlier < place; earlier++) {
      const other = this.waiting[earlier];
      if (other.line === line && (isWrite || other.isWrite)) return true;
    }
    return false;
  }

  private start(access: Access): void {
    const { now } = this;
    const steps = access.isWrite ? this.schedule.write : this.schedule.read;
    const column = now + 1 + this.plan.timing.tRcd;
    const bank = this.bankOf(access);
    this.bankFreeAt[bank] = now + steps.bankCycles;
    this.allBanksFreeAt = Math.max(this.allBanksFreeAt, this.bankFreeAt[bank]);
    this.readAllowedAt = now + steps.nextRead;
    this.writeAllowedAt = now + steps.nextWrite;
    this.finishesAt.push(column + steps.done);
    if (access.isWrite) this.releasesAt.push(column + steps.firstWord + this.clientele.lineWords - 1);
    this.replies.accesses.push(access);
    this.idleness.leave(bank, now + 1);
  }

  private refresh(): void {
    const { refresh } = this.plan.timing;
    const { now } = this;
    if (!refresh) return;
    if (this.isRefreshDue && now >= this.allBanksFreeAt && now >= this.refreshedAt) {
      this.refreshedAt = now + refresh.tRfc;
      this.isRefreshDue = false;
    }
    if ((now + 1) % refresh.interval === 0) this.isRefreshDue = true;
  }
}
