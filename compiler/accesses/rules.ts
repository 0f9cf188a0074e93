import type { Design, Flow } from '../design/types.js';
import { repeatedNames } from '../design/verify/structure.js';
import { groupBy } from '../support/collections.js';

/** One sentence for each reason why an access would go astray. */
export function* checkAccesses({ accesses, flows }: Design): Iterable<string> {
  if (!accesses) return;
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
