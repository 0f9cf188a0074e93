import { dramClocksOf } from '../design/declared-ports.js';
import type { Clock } from '../design/port-types.js';
import { failIfAny } from '../diagnostics/problem.js';
import type { Spec } from '../spec/schema.js';
import { byName } from '../support/collections.js';
import { accessProblems } from './checks.js';
import { dramPlanOf } from './dram/from-spec.js';
import { countsAge, countsReturn } from './dram/plan.js';
import type { MemoryPlan } from './memories.js';
import { HEADER_BITS } from './packets.js';
import type { Accesses } from './types.js';

/** Two keep an on-chip memory's port busy. */
const ON_CHIP_QUEUE = 2;

type FlowSpec = Spec['flows'][number];

function hasAccesses({ flows }: Spec): boolean {
  return flows.some(({ access }) => access !== undefined);
}

function wordBitsOf({ network }: Spec): number {
  return network.data_width ?? HEADER_BITS;
}

export function accessesOf(spec: Spec, clockHz: number): Accesses | undefined {
  failIfAny('input', accessProblems(spec));
  if (!hasAccesses(spec)) return undefined;
  const { line_words: lineWords, outstanding } = spec.accesses;
  const { late_responses: late, idle_banks: idle } = spec.network.arbitration;
  const lineBytes = (lineWords * wordBitsOf(spec)) / 8;
  const clocks = dramClocksOf(spec);
  const memories = Object.entries(spec.cores).flatMap(([core, { dram, ram }]) => {
    const onChip: MemoryPlan | undefined = ram && {
      kind: 'on-chip',
      lineBits: Math.max(1, Math.ceil(Math.log2(ram.size / lineBytes))),
      queue: ON_CHIP_QUEUE,
    };
    const clock = clocks.find(({ name }) => name === dram?.clock);
    const plan = dram ? dramPlanOf(dram, clock?.hz ?? clockHz, lineBytes, ['cores', core, 'dram']) : onChip;
    return plan ? { core, plan, ...(clock && { clock }) } : [];
  });
  return {
    lineWords,
    outstanding,
    memories,
    ...(late && { lateResponses: { sixtyFourths: Math.round(64 * late.factor), period: late.period } }),
    ...(idle && { bankWindow: idle.window }),
  };
}

/** Whether a memory needs the network to keep ages, or to look ahead. */
export function readsAges(accesses?: Accesses): boolean {
  const plans = accesses?.memories.map(({ plan }) => plan) ?? [];
  return plans.some((plan) => plan.kind === 'dram' && (countsAge(plan.policy) || countsReturn(plan.policy)));
}

/** The spec, with a stream of requests in place of each flow of accesses, and the streams of their replies last. */
export function withAccessFlows(spec: Spec): Spec {
  if (!hasAccesses(spec)) return spec;
  const { line_words: words, read_share: readShare } = spec.accesses;
  const streamOf = (flow: FlowSpec, exchange: 'request' | 'reply', longShare: number): FlowSpec => ({
    ...flow,
    bandwidth: ((flow.access ?? 0) * (1 + longShare * words)) / words,
    packet_beats: Math.ceil(1 + longShare * words),
    max_packet_beats: 1 + words,
    ...{ exchange },
  });
  const flows = spec.flows.map((flow) => (flow.access ? streamOf(flow, 'request', 1 - readShare) : flow));
  const replies = spec.flows
    .filter(({ access }) => access)
    .map((flow) => ({
      ...streamOf(flow, 'reply', readShare),
      name: undefined,
      from: flow.to[0],
      to: [flow.from],
      exclusive: flow.exclusive && `${flow.exclusive} (replies)`,
    }));
  return {
    ...spec,
    flows: [...flows, ...replies],
    network: { ...spec.network, data_width: wordBitsOf(spec) },
  };
}

/** Those on which memories run, other than the network's. */
export function memoryClocksOf(accesses?: Accesses): Clock[] {
  const clocks = accesses?.memories.flatMap(({ clock }) => clock ?? []) ?? [];
  return [...byName(clocks).values()];
}
