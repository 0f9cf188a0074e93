import { dirname, resolve } from 'node:path';
import { Checkpoint, cachableSteps } from './cache/checkpoint.js';
import { Inputs } from './cache/inputs.js';
import { withCachedSearches } from './cache/searches.js';
import { Store } from './cache/store.js';
import type { CompileResult, Settings } from './compile.js';
import { elaborate } from './design/elaborate.js';
import { designToJson } from './design/storage.js';
import type { Design } from './design/types.js';
import type { Problem } from './diagnostics/problem.js';
import { withComponents } from './memory/plugin-components.js';
import { powerLawWear } from './models/wear.js';
import { onBehalfOf } from './pipeline/blame.js';
import { measurerOf } from './pipeline/measure.js';
import { namedBy } from './pipeline/named.js';
import type { PassContext } from './pipeline/plugin.js';
import type { Registry } from './pipeline/registry.js';
import { stepsBehind } from './pipeline/resume.js';
import { type Run, runSteps } from './pipeline/run.js';
import { type Step, schedule, stepsThrough } from './pipeline/schedule.js';
import { withTemplates } from './render/templates.js';
import { Circuit } from './rtl/circuit.js';
import type { Workers } from './search/workers.js';
import type { LoadedSpec } from './spec/read.js';
import { lookUp } from './support/collections.js';
import { VERSION } from './support/package.js';
import type { BuiltHardware, TargetBuild } from './target/target.js';
import { SourceText } from './text/source.js';

/** Where the passes start, and what to do once some number of them is done. */
type Start = Pick<Run, 'skipped' | 'onDone'> & { design: Design };

/** One run of the passes over a spec that has been read. */
export class Build {
  private readonly loaded: LoadedSpec;
  private readonly registry: Registry;
  private readonly settings: Settings;
  private readonly inputs: Inputs;
  private readonly store?: Store;
  /** Each once, and not yet placed in the spec's text. */
  private readonly warnings = new Map<string, Problem>();

  constructor(loaded: LoadedSpec, registry: Registry, settings: Settings) {
    this.loaded = loaded;
    this.registry = registry;
    this.settings = settings;
    this.inputs = new Inputs(dirname(settings.file));
    this.store = settings.cache === undefined ? undefined : new Store(settings.cache, this.warn);
    loaded.warnings.forEach(this.warn);
  }

  private readonly warn = (problem: Problem): void => {
    this.warnings.set(`${problem.location?.file}: ${problem.message}`, problem);
  };

  /** With `saved`, it goes on from there. */
  async run(workers: Workers, saved?: Design): Promise<CompileResult> {
    const { loaded, registry, inputs, store } = this;
    const { stopAfter, onProgress } = this.settings;
    const allSteps = planBuild(registry, loaded.spec.network.topology.method, loaded.topologyOptions);
    const steps = stopAfter ? stepsThrough(allSteps, stopAfter) : allSteps;
    const { design, ...start } = saved ? this.startFrom(saved, allSteps) : await this.startAfresh(steps);
    const parallel: PassContext['parallel'] = (task, all, work) => workers.map(task, all, work);
    const context = this.contextOf(design, store ? withCachedSearches(parallel, store) : parallel);
    const optionsOf: Run['optionsOf'] = ({ name }) =>
      name === 'topology' ? loaded.topologyOptions : loaded.passOptions.get(name);
    const run = { registry, steps, allSteps, optionsOf, onProgress, context, ...start };
    await withTemplates(registry.templates, () =>
      withComponents(registry.memoryComponents, () => runSteps(run)),
    );

    const { files } = context;
    if (stopAfter && inputs.written.length > 0) design.build.folder = resolve(dirname(this.settings.file));
    files.set('design.json', designToJson(design));
    return {
      design,
      files,
      warnings: Array.from(this.warnings.values(), loaded.locate),
      inputs: [...new Set([...loaded.files, ...inputs.written.map(inputs.resolve)])],
      reusedPasses: start.skipped ?? 0,
    };
  }

  private get made(): Design['build'] {
    const { seed, effort } = this.settings;
    return { version: VERSION, seed, effort, spec: this.loaded.written };
  }

  private startFrom(saved: Design, steps: Step[]): Start {
    const skipped = stepsBehind(saved, steps);
    const passes = steps.slice(0, skipped).map(({ pass }) => pass.name);
    return { design: { ...structuredClone(saved), build: { ...this.made, passes } }, skipped };
  }

  private async startAfresh(steps: Step[]): Promise<Start> {
    const { loaded, registry, store, warnings } = this;
    const { spec } = loaded;
    const design = elaborate(
      spec,
      lookUp(registry.targets, spec.target).defaultClockHz,
      this.made,
      this.warn,
    );
    const count = cachableSteps(steps, registry, this.settings.plugins);
    if (!store || count === 0) return { design };
    const checkpoint = new Checkpoint(store, this.inputs, this.made, steps.slice(0, count));
    const entry = await checkpoint.load();
    entry?.warnings.forEach(this.warn);
    if (entry) return { design: entry.design, skipped: count };
    const earlier = warnings.size;
    const onDone = async (done: number): Promise<void> => {
      if (done === count) await checkpoint.save({ design, warnings: [...warnings.values()].slice(earlier) });
    };
    return { design, onDone };
  }

  private contextOf(design: Design, parallel: PassContext['parallel']): Run['context'] {
    const { loaded, registry, inputs, warn } = this;
    const { spec } = loaded;
    const { effort, hdl } = this.settings;
    const target = lookUp(registry.targets, spec.target);
    const forTarget: TargetBuild<unknown> = {
      spec,
      clockHz: design.clockHz,
      options: loaded.targetOptions,
      resolve: inputs.resolve,
      read: (path) => SourceText.read(inputs.resolve(path)).text,
      warn,
    };
    const inTarget = <T>(action: () => T): T =>
      onBehalfOf(registry.ownerOf(target), `in target ${target.name}`, action);
    const { hooks } = registry;
    const ownCosts = inTarget(() => target.costModel(forTarget));
    const costs = hooks.costModel.call(ownCosts, { spec, clockHz: design.clockHz });
    design.origins = costs.origins ?? [];
    design.budget = costs.budget;
    const circuit = new Circuit(design.top, design.reset, (...values) => hooks.module.call(...values));
    const targetFiles = (part?: Pick<BuiltHardware, 'design' | 'circuit'>): Map<string, string> =>
      inTarget(
        () =>
          new Map(
            target.files?.({ ...forTarget, design, circuit, hdl, ...part, isPart: part !== undefined }),
          ),
      );
    return {
      spec,
      design,
      circuit,
      files: new Map(),
      traces: new Map(),
      resolve: inputs.resolve,
      costs,
      target: { name: target.name, isFpga: target.isFpga ?? false, files: targetFiles },
      wear: hooks.wear.call(powerLawWear(spec.stack.wear)),
      objectives: registry.objectives,
      routerExtensions: registry.routerExtensions,
      effort,
      hdl,
      warn,
      measure: measurerOf(design),
      parallel,
    };
  }
}

export function planBuild(registry: Registry, methodName: string, options: unknown = {}): Step[] {
  const method = lookUp(registry.topologies, methodName);
  const pipelineName = method.pipeline?.(options) ?? 'floorplan-first';
  const pipeline = namedBy(`topology method ${method.name}`, 'pipeline', pipelineName, registry.pipelines);
  const named = new Set([...registry.pipelines.values()].flatMap(({ passes }) => passes));
  return schedule(pipeline, [...registry.passes.values(), registry.topologyPass(method)], named);
}
