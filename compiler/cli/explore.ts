import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { createRegistry } from '../compile.js';
import { NocsmithError } from '../diagnostics/problem.js';
import { type Objective, objectiveIn, refuseSlips, refuseUnknown } from '../explore/objectives.js';
import { Origins } from '../explore/origins.js';
import { rebased, rebasedSources } from '../explore/paths.js';
import { planSweep } from '../explore/plan.js';
import type { Checks, Recipe, Results } from '../explore/records.js';
import { resultFiles, resultsOf, type Swept } from '../explore/results.js';
import { SweepRun } from '../explore/run.js';
import { readResults, SweepStore } from '../explore/store.js';
import { axisIn, combinationsOf, readSweep } from '../explore/sweep.js';
import { badSweep } from '../explore/values.js';
import { writeOutput } from '../output/write.js';
import { configPathOf } from '../pipeline/config.js';
import { HDLS } from '../pipeline/plugin.js';
import { localExecutor } from '../search/executors/local.js';
import { SourceText } from '../text/source.js';
import { requireTools } from '../tools/run-tool.js';
import { SIMULATORS, type SimulatorName } from '../tools/simulators.js';
import { clusterOf, type ExecutorFlags, printNote } from './executor-flags.js';
import { printPlan, printSweep, type SummaryFlags } from './explore-summary.js';
import { untilInterrupted } from './interrupt.js';
import { printProblems } from './output.js';
import { overridesOf, pluginsOf, type SpecFlags, sourcesOf } from './spec-flags.js';
import type { WarningFlags } from './warnings.js';

interface ExploreFlags
  extends SpecFlags,
    WarningFlags,
    ExecutorFlags,
    SummaryFlags,
    Partial<Omit<Recipe, 'set'>> {
  vary?: string[];
  sweep?: string;
  pareto?: string;
  verify?: boolean;
  sim?: SimulatorName[];
  implement?: boolean;
  synthesisOnly?: boolean;
  timeout?: number;
  redo?: string[];
  cache?: string;
  dryRun?: boolean;
  force?: boolean;
}

export async function explore(file: string, flags: ExploreFlags): Promise<void> {
  const saved = file.endsWith('.json') ? readResults(file) : undefined;
  if (saved) return reopen(saved, dirname(file), flags);
  const { output, timeout, cache, redo = [], force = false } = flags;
  const { axes = [], pareto = undefined } = flags.sweep === undefined ? {} : readSweep(flags.sweep);
  const combinations = combinationsOf([...axes, ...(flags.vary ?? []).map(axisIn)]);
  const objectives = (flags.pareto?.split(',') ?? pareto)?.map(objectiveIn);
  const recipe = baseRecipeOf(flags);
  const checks = checksOf(flags, recipe);
  refuseSlips(objectives ?? [], checks.implement !== undefined);
  const registry = await createRegistry(await pluginsOf(flags));
  const plan = planSweep(SourceText.read(file), registry, recipe, combinations);
  if (flags.dryRun) return printPlan(plan, flags);

  const cluster = await clusterOf(flags);
  // A cluster's nodes may have tools that this machine lacks.
  if (!cluster)
    requireTools((checks.verify ?? []).flatMap((name) => SIMULATORS[name as SimulatorName].tools));
  const store = new SweepStore(output);
  store.refuseOtherOutput();
  const sources = { spec: file, plugin: flags.plugin ?? [], config: configPathOf(flags.config) };
  const run = new SweepRun(plan, store, await Origins.of(output, sourcesOf(flags)), {
    sources: rebasedSources(sources, '.', output),
    checks,
    executor: cluster ?? localExecutor(flags.jobs ?? availableParallelism()),
    usesSlurm: cluster !== undefined,
    timeoutSeconds: timeout,
    cache: cache ? resolve(cache) : undefined,
    redo,
    force,
    onNote: printNote,
  });
  await untilInterrupted((signal) =>
    run.run(signal).catch(async (error) => {
      if (!signal.aborted) throw error;
      if (run.swept.points.length > 0) await write(run.swept, objectives, flags);
      printNote(
        `interrupted with ${run.swept.pending} of ${plan.points.length} left: the same command goes on`,
      );
      throw error;
    }),
  );
  refuseUnknown(objectives ?? [], run.swept.points);
  printSweep(await write(run.swept, objectives, flags), flags, run.reused);
}

/** Ranks stored results anew, whichever release made them and whatever has become of their sources. */
async function reopen(saved: Results, folder: string, flags: ExploreFlags): Promise<void> {
  const { output } = flags;
  if (flags.vary ?? flags.sweep ?? flags.verify ?? flags.implement ?? flags.redo ?? flags.set)
    throw badSweep('stored results can only be ranked anew, with --pareto', 'to run points, give the spec');
  const objectives = flags.pareto?.split(',').map(objectiveIn) ?? saved.objectives;
  refuseUnknown(objectives, saved.points);
  new SweepStore(output).refuseOtherOutput();
  const points = saved.points.map((point) => {
    const files = Object.entries(point.origin.files).map(([path, sum]) => [
      rebased(path, folder, output),
      sum,
    ]);
    const origin = { ...point.origin, files: Object.fromEntries(files) };
    return { ...point, origin, sources: rebasedSources(point.sources, folder, output) };
  });
  printSweep(await write({ ...saved, points }, objectives, flags), flags, points.length);
}

async function write(
  swept: Swept,
  objectives: Objective[] | undefined,
  flags: ExploreFlags,
): Promise<Results> {
  const results = resultsOf(swept, objectives);
  printProblems(await writeOutput(flags.output, resultFiles(results), { force: flags.force }), 'warning');
  return results;
}

function baseRecipeOf(flags: ExploreFlags): Recipe {
  const { seed = 1, effort = 'normal', hdl = [...HDLS], stopAfter } = flags;
  return { set: overridesOf(flags), seed, effort, hdl, stopAfter };
}

function checksOf(flags: ExploreFlags, { hdl, stopAfter }: Recipe): Checks {
  const { verify, sim, implement, synthesisOnly, warningsAsErrors, ignoreWarning } = flags;
  const usual = (Object.keys(SIMULATORS) as SimulatorName[]).filter(
    (name) => SIMULATORS[name].isDefault && hdl.includes(SIMULATORS[name].hdl),
  );
  const simulators = sim ?? (verify ? usual : undefined);
  const flow = synthesisOnly ? 'synthesis' : implement ? 'full' : undefined;
  const needed = [...(simulators ?? []).map((name) => SIMULATORS[name].hdl), ...(flow ? ['verilog'] : [])];
  const lacking = needed.find((language) => stopAfter !== undefined || !hdl.includes(language));
  if (lacking === undefined) return { verify: simulators, implement: flow, warningsAsErrors, ignoreWarning };
  throw new NocsmithError('input', {
    code: 'explore/no-rtl',
    message: `the tools need ${lacking}, which the points would not have`,
    remedy: 'leave out --stop-after, and put that language in --hdl',
  });
}
