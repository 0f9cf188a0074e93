import type { Design, Flow } from '../design/types.js';
import { repeatedNames } from '../design/verify/structure.js';
import { groupBy } from '../support/collections.js';
import { LONGEST_ACCESS_CYCLES, longestAccessOf } from './dram/schedule.js';
import { readsAges } from './from-spec.js';
import type { Accesses } from './types.js';

/** One sentence for each reason why an access would go astray. */
export function* checkAccesses(design: Design): Iterable<string> {
  const { accesses } = design;
  if (!accesses) return;
  yield* checkFlows(accesses, design);
  yield* checkAges(accesses, design);
  yield* checkTimings(accesses);
}

function* checkAges(accesses: Accesses, { arbitration }: Design): Iterable<string> {
  if (readsAges(accesses) && !arbitration) yield "a DRAM's policy needs ages, and the network keeps none";
  if ((accesses.lateResponses || accesses.bankWindow) && arbitration?.policy !== 'priority')
    yield 'late replies and idle banks are marked only under the policy priority';
}

function* checkTimings({ memories, lineWords }: Accesses): Iterable<string> {
  for (const { core, plan, clock } of memories) {
    if (plan.kind !== 'dram') {
      if (clock) yield `the on-chip memory ${core} must be on the network's clock`;
      continue;
    }
    const longest = longestAccessOf(plan.timing, lineWords);
    const { refresh } = plan.timing;
    if (longest > LONGEST_ACCESS_CYCLES)
      yield `an access to ${core} takes over ${LONGEST_ACCESS_CYCLES} cycles`;
    else if (refresh && refresh.interval <= refresh.tRfc + longest)
      yield `the refreshes of ${core} leave no time for an access`;
  }
}

function* checkFlows(accesses: Accesses, { flows }: Design): Iterable<string> {
  const memories = accesses.memories.map(({ core }) => core);
  const sent = groupBy(
    flows.filter(({ exchange }) => exchange),
    ({ from }) => from,
  );
  if (memories.length === 0) yield 'the accesses have no memory';
  yield* repeatedNames('memories', memories);
  for (const memory of memories.filter((core) => !sent.has(core)))
    yield `no core accesses the memory ${memory}`;
  for (const [core, own] of sent) {
    const exchange = memories.includes(core) ? 'reply' : 'request';
    for (const [index, flow] of own.entries()) {
      const back = sent.get(flow.to[0])?.find(({ to }) => to[0] === core);
      if (flow.exchange !== exchange) yield `flow ${flow.name} must be a ${exchange}: only memories reply`;
      else yield* checkPair(flow, back, index);
    }
  }
}

/** A memory answers to the `tdest` that equals the request's `tid`. */
function* checkPair(flow: Flow, back: Flow | undefined, index: number): Iterable<string> {
  if (!back || back.exchange === flow.exchange) yield `flow ${flow.name} has no flow that goes back`;
  else if (flow.tdest !== index || back.tid[0] !== index)
    yield `the tdest of flow ${flow.name} and the tid of flow ${back.name} must be ${index}`;
}
