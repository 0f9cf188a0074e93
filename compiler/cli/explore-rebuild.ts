import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { counted, listOf } from '../diagnostics/wording.js';
import { buildCommand, rebuildCommand } from '../explore/commands.js';
import { Origins } from '../explore/origins.js';
import { rebasedSources } from '../explore/paths.js';
import { checksumOfBuild } from '../explore/records.js';
import { SweepStore } from '../explore/store.js';
import { writeOutput } from '../output/write.js';
import { compileRecipe } from './explore-point.js';
import { type JsonFlag, printProblems, printResult } from './output.js';
import { withProgress } from './progress.js';
import { type PluginFlags, pluginsOf, sourcesOf } from './spec-flags.js';
import { summaryOf } from './summary.js';

interface RebuildFlags extends JsonFlag, PluginFlags {
  output: string;
  jobs?: number;
  cache?: string;
  force?: boolean;
}

/** Builds a point of a sweep again, and writes it only if every byte is as it was. */
export async function rebuild(folder: string, id: string, flags: RebuildFlags): Promise<void> {
  const { output, jobs, force } = flags;
  const point = new SweepStore(folder).find(id);
  const sources = rebasedSources(point.sources, folder, '.');
  const plainly = buildCommand(point, sources);
  if (point.checksum === undefined) {
    const message = `point ${point.id} has no build, as its status is ${point.status}`;
    throw new NocsmithError('unmet', {
      code: 'explore/not-built',
      message,
      remedy: `to see why: ${plainly}`,
    });
  }
  const plugins = await pluginsOf(flags);
  if (plugins.length === 0 && sources.plugin.length > 0) {
    throw new NocsmithError('input', {
      code: 'explore/needs-plugins',
      message: `point ${point.id} was built with plugins, which are code and load only if you name them`,
      remedy: `if you trust them: ${rebuildCommand(point, sources, folder)}`,
    });
  }
  const changes = await (await Origins.of(folder, sourcesOf(flags))).changesSince(point.origin);
  const warnings = changes.length > 0 ? [changedWarning(changes)] : [];
  printProblems(warnings, 'warning');
  const { design, files } = await withProgress((onProgress) =>
    compileRecipe(sources.spec, point.recipe, { plugins, jobs, cache: flags.cache || undefined, onProgress }),
  );
  if (checksumOfBuild(files) !== point.checksum) {
    const cause = changes.length > 0 ? `changed: ${listOf(changes)}` : 'something unrecorded has changed';
    throw new NocsmithError('unmet', {
      code: 'explore/differs',
      message: `point ${point.id} no longer builds to the same bytes; ${cause}`,
      remedy: `restore it, or take the new design with: ${plainly}`,
    });
  }
  printProblems(await writeOutput(output, files, { force }), 'warning');
  const { top, metrics, provenance } = design;
  const result = {
    ok: true,
    id: point.id,
    checksum: point.checksum,
    top,
    output,
    metrics,
    provenance,
    warnings,
  };
  printResult(flags, result, [
    ...summaryOf(design),
    `wrote ${counted(files.size, 'file')} to ${output}, byte for byte those of point ${point.id}`,
  ]);
}

function changedWarning(changes: string[]): Problem {
  return {
    code: 'explore/changed',
    message: `changed since the sweep: ${listOf(changes)}`,
    remedy: 'the point is written only if its bytes are still the same',
  };
}
