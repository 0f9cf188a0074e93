import { groupBy } from '../support/collections.js';
import type { Design, Flow } from './types.js';

// A core that is both manager and subordinate may be a bridge or a cache, which serves a request only by making one.

export function isRequest({ message }: Flow): boolean {
  return message === 'write' || message === 'read';
}

export function twoSidedCores({ transfers = [] }: Design): Set<string> {
  const managers = new Set(transfers.map(({ manager }) => manager.core));
  return new Set(transfers.map(({ subordinate }) => subordinate.core).filter((core) => managers.has(core)));
}

/** Those that may forward. Cores on a cycle of transfers could deadlock any interconnect if they did. */
function forwardingCores(design: Design): Set<string> {
  const onward = groupBy(design.transfers ?? [], ({ manager }) => manager.core);
  const isOnCycle = (core: string): boolean => {
    const targetsOf = (from: string): string[] =>
      (onward.get(from) ?? []).map(({ subordinate }) => subordinate.core);
    const reached = new Set(targetsOf(core));
    for (const from of reached) for (const target of targetsOf(from)) reached.add(target);
    return reached.has(core);
  };
  return new Set([...twoSidedCores(design)].filter((core) => !isOnCycle(core)));
}

/** The pairs of flows in which a core may leave the first waiting until it has sent on the second. */
export function* waitsAtCores(design: Design): Iterable<[arriving: Flow, leaving: Flow]> {
  yield* waitsForReplies(design);
  const messages = design.flows.filter(({ message }) => message);
  const leavingCore = groupBy(messages, ({ from }) => from);
  const forwarding = forwardingCores(design);
  for (const arriving of messages) {
    const [core] = arriving.to;
    for (const leaving of leavingCore.get(core) ?? []) {
      const isAnswer =
        isRequest(arriving) && !isRequest(leaving) && leaving.ports?.from === arriving.ports?.to[0];
      const isPassedOn = forwarding.has(core) && isRequest(arriving) === isRequest(leaving);
      if (isAnswer || isPassedOn) yield [arriving, leaving];
    }
  }
}

/** One flow stands for all that use the same channel, which keeps the pairs of a busy memory few. */
function* waitsForReplies({ flows }: Design): Iterable<[arriving: Flow, leaving: Flow]> {
  const oneForEach = (exchange: Flow['exchange'], end: number): Flow[] => {
    const own = flows.filter((flow) => flow.exchange === exchange);
    return Array.from(
      groupBy(own, ({ route }) => JSON.stringify(route.at(end))).values(),
      ([first]) => first,
    );
  };
  const replies = groupBy(oneForEach('reply', 0), ({ from }) => from);
  for (const request of oneForEach('request', -1))
    for (const reply of replies.get(request.to[0]) ?? []) yield [request, reply];
}
