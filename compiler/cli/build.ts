import { join } from 'node:path';
import { type CompileOptions, type CompileResult, compile, resume } from '../compile.js';
import { readIfDesign } from '../design/storage.js';
import { counted } from '../diagnostics/wording.js';
import { writeDepfile } from '../output/depfile.js';
import { writeOutput } from '../output/write.js';
import { readBytes } from '../text/source.js';
import { type ExecutorFlags, searchRunnerOf } from './executor-flags.js';
import { memoryResults } from './memory-summary.js';
import { type JsonFlag, printProblems, printResult } from './output.js';
import { withProgress } from './progress.js';
import { overridesOf, pluginFilesOf, pluginsOf, type SpecFlags } from './spec-flags.js';
import { summaryOf } from './summary.js';
import { heeded, type WarningFlags } from './warnings.js';

interface BuildFlags
  extends SpecFlags,
    JsonFlag,
    WarningFlags,
    ExecutorFlags,
    Pick<CompileOptions, 'hdl' | 'effort' | 'seed' | 'jobs' | 'stopAfter' | 'cache'> {
  output: string;
  force?: boolean;
  depfile?: string;
  depfileTarget?: string;
  specFolder?: string;
}

async function compileFile(file: string, flags: BuildFlags): Promise<CompileResult> {
  const { hdl, effort, seed, jobs, stopAfter, cache, specFolder } = flags;
  const source = readIfDesign(file) ?? readBytes(file);
  const plugins = await pluginsOf(flags);
  const options = {
    set: overridesOf(flags),
    plugins,
    hdl,
    effort,
    seed,
    jobs,
    runSearches: await searchRunnerOf(flags),
    stopAfter,
    cache: cache || undefined,
  };
  return withProgress((onProgress) =>
    source instanceof Uint8Array
      ? compile(source, { ...options, file, onProgress })
      : resume(source, { ...options, folder: specFolder, onProgress }),
  );
}

export async function build(file: string, flags: BuildFlags): Promise<void> {
  const { output, force, depfile, depfileTarget = join(output, 'design.json') } = flags;
  const { design, files, reusedPasses, ...compiled } = await compileFile(file, flags);
  const warnings = heeded(compiled.warnings, flags);
  const inputs = [file, ...compiled.inputs, ...pluginFilesOf(flags)];
  // First, so that a depfile which cannot be written leaves the output as it was.
  if (depfile !== undefined) await writeDepfile(depfile, depfileTarget, inputs);
  warnings.push(...(await writeOutput(output, files, { force })));
  printProblems(warnings, 'warning');

  const { top, metrics, provenance, assumptions } = design;
  const result = {
    ok: true,
    top,
    output,
    files: [...files.keys()].sort(),
    inputs,
    reusedPasses,
    metrics,
    provenance,
    ...memoryResults(design),
    assumptions,
    warnings,
  };
  const reused = reusedPasses > 0 ? [`  reused   the results of ${counted(reusedPasses, 'step')}`] : [];
  printResult(flags, result, [
    ...summaryOf(design),
    ...reused,
    `wrote ${counted(files.size, 'file')} to ${output}`,
  ]);
}
