import type { AsyncSeriesHook, SyncWaterfallHook } from 'tapable';
import type { z } from 'zod';
import type { Design, Provenance } from '../design/types.js';
import type { Problem } from '../diagnostics/problem.js';
import type { MemoryComponent } from '../memory/plugin-components.js';
import type { Trace } from '../memory/trace/trace.js';
import type { CostModel } from '../models/cost-model.js';
import type { WearLaw } from '../models/wear.js';
import type { Circuit } from '../rtl/circuit.js';
import type { Module } from '../rtl/module.js';
import type { ModuleRole } from '../rtl/replaceable.js';
import type { RouterExtension } from '../rtl/router-extension.js';
import type { Random } from '../search/random.js';
import type { Task } from '../search/workers.js';
import type { Spec } from '../spec/schema.js';
import type { SpecScope } from '../spec/scope.js';
import type { Target } from '../target/target.js';
import type { Importer, Objective, SpecKeys } from './extensions.js';

export const STAGES = [
  'memory',
  'layers',
  'floorplan',
  'topology',
  'routing',
  'links',
  'spares',
  'placement',
  'closure',
  'analysis',
  'hardware',
  'emit',
] as const;
export type Stage = (typeof STAGES)[number];

export const EFFORTS = ['fast', 'normal', 'high'] as const;
export type Effort = (typeof EFFORTS)[number];

export const HDLS = ['verilog', 'vhdl'] as const;
export type Hdl = (typeof HDLS)[number];

/** A method's name and its options, as under `network.topology`. */
export type TopologyChoice = { method: string } & Record<string, unknown>;

/** Everything that a pass may read and change. @sealed */
export interface PassContext {
  readonly spec: Spec;
  /** Passes change it in place; the verifier runs after each. */
  readonly design: Design;
  /** The RTL, from the `hardware` stage on. */
  readonly circuit: Circuit;
  /** The output, by path relative to the output folder. */
  readonly files: Map<string, string>;
  /** Each core's memory trace, from the `memory` stage on. @experimental */
  readonly traces: Map<string, Trace>;
  readonly costs: CostModel;
  /** The target, and the constraints and scripts that it makes for the circuit as it is now, or for a `part` beside it. */
  readonly target: {
    name: string;
    isFpga: boolean;
    files(part?: { design: Design; circuit: Circuit }): Map<string, string>;
  };
  readonly wear: WearLaw;
  /** Those that plugins add. `spec.objective` has a weight for each. */
  readonly objectives: readonly Objective[];
  /** @experimental */
  readonly routerExtensions: readonly RouterExtension[];
  readonly effort: Effort;
  readonly hdl: readonly Hdl[];
  /** Seeded by the build's seed and this pass's name, so that other passes do not disturb it. */
  readonly random: Random;
  /** A path that the spec gives, as seen from the working directory. The build then counts that file among its inputs. */
  resolve(path: string): string;
  /** Takes a copy of the design, made by the caller, through the later passes at fast effort, until `fact` holds. Hooks do not see it. @experimental */
  trial(copy: Design, fact: string): Promise<Design>;
  /**
   * Runs just these passes on a copy of the design, at fast effort, with another method as the pass `topology`. Neither
   * hooks nor the verifier see it, so it can price a network that breaks the spec's limits. @experimental
   */
  sketch(copy: Design, topology: TopologyChoice, passes: readonly string[]): Promise<void>;
  warn(problem: Problem): void;
  /** Records a figure in `design.metrics`, and what kind of number it is. */
  measure(name: string, value: number, provenance: Provenance): void;
  /** Runs a task on each input, on worker threads if `steps`, the rough work for one input, makes that pay. @experimental */
  parallel<Input, Output>(task: Task<Input, Output>, inputs: Input[], steps: number): Promise<Output[]>;
}

export interface Pass<Options = unknown> {
  name: string;
  /** One line. */
  description: string;
  stage: Stage;
  /** Checks what the spec gives under `passes.NAME`. */
  options?: z.ZodType<Options>;
  /** Facts that must hold first. Built-in facts are named after the stage that settles them. */
  needs?: readonly string[];
  provides?: readonly string[];
  /** Facts that this pass undoes. Whatever rests on them is undone too, and settled again when next needed. */
  invalidates?: readonly string[];
  /** Names of passes that this one must precede. */
  before?: readonly string[];
  run(context: PassContext, options: Options): void | Promise<void>;
  /** Called in place of `run` when a build goes on from a saved design, to bring back what the pass left outside the design. */
  restore?(context: PassContext): void | Promise<void>;
}

/** A way to make the routers and links. The one that the spec names runs as the pass `topology`. */
export interface TopologyMethod<Options = unknown> {
  name: string;
  description: string;
  /** The schema for the other keys of `network.topology`, given what they may refer to. */
  options?(scope: SpecScope): z.ZodType<Options>;
  /** The name of its pipeline; `floorplan-first` if left out. */
  pipeline?(options: Options): string;
  /** `['floorplan']` if left out. */
  needs?: readonly string[];
  /** Facts that it settles besides `topology`. */
  provides?: readonly string[];
  run(context: PassContext, options: Options): void | Promise<void>;
}

/** The passes of a build, in order. Passes that no pipeline names join every pipeline. */
export interface Pipeline {
  name: string;
  passes: readonly string[];
}

/** @sealed */
export interface Hooks {
  /** Each of these six threads a list through its taps, which may add to it, or replace or wrap what is in it. */
  passes: SyncWaterfallHook<[Pass[]]>;
  topologies: SyncWaterfallHook<[TopologyMethod[]]>;
  pipelines: SyncWaterfallHook<[Pipeline[]]>;
  targets: SyncWaterfallHook<[Target[]]>;
  objectives: SyncWaterfallHook<[Objective[]]>;
  importers: SyncWaterfallHook<[Importer[]]>;
  /** Likewise. @experimental */
  memoryComponents: SyncWaterfallHook<[MemoryComponent[]]>;
  /** Likewise. @experimental */
  routerExtensions: SyncWaterfallHook<[RouterExtension[]]>;
  /** Threads the cost model, which starts as the target's. */
  costModel: SyncWaterfallHook<[CostModel, { spec: Spec; clockHz: number }]>;
  /** Threads each distinct FIFO and arbiter, which starts as the standard one. Another must have the same ports. */
  module: SyncWaterfallHook<[Module, ModuleRole, Circuit]>;
  /** Threads the law by which vertical links age, which starts as that of `stack.wear`. */
  wear: SyncWaterfallHook<[WearLaw]>;
  beforePass: AsyncSeriesHook<[Pass, PassContext]>;
  /** Runs once the verifier has accepted what the pass did. */
  afterPass: AsyncSeriesHook<[Pass, PassContext]>;
}

export interface Plugin {
  /** Appears in every error that the plugin causes. */
  name: string;
  /** These six are short for tapping the hook of the same name and appending to its list. */
  passes?: Pass[];
  topologies?: TopologyMethod[];
  pipelines?: Pipeline[];
  targets?: Target[];
  objectives?: Objective[];
  importers?: Importer[];
  /** Kinds of component for memory subsystems. @experimental */
  memoryComponents?: MemoryComponent[];
  /** Logic to add to the routers. @experimental */
  routerExtensions?: RouterExtension[];
  /** Further keys that a spec may have. `withSpecKeys` gives their values their types. */
  specKeys?: SpecKeys;
  /** Further output files, by path in the output folder. */
  outputs?: Record<string, (context: PassContext) => string>;
  /** Nunjucks text in place of built-in templates, by name, such as `verilog/module.v`. @experimental */
  templates?: Record<string, string>;
  apply?(hooks: Hooks): void;
}

/** Each `define` function returns its argument; it is there to give the argument its types. */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}

export function definePass<Options>(pass: Pass<Options>): Pass<Options> {
  return pass;
}

export function defineTopology<Options>(method: TopologyMethod<Options>): TopologyMethod<Options> {
  return method;
}
