import { maxOf, memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { picked } from '../../logic/choices.js';
import { numberBits, vectorOf } from '../../logic/vectors.js';
import type { RequestQueue, Slot } from './request-queue.js';

// The policies of Chen, "Efficient Memory Access and Synchronization in NoC-based Many-core Processors", section 3.3.

const { add, and, any, bit, concat, extend, less, not, slice } = rtl;
const { countsAge, countsReturn, replyCyclesOf } = memoryControllers;

/** The predicted wait on the way back to each requester, if the policy has a use for it. */
function addReturnWaits(
  module: rtl.Module,
  policy: memoryControllers.DramPolicy,
  { returnCycles, waitBits }: memoryControllers.Clientele,
): rtl.Expr[] {
  if (!countsReturn(policy) || waitBits === 0) return [];
  const comment = 'The predicted wait on the way back to each requester, the first at the low end';
  const waits = module.input('return_waits_i', returnCycles.length * waitBits, { comment });
  return returnCycles.map((_, requester) => slice(waits, requester * waitBits, waitBits));
}

/** A key for each slot, or none if only the order of arrival counts. The terms that all requests share are left out. */
function addKeys(
  module: rtl.Module,
  policy: memoryControllers.DramPolicy,
  clientele: memoryControllers.Clientele,
  slots: Slot[],
): rtl.Expr[] {
  const { returnCycles, waitBits, ageBits, lineWords } = clientele;
  if (!countsReturn(policy)) return countsAge(policy) ? slots.map(({ age }) => age) : [];
  const waits = addReturnWaits(module, policy, clientele);
  const readCycles = replyCyclesOf(policy, false, lineWords);
  // By the requester's number, and where reads take longer, by a bit below it that is 1 for a write.
  const ways =
    readCycles > 0 ? returnCycles.flatMap((cycles) => [cycles + readCycles, cycles]) : returnCycles;
  const longestReturn = maxOf(ways, Number) + 2 ** waitBits - 1;
  const returnBits = numberBits(longestReturn + 1);
  const keyBits = numberBits(longestReturn + 2 ** ageBits);
  return slots.map(({ name, requester, isWrite, age }) => {
    const way = readCycles > 0 ? module.define(`${name}_way`, concat(requester, isWrite)) : requester;
    const distance = module.table(`${name}_distance`, returnBits, way, new Map(ways.entries()));
    const wait = waits.length > 0 && extend(picked(module, `${name}_wait`, requester, waits), returnBits);
    const future = wait ? module.define(`${name}_return`, add(distance, wait)) : distance;
    if (!countsAge(policy)) return future;
    return module.define(`${name}_round_trip`, add(extend(age, keyBits), extend(future, keyBits)));
  });
}

export function bankOf(line: rtl.Ref, banks: number): rtl.Expr {
  return banks === 1 ? rtl.LOW : slice(line, 0, rtl.bitsFor(banks));
}

function eligibleSlots(
  module: rtl.Module,
  { policy, banks }: memoryControllers.DramPlan,
  { slots, candidates }: RequestQueue,
  freeBanks: rtl.Signal,
): rtl.Expr {
  if (policy === 'fcfs') return rtl.gate(candidates, not(any(not(freeBanks))));
  const isFree = range(banks).map((bank) => bit(freeBanks, bank));
  const hasFreeBank = ({ name, line }: Slot): rtl.Expr =>
    picked(module, `${name}_bank_is_free`, module.define(`${name}_bank`, bankOf(line, banks)), isFree);
  return and(candidates, vectorOf(slots.map(hasFreeBank)));
}

/** The slot to serve next, one-hot, or zero if no request can begin. */
export function addScheduler(
  module: rtl.Module,
  plan: memoryControllers.DramPlan,
  clientele: memoryControllers.Clientele,
  queue: RequestQueue,
  freeBanks: rtl.Signal,
): rtl.Signal {
  module.section(`A request can begin when ${plan.policy === 'fcfs' ? 'every' : 'its'} bank is free.`);
  const eligible = module.define('eligible', eligibleSlots(module, plan, queue, freeBanks));

  module.section(
    'All pairs are compared at once. The larger key wins, if there are keys, and then the earlier request.',
  );
  const keys = addKeys(module, plan.policy, clientele, queue.slots);
  const places = range(plan.queue);
  const lowerWins = places.map((upper) =>
    range(upper).map((lower) => {
      const cameFirst = queue.cameFirst(lower, upper);
      if (keys.length === 0) return cameFirst;
      const wins = less(concat(keys[upper], rtl.LOW), concat(keys[lower], cameFirst));
      return module.define(`slot${lower}_beats_${upper}`, wins);
    }),
  );
  const beats = (rival: number, own: number): rtl.Expr => {
    if (rival === own) return rtl.LOW;
    return rival < own ? lowerWins[own][rival] : not(lowerWins[rival][own]);
  };
  const isBeaten = places.map((own) =>
    module.define(
      `slot${own}_is_beaten`,
      any(and(eligible, vectorOf(places.map((rival) => beats(rival, own))))),
    ),
  );
  return module.define('best', and(eligible, not(vectorOf(isBeaten))));
}
