import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { NocsmithError, type Problem, type SpecPath } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import type { Registry } from '../pipeline/registry.js';
import { type LoadedSpec, readSpec } from '../spec/read.js';
import { YamlFile } from '../spec/yaml.js';
import { asRecord, entryOf } from '../support/collections.js';
import { pathFrom, type SourceText } from '../text/source.js';
import { idOf, type Recipe } from './records.js';
import { keysOf, recipeOf, type Settings, stepsOf } from './sweep.js';

export interface Planned {
  id: string;
  settings: Settings;
  recipe: Recipe;
  /** The spec and the files that it names. */
  files: string[];
  /** Why its spec cannot be read, if it cannot. */
  problems: Problem[];
}

export interface Plan {
  name: string;
  points: Planned[];
}

const UNKNOWN_KEYS = ['spec/unknown-key', 'spec/unknown-pass', 'spec/unknown-target'];

/**
 * Reads the spec of every point, before any work. A bad value spoils its own points alone. A key that no point accepts
 * is a slip, as is a sweep in which no point can be read.
 */
export function planSweep(source: SourceText, registry: Registry, base: Recipe, sweep: Settings[]): Plan {
  refuseNewCores(keysOf(sweep), source, read(source, registry, base.set).loaded);
  const points = new Map<string, Planned>();
  const accepted = new Set<string>();
  const readings = new Map<string, Pick<Planned, 'files' | 'problems'>>();
  let name: string | undefined;
  for (const settings of sweep) {
    const recipe = recipeOf(base, settings);
    const id = idOf(recipe);
    // Points that differ only in seed or effort have one spec.
    const reading = entryOf(readings, JSON.stringify(recipe.set), () => {
      const { loaded, problems } = read(source, registry, recipe.set);
      name ??= loaded?.spec.name;
      visit(loaded?.written, [], (path) => accepted.add(path.join('.')));
      return { files: filesOf(source, loaded), problems };
    });
    if (!points.has(id)) points.set(id, { id, settings, recipe, ...reading });
  }
  const all = [...points.values()];
  if (name === undefined) throw new NocsmithError('input', all[0].problems.map(blamingSweep(base)));
  const slip = all
    .flatMap(({ problems }) => problems)
    .find(({ code, path = [] }) => UNKNOWN_KEYS.includes(code) && !accepted.has(path.join('.')));
  if (slip) throw new NocsmithError('input', blamingSweep(base)(slip));
  return { name, points: all };
}

/** A point that fails cannot say what it read, so any text in its spec that names a file counts. */
function filesOf({ file }: SourceText, loaded?: LoadedSpec): string[] {
  const named = new Set<string>();
  visit(loaded?.written, [], (path, value) => {
    if (typeof value === 'string' && path[0] !== 'name') named.add(pathFrom(dirname(file), value));
  });
  return [file, ...(loaded?.files ?? []), ...[...named].filter(isPlainFile)];
}

function read(
  source: SourceText,
  registry: Registry,
  set: string[],
): { loaded?: LoadedSpec; problems: Problem[] } {
  try {
    return { loaded: readSpec(source, registry, set), problems: [] };
  } catch (error) {
    if (error instanceof NocsmithError && error.kind === 'input') return { problems: error.problems };
    throw error;
  }
}

function visit(value: unknown, path: SpecPath, see: (path: SpecPath, value: unknown) => void): void {
  see(path, value);
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) visit(inner, [...path, key], see);
}

function isPlainFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The sweep's values reach the spec as `--set` does, but the user did not type them so. */
function blamingSweep({ set }: Recipe): (problem: Problem) => Problem {
  return (problem) => {
    const { location } = problem;
    if (location?.file !== '--set' || set.includes(location.excerpt)) return problem;
    return { ...problem, location: { ...location, file: '--vary' } };
  };
}

/** To the spec, a key under a mistyped core's name would be a new core. */
function refuseNewCores(keys: string[], source: SourceText, base?: LoadedSpec): void {
  if (!base) return;
  // An array of cores has its name only in the text.
  const cores = Object.keys({ ...asRecord(asRecord(new YamlFile(source).data).cores), ...base.spec.cores });
  for (const key of keys) {
    const [top, core, inner] = stepsOf(key);
    const isSetWhole = keys.includes('cores') || keys.includes(`cores.${core}`);
    if (top !== 'cores' || inner === undefined || isSetWhole || cores.includes(core)) continue;
    throw new NocsmithError('input', {
      code: 'spec/unknown-core',
      message: `${key} is varied, but there is no core named "${core}"`,
      remedy: didYouMean(core, cores),
    });
  }
}
