import { z } from 'zod';
import type { Clock } from '../design/port-types.js';
import { type MemoryPlan, memoryPlanSchema } from './memories.js';

/** The cores that read and write lines of memories over the network. Their flows have an `exchange`. */
export interface Accesses {
  lineWords: number;
  outstanding: number;
  /** A plan's cycles are those of its `clock`, or else of the network's. */
  memories: { core: string; plan: MemoryPlan; clock?: Clock }[];
  /** A reply is late beyond `sixtyFourths` / 64 of the mean round trip, which is sent every `period` cycles. */
  lateResponses?: { sixtyFourths: number; period: number };
  /** A bank counts as idle when the requester has sent it nothing for so many cycles. */
  bankWindow?: number;
}

const storedClock = z.looseObject({ name: z.string(), hz: z.number().positive(), stem: z.string() });

export const storedAccesses: z.ZodType<Accesses> = z.looseObject({
  lineWords: z.literal([1, 2, 4, 8, 16, 32]),
  outstanding: z.int().min(1).max(64),
  memories: z.array(
    z.looseObject({ core: z.string(), plan: memoryPlanSchema, clock: storedClock.optional() }),
  ),
  lateResponses: z
    .looseObject({
      sixtyFourths: z.int().min(16).max(256),
      period: z
        .int()
        .min(64)
        .max(2 ** 24),
    })
    .optional(),
  bankWindow: z.int().min(1).max(65_535).optional(),
});
