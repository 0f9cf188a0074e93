import { z } from 'zod';
import { NocsmithError, type Problem, type SourceLocation, type SpecPath } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { anyOf, onBehalfOf } from '../pipeline/blame.js';
import type { Registry } from '../pipeline/registry.js';
import { asRecord, isRecord } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import { Expansion } from './core-arrays.js';
import { Composer } from './include.js';
import { withFilesInline } from './inline-files.js';
import { validate } from './issues.js';
import { asKnown, inSchemaCase } from './letter-case.js';
import { Override } from './overrides.js';
import { type Spec, specSchema } from './schema.js';
import { coresIn, type SpecScope } from './scope.js';
import { YamlFile } from './yaml.js';

export interface LoadedSpec {
  spec: Spec;
  /** The spec as written, with overrides applied and without defaults. */
  written: Record<string, unknown>;
  /** Those that were included or put inline. */
  files: string[];
  warnings: Problem[];
  topologyOptions: unknown;
  targetOptions: unknown;
  passOptions: Map<string, unknown>;
  /** Gives a problem that has a path the place in the source where that path is written. */
  locate(problem: Problem): Problem;
}

const NO_OPTIONS = z.strictObject({});

/** Reads and checks a spec, with the options that it gives to plugins, and reports every mistake at once. */
export function readSpec(
  source: SourceText,
  registry: Registry,
  settings: readonly string[] = [],
): LoadedSpec {
  const { passes, topologies, targets, specKeys } = registry;
  const withOptions = [...passes.values(), ...topologies.values(), ...targets.values()]
    .filter(({ options }) => options)
    .map((item) => registry.ownerOf(item))
    .filter(({ isBuiltIn }) => !isBuiltIn);
  const suspects = anyOf([...specKeys.map(({ plugin }) => ({ name: plugin })), ...withOptions]);
  return onBehalfOf(suspects, 'in a schema', () => read(source, registry, settings));
}

function read(source: SourceText, registry: Registry, settings: readonly string[]): LoadedSpec {
  const file = new YamlFile(source);
  if (isRecord(file.data) && 'facts' in file.data && 'format' in file.data) throw savedDesign(source);
  const overrides = settings.map((text) => new Override(text));
  const overridden = overrides.reduce<unknown>(
    (changed, override) => override.applyTo(changed),
    inSchemaCase(specSchema(registry.specScope), file.data ?? {}),
  );
  const problems = [...file.problems];
  const placeAsWritten = (path: SpecPath, atKey?: boolean): SourceLocation =>
    overrides.map((override) => override.locate(path, atKey)).findLast(Boolean) ?? file.locate(path, atKey);
  const expansion = new Expansion(overridden, (problem) =>
    problems.push({ ...problem, location: placeAsWritten(problem.path ?? []) }),
  );
  const composer = new Composer(problems, registry.specKeys);
  const composed = composer.compose(expansion.data, source.file);
  const placeOf = (path: SpecPath, atKey?: boolean): SourceLocation =>
    composed.locateIncluded(path, atKey) ?? placeAsWritten(expansion.pathAsWritten(path), atKey);
  const locate = (problem: Problem): Problem => {
    const { path, atKey, related } = problem;
    if (!path || problem.location) return problem;
    const other = related && { related: { ...related, location: placeOf(related.path) } };
    return { ...problem, location: placeOf(path, atKey), ...other };
  };

  const sources = [...composer.sources];
  const data = withFilesInline(withKnownNames(composed.data, registry), source.file, problems, sources);
  const check = <T>(schema: z.ZodType<T>, value: unknown, path: SpecPath): T | undefined => {
    const result = validate(schema, path.length > 0 ? inSchemaCase(schema, value) : value, path);
    for (const problem of result.problems ?? []) problems.push(problem);
    return result.value;
  };
  const written = asRecord(data);
  const scope = scopeOf(written, registry);
  const spec = check(specSchema(scope), data, []);
  problems.push(
    ...repeatedFlowNames(written),
    ...unknownExtensions(written, registry),
    ...strayRoutes(written),
    ...padsNamedAsCores(scope),
  );

  const { method, ...options } = topologyOf(written);
  const topology = registry.topologies.get(String(method));
  const topologyOptions =
    topology && check(topology.options?.(scope) ?? NO_OPTIONS, options, ['network', 'topology']);
  const optionsUnder = (
    key: string,
    owners: Iterable<{ name: string; options?: z.ZodType }>,
  ): Map<string, unknown> =>
    new Map(
      Array.from(owners, ({ name, options: schema = NO_OPTIONS }) => [
        name,
        check(schema, asRecord(written[key])[name] ?? {}, [key, name]),
      ]),
    );
  const passOptions = optionsUnder('passes', registry.passes.values());
  const isWanted = ({ name }: { name: string }): boolean =>
    name === spec?.target || name in asRecord(written.targets);
  const targetOptions = optionsUnder('targets', [...registry.targets.values()].filter(isWanted)).get(
    spec?.target ?? '',
  );

  if (!spec || problems.length > 0)
    throw new NocsmithError(
      'input',
      inSourceOrder(withoutEchoes(expansion.withoutRepeats(problems)), locate),
    );
  return {
    spec,
    written,
    files: sources.map((own) => own.file),
    warnings: [source, ...sources, composer].flatMap((own) => own.warnings),
    topologyOptions,
    targetOptions,
    passOptions,
    locate,
  };
}

function savedDesign(source: SourceText): NocsmithError {
  const message = 'this is a saved design and not a spec';
  return new NocsmithError('input', {
    code: 'spec/saved-design',
    message,
    remedy: 'to go on from it, give nocsmith build a file whose name ends in .json, or call resume()',
    location: source.atLine(1),
  });
}

/** The names of a target and of a topology method may be in any letter case too. */
function withKnownNames(data: unknown, { targets, topologies }: Registry): unknown {
  if (!isRecord(data)) return data;
  const known = { ...data };
  if ('target' in data) known.target = asKnown(data.target, targets.keys());
  const { network } = data;
  if (!isRecord(network) || network.topology === undefined) return known;
  const method = asKnown(topologyOf(data).method, topologies.keys());
  return {
    ...known,
    network: { ...network, topology: isRecord(network.topology) ? { ...network.topology, method } : method },
  };
}

function padsNamedAsCores({ cores = new Set(), pads = new Set() }: SpecScope): Problem[] {
  return [...pads]
    .filter((name) => cores.has(name))
    .map((name) => ({
      code: 'spec/duplicate-name',
      message: `a core is named "${name}" too`,
      remedy: 'rename the pad',
      path: ['floorplan', 'pads', name],
      atKey: true,
    }));
}

// Taken from the unchecked data, so that references are checked even when other parts are wrong.
function scopeOf(
  { cores, clocks, tasks, stack, floorplan }: Record<string, unknown>,
  registry: Registry,
): SpecScope {
  const { layers = 1 } = asRecord(stack);
  return {
    ...registry.specScope,
    ...coresIn(cores),
    clocks: new Set(Object.keys(asRecord(clocks))),
    tasks: new Set(Object.keys(asRecord(tasks))),
    pads: new Set(Object.keys(asRecord(asRecord(floorplan).pads))),
    layers: typeof layers === 'number' && layers >= 1 ? layers : undefined,
    targets: new Set(registry.targets.keys()),
  };
}

export function topologyOf(written: Record<string, unknown>): Record<string, unknown> {
  const { topology = 'auto' } = asRecord(written.network);
  return isRecord(topology) ? topology : { method: topology };
}

function unknownExtensions(
  written: Record<string, unknown>,
  { topologies, passes, targets }: Registry,
): Problem[] {
  const problems: Problem[] = [];
  const { method } = topologyOf(written);
  if (typeof method === 'string' && !topologies.has(method)) {
    const isShort = !isRecord(asRecord(written.network).topology);
    problems.push({
      code: 'spec/unknown-topology',
      message: `there is no topology method named "${method}"`,
      remedy: didYouMean(method, topologies.keys()),
      path: ['network', 'topology', ...(isShort ? [] : ['method'])],
    });
  }
  return [
    ...problems,
    ...unknownOwners(written, 'passes', 'pass', passes),
    ...unknownOwners(written, 'targets', 'target', targets),
  ];
}

function unknownOwners(
  written: Record<string, unknown>,
  key: string,
  kind: string,
  known: Map<string, unknown>,
): Problem[] {
  return Object.keys(asRecord(written[key]))
    .filter((name) => !known.has(name))
    .map((name) => ({
      code: `spec/unknown-${kind}`,
      message: `there is no ${kind} named "${name}"; a plugin's ${key} need --plugin`,
      remedy: didYouMean(name, known.keys()),
      path: [key, name],
      atKey: true,
    }));
}

function repeatedFlowNames({ flows }: Record<string, unknown>): Problem[] {
  const seen = new Set<string>();
  const problems: Problem[] = [];
  (Array.isArray(flows) ? flows : []).forEach((flow, index) => {
    const { name } = asRecord(flow);
    if (name === undefined || typeof name === 'object') return;
    if (seen.has(String(name))) {
      const message = `two flows are named "${name}"`;
      problems.push({
        code: 'spec/duplicate-name',
        message,
        remedy: 'rename one',
        path: ['flows', index, 'name'],
      });
    }
    seen.add(String(name));
  });
  return problems;
}

function strayRoutes(written: Record<string, unknown>): Problem[] {
  if (topologyOf(written).method === 'manual' || !Array.isArray(written.flows)) return [];
  const message = 'a pinned route needs routers with known names, which only a manual topology has';
  const remedy = 'remove the route, or set network.topology.method to manual';
  return written.flows.flatMap((flow, index) =>
    asRecord(flow).route === undefined
      ? []
      : { code: 'spec/conflict', message, remedy, path: ['flows', index, 'route'] },
  );
}

/** A misspelt key is one mistake, though it also leaves the right key missing. */
function withoutEchoes(problems: Problem[]): Problem[] {
  const inMap = ({ path = [] }: Problem, remedy: string): string => `${path.slice(0, -1)} ${remedy}`;
  const suggested = new Set(problems.map((problem) => inMap(problem, problem.remedy)));
  return problems.filter((problem) => {
    const key = String(problem.path?.at(-1));
    return problem.code !== 'spec/missing-key' || !suggested.has(inMap(problem, didYouMean(key, [key])));
  });
}

const MOST_PROBLEMS = 200;

function inSourceOrder(problems: Problem[], locate: (problem: Problem) => Problem): Problem[] {
  const located = problems.slice(0, MOST_PROBLEMS).map(locate);
  const place = ({ location }: Problem): number => (location ? location.line * 1e7 + location.column : 0);
  located.sort((a, b) => place(a) - place(b));
  if (problems.length > MOST_PROBLEMS) {
    const message = `${problems.length - MOST_PROBLEMS} more errors are not shown`;
    located.push({ code: 'spec/too-many-errors', message, remedy: 'correct those above, and run again' });
  }
  return located;
}
