import { z } from 'zod';
import { lineBitsSchema, MOST_QUEUED_REQUESTS } from './dram/plan.js';
import { PACKET_KINDS } from './packets.js';
import { type Access, accessOf, ReplyQueue } from './reply-queue.js';
import type { AccessBeat, Clientele, Responder } from './responder.js';

export interface OnChipPlan {
  kind: 'on-chip';
  /** The bits of a line's number that it holds. Higher ones are ignored. */
  lineBits: number;
  /** The requests that it can have taken and not yet answered. Two are enough for the port's full rate. */
  queue: number;
}

export const onChipPlanSchema = z.strictObject({
  kind: z.literal('on-chip'),
  lineBits: lineBitsSchema,
  queue: z.int().min(2).max(MOST_QUEUED_REQUESTS),
});

/** A RAM that answers in the order of arrival. */
export class OnChipModel implements Responder {
  isReady = true;
  reply: AccessBeat | undefined;
  private readonly plan: OnChipPlan;
  private readonly replies: ReplyQueue;
  /** The write whose words are arriving. */
  private open: Access | undefined;
  private now = 0;

  constructor(plan: OnChipPlan, clientele: Clientele) {
    this.plan = plan;
    this.replies = new ReplyQueue(clientele);
  }

  tick(taken: AccessBeat | undefined, isReplyTaken: boolean): void {
    const { replies } = this;
    if (isReplyTaken && this.reply) replies.sendBeat();
    if (taken) this.take(taken);
    this.now++;
    this.reply = replies.beatAt(this.now);
    this.isReady = this.open ? !this.isBeingRead(this.open.line) : replies.accesses.length < this.plan.queue;
  }

  private take(beat: AccessBeat): void {
    if (beat.kind === PACKET_KINDS.threshold) {
      this.replies.setThreshold(beat);
      return;
    }
    if (!this.open) {
      this.open = accessOf(beat, this.now, this.plan.lineBits);
      this.replies.accesses.push(this.open);
    }
    if (!beat.isLast) return;
    this.replies.finish(this.now + 1);
    this.open = undefined;
  }

  private isBeingRead(line: number): boolean {
    return this.replies.accesses.some((access) => !access.isWrite && access.line === line);
  }
}
