import { byName, lookUp, memory, type PassContext, type Problem, wording } from '../../compiler/index.js';
import { extentOf } from './footprint.js';
import { growCore } from './grow.js';
import { baselineChain } from './search/plain-cache.js';
import { type MemoryTask, pathOf } from './task.js';
import { type Part, WholeTrace } from './whole-trace.js';

type Chain = memory.Component[];

export interface Result {
  chain: Chain;
  plainCache?: Chain;
  whole: WholeTrace;
  /** Of a kernel: the RAM of the FIFOs that lead to it; and of the first, what the whole application asks of main memory. */
  fifosUm2?: number;
  meter?: memory.Meter;
}

/** A gain that shrinks below this share of itself on other accesses was fitted to those that the search saw. */
const LEAST_KEPT_GAIN = 0.8;
/** Fewer accesses than this say little. */
const LEAST_ACCESSES_TO_JUDGE = 1000;

export function baselineOf({ subsystem }: MemoryTask, whole: WholeTrace): Chain {
  const chain = baselineChain(subsystem);
  whole.prices.time(chain, subsystem.wordBytes);
  return chain;
}

export function memoryOf(task: MemoryTask, { chain, plainCache, whole }: Result): memory.Memory {
  const { core, subsystem, technology, trace } = task;
  const { components, meter, total } = whole.outcomeOf(chain);
  const { brams, areaUm2 } = whole.prices.resourcesOf(chain, subsystem.wordBytes);
  return {
    core,
    ...subsystem,
    components,
    accesses: extentOf(trace).accesses,
    computeCycles: meter.computeCycles,
    cycles: total.time,
    baselineCycles: whole.outcomeOf(baselineOf(task, whole)).total.time,
    plainCache,
    plainCacheCycles: plainCache && whole.outcomeOf(plainCache).total.time,
    mainReads: meter.mainReads,
    mainWrites: meter.mainWrites,
    joules: Number(total.energy.toPrecision(6)),
    areaUm2: Math.round(areaUm2),
    brams: technology.isOneCycle ? brams : undefined,
  };
}

export function enlargeCore(
  { design }: PassContext,
  task: MemoryTask,
  { chain, whole, fifosUm2 = 0 }: Result,
): void {
  const core = lookUp(byName(design.cores), task.core);
  const { wordBytes, main } = task.subsystem;
  const areaUm2 = whole.prices.resourcesOf(chain, wordBytes).areaUm2 + fifosUm2;
  const { meter } = whole.outcomeOf(chain);
  const onChip =
    meter.joules -
    meter.mainReads * main.readJoules -
    meter.mainWrites * main.writeJoules -
    meter.rowsOpened * main.rowJoules;
  const watts =
    whole.prices.leakageWattsOf(chain, wordBytes) +
    (Math.max(0, onChip) * design.clockHz) / Math.max(1, meter.now);
  growCore(core, areaUm2, watts);
}

/** Compares the gain over the baseline on the whole trace with that on its held-back part, and on a second trace. */
export function warnOfOverfitting(context: PassContext, task: MemoryTask, { chain, whole }: Result): void {
  const baseline = baselineOf(task, whole);
  const gainOn = (judge: WholeTrace, part: Part): number =>
    judge.costOf(baseline, part) / judge.costOf(chain, part);
  // The baseline's cold start flatters the gain on the whole, but not that on the parts beside the held-back ones.
  const expected = Math.min(gainOn(whole, 'total'), gainOn(whole, 'besideHeldBack'));
  const check = (gain: number, where: string, key: string): void => {
    if (gain < LEAST_KEPT_GAIN * expected || (gain < 0.98 && expected >= 1))
      context.warn(overfitted(task, { expected, gain, where, key }));
  };
  if (!task.written.design && !task.carrier && extentOf(task.trace).accesses >= LEAST_ACCESSES_TO_JUDGE)
    check(gainOn(whole, 'heldBack'), 'the fifth of it that the search did not see', 'trace');
  if (task.checkTrace)
    check(gainOn(new WholeTrace(task, task.checkTrace), 'total'), 'its check_trace', 'check_trace');
}

function overfitted(
  task: MemoryTask,
  { expected, gain, where, key }: { expected: number; gain: number; where: string; key: string },
): Problem {
  return {
    code: 'memory/overfitted',
    message: `the memory of core ${task.core} is ${expected.toFixed(2)} times as good as the baseline cache on its trace, but ${gain.toFixed(2)} times on ${where}`,
    remedy: 'trace a longer or more varied run, or pin a design',
    path: pathOf(task, key),
  };
}

/** Scratchpads are loaded after reset, which `cycles` leaves out, as a trace stands for a longer run. */
export function warnOfSetUp(
  { warn }: PassContext,
  task: MemoryTask,
  { chain, plainCache = [], whole }: Result,
): void {
  const { main } = task.subsystem;
  const cyclesOf = (own: Chain): number => whole.outcomeOf(own).total.time;
  const saved = Math.min(cyclesOf([]), cyclesOf(plainCache)) - cyclesOf(chain);
  const bytes = memory
    .flattened(chain)
    .reduce((sum, own) => sum + (own.kind === 'scratchpad' ? own.bytes : 0), 0);
  const loading = Math.ceil(bytes / main.wordBytes) * (main.keepsRowsOpen ? main.readHit : main.readMiss);
  if (task.written.design || loading <= Math.max(0, saved)) return;
  warn({
    code: 'memory/set-up',
    message: `core ${task.core} takes at least ${loading} cycles after reset to load ${wording.formatSize(BigInt(bytes))} of scratchpad, more than it saves on this trace`,
    remedy:
      'ignore this if the core runs much longer than its trace; otherwise leave scratchpad out of passes.memory.kinds',
    path: pathOf(task, 'trace'),
  });
}

/** Pinned designs, and budgets that the spec gives, may ask for more than the FPGA has. */
export function warnOfFullDevice({ design, warn }: PassContext): void {
  const available = design.budget?.brams;
  const taken = memory.ramBlocksOf(design);
  if (available === undefined || taken <= available) return;
  warn({
    code: 'memory/too-large',
    message: `the memories take ${wording.counted(taken, 'RAM block')}, but target ${design.target} has ${available}`,
    remedy: 'choose a larger device, lower the budgets, or pin less',
    path: ['target'],
  });
}
