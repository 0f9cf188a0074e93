// Plugins may be plain JavaScript, so their shape is checked at run time too.

import { z } from 'zod';
import { failIfAny } from '../diagnostics/problem.js';
import { validate } from '../spec/issues.js';
import type { Owner } from './blame.js';
import { STAGES } from './plugin.js';

export const LISTS = [
  'passes',
  'topologies',
  'pipelines',
  'targets',
  'objectives',
  'importers',
  'memoryComponents',
  'routerExtensions',
] as const;
export type ListName = (typeof LISTS)[number];

const callable = z.custom((value) => typeof value === 'function', 'a function is missing');
const schema = z.custom((value) => value instanceof z.ZodType, 'a schema made with z is missing');
const schemas = z.record(z.string(), schema).optional();
const names = z.array(z.string()).optional();
const described = { name: z.string(), description: z.string() };

const PLUGIN = z.strictObject({
  name: z.string(),
  apply: callable.optional(),
  ...Object.fromEntries(LISTS.map((list) => [list, z.array(z.unknown()).optional()])),
  specKeys: z.strictObject({ top: schemas, core: schemas, flow: schemas }).optional(),
  outputs: z.record(z.string(), callable).optional(),
  templates: z.record(z.string(), z.string()).optional(),
});

export const PLUGIN_KEYS: string[] = Object.keys(PLUGIN.shape);

const SHAPES: Record<ListName | 'plugin' | 'costModel', z.ZodType> = {
  plugin: PLUGIN,
  passes: z.strictObject({
    ...described,
    stage: z.enum(STAGES),
    options: schema.optional(),
    needs: names,
    provides: names,
    invalidates: names,
    before: names,
    restore: callable.optional(),
    run: callable,
  }),
  topologies: z.strictObject({
    ...described,
    options: callable.optional(),
    pipeline: callable.optional(),
    needs: names,
    provides: names,
    run: callable,
  }),
  pipelines: z.strictObject({ name: z.string(), passes: z.array(z.string()) }),
  targets: z.strictObject({
    ...described,
    defaultClockHz: z.number().positive(),
    options: schema.optional(),
    isFpga: z.boolean().optional(),
    costModel: callable,
    files: callable.optional(),
    implement: callable.optional(),
  }),
  objectives: z.strictObject({ ...described, price: callable }),
  importers: z.strictObject({ ...described, recognises: callable, read: callable }),
  memoryComponents: z.strictObject({
    ...described,
    options: schema.optional(),
    candidates: z.array(z.record(z.string(), z.unknown())).optional(),
    rams: callable.optional(),
    simulate: callable,
    build: callable,
  }),
  routerExtensions: z.strictObject({ ...described, start: callable }),
  costModel: z.object({
    router: callable,
    link: callable,
    stages: callable,
    viaArray: callable,
    buffers: callable.optional(),
    estimate: callable.optional(),
  }),
};

export function checkShape(kind: keyof typeof SHAPES, value: unknown, owner: Owner): void {
  if (owner.isBuiltIn) return;
  const { problems = [] } = validate(SHAPES[kind], value, [kind]);
  const inPlugin = problems.map(({ message, remedy, path = [] }) => {
    const detail = message.includes(kind) ? message : `${path.join('.')}: ${message}`;
    return { code: 'plugin/malformed', message: `plugin ${owner.name}: ${detail}`, remedy };
  });
  failIfAny('input', inPlugin);
}
