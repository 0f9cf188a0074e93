import {
  connectCores,
  definePass,
  definePlugin,
  failIfAny,
  lookUp,
  memory,
  type PassContext,
  z,
} from '../../compiler/index.js';
import { budgetLess, budgetOf, overruns } from './allocate.js';
import { Streaming } from './application/index.js';
import { type Meters, missTrafficOf, networkCyclesOf } from './joint.js';
import { arraysPass } from './local/arrays/index.js';
import { banksPass } from './local/banks/index.js';
import { layoutsPass } from './local/layouts.js';
import { Optimiser } from './optimiser.js';
import {
  enlargeCore,
  memoryOf,
  type Result,
  warnOfFullDevice,
  warnOfOverfitting,
  warnOfSetUp,
} from './results.js';
import { ALL_KINDS } from './search/moves.js';
import { keepSharedUncached } from './sharing.js';
import { loadCheckTraces, loadTraces, type MemoryTask, pathOf, sharedBudgetOf, tasksOf } from './task.js';
import { WholeTrace } from './whole-trace.js';

const options = z.strictObject({
  steps: z
    .int()
    .min(0)
    .max(1e6)
    .optional()
    .describe(
      'Moves in each of the first walks; by the effort if left out. With 0, only plain caches are tried.',
    ),
  kinds: z
    .array(z.enum(ALL_KINDS))
    .min(1)
    .default(ALL_KINDS)
    .describe('The components that the search may use.'),
});

type Results = Map<MemoryTask, Result>;

async function buildMemories(context: PassContext, settings: z.output<typeof options>): Promise<void> {
  const { design, spec } = context;
  const tasks = await tasksOf(context);
  const streaming = Streaming.of(context, tasks);
  if (tasks.length === 0) return;
  await loadCheckTraces(context, tasks);
  keepSharedUncached(context, tasks);
  const sharesAll = spec.memory.budget !== undefined;
  const left = budgetToSearch(context, tasks, streaming);
  for (const task of tasks) task.subsystem.networkCycles = networkCyclesOf(task, design, new Map());
  const optimiser = new Optimiser(
    context,
    tasks.filter(({ written }) => !written.design),
    left,
    sharesAll,
    settings,
  );
  await optimiser.explore();

  if (tasks.some(({ controller }) => controller)) {
    const chainOf = (task: MemoryTask): memory.Component[] => task.written.design ?? optimiser.bestFor(task);
    await learnLatencies(
      context,
      new Map(tasks.map((task) => [task, { chain: chainOf(task), whole: new WholeTrace(task) }])),
    );
    await optimiser.adapt();
  }
  const found = await optimiser.finish();
  const results: Results = new Map(
    tasks.map((task) => [
      task,
      found.get(task) ?? { chain: task.written.design ?? [], whole: new WholeTrace(task) },
    ]),
  );
  if (streaming) design.application = streaming.search(results, optimiser.searches, left, settings);
  joinNetwork(context, results);
  design.memories = Array.from(results, ([task, result]) => memoryOf(task, result));
  for (const [task, result] of results) {
    // Without a search, as in `nocsmith check`, only a pinned design is worth judging.
    if (settings.steps === 0 && !task.written.design) continue;
    warnOfOverfitting(context, task, result);
    warnOfSetUp(context, task, result);
  }
  warnOfFullDevice(context);
}

function budgetToSearch(context: PassContext, tasks: MemoryTask[], streaming?: Streaming): memory.Budget {
  const pinned = tasks.filter(({ written }) => written.design);
  const unpinned = checkPinned(context, pinned, context.spec.memory.budget !== undefined);
  return streaming?.reserveFrom(unpinned) ?? unpinned;
}

function metersOf(results: Results): Meters {
  return new Map(
    Array.from(results, ([task, { chain, whole, meter }]) => [task, meter ?? whole.outcomeOf(chain).meter]),
  );
}

/** Makes room for the subsystems in their cores, and turns their misses into flows. */
function joinNetwork(context: PassContext, results: Results): void {
  const { design, spec } = context;
  for (const [task, result] of results) enlargeCore(context, task, result);
  const traffic = missTrafficOf(metersOf(results), design.clockHz);
  if (traffic.size > 0) connectCores(design, spec, traffic);
}

/** Builds a quick network for the designs so far, and takes each core's latency from that. */
async function learnLatencies(context: PassContext, results: Results): Promise<void> {
  const design = structuredClone(context.design);
  joinNetwork({ ...context, design }, results);
  const built = await context.trial(design, 'pipelining');
  const meters = metersOf(results);
  for (const task of results.keys()) task.subsystem.networkCycles = networkCyclesOf(task, built, meters);
}

/** Refuses pinned designs that do not fit a budget which the spec gives, and returns what is left of the shared one. */
function checkPinned(context: PassContext, pinned: MemoryTask[], sharesAll: boolean): memory.Budget {
  const resourcesOf = ({ technology, subsystem, written }: MemoryTask): memory.Resources =>
    new memory.MemoryPrices(technology, subsystem).resourcesOf(written.design ?? [], subsystem.wordBytes);
  const problems = pinned.flatMap((task) => {
    const budget = budgetOf(task.written.budget);
    return budget
      ? overruns(
          budgetLess(budget, [resourcesOf(task)]),
          `the design of core ${task.core}`,
          pathOf(task, 'budget'),
        )
      : [];
  });
  const left = budgetLess(
    sharedBudgetOf(context),
    pinned.filter(({ written }) => sharesAll || !written.budget).map(resourcesOf),
  );
  failIfAny('unmet', [
    ...problems,
    ...(sharesAll ? overruns(left, 'the pinned designs', ['memory', 'budget']) : []),
  ]);
  return { brams: left.brams && Math.max(0, left.brams), areaUm2: left.areaUm2 && Math.max(0, left.areaUm2) };
}

/** Puts a task back as the search left it. */
function resultOf(task: MemoryTask, stored: memory.Memory): Result {
  const { uncached, tracksWrites, networkCycles, components, plainCache } = stored;
  Object.assign(task.subsystem, { uncached, tracksWrites, networkCycles });
  return { chain: components, plainCache, whole: new WholeTrace(task) };
}

/** Scores each subsystem again with the latency of the network as it was built. It works from the design alone, which may be a saved one. */
async function scoreMemories(context: PassContext): Promise<void> {
  const { design, spec } = context;
  if (!design.memories || !Object.values(spec.cores).some((core) => core.memory?.controller !== undefined))
    return;
  const tasks = await tasksOf(context);
  const streaming = Streaming.of(context, tasks);
  const stored = new Map(design.memories.map((own) => [own.core, own]));
  const results: Results = new Map(tasks.map((task) => [task, resultOf(task, lookUp(stored, task.core))]));
  if (design.application)
    streaming?.adopt(design.application, results, budgetToSearch(context, tasks, streaming));
  const meters = metersOf(results);
  for (const [task, result] of results) {
    const networkCycles = networkCyclesOf(task, design, meters);
    if (networkCycles === task.subsystem.networkCycles) continue;
    task.subsystem.networkCycles = networkCycles;
    stored.set(task.core, memoryOf(task, { ...result, whole: new WholeTrace(task) }));
  }
  design.memories = [...stored.values()];
  if (streaming) design.application = streaming.rescored() ?? design.application;
}

export const memoryPlugin = definePlugin({
  name: 'nocsmith:memory',
  passes: [
    layoutsPass,
    arraysPass,
    // Last of the local memories, as it can make do with what they leave of the budget.
    banksPass,
    definePass({
      name: 'memory',
      description: "Searches for each core's memory subsystem, and turns its misses into flows",
      stage: 'memory',
      options,
      provides: ['memory'],
      run: buildMemories,
      restore: loadTraces,
    }),
    {
      name: 'memory-score',
      description: 'Scores the memory subsystems with the latency of the finished network',
      stage: 'analysis',
      needs: ['memory', 'pipelining'],
      run: scoreMemories,
    },
  ],
});
