import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { asRecord, isRecord, range } from '../support/collections.js';
import { splitEnd } from './flow-ends.js';
import { type Data, overlaid, type Report } from './merge.js';
import { MOST_MEMBERS, PATTERNS, type Pattern, receiversOf, usualColumns } from './patterns.js';

const MOST_EXPANDED = 100_000;

/** One end of a flow, for each member of an array or for a plain core. */
interface Ends {
  isArray: boolean;
  members: { core: string; text: unknown }[];
}

const isCount = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MOST_MEMBERS;

/** Writes out one file's arrays of cores, and the flows between them. What it cannot make sense of is left to the schema. */
export class Expansion {
  readonly data: unknown;
  private readonly report: Report;
  private readonly cores: Data;
  private readonly arrays = new Map<string, string[]>();
  private readonly arrayOf = new Map<string, string>();
  /** For each flow, the index of the one that is written. */
  private readonly flowOrigins: number[] = [];

  /** `report` gets paths as they are written. */
  constructor(data: unknown, report: Report) {
    this.report = report;
    this.cores = asRecord(asRecord(data).cores);
    this.data = data;
    if (!isRecord(data) || !isRecord(data.cores)) return;
    const cores = this.expandedCores();
    const flows = Array.isArray(data.flows) && {
      flows: data.flows.flatMap((flow, index) => this.flowsFor(flow, index)),
    };
    const barriers = isRecord(data.barriers) && { barriers: this.expandedBarriers(data.barriers) };
    const shared = 'shared_memory' in data && {
      shared_memory: this.withMembers(data.shared_memory, 'nodes'),
    };
    this.data = { ...data, cores, ...flows, ...barriers, ...shared };
  }

  /** Where a value of the expanded data is written. */
  pathAsWritten(path: SpecPath): SpecPath {
    const [section, item, ...rest] = path;
    if (section === 'flows' && typeof item === 'number')
      return [section, this.flowOrigins[item] ?? item, ...rest];
    if (section === 'barriers' && rest[0] === 'cores') return [section, item, 'cores'];
    if (section === 'shared_memory' && item === 'nodes') return [section, item];
    const array = section === 'cores' ? this.arrayOf.get(String(item)) : undefined;
    const hasOwn =
      Object.hasOwn(this.cores, item) && (rest.length === 0 || rest[0] in asRecord(this.cores[item]));
    return array === undefined || hasOwn ? path : [section, array, ...rest];
  }

  /** A mistake in an array, or in a pattern, is shown for one member and not for all. */
  withoutRepeats(problems: Problem[]): Problem[] {
    const firstPaths = new Map<string, string>();
    return problems.filter(({ code, path, location }) => {
      if (location) return true;
      const key = JSON.stringify([code, path && this.pathAsWritten(path)]);
      const first = firstPaths.get(key) ?? String(path);
      firstPaths.set(key, first);
      return first === String(path);
    });
  }

  private expandedCores(): Data {
    for (const [name, core] of Object.entries(this.cores)) {
      if (isRecord(core) && isCount(core.count)) this.addArray(name, core.count);
    }
    const entries = Object.entries(this.cores).flatMap(([name, core]): [string, unknown][] => {
      const members = this.arrays.get(name);
      if (!members) return this.arrayOf.has(name) ? [] : [[name, core]];
      const { count: _, ...shared } = asRecord(core);
      return members.map((member) => {
        const own = Object.hasOwn(this.cores, member) ? (this.cores[member] ?? {}) : {};
        return [member, isRecord(own) ? overlaid(shared, own) : own];
      });
    });
    return Object.fromEntries(entries);
  }

  private expandedBarriers(barriers: Data): Data {
    const entries = Object.entries(barriers).map(([name, barrier]): [string, unknown] => [
      name,
      this.withMembers(barrier, 'cores'),
    ]);
    return Object.fromEntries(entries);
  }

  /** Puts its members in place of each array in a list of cores. */
  private withMembers(owner: unknown, key: string): unknown {
    if (!isRecord(owner) || owner[key] === undefined) return owner;
    return {
      ...owner,
      [key]: [owner[key]].flat().flatMap((entry) => this.arrays.get(String(entry)) ?? [entry]),
    };
  }

  private addArray(name: string, count: number): void {
    const members = range(count).map((index) => `${name}${/\d$/.test(name) ? '_' : ''}${index}`);
    const isTaken = (member: string): boolean =>
      this.arrayOf.has(member) || 'count' in asRecord(this.cores[member]);
    const taken = members.find(isTaken);
    const path = ['cores', name, 'count'];
    if (taken !== undefined)
      this.refuse('spec/duplicate-name', `${taken} would name two things`, 'rename an array', path);
    if (this.arrayOf.size + count > MOST_EXPANDED) {
      this.refuse('spec/too-large', `the arrays have more than ${MOST_EXPANDED} members`, 'use fewer', path);
      return;
    }
    this.arrays.set(name, members);
    for (const member of members) this.arrayOf.set(member, name);
  }

  private endsOf(text: unknown): Ends {
    const { core, key } = splitEnd(String(text), (name) => Object.hasOwn(this.cores, name));
    const members = this.arrays.get(core);
    if (!members) return { isArray: false, members: [{ core, text }] };
    const port = key === undefined ? '' : `.${key}`;
    return { isArray: true, members: members.map((member) => ({ core: member, text: member + port })) };
  }

  private flowsFor(flow: unknown, index: number): unknown[] {
    const flows = isRecord(flow) ? this.expandedFlow(flow, index) : [flow];
    for (const _ of flows) this.flowOrigins.push(index);
    return flows;
  }

  private expandedFlow(flow: Data, index: number): Data[] {
    const { pattern: _, columns: __, ...shared } = flow;
    const senders = this.endsOf(flow.from);
    const receivers = [flow.to].flat().map((end) => this.endsOf(end));
    const fault = this.faultOf(flow, senders, receivers);
    if (fault) {
      this.report({ ...fault, path: ['flows', index, ...(fault.path ?? [])] });
      return [];
    }
    if (![senders, ...receivers].some(({ isArray }) => isArray)) return [flow];
    const all = receivers.flatMap(({ members }) => members);
    const flows = senders.members.flatMap((sender, member) => {
      const others = (chosen: Ends['members']): unknown[] =>
        chosen.filter(({ core }) => core !== sender.core).map(({ text }) => text);
      const columns = Number(flow.columns ?? usualColumns(all.length));
      const chosen = receiversOf((flow.pattern ?? 'all') as Pattern, member, all.length, columns).map(
        (own) => all[own],
      );
      const targets = Array.isArray(flow.to)
        ? [others(all)].filter(({ length }) => length > 0)
        : others(chosen);
      return targets.map((to) => ({ ...shared, from: sender.text, to }));
    });
    if (flows.length === 0)
      this.refuse('spec/self-flow', 'this gives no flow between two cores', 'change it, or remove it', [
        'flows',
        index,
      ]);
    const isNamed = flow.name !== undefined && typeof flow.name !== 'object' && flows.length > 1;
    return isNamed ? flows.map((own, number) => ({ ...own, name: `${flow.name}_${number}` })) : flows;
  }

  private faultOf(
    { pattern = 'all', columns, to }: Data,
    senders: Ends,
    receivers: Ends[],
  ): Problem | undefined {
    const fault = (key: string, message: string, remedy: string): Problem => ({
      code: 'spec/bad-pattern',
      message,
      remedy,
      path: [key],
    });
    const count = senders.members.length;
    const reached = receivers.reduce((sum, { members }) => sum + members.length, 0);
    if (!PATTERNS.includes(pattern as Pattern))
      return fault(
        'pattern',
        `there is no pattern ${JSON.stringify(pattern)}`,
        `use one of: ${PATTERNS.join(', ')}`,
      );
    if (
      columns !== undefined &&
      (!isCount(columns) || !['neighbours', 'transpose'].includes(String(pattern)))
    )
      return fault(
        'columns',
        'columns is a whole number, for the patterns neighbours and transpose',
        'correct it, or remove it',
      );
    if (
      this.flowOrigins.length + count * (pattern === 'all' ? reached : 4) > MOST_EXPANDED &&
      this.arrays.size > 0
    )
      return fault(
        'to',
        `the arrays give more than ${MOST_EXPANDED} flows`,
        'use a sparser pattern, or smaller arrays',
      );
    if (pattern === 'all') return undefined;
    if (Array.isArray(to) || !senders.isArray || !receivers[0].isArray || count !== reached)
      return fault(
        'pattern',
        `${pattern} runs from an array to one of the same size, or to itself`,
        'name such arrays, with no list',
      );
    if (pattern === 'transpose' && count % Number(columns ?? usualColumns(count)) !== 0)
      return fault(
        'pattern',
        `${count} cores fill no grid of this width`,
        'give columns that divides their number',
      );
    return undefined;
  }

  private refuse(code: string, message: string, remedy: string, path: SpecPath): void {
    this.report({ code, message, remedy, path });
  }
}
