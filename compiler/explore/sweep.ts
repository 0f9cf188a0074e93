import { z } from 'zod';
import { failIfAny } from '../diagnostics/problem.js';
import { formatCount } from '../diagnostics/wording.js';
import { EFFORTS, type Effort } from '../pipeline/plugin.js';
import { validate } from '../spec/issues.js';
import { YamlFile } from '../spec/yaml.js';
import { SourceText } from '../text/source.js';
import type { Recipe } from './records.js';
import { badSweep, MOST_POINTS, rangeIn, textOf, valuesIn } from './values.js';

/** The value of each swept key at one point, as YAML. */
export type Settings = Record<string, string>;
/** Alternatives, of which each point takes one. */
export type Axis = Settings[];

const SWEEP_FILE = z.strictObject({
  points: z.array(z.record(z.string(), z.unknown())).min(1).optional(),
  vary: z.record(z.string(), z.unknown()).default({}),
  pareto: z.array(z.string()).min(1).optional(),
});

/** Reads `KEY=a,b,c`. */
export function axisIn(flag: string): Axis {
  const [, key, list] = /^([^=]+)=(.*)$/s.exec(flag) ?? [];
  if (key === undefined)
    throw badSweep(
      `--vary ${flag} has no "=" between a key and its values`,
      'write --vary stack.layers=1,2,4',
    );
  return valuesIn(list).map((value) => ({ [key.trim()]: value }));
}

export function readSweep(path: string): { axes: Axis[]; pareto?: string[] } {
  const file = new YamlFile(SourceText.read(path));
  const { value, problems = [] } = validate(SWEEP_FILE, file.data ?? {});
  const located = problems.map((own) => ({ ...own, location: file.locate(own.path ?? [], own.atKey) }));
  failIfAny('input', [...file.problems, ...located]);
  const listed = value?.points?.map((point) =>
    Object.fromEntries(Object.entries(point).map(([key, own]) => [key, textOf(own)])),
  );
  const varied = Object.entries(value?.vary ?? {}).map(([key, values]) => axisOf(key, values));
  return { axes: listed ? [listed, ...varied] : varied, pareto: value?.pareto };
}

function axisOf(key: string, values: unknown): Axis {
  const texts = [values].flat().flatMap((own) => (typeof own === 'string' && rangeIn(own)) || textOf(own));
  if (texts.length === 0) throw badSweep(`${key} has no values`, 'list some, or leave the key out');
  return texts.map((text) => ({ [key]: text }));
}

export function keysOf(points: Settings[]): string[] {
  return [...new Set(points.flatMap(Object.keys))];
}

/** Every combination, with the last axis changing fastest. */
export function combinationsOf(axes: Axis[]): Settings[] {
  const keys = axes.flatMap(keysOf).map((key) => stepsOf(key).join('.'));
  const repeated = keys.find((key, index) => keys.indexOf(key) < index);
  const count = axes.reduce((product, { length }) => product * length, 1);
  if (keys.length === 0) throw badSweep('nothing is varied', 'give --vary KEY=a,b,c or --sweep FILE');
  if (repeated !== undefined) throw badSweep(`${repeated} is varied twice`, 'give all its values at once');
  if (count > MOST_POINTS)
    throw badSweep(`this sweep has ${formatCount(count)} points`, `keep to ${formatCount(MOST_POINTS)}`);
  return axes.reduce<Settings[]>(
    (points, axis) => points.flatMap((point) => axis.map((own) => ({ ...point, ...own }))),
    [{}],
  );
}

export function stepsOf(key: string): string[] {
  return key.replace(/\[(\d+)\]/g, '.$1').split('.');
}

/** In an order that does not depend on the flags', and in which a map is set before a key inside it. */
export function recipeOf(base: Recipe, { seed, effort, ...keys }: Settings): Recipe {
  if (seed !== undefined && !/^\d{1,15}$/.test(seed))
    throw badSweep(`the seed cannot be ${seed}`, 'give whole numbers');
  if (effort !== undefined && !EFFORTS.includes(effort as Effort))
    throw badSweep(`the effort cannot be ${effort}`, `use one of: ${EFFORTS.join(', ')}`);
  const ordered = Object.keys(keys)
    .sort()
    .sort((a, b) => stepsOf(a).length - stepsOf(b).length);
  return {
    ...base,
    set: [...base.set, ...ordered.map((key) => `${key}=${keys[key]}`)],
    seed: Number(seed ?? base.seed),
    effort: effort ?? base.effort,
  };
}
