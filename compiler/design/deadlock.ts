import type { Problem } from '../diagnostics/problem.js';
import { listOf } from '../diagnostics/wording.js';
import { byName, entryOf, lookUp } from '../support/collections.js';
import type { Design, Hop } from './types.js';

// This check shares no code with routing, so that a mistake there cannot hide here.

/** A packet of `flow` can hold `channel` while it waits for the next channel of the cycle. */
export interface Wait {
  channel: string;
  flow: string;
}

type WaitGraph = Map<string, Map<string, string>>;

/** A cycle in the channel-dependency graph, if the routes have one. */
export function findDeadlock(design: Design): Wait[] | undefined {
  const graph = waitGraph(design);
  const stuck = withoutDrainingChannels(graph);
  const [start] = stuck;
  if (start === undefined) return undefined;

  // Every stuck channel waits for another, so following them must come round.
  const seenAt = new Map<string, number>();
  const trail: Wait[] = [];
  let channel = start;
  while (!seenAt.has(channel)) {
    seenAt.set(channel, trail.length);
    const [[next, flow]] = [...lookUp(graph, channel)].filter(([waitedFor]) => stuck.has(waitedFor));
    trail.push({ channel, flow });
    channel = next;
  }
  return trail.slice(seenAt.get(channel));
}

export function describeCycle(cycle: Wait[]): string {
  const channels = [...cycle, cycle[0]].map(({ channel }) => channel).join(' -> ');
  return `${channels} (flows ${listOf([...new Set(cycle.map(({ flow }) => flow))])})`;
}

export function deadlockProblems(design: Design): Problem[] {
  const cycle = findDeadlock(design);
  if (!cycle) return [];
  return [
    {
      code: 'design/deadlock',
      message: `packets can deadlock in this cycle of channels: ${describeCycle(cycle)}`,
      remedy: 'move one of these flows to another route or virtual channel',
    },
  ];
}

function waitGraph(design: Design): WaitGraph {
  const links = byName(design.links);
  const graph: WaitGraph = new Map();
  const channelName = ({ link, vc }: Hop): string => `${link}#${vc}`;
  for (const flow of design.flows) {
    const entering = new Map(flow.route.map((hop) => [lookUp(links, hop.link).to, hop]));
    for (const hop of flow.route) {
      const held = entering.get(lookUp(links, hop.link).from);
      if (held) entryOf(graph, channelName(held), () => new Map()).set(channelName(hop), flow.name);
    }
  }
  return graph;
}

/** Peels off the channels that wait for nothing, again and again; only cycles and what leads to them remain. */
function withoutDrainingChannels(graph: WaitGraph): Set<string> {
  const waiters = new Map<string, string[]>();
  const pending = new Map<string, number>();
  for (const [channel, waitedFor] of graph) {
    pending.set(channel, waitedFor.size);
    for (const other of waitedFor.keys()) entryOf(waiters, other, () => []).push(channel);
  }
  const draining = [...waiters.keys()].filter((channel) => !graph.has(channel));
  for (const channel of draining) {
    pending.delete(channel);
    for (const waiter of waiters.get(channel) ?? []) {
      pending.set(waiter, lookUp(pending, waiter) - 1);
      if (pending.get(waiter) === 0) draining.push(waiter);
    }
  }
  return new Set(pending.keys());
}
