import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { NocsmithError, type Problem, type SourceLocation, type SpecPath } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { asRecord, isRecord } from '../support/collections.js';
import { pathFrom, SourceText } from '../text/source.js';
import type { AddedKey } from './added-keys.js';
import { Expansion } from './core-arrays.js';
import { splitEnd } from './flow-ends.js';
import { validate } from './issues.js';
import { inSchemaCase } from './letter-case.js';
import { type Data, merged, type Part, type Report } from './merge.js';
import { includeSchema, partSchema, specSchema } from './schema.js';
import { coresIn } from './scope.js';
import { YamlFile } from './yaml.js';

// Composition by renaming, after Pinto, Carloni and Sangiovanni-Vincentelli.

const MOST_FILES = 256;

/** They describe hardware of the included cores, so its absence would surprise. */
const MISSED_KEYS = ['accesses', 'barriers', 'shared_memory'];

type Entry = z.output<typeof includeSchema>;
type Locate = (path: SpecPath, atKey?: boolean) => SourceLocation | undefined;

export interface Composed {
  data: unknown;
  /** The place of a value that an included file supplied. */
  locateIncluded: Locate;
}

/** One included file's contribution: the data before and after it, and where its values are written. */
interface Layer {
  before: Data;
  after: Data;
  locate: Locate;
}

/** Merges the cores, flows and clocks of included specs into a spec's own data. */
export class Composer {
  /** Those that it has read. */
  readonly sources: SourceText[] = [];
  readonly warnings: Problem[] = [];
  private readonly problems: Problem[];
  private readonly keys: readonly AddedKey[];
  private filesRead = 0;

  /** Mistakes are added to `problems`, each placed in the file that holds it. */
  constructor(problems: Problem[], keys: readonly AddedKey[]) {
    this.keys = keys;
    this.problems = problems;
  }

  compose(
    data: unknown,
    file: string,
    report: Report = (problem) => this.problems.push(problem),
    chain: string[] = [],
  ): Composed {
    if (!isRecord(data) || data.include === undefined) return { data, locateIncluded: () => undefined };
    const { include, ...own } = data;
    const { value: entries = [], problems = [] } = validate(z.array(includeSchema), include, ['include']);
    problems.forEach(report);
    const layers: Layer[] = [];
    let composed: Data = own;
    for (const [index, entry] of entries.entries()) {
      const at: Report = (problem) =>
        report({ ...problem, path: ['include', index, ...(problem.path ?? [])] });
      const found = this.read(pathFrom(dirname(file), entry.file), at, [...chain, resolve(file)]);
      if (!found) continue;
      checkRenames(found.part, entry, at);
      const part = renamed(found.part, entry);
      const after = merged(composed, part, own, at, this.keys);
      const locate: Locate = (path, atKey) =>
        found.locate(pathInPart(path, found.part, entry, part.flows, after), atKey);
      layers.push({ before: composed, after, locate });
      composed = after;
    }
    return { data: composed, locateIncluded: (path, atKey) => supplierOf(layers, path)?.locate(path, atKey) };
  }

  private read(path: string, report: Report, chain: string[]): { part: Part; locate: Locate } | undefined {
    if (chain.includes(resolve(path)) || ++this.filesRead > MOST_FILES) {
      const message =
        this.filesRead > MOST_FILES
          ? `more than ${MOST_FILES} files are included`
          : `${path} includes itself`;
      report({ code: 'spec/include-cycle', message, remedy: 'remove this entry' });
      return undefined;
    }
    try {
      const source = SourceText.read(path);
      this.sources.push(source);
      const file = new YamlFile(source);
      if (!this.sources.slice(0, -1).some((own) => own.file === source.file))
        this.warnings.push(...missedKeys(file));
      const known = this.problems.length;
      const expansion = new Expansion(inSchemaCase(specSchema(), file.data), (problem) =>
        this.problems.push({ ...problem, location: file.locate(problem.path ?? []) }),
      );
      const placeOf = (inner: SpecPath, atKey?: boolean): SourceLocation =>
        file.locate(expansion.pathAsWritten(inner), atKey);
      const inFile: Report = (problem) =>
        this.problems.push({ location: placeOf(problem.path ?? [], problem.atKey), ...problem });
      const { data, locateIncluded } = this.compose(expansion.data, path, inFile, chain);
      const part = isRecord(data)
        ? { cores: data.cores, flows: data.flows ?? [], clocks: data.clocks ?? {} }
        : {};
      // Its clocks' names are checked in the whole, since it may leave them to the spec that includes it.
      const schema = partSchema({ ...coresIn(part.cores), keys: this.keys });
      const mistakes = expansion.withoutRepeats(validate(schema, { name: 'part', ...part }).problems ?? []);
      [...file.problems, ...mistakes].forEach(inFile);
      const locate: Locate = (inner, atKey) => locateIncluded(inner, atKey) ?? placeOf(inner, atKey);
      return this.problems.length === known ? { part: part as Part, locate } : undefined;
    } catch (error) {
      if (!(error instanceof NocsmithError)) throw error;
      error.problems.forEach(report);
      return undefined;
    }
  }
}

function missedKeys(file: YamlFile): Problem[] {
  return MISSED_KEYS.filter((key) => Object.hasOwn(asRecord(file.data), key)).map((key) => ({
    code: 'spec/not-included',
    message: `${key} is left out: only the cores, flows and clocks of an included spec are taken`,
    remedy: 'write it in the spec that is built, with the names that the cores have there',
    location: file.locate([key], true),
  }));
}

function checkRenames({ cores }: Part, { rename }: Entry, report: Report): void {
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
}

function newName(core: string, { rename, prefix }: Entry): string {
  return Object.hasOwn(rename, core) ? rename[core] : prefix + core;
}

function renamed({ cores, flows, clocks }: Part, entry: Entry): Part {
  const isOwn = (name: string): boolean => Object.hasOwn(cores, name);
  const endOf = (written: unknown): string => {
    const { core, key } = splitEnd(String(written), isOwn);
    return newName(core, entry) + (key === undefined ? '' : `.${key}`);
  };
  const controllerOf = (written: string): string =>
    isOwn(splitEnd(written, isOwn).core) ? endOf(written) : written;
  const moved = (core: unknown): unknown => {
    if (!isRecord(core)) return core;
    const traced = ['memory', 'banks'].filter((key) => isRecord(core[key]));
    const entries = traced.map((key) => [
      key,
      movedMemory(core[key] as Data, dirname(entry.file), controllerOf),
    ]);
    return { ...core, ...Object.fromEntries(entries) };
  };
  const ownName = (key: string, flow: Data): Data =>
    flow[key] === undefined ? {} : { [key]: entry.prefix + flow[key] };
  return {
    clocks,
    cores: Object.fromEntries(
      Object.entries(cores).map(([name, core]) => [newName(name, entry), moved(core)]),
    ),
    flows: flows.map((flow) => ({
      ...flow,
      ...ownName('name', flow),
      ...ownName('exclusive', flow),
      from: endOf(flow.from),
      to: Array.isArray(flow.to) ? flow.to.map(endOf) : endOf(flow.to),
    })),
  };
}

/** A core's `memory` or `banks` as the including spec would write it: with its files' paths, and its controller's new name. */
function movedMemory(written: Data, folder: string, controllerOf: (written: string) => string): Data {
  const memory = { ...written };
  for (const key of ['trace', 'check_trace']) {
    const file = written[key];
    if (typeof file === 'string') memory[key] = pathFrom(folder, file);
  }
  if (typeof written.controller === 'string') memory.controller = controllerOf(written.controller);
  return memory;
}

/** How many steps of a path lead to values that are there. */
function depthIn(data: unknown, [step, ...rest]: SpecPath): number {
  if (step === undefined || typeof data !== 'object' || data === null || !Object.hasOwn(data, step)) return 0;
  return 1 + depthIn((data as Data)[step], rest);
}

/** The last included file that brought more of a path than there was before it. */
function supplierOf(layers: Layer[], path: SpecPath): Layer | undefined {
  return layers.findLast(({ before, after }) => depthIn(after, path) > Math.max(1, depthIn(before, path)));
}

/** Undoes the renaming of cores and the renumbering of flows. */
function pathInPart(path: SpecPath, written: Part, entry: Entry, flows: Data[], whole: Data): SpecPath {
  const [section, item, ...rest] = path;
  if (section === 'flows') return [section, flows.indexOf((whole.flows as Data[])[Number(item)]), ...rest];
  if (section !== 'cores') return path;
  const name = Object.keys(written.cores).findLast((core) => newName(core, entry) === item);
  return [section, name ?? item, ...rest];
}
