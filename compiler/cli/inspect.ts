import { planBuild } from '../build.js';
import { type CompileResult, compile, createRegistry } from '../compile.js';
import { readIfDesign } from '../design/storage.js';
import type { Design } from '../design/types.js';
import { verifyDesign } from '../design/verify/index.js';
import { failIfAny } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { jsonSchemaOf } from '../spec/reference.js';
import { specSchema } from '../spec/schema.js';
import { readBytes } from '../text/source.js';
import { columns, type JsonFlag, printProblems, printResult } from './output.js';
import { overridesOf, type PluginFlags, pluginsOf, type SpecFlags } from './spec-flags.js';
import { heeded, type WarningFlags } from './warnings.js';

type Checked = Pick<CompileResult, 'design' | 'warnings'>;

export async function check(file: string, flags: SpecFlags & JsonFlag & WarningFlags): Promise<void> {
  const saved = readIfDesign(file);
  const { design, warnings: all } = saved ? checkSavedDesign(saved) : await checkSpec(file, flags);
  const warnings = heeded(all, flags);
  printProblems(warnings, 'warning');
  const { cores, flows } = design;
  const line = `${file}: ok, ${counted(cores.length, 'core')}, ${counted(flows.length, 'flow')}`;
  printResult(flags, { ok: true, cores: cores.length, flows: flows.length, warnings }, [line]);
}

function checkSavedDesign(design: Design): Checked {
  failIfAny('unmet', verifyDesign(design));
  return { design, warnings: [] };
}

async function checkSpec(file: string, flags: SpecFlags): Promise<Checked> {
  // Traces are read and checked, but nothing is searched for.
  const options = {
    file,
    set: [...overridesOf(flags), 'passes.memory.steps=0'],
    plugins: await pluginsOf(flags),
  };
  return compile(readBytes(file), { ...options, stopAfter: 'memory' });
}

export async function listPasses(flags: SpecFlags & JsonFlag): Promise<void> {
  const registry = await createRegistry(await pluginsOf(flags));
  const scheduled = planBuild(registry, 'auto').map(({ pass }) => pass);
  const passes = [...new Set([...scheduled, ...registry.passes.values()])].map((pass) => {
    const { name, stage, description, needs = [], provides = [], invalidates = [] } = pass;
    return { name, stage, description, needs, provides, invalidates, plugin: registry.ownerOf(pass).name };
  });
  const described = (
    items: Iterable<{ name: string; description: string }>,
  ): { name: string; description: string }[] =>
    Array.from(items, ({ name, description }) => ({ name, description }));
  const topologies = described(registry.topologies.values());
  const targets = described(registry.targets.values());
  const objectives = described(registry.objectives);
  const importers = described(registry.importers.values());
  const pipelines = [...registry.pipelines.values()];
  const table = (title: string, rows: string[][]): string[] =>
    rows.length > 0 ? [title, ...columns(rows).map((row) => `  ${row}`)] : [];
  printResult(flags, { passes, pipelines, topologies, targets, objectives, importers }, [
    ...table(
      'Passes, with their stages:',
      passes.map(({ name, stage, description }) => [name, stage, description]),
    ),
    ...table(
      'Pipelines:',
      pipelines.map(({ name, passes: names }) => [name, names.join(', ')]),
    ),
    ...table('Topology methods:', topologies.map(Object.values)),
    ...table('Targets:', targets.map(Object.values)),
    ...table("Plugins' objectives:", objectives.map(Object.values)),
    ...table("Plugins' importers:", importers.map(Object.values)),
  ]);
}

export async function printSchema(flags: PluginFlags): Promise<void> {
  const { specScope } = await createRegistry(await pluginsOf(flags));
  printResult({ json: true }, jsonSchemaOf(specSchema(specScope)), []);
}
