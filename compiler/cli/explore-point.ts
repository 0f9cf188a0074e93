import { type CompileOptions, type CompileResult, compile } from '../compile.js';
import { type FailureKind, messageOf, NocsmithError } from '../diagnostics/problem.js';
import { figuresOf, measuredFiguresOf } from '../explore/figures.js';
import { Origins } from '../explore/origins.js';
import { rebased, rebasedSources } from '../explore/paths.js';
import {
  type Checks,
  checksumOfBuild,
  type Findings,
  pointOf,
  type Recipe,
  type Status,
} from '../explore/records.js';
import type { PointAnswer, PointJob } from '../explore/run.js';
import { writeOutput } from '../output/write.js';
import type { Plugin } from '../pipeline/plugin.js';
import { readBytes } from '../text/source.js';
import type { SimulatorName } from '../tools/simulators.js';
import { untilInterrupted } from './interrupt.js';
import { pluginsOf, sourcesOf } from './spec-flags.js';
import { heeded } from './warnings.js';

const STATUS_OF: Record<Exclude<FailureKind, 'tool'>, Status> = {
  unmet: 'infeasible',
  input: 'invalid',
  internal: 'crashed',
};
/** The point's own limit covers its tools. */
const NO_LIMIT = Infinity;

export function compileRecipe(
  file: string,
  recipe: Recipe,
  options: Pick<CompileOptions, 'plugins' | 'jobs' | 'cache' | 'onProgress'>,
): Promise<CompileResult> {
  // The compiler checks its options, so a name from another release is refused there.
  return compile(readBytes(file), { ...(recipe as CompileOptions), ...options, file });
}

/** Builds one point of a sweep, and runs the tools that were asked for. */
export async function evaluatePoint(input: unknown): Promise<PointAnswer> {
  const { request, folder, cache } = input as PointJob;
  const { recipe, checks } = request;
  const { spec, ...pluginFlags } = rebasedSources(request.sources, folder, '.');
  const inputs = Object.keys(request.origin.files).map((path) => rebased(path, folder, '.'));
  let findings: Findings = { status: 'ok' };
  try {
    const plugins = await pluginsOf(pluginFlags);
    const jobs = Number(process.env.SLURM_ARRAY_TASK_ID && process.env.SLURM_CPUS_PER_TASK) || 1;
    const built = await compileRecipe(spec, recipe, { plugins, jobs, cache });
    inputs.push(...built.inputs);
    findings = { ...findings, figures: figuresOf(built.design), checksum: checksumOfBuild(built.files) };
    findings.warnings = heeded(built.warnings, checks);
    if (checks.verify || checks.implement) findings = await withTools(findings, built, checks, plugins);
  } catch (error) {
    const { kind, problems } = asFailure(error);
    if (kind === 'tool') return { missingTools: problems };
    findings = { ...findings, status: STATUS_OF[kind], problems };
  }
  // Taken last, so that an edit during the build shows.
  const origin = await (await Origins.of(folder, sourcesOf(pluginFlags))).originOf(inputs);
  return pointOf({ ...request, origin }, findings);
}

function asFailure(error: unknown): NocsmithError {
  if (error instanceof NocsmithError) return error;
  const remedy = "this is a fault in nocsmith: please report it, with what the point's build command prints";
  return new NocsmithError('internal', { code: 'internal', message: messageOf(error), remedy });
}

async function withTools(
  findings: Findings,
  built: CompileResult,
  checks: Checks,
  plugins: Plugin[],
): Promise<Findings> {
  const { inScratchFolder } = await import('../tools/run-tool.js');
  const { verifyOutput } = await import('../tools/verify.js');
  const { implementOutput } = await import('../implement/implement.js');
  const judge = async (folder: string, signal: AbortSignal): Promise<Findings> => {
    await writeOutput(folder, built.files);
    const limits = { timeoutSeconds: NO_LIMIT, signal };
    const simulators = checks.verify as SimulatorName[] | undefined;
    const verdicts = simulators ? await verifyOutput(folder, { ...limits, simulators }) : [];
    const failures = verdicts.flatMap(({ problem }) => problem ?? []);
    if (failures.length > 0) return { ...findings, status: 'failed', problems: failures };
    if (!checks.implement) return findings;
    const synthesisOnly = checks.implement === 'synthesis';
    const found = await implementOutput(folder, { ...limits, plugins, synthesisOnly });
    const figures = { ...findings.figures, ...measuredFiguresOf(found) };
    const { problems } = found;
    return { ...findings, figures, problems, status: problems.length > 0 ? 'infeasible' : 'ok' };
  };
  return untilInterrupted((signal) => inScratchFolder((folder) => judge(folder, signal)));
}
