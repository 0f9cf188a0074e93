import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { z } from 'zod';
import { Build } from './build.js';
import type { Design } from './design/types.js';
import { verifyDesign } from './design/verify/index.js';
import { failIfAny, NocsmithError, type Problem } from './diagnostics/problem.js';
import { EFFORTS, type Effort, HDLS, type Hdl, type Plugin, STAGES, type Stage } from './pipeline/plugin.js';
import { Registry } from './pipeline/registry.js';
import { refuseLateOverrides } from './pipeline/resume.js';
import type { Progress } from './pipeline/run.js';
import { type SearchRunner, Workers } from './search/workers.js';
import { validate } from './spec/issues.js';
import { readSpec } from './spec/read.js';
import { SourceText } from './text/source.js';

export interface CompileOptions {
  /** The spec's path, for diagnostics and for the files that it names. */
  file?: string;
  /** Overrides of the spec, each `key.path=value`. */
  set?: readonly string[];
  plugins?: readonly Plugin[];
  /** Both by default. */
  hdl?: readonly Hdl[];
  effort?: Effort;
  seed?: number;
  /** Worker threads; the output does not depend on it. */
  jobs?: number;
  /** Takes the larger searches off this machine's threads. @experimental */
  runSearches?: SearchRunner;
  stopAfter?: Stage;
  /** A folder in which to keep the results of the slow passes. The output does not depend on it. */
  cache?: string;
  onProgress?(progress: Progress): void;
}

/** @sealed */
export interface CompileResult {
  design: Design;
  /** Every output file's text, by path relative to the output folder. */
  files: Map<string, string>;
  warnings: Problem[];
  /** The files that were read, besides the spec itself. */
  inputs: string[];
  /** How many passes a saved design or the cache stood in for. */
  reusedPasses: number;
}

const OPTIONS = z.strictObject({
  file: z.string().default('spec.yaml'),
  set: z.array(z.string()).default([]),
  plugins: z.array(z.custom<Plugin>()).default([]),
  hdl: z
    .array(z.enum(HDLS))
    .min(1)
    .default([...HDLS]),
  effort: z.enum(EFFORTS).default('normal'),
  seed: z.int().min(0).default(1),
  jobs: z.int().min(1).default(availableParallelism),
  runSearches: z.custom<SearchRunner>().optional(),
  stopAfter: z.enum(STAGES).optional(),
  cache: z.string().min(1).optional(),
  onProgress: z.custom<CompileOptions['onProgress']>().optional(),
});

export async function createRegistry(plugins: readonly Plugin[] = []): Promise<Registry> {
  // Loaded late, because the built-in plugins import the public API, which imports this file.
  const { BUILT_IN_PLUGINS } = await import('./builtins.js');
  return new Registry(BUILT_IN_PLUGINS, plugins);
}

export type Settings = z.output<typeof OPTIONS>;

/** Compiles a spec's text in memory. Throws a `NocsmithError` if the spec is wrong or cannot be met. */
export function compile(specText: string | Uint8Array, options: CompileOptions = {}): Promise<CompileResult> {
  return run(specText, options);
}

export interface ResumeOptions extends Omit<CompileOptions, 'file'> {
  /** Where the paths in the design's spec start from. By default, the folder that the design names, or else the working one. */
  folder?: string;
}

/** Goes on from a saved design, with its seed and effort unless others are given. */
export async function resume(
  design: Design,
  { folder, ...options }: ResumeOptions = {},
): Promise<CompileResult> {
  const { build } = design;
  failIfAny('unmet', verifyDesign(design));
  const file = join(folder ?? build.folder ?? '.', 'build.spec of design.json');
  const { seed = build.seed, effort = build.effort as Effort } = options;
  return run(
    stringify(build.spec, { aliasDuplicateObjects: false }),
    { ...options, file, seed, effort },
    design,
  );
}

async function run(
  specText: string | Uint8Array,
  options: CompileOptions,
  saved?: Design,
): Promise<CompileResult> {
  const { value: settings, problems } = validate(OPTIONS, options, ['options']);
  if (!settings) throw new NocsmithError('input', problems);
  const registry = await createRegistry(settings.plugins);
  if (saved) refuseLateOverrides(saved, settings.set, registry.passes);
  const loaded = readSpec(new SourceText(settings.file, specText), registry, settings.set);
  const workers = new Workers(settings.jobs, settings.runSearches);
  try {
    return await new Build(loaded, registry, settings).run(workers, saved);
  } catch (error) {
    if (!(error instanceof NocsmithError)) throw error;
    throw new NocsmithError(error.kind, error.problems.map(loaded.locate), { cause: error.cause });
  } finally {
    await workers.close();
  }
}
