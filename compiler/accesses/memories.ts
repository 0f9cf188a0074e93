// The memories that answer requests from the network: what the design says of each, and its model.

import { z } from 'zod';
import { CrossedDram } from './crossing-model.js';
import { DramModel } from './dram/model.js';
import { type DramPlan, dramPlanSchema } from './dram/plan.js';
import { OnChipModel, type OnChipPlan, onChipPlanSchema } from './on-chip.js';
import type { Clientele, Responder } from './responder.js';

export { dramPlanOf } from './dram/from-spec.js';
export {
  countsAge,
  countsReturn,
  DRAM_POLICIES,
  type DramPolicy,
  type DramTiming,
  replyCyclesOf,
} from './dram/plan.js';
export { type AccessSteps, type DramSchedule, scheduleOf } from './dram/schedule.js';
export { HEADER, HEADER_BITS, PACKET_KINDS } from './packets.js';
export { type Clientele, DramModel, type DramPlan, type OnChipPlan };

export type MemoryPlan = DramPlan | OnChipPlan;

export const memoryPlanSchema: z.ZodType<MemoryPlan> = z.discriminatedUnion('kind', [
  dramPlanSchema,
  onChipPlanSchema,
]);

/** `period` is that of the memory's own clock, if it has one, in cycles of the network. */
export function responderFor(plan: MemoryPlan, clientele: Clientele, period?: number): Responder {
  if (plan.kind !== 'dram') return new OnChipModel(plan, clientele);
  const dram = new DramModel(plan, clientele);
  return period === undefined ? dram : new CrossedDram(dram, period, clientele.ageBits);
}
