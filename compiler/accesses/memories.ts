// The memories that answer requests from the network: what the design says of each, and its model.

import { z } from 'zod';
import { DramModel } from './dram/model.js';
import { type DramPlan, dramPlanSchema } from './dram/plan.js';
import { OnChipModel, type OnChipPlan, onChipPlanSchema } from './on-chip.js';
import type { Clientele, Responder } from './responder.js';

export { dramPlanOf } from './dram/from-spec.js';
export { countsAge, countsReturn, DRAM_POLICIES, type DramPolicy, type DramTiming } from './dram/plan.js';
export { type AccessSteps, type DramSchedule, scheduleOf } from './dram/schedule.js';
export { HEADER, HEADER_BITS, PACKET_KINDS } from './packets.js';
export { type Clientele, DramModel, type DramPlan, type OnChipPlan };

export type MemoryPlan = DramPlan | OnChipPlan;

export const memoryPlanSchema: z.ZodType<MemoryPlan> = z.discriminatedUnion('kind', [
  dramPlanSchema,
  onChipPlanSchema,
]);

export function responderFor(plan: MemoryPlan, clientele: Clientele): Responder {
  return plan.kind === 'dram' ? new DramModel(plan, clientele) : new OnChipModel(plan, clientele);
}
