import { AsyncSeriesHook, SyncWaterfallHook } from 'tapable';
import { NocsmithError } from '../diagnostics/problem.js';
import type { KnownComponents } from '../memory/plugin-components.js';
import { checkOverrides, type TemplateOverride } from '../render/templates.js';
import type { RouterExtension } from '../rtl/router-extension.js';
import { type AddedKey, KEY_PLACES } from '../spec/added-keys.js';
import { BUILT_IN_OBJECTIVES, specSchema } from '../spec/schema.js';
import type { SpecScope } from '../spec/scope.js';
import { isRecord } from '../support/collections.js';
import type { Target } from '../target/target.js';
import { type Owner, onBehalfOf } from './blame.js';
import type { Importer, Objective } from './extensions.js';
import { checkedCostModel, checkedExtension, checkedLaw, checkedModule, checkedObjective } from './guards.js';
import { outputsPass } from './outputs.js';
import type { Hooks, Pass, Pipeline, Plugin, TopologyMethod } from './plugin.js';
import { checkShape, LISTS, type ListName } from './shapes.js';

const NOCSMITH: Owner = { name: 'nocsmith', isBuiltIn: true };

/** What a set of plugins offers, gathered through the hooks, and which plugin each thing came from. */
export class Registry {
  readonly hooks: Hooks = {
    passes: new SyncWaterfallHook(['passes']),
    topologies: new SyncWaterfallHook(['topologies']),
    pipelines: new SyncWaterfallHook(['pipelines']),
    targets: new SyncWaterfallHook(['targets']),
    objectives: new SyncWaterfallHook(['objectives']),
    memoryComponents: new SyncWaterfallHook(['memoryComponents']),
    routerExtensions: new SyncWaterfallHook(['routerExtensions']),
    importers: new SyncWaterfallHook(['importers']),
    costModel: new SyncWaterfallHook(['model', 'build']),
    module: new SyncWaterfallHook(['module', 'role', 'circuit']),
    wear: new SyncWaterfallHook(['law']),
    beforePass: new AsyncSeriesHook(['pass', 'context']),
    afterPass: new AsyncSeriesHook(['pass', 'context']),
  };
  readonly passes: Map<string, Pass>;
  readonly topologies: Map<string, TopologyMethod>;
  readonly pipelines: Map<string, Pipeline>;
  readonly targets: Map<string, Target>;
  readonly objectives: Objective[];
  readonly memoryComponents: KnownComponents;
  readonly importers: Map<string, Importer>;
  readonly routerExtensions: RouterExtension[];
  readonly specKeys: AddedKey[] = [];
  readonly templates: TemplateOverride[] = [];
  /** Those whose taps of `module` or router extensions have run, and so have a hand in the RTL. */
  readonly moduleMakers = new Set<Owner>();
  /** The users' plugins that tap `beforePass` or `afterPass`, and so may have a hand in any pass's result. */
  readonly observers = new Set<Owner>();
  private readonly owners = new Map<unknown, Owner>();
  private registering = NOCSMITH;

  constructor(builtIns: readonly Plugin[], plugins: readonly Plugin[]) {
    for (const list of LISTS) this.watchList(list);
    this.watchValues();
    this.watchObservers(this.hooks.beforePass);
    this.watchObservers(this.hooks.afterPass);
    for (const plugin of builtIns) this.register(plugin, true);
    for (const plugin of plugins) this.register(plugin, false);
    this.passes = this.indexed(this.hooks.passes.call([]), 'pass');
    this.topologies = this.indexed(this.hooks.topologies.call([]), 'topology method');
    this.pipelines = this.indexed(this.hooks.pipelines.call([]), 'pipeline');
    this.targets = this.indexed(this.hooks.targets.call([]), 'target');
    this.importers = this.indexed(this.hooks.importers.call([]), 'importer');
    const components = this.indexed(this.hooks.memoryComponents.call([]), 'memory component');
    this.memoryComponents = new Map(
      Array.from(components, ([name, definition]) => [name, { definition, owner: this.ownerOf(definition) }]),
    );
    this.routerExtensions = this.checkedExtensions();
    this.objectives = this.checkedObjectives();
    checkOverrides(this.templates);
    // Making the schema refuses a key that is taken.
    if (this.specKeys.length > 0) specSchema(this.specScope);
  }

  /** What the plugins add to the spec's schema. */
  get specScope(): SpecScope {
    return { keys: this.specKeys, objectives: this.objectives.map(({ name }) => name) };
  }

  ownerOf(item: unknown): Owner {
    return this.owners.get(item) ?? NOCSMITH;
  }

  /** The chosen method, as the pass that pipelines call `topology`. */
  topologyPass(method: TopologyMethod): Pass {
    const pass: Pass = {
      name: 'topology',
      description: method.description,
      stage: 'topology',
      needs: method.needs ?? ['floorplan'],
      provides: ['topology', ...(method.provides ?? [])],
      invalidates: ['routing', 'placement'],
      run: (context, options) => method.run(context, options),
    };
    this.owners.set(pass, this.ownerOf(method));
    return pass;
  }

  private register(plugin: Plugin, isBuiltIn: boolean): void {
    this.registering = { name: plugin?.name ?? 'without a name', isBuiltIn };
    checkShape('plugin', isRecord(plugin) ? { ...plugin } : plugin, this.registering);
    for (const list of LISTS) {
      const added = plugin[list];
      if (added) this.listHook(list).tap(plugin.name, (items) => [...items, ...added]);
    }
    this.registerMaps(plugin);
    onBehalfOf(this.registering, 'while registering', () => plugin.apply?.(this.hooks));
  }

  private registerMaps({ name: plugin, specKeys = {}, templates = {}, outputs }: Plugin): void {
    for (const place of KEY_PLACES) {
      for (const [name, schema] of Object.entries(specKeys[place] ?? {}))
        this.specKeys.push({ place, name, schema, plugin });
    }
    for (const [name, text] of Object.entries(templates)) this.templates.push({ name, text, plugin });
    if (!outputs) return;
    const pass = outputsPass(outputs, this.registering);
    this.hooks.passes.tap(plugin, (passes) => [...passes, pass]);
  }

  private checkedObjectives(): Objective[] {
    const added = this.hooks.objectives.call([]);
    this.indexed([...BUILT_IN_OBJECTIVES.map((name) => ({ name })), ...added], 'objective');
    return added.map((objective) => checkedObjective(objective, this.ownerOf(objective)));
  }

  private checkedExtensions(): RouterExtension[] {
    const extensions = this.indexed(this.hooks.routerExtensions.call([]), 'router extension');
    return Array.from(extensions.values(), (extension) => {
      const owner = this.ownerOf(extension);
      return checkedExtension(extension, owner, () => this.moduleMakers.add(owner));
    });
  }

  private listHook(list: ListName): SyncWaterfallHook<[unknown[]]> {
    return this.hooks[list] as SyncWaterfallHook<[unknown[]]>;
  }

  private watchList(list: ListName): void {
    this.guard(this.listHook(list), (owner, tapped) => {
      const result = onBehalfOf(owner, `in hooks.${list}`, () => [...tapped()]);
      for (const item of result.filter((candidate) => !this.owners.has(candidate))) {
        checkShape(list, item, owner);
        this.owners.set(item, owner);
      }
      return result;
    });
  }

  private watchValues(): void {
    const { wear, costModel, module } = this.hooks;
    this.guard(wear, (owner, tapped) => checkedLaw(onBehalfOf(owner, 'in hooks.wear', tapped), owner));
    this.guard(costModel, (owner, tapped) =>
      checkedCostModel(onBehalfOf(owner, 'in hooks.costModel', tapped), owner),
    );
    this.guard(module, (owner, tapped, standard, _role, circuit) => {
      this.moduleMakers.add(owner);
      return checkedModule(standard, circuit, owner, tapped);
    });
  }

  /** Puts `around` in place of each tap, with the tap's owner. A tap that returns nothing keeps the value. */
  private guard<Values extends [unknown, ...unknown[]]>(
    hook: SyncWaterfallHook<Values>,
    around: (owner: Owner, tapped: () => Values[0], ...values: Values) => Values[0],
  ): void {
    hook.intercept({
      register: (tap) => {
        const owner = this.registering;
        const fn = (...values: Values): Values[0] =>
          around(owner, () => tap.fn(...values) ?? values[0], ...values);
        return { ...tap, fn };
      },
    });
  }

  private watchObservers(hook: Hooks['afterPass']): void {
    hook.intercept({
      register: (tap) => {
        const owner = this.registering;
        if (!owner.isBuiltIn) this.observers.add(owner);
        const fn = (pass: Pass, ...rest: unknown[]): unknown =>
          onBehalfOf(owner, `around pass ${pass.name}`, () => tap.fn(pass, ...rest));
        return { ...tap, fn };
      },
    });
  }

  private indexed<T extends { name: string }>(items: T[], kind: string): Map<string, T> {
    const index = new Map<string, T>();
    for (const item of items) {
      const earlier = index.get(item.name);
      if (earlier) {
        throw new NocsmithError('input', {
          code: 'plugin/duplicate-name',
          message: `plugins ${this.ownerOf(earlier).name} and ${this.ownerOf(item).name} both have ${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind} named ${item.name}`,
          remedy: 'rename one, or replace the first through the hook that lists it',
        });
      }
      index.set(item.name, item);
    }
    return index;
  }
}
