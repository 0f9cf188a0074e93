// What a sweep stores. Every later release must read it: add optional fields freely, and for anything else raise
// FORMAT and convert the older ones in `parseStored`.

import { z } from 'zod';
import { NocsmithError } from '../diagnostics/problem.js';
import { hashOf } from '../output/manifest.js';
import { asRecord } from '../support/collections.js';

export const FORMAT = 1;
export const STATUSES = ['ok', 'infeasible', 'invalid', 'failed', 'crashed', 'timed-out', 'lost'] as const;
export type Status = (typeof STATUSES)[number];

/** With the spec and the plugins, all that decides a build's bytes. Names are plain text, as a release may drop one. */
const RECIPE = z.object({
  set: z.array(z.string()),
  seed: z.number(),
  effort: z.string(),
  hdl: z.array(z.string()),
  stopAfter: z.string().optional(),
});

/** What is asked of each point beyond its build. */
const CHECKS = z.object({
  verify: z.array(z.string()).optional(),
  implement: z.enum(['full', 'synthesis']).optional(),
  warningsAsErrors: z.boolean().optional(),
  ignoreWarning: z.array(z.string()).optional(),
});

/** Paths start from the sweep's folder. */
const SOURCES = z.object({ spec: z.string(), plugin: z.array(z.string()), config: z.string().optional() });

const ORIGIN = z.object({
  version: z.string(),
  /** Checksums: of the compiler's code, of the plugins' code, and of each file that was read. */
  code: z.string(),
  plugins: z.string(),
  files: z.record(z.string(), z.string()),
});

const REMARKS = z.array(z.object({ code: z.string(), message: z.string(), remedy: z.string() }));

export const POINT = z.object({
  format: z.literal(FORMAT),
  id: z.string().regex(/^[\da-f]+$/),
  status: z.enum(STATUSES),
  figures: z.record(z.string(), z.object({ value: z.number(), kind: z.string() })),
  problems: REMARKS,
  warnings: REMARKS,
  /** Of all the files of its build, if it has one. */
  checksum: z.string().optional(),
  /** The limit that a point which timed out had. */
  timeoutSeconds: z.number().optional(),
  recipe: RECIPE,
  checks: CHECKS,
  sources: SOURCES,
  origin: ORIGIN,
});

export const RESULTS = z.object({
  format: z.literal(FORMAT),
  name: z.string(),
  keys: z.array(z.string()),
  objectives: z.array(z.object({ figure: z.string(), goal: z.enum(['min', 'max']) })),
  /** How many points of an interrupted sweep have yet to run. */
  pending: z.number(),
  front: z.array(z.string()),
  points: z.array(
    POINT.extend({
      settings: z.record(z.string(), z.string()),
      rank: z.number().optional(),
      commands: z.object({ build: z.string(), rebuild: z.string().optional() }),
    }),
  ),
});

export type Recipe = z.output<typeof RECIPE>;
export type Checks = z.output<typeof CHECKS>;
export type Sources = z.output<typeof SOURCES>;
export type Origin = z.output<typeof ORIGIN>;
export type Point = z.output<typeof POINT>;
export type Results = z.output<typeof RESULTS>;
/** A point before it has run. */
export type Request = Pick<Point, 'id' | 'recipe' | 'checks' | 'sources' | 'origin'>;
export type Findings = Pick<Point, 'status'> & Partial<Omit<Point, keyof Request | 'format'>>;

/** It depends on no other point, so a sweep may grow. */
export function idOf({ set, seed, effort, hdl, stopAfter }: Recipe): string {
  return hashOf(JSON.stringify([set, seed, effort, hdl, stopAfter])).slice(0, 12);
}

/** The schema puts the fields in one order, and drops the places of problems, which depend on the working folder. */
export function pointOf(request: Request, findings: Findings): Point {
  return POINT.parse({ format: FORMAT, figures: {}, problems: [], warnings: [], ...request, ...findings });
}

export function checksumOfBuild(files: ReadonlyMap<string, string>): string {
  return hashOf(
    JSON.stringify([...files.keys()].sort().map((path) => [path, hashOf(files.get(path) ?? '')])),
  );
}

export function storedText(value: Point | Results): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Nothing, if the text is not of this kind. */
export function parseStored<T>(schema: z.ZodType<T>, text: string, file: string): T | undefined {
  const data = jsonIn(text);
  const { format } = asRecord(data);
  if (typeof format !== 'number' || format <= FORMAT) return schema.safeParse(data).data;
  throw new NocsmithError('input', {
    code: 'explore/newer-format',
    message: `${file} has format ${format}, and this nocsmith reads up to ${FORMAT}`,
    remedy: 'use a newer nocsmith',
  });
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch {
    return undefined;
  }
}
