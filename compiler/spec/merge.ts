import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../diagnostics/problem.js';
import { asRecord, entryOf, isRecord } from '../support/collections.js';
import type { AddedKey } from './added-keys.js';
import { quantity } from './fields.js';
import { type EndKind, endKindsOf, kindOf, splitEnd } from './flow-ends.js';
import { validate } from './issues.js';
import { partSchema, type Spec } from './schema.js';

// Joins an included spec, already renamed, to the data of the spec that includes it.

export type Data = Record<string, unknown>;
export type Report = (problem: Problem) => void;

type Keys = readonly AddedKey[];

export interface Part {
  cores: Data;
  flows: Data[];
  clocks: Data;
}

/** `whole` is the including spec with the parts merged so far, and `own` is that spec alone. */
export function merged(whole: Data, part: Part, own: Data, report: Report, keys: Keys): Data {
  const cores = mergedCores(asRecord(whole.cores), part.cores, report, keys);
  const flows = mergedFlows(Array.isArray(whole.flows) ? whole.flows : [], part.flows, cores, keys);
  const hasClocks = Object.keys(part.clocks).length > 0 && isRecord(whole.clocks ?? {});
  if (!hasClocks) return { ...whole, cores, flows };
  const clocks = mergedClocks(asRecord(whole.clocks), part.clocks, asRecord(own.clocks), report);
  return { ...whole, cores, flows, clocks };
}

/** The values of one core or flow, in base units; nothing if it has mistakes, which are reported elsewhere. */
function parsed(keys: Keys, core: unknown, flow?: unknown): Spec | undefined {
  return validate(partSchema({ keys }), { name: 'part', cores: { core }, flows: flow ? [flow] : [] }).value;
}

/** Clocks are shared by name. The including spec has the last word on their frequencies. */
function mergedClocks(mine: Data, theirs: Data, own: Data, report: Report): Data {
  const hzOf = (written: unknown): number | undefined => validate(quantity('frequency'), written).value;
  for (const name of Object.keys(theirs)) {
    if (Object.hasOwn(own, name) || !Object.hasOwn(mine, name)) continue;
    if (hzOf(mine[name]) === hzOf(theirs[name])) continue;
    report({
      code: 'spec/conflict',
      message: `clock ${name} runs at ${theirs[name]} in this included spec, and at ${mine[name]} in an earlier one`,
      remedy: `settle it under clocks in this spec, or rename one`,
    });
  }
  return { ...mine, ...theirs, ...mine };
}

/** A core with the keys of both, and likewise for its memory and each port. Where both have a key, `over` wins. */
export function overlaid(under: Data, over: Data): Data {
  const core = { ...under, ...over };
  if (isRecord(under.memory) && isRecord(over.memory)) core.memory = { ...under.memory, ...over.memory };
  const { ports: below } = under;
  const { ports: above } = over;
  if (!isRecord(below) || !isRecord(above)) return core;
  const shared = Object.keys(above)
    .filter((key) => Object.hasOwn(below, key) && isRecord(above[key] ?? {}))
    .map((key) => [key, { ...asRecord(below[key]), ...asRecord(above[key]) }]);
  return { ...core, ports: { ...below, ...above, ...Object.fromEntries(shared) } };
}

function mergedCores(whole: Data, part: Data, report: Report, keys: Keys): Data {
  const cores = { ...whole };
  for (const [name, core] of Object.entries(part)) {
    const mine = asRecord(Object.hasOwn(cores, name) ? cores[name] : {});
    const theirs = asRecord(core);
    const both = [overlaid(theirs, mine), overlaid(mine, theirs)];
    const [a, b] = Object.keys(mine).length > 0 ? both.map((entry) => parsed(keys, entry)) : [];
    if (!isDeepStrictEqual(a, b)) {
      const message = `core ${name} is shared with an included spec, which gives it other values`;
      report({
        code: 'spec/conflict',
        message,
        remedy: 'make the two agree, or keep them apart with rename or prefix',
      });
    }
    cores[name] = both[0];
  }
  return cores;
}

/** Gives flows between the same ports the same text, whether they write `core` or `core.port`. */
function flowIdentity(cores: Data, keys: Keys): (flow: unknown) => string {
  const portsByCore = new Map<string, NonNullable<Spec['cores'][string]['ports']>>();
  const spelledOut = (written: unknown, kind: EndKind): string => {
    const { core, key } = splitEnd(String(written), (name) => Object.hasOwn(cores, name));
    if (key !== undefined || !isRecord(asRecord(cores[core]).ports)) return String(written);
    const ports = entryOf(portsByCore, core, () => parsed(keys, cores[core])?.cores.core.ports ?? {});
    const fitting = Object.keys(ports).filter((own) => kindOf(ports[own]) === kind);
    return fitting.length === 1 ? `${core}.${fitting[0]}` : core;
  };
  return (flow) => {
    if (!isRecord(flow)) return '';
    const [sender, receiver] = endKindsOf(flow);
    const receivers = [flow.to].flat().map((end) => spelledOut(end, receiver));
    return JSON.stringify([sender, spelledOut(flow.from, sender), receivers, String(flow.exclusive)]);
  };
}

function mergedFlows(whole: unknown[], part: Data[], cores: Data, keys: Keys): unknown[] {
  const flows = [...whole];
  const identityOf = flowIdentity(cores, keys);
  const indexOf = new Map(flows.map((flow, index) => [identityOf(flow), index]));
  for (const flow of part) {
    const index = indexOf.get(identityOf(flow)) ?? flows.length;
    flows[index] = index < flows.length ? sharedFlow(flows[index] as Data, flow, keys) : flow;
  }
  return flows;
}

/** Bandwidths add up, and the tighter of each bound holds. So does the shorter burst, which has more overhead. */
function sharedFlow(mine: Data, theirs: Data, keys: Keys): Data {
  const [a, b] = [mine, theirs].map((flow) => parsed(keys, {}, flow)?.flows[0]);
  if (!a || !b) return mine;
  const flow = { ...mine };
  for (const { name } of keys.filter((key) => key.place === 'flow' && key.name in theirs))
    flow[name] ??= theirs[name];
  for (const key of ['max_hops', 'max_latency', 'max_cycles', 'target_hops', 'burst'] as const) {
    if ((b[key] ?? Infinity) < (a[key] ?? Infinity)) flow[key] = theirs[key];
  }
  for (const key of ['bandwidth', 'read', 'write', 'access'] as const) {
    const sum = (a[key] ?? 0) + (b[key] ?? 0);
    if (sum > 0) flow[key] = `${sum} b/s`;
  }
  return flow;
}
