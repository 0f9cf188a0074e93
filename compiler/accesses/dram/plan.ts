import { z } from 'zod';
import { HEADER } from '../packets.js';

export const DRAM_POLICIES = ['fcfs', 'interleaved', 'history', 'future', 'round-trip'] as const;
export type DramPolicy = (typeof DRAM_POLICIES)[number];

/** The scheduler compares every pair of them. */
export const MOST_QUEUED_REQUESTS = 32;

/** In cycles of the controller's clock. */
export interface DramTiming {
  cl: number;
  writeLatency: number;
  tRcd: number;
  tCcd: number;
  tRp: number;
  tWr: number;
  /** How long a line takes on the DRAM's data bus. */
  burst: number;
  refresh?: { interval: number; tRfc: number };
}

export interface DramPlan {
  kind: 'dram';
  policy: DramPolicy;
  /** A power of two. */
  banks: number;
  /** The requests that can wait for their turn. */
  queue: number;
  /** The bits of a line's number that it holds, the bank's among them. Higher ones are ignored. */
  lineBits: number;
  timing: DramTiming;
}

const cycles = z.int().min(1);

export const lineBitsSchema = z.int().min(1).max(HEADER.line.width);

export const dramPlanSchema = z
  .strictObject({
    kind: z.literal('dram'),
    policy: z.enum(DRAM_POLICIES),
    banks: z.literal([1, 2, 4, 8, 16, 32]),
    queue: z.int().min(2).max(MOST_QUEUED_REQUESTS),
    lineBits: lineBitsSchema,
    timing: z.strictObject({
      cl: cycles,
      writeLatency: cycles,
      tRcd: cycles,
      tCcd: cycles,
      tRp: cycles,
      tWr: cycles,
      burst: cycles,
      refresh: z.strictObject({ interval: cycles, tRfc: cycles }).optional(),
    }),
  })
  .refine(({ banks, lineBits }) => banks < 2 ** lineBits, 'each bank must hold at least two lines');

/** Whether a policy's key counts the cycles that a request has lived. */
export function countsAge(policy: DramPolicy): boolean {
  return policy === 'history' || policy === 'round-trip';
}

/** Whether it counts the way back, with the wait that is predicted there. */
export function countsReturn(policy: DramPolicy): boolean {
  return policy === 'future' || policy === 'round-trip';
}

/** The cycles that a key counts for the words of a reply. A write's words are in its age already. */
export function replyCyclesOf(policy: DramPolicy, isWrite: boolean, lineWords: number): number {
  return policy === 'round-trip' && !isWrite ? lineWords : 0;
}
