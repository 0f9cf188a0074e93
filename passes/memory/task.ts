import {
  type BusPort,
  byName,
  failIfAny,
  kernelsOf,
  lookUp,
  MEMORY_PORT,
  maxOf,
  memory,
  type PassContext,
  PortSystem,
  type Problem,
  pins,
  type Spec,
  wording,
} from '../../compiler/index.js';
import { budgetLess, budgetOf } from './allocate.js';
import { extentOf } from './footprint.js';
import { resourcesOfLocal } from './local/join.js';
import type { Tally } from './search/evaluate.js';

const DEFAULT_WORD_BYTES = 4;
const DEFAULT_AREA_UM2 = 1e6;
const SHARE_OF_AN_FPGA = 0.8;
const APB_CYCLES = 2;

type Written = NonNullable<Spec['cores'][string]['memory']>;

/** One core's memory, as the spec asks for it. */
export interface MemoryTask {
  core: string;
  written: Written;
  trace: memory.Trace;
  checkTrace?: memory.Trace;
  /** With no components. */
  subsystem: memory.Subsystem;
  technology: memory.MemoryTechnology;
  weights: Tally;
  /** The subordinate that its misses go to. */
  controller?: BusPort;
  /** Of a kernel in a streaming application: the first kernel, whose port to main memory all of them share. */
  carrier?: MemoryTask;
  /** Of the usual steps, for the search for it by itself. */
  effortShare?: number;
}

export function pathOf(
  { core }: Pick<MemoryTask, 'core'>,
  ...keys: (string | number)[]
): (string | number)[] {
  return ['cores', core, 'memory', ...keys];
}

/** What the local memories leave for all subsystems together. Those with budgets of their own count against it only if the spec gives it. */
export function sharedBudgetOf({ spec, design, costs }: PassContext): memory.Budget {
  const ofDevice = costs.blockRam && { brams: Math.floor(SHARE_OF_AN_FPGA * (design.budget?.brams ?? 0)) };
  const given = budgetOf(spec.memory.budget) ?? ofDevice;
  return given ? budgetLess(given, resourcesOfLocal(design)) : { areaUm2: DEFAULT_AREA_UM2 };
}

export async function loadTrace(
  context: PassContext,
  path: Problem['path'],
  source: Written['trace'],
): Promise<memory.Trace> {
  const { trace, warnings } = await memory.loadTrace(source, context.resolve).catch((error) => {
    for (const problem of error.problems ?? []) problem.path ??= path;
    throw error;
  });
  for (const warning of warnings) context.warn({ path, ...warning });
  return trace;
}

/** Reads every core's trace that is not read yet, once for all cores that name the same one. */
export async function loadTraces(context: PassContext): Promise<void> {
  const loaded = new Map<string, memory.Trace>();
  for (const [core, { memory: written }] of Object.entries(context.spec.cores)) {
    if (!written || context.traces.has(core)) continue;
    const key = JSON.stringify(written.trace);
    const trace = loaded.get(key) ?? (await loadTrace(context, pathOf({ core }, 'trace'), written.trace));
    loaded.set(key, trace);
    context.traces.set(core, trace);
  }
}

/** Before any search, so that a mistake in one shows at once. */
export async function loadCheckTraces(context: PassContext, tasks: MemoryTask[]): Promise<void> {
  for (const task of tasks) {
    const { check_trace } = task.written;
    if (check_trace) task.checkTrace = await loadTrace(context, pathOf(task, 'check_trace'), check_trace);
  }
}

export async function tasksOf(context: PassContext): Promise<MemoryTask[]> {
  await loadTraces(context);
  const tasks = Object.entries(context.spec.cores).flatMap(([core, { memory: written }]) =>
    written ? taskOf(context, core, written, lookUp(context.traces, core)) : [],
  );
  const kernels = tasks.filter(({ core }) => kernelsOf(context.spec).includes(core));
  for (const kernel of kernels) kernel.carrier = kernels[0];
  failIfAny('input', tasks.flatMap(problemsOf));
  return tasks;
}

function taskOf(context: PassContext, core: string, written: Written, trace: memory.Trace): MemoryTask {
  const { spec, design, costs } = context;
  const port = byName(design.cores)
    .get(core)
    ?.ports.find(({ key }) => key === MEMORY_PORT && written.controller !== undefined);
  const [path] = new PortSystem(design).paths.filter(({ manager }) => manager === port);
  const pinned = memory.flattened(written.design ?? []);
  const wordBytes =
    written.word ??
    Math.min(DEFAULT_WORD_BYTES, ...pinned.map((own) => (own.kind === 'cache' ? own.lineBytes : Infinity)));
  const highest = extentOf(trace).last + written.offset;
  const budget = budgetOf(written.budget) ?? sharedBudgetOf(context);
  const subsystem = {
    wordBytes,
    addressBits:
      path?.manager.addressBits ??
      Math.min(
        64,
        maxOf([highest, ...pinned.map(reachOf)], (own) => own.toString(2).length, 32),
      ),
    components: [],
    uncached: written.uncached.map(({ base, size }) =>
      memory.regionAround(base, base + size - 1n, wordBytes),
    ),
    tracksWrites: written.uncached.length > 0,
    offset: `0x${written.offset.toString(16)}`,
    main: mainMemoryOf(context, path),
    networkCycles: 0,
  };
  const technology = {
    nanometres: memory.nanometresOf(spec.technology.name),
    clockHz: design.clockHz,
    tiles: costs.blockRam,
    isOneCycle: costs.blockRam !== undefined || budget.areaUm2 === undefined,
  };
  return {
    core,
    written,
    trace,
    subsystem,
    technology,
    weights: written.objective ?? spec.memory.objective,
    controller: path?.subordinate,
  };
}

/** The highest address that a pinned component names. */
function reachOf(component: memory.Component): bigint {
  if (component.kind === 'scratchpad') return BigInt(component.base) + BigInt(component.bytes - 1);
  return component.kind === 'split' ? BigInt(component.at) : 0n;
}

/** The ports at the two ends of a core's misses. */
interface MissPath {
  manager: BusPort;
  subordinate: BusPort;
}

/** How long one of the manager's words holds the controller's port, or a network whose width the spec fixes. */
function passingSecondsOf({ spec, design }: PassContext, { manager, subordinate }: MissPath): number {
  const beatsOf = (width: number): number => Math.ceil(manager.dataBits / width);
  const portCycles = beatsOf(subordinate.dataBits) * (subordinate.protocol === 'apb' ? APB_CYCLES : 1);
  const networkCycles = beatsOf(spec.network.data_width ?? manager.dataBits);
  return Math.max(portCycles / pins.clockHzOf(design, subordinate), networkCycles / design.clockHz);
}

function mainMemoryOf(context: PassContext, path?: MissPath): memory.MainMemory {
  const written = context.spec.memory.main;
  const changes = {
    wordBytes: path ? path.manager.dataBits / 8 : written.word,
    clockHz: written.clock,
    cas: written.cas,
    rcd: written.rcd,
    rp: written.rp,
    burst: written.burst,
    pageBytes: written.page,
    pagesPerBank: written.pages_per_bank,
    banks: written.banks,
    keepsRowsOpen: written.page_mode && written.page_mode === 'open',
    readSeconds: written.read_time,
    writeSeconds: written.write_time,
  };
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return memory.mainMemoryOf(
    written.type,
    { ...memory.MAIN_MEMORIES[written.type], ...Object.fromEntries(given) },
    context.design.clockHz,
    path && passingSecondsOf(context, path),
  );
}

function problemsOf(task: MemoryTask): Problem[] {
  const { written, subsystem } = task;
  const illegal = memory
    .faultsOf({ ...subsystem, components: written.design ?? [] }, memory.pluginFault)
    .map(({ path, message }) => ({
      code: 'spec/bad-memory',
      message,
      remedy: "change this component, or the core's word",
      path: pathOf(task, 'design', ...path),
    }));
  const unreachable = [...written.uncached.entries()]
    .filter(([, { base, size }]) => size === 0n || base + size > 1n << BigInt(subsystem.addressBits))
    .map(([index]) => ({
      code: 'spec/out-of-range',
      message: `this region is empty, or ends beyond the core's ${subsystem.addressBits} address bits`,
      remedy: 'correct it, or remove it',
      path: pathOf(task, 'uncached', index),
    }));
  return [...illegal, ...unreachable, ...(task.carrier ? [] : strayAccesses(task))];
}

function strayAccesses(task: MemoryTask): Problem[] {
  const { trace, written, controller } = task;
  const extent = extentOf(trace);
  const [base, last] = [extent.base, extent.last].map((address) => address + written.offset);
  const region = controller?.region ?? { base: '0x0', last: '0xffffffffffffffff' };
  if (extent.last < extent.base || (base >= BigInt(region.base) && last <= BigInt(region.last))) return [];
  const span = (ends: (bigint | string)[]): string =>
    ends.map((end) => wording.formatAddress(BigInt(end))).join(' to ');
  return [
    {
      code: 'spec/out-of-range',
      message: `with its offset, the trace of core ${task.core} touches ${span([base, last])}, but ${controller?.name ?? 'memory'} has ${span([region.base, region.last])}`,
      remedy: controller
        ? "change the core's memory.offset, or give the controller a base and a size that cover the trace"
        : "lower the core's memory.offset, or correct the trace",
      path: pathOf(task, controller ? 'controller' : 'offset'),
    },
  ];
}
