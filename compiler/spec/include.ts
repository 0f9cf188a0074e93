import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { isRecord } from '../support/collections.js';
import { SourceText } from '../text/source.js';
import { validate } from './issues.js';
import { includeSchema, type Spec, specSchema } from './schema.js';
import { YamlFile } from './yaml.js';

// Composition by renaming, after Pinto, Carloni and Sangiovanni-Vincentelli.

const MOST_FILES = 256;

type Data = Record<string, unknown>;
type Entry = z.output<typeof includeSchema>;
type Report = (problem: Problem) => void;

/** Merges the cores and flows of included specs into a spec's own data. */
export class Composer {
  private readonly problems: Problem[];
  private filesRead = 0;

  /** Mistakes are added to `problems`, each placed in the file that holds it. */
  constructor(problems: Problem[]) {
    this.problems = problems;
  }

  compose(
    data: unknown,
    file: string,
    report: Report = (problem) => this.problems.push(problem),
    chain: string[] = [],
  ): unknown {
    if (!isRecord(data) || data.include === undefined) return data;
    const { include, ...rest } = data;
    const { value: entries = [], problems = [] } = validate(z.array(includeSchema), include, ['include']);
    problems.forEach(report);
    let composed: Data = rest;
    for (const [index, entry] of entries.entries()) {
      const at: Report = (problem) =>
        report({ ...problem, path: ['include', index, ...(problem.path ?? [])] });
      const part = this.read(isAbsolute(entry.file) ? entry.file : join(dirname(file), entry.file), at, [
        ...chain,
        resolve(file),
      ]);
      if (part) composed = merged(composed, renamed(part, entry, at), at);
    }
    return composed;
  }

  private read(path: string, report: Report, chain: string[]): Data | undefined {
    if (chain.includes(resolve(path)) || ++this.filesRead > MOST_FILES) {
      const message =
        this.filesRead > MOST_FILES
          ? `more than ${MOST_FILES} files are included`
          : `${path} includes itself`;
      report({ code: 'spec/include-cycle', message, remedy: 'remove this entry' });
      return undefined;
    }
    try {
      const file = new YamlFile(SourceText.read(path));
      const known = this.problems.length;
      const inFile: Report = (problem) =>
        this.problems.push({ location: file.locate(problem.path ?? [], problem.atKey), ...problem });
      const data = this.compose(file.data, path, inFile, chain);
      const part = isRecord(data) ? { cores: data.cores, flows: data.flows ?? [] } : {};
      const cores = isRecord(part.cores) ? new Set(Object.keys(part.cores)) : undefined;
      [
        ...file.problems,
        ...(validate(specSchema({ cores }), { name: 'part', ...part }).problems ?? []),
      ].forEach(inFile);
      return this.problems.length === known ? part : undefined;
    } catch (error) {
      if (!(error instanceof NocsmithError)) throw error;
      error.problems.forEach(report);
      return undefined;
    }
  }
}

function renamed(part: Data, { rename, prefix }: Entry, report: Report): { cores: Data; flows: Data[] } {
  const cores = part.cores as Data;
  for (const name of Object.keys(rename).filter((key) => !Object.hasOwn(cores, key))) {
    const message = `the included spec has no core named "${name}"`;
    report({
      code: 'spec/unknown-core',
      message,
      remedy: didYouMean(name, Object.keys(cores)),
      path: ['rename', name],
      atKey: true,
    });
  }
  const nameOf = (name: unknown): string =>
    Object.hasOwn(rename, String(name)) ? rename[String(name)] : prefix + name;
  const ownName = (key: string, flow: Data): Data =>
    flow[key] === undefined ? {} : { [key]: prefix + flow[key] };
  return {
    cores: Object.fromEntries(Object.entries(cores).map(([name, core]) => [nameOf(name), core])),
    flows: (part.flows as Data[]).map((flow) => ({
      ...flow,
      ...ownName('name', flow),
      ...ownName('exclusive', flow),
      from: nameOf(flow.from),
      to: Array.isArray(flow.to) ? flow.to.map(nameOf) : nameOf(flow.to),
    })),
  };
}

/** The values of one core or flow, in base units; nothing if it has mistakes, which are reported elsewhere. */
function parsed(core: unknown, flow?: unknown): Spec | undefined {
  return validate(specSchema(), { name: 'part', cores: { core }, flows: flow ? [flow] : [] }).value;
}

function merged(whole: Data, part: { cores: Data; flows: Data[] }, report: Report): Data {
  const cores = { ...(isRecord(whole.cores) ? whole.cores : {}) };
  for (const [name, core] of Object.entries(part.cores)) {
    const [mine, theirs] = [Object.hasOwn(cores, name) ? cores[name] : {}, core].map((entry) =>
      isRecord(entry) ? entry : {},
    );
    const both = [
      { ...theirs, ...mine },
      { ...mine, ...theirs },
    ];
    const [a, b] = Object.keys(mine).length > 0 ? both.map((entry) => parsed(entry)) : [];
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
  const flows: unknown[] = Array.isArray(whole.flows) ? [...whole.flows] : [];
  const endsOf = (flow: unknown): string =>
    isRecord(flow) ? JSON.stringify([flow.from, flow.to, flow.exclusive].flat().map(String)) : '';
  const indexOf = new Map(flows.map((flow, index) => [endsOf(flow), index]));
  for (const flow of part.flows) {
    const index = indexOf.get(endsOf(flow)) ?? flows.length;
    flows[index] = index < flows.length ? sharedFlow(flows[index] as Data, flow) : flow;
  }
  return { ...whole, cores, flows };
}

/** Bandwidths add up, and the tighter of each bound holds. */
function sharedFlow(mine: Data, theirs: Data): Data {
  const [a, b] = [mine, theirs].map((flow) => parsed({}, flow)?.flows[0]);
  if (!a || !b) return mine;
  const tighter = (key: 'max_hops' | 'max_latency' | 'max_cycles' | 'target_hops'): Data =>
    (b[key] ?? Infinity) < (a[key] ?? Infinity) ? { [key]: theirs[key] } : {};
  const bounds = {
    ...tighter('max_hops'),
    ...tighter('max_latency'),
    ...tighter('max_cycles'),
    ...tighter('target_hops'),
  };
  return { ...mine, ...bounds, bandwidth: `${a.bandwidth + b.bandwidth} b/s` };
}
