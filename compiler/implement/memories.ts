import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { missedLimits } from '../design/budget.js';
import { addFigures, type Figures } from '../design/figures.js';
import type { Design } from '../design/types.js';
import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { designOfPart, type Part, titleOf } from '../scenarios/part.js';
import { partsOf } from '../scenarios/parts.js';
import { isRecord } from '../support/collections.js';
import { type Verdict, verifyPart } from '../tools/verify.js';
import { RESULTS, type WorkSettings, Workshop } from './workshop.js';

export interface MemoryImplementation {
  /** Of its core, or `application`, or a local memory's own. */
  name: string;
  /** As messages call it. */
  title: string;
  figures: { name: string; measured: number; estimated?: number }[];
  notes: string[];
  netlistVerdict?: Verdict;
}

interface Outcome {
  memory: MemoryImplementation;
  measured: Figures;
  problems: Problem[];
  files: [string, Uint8Array][];
}

/** Runs the target's tools, and returns their failures. */
type RunTools = (shop: Workshop) => Promise<Problem[]>;

const REMEDIES: Record<string, string> = {
  'limit/clock': 'lower the clock, or give the memory fewer ways, fewer components or a smaller budget',
  'limit/device': 'choose a larger device, lower memory.budget, or pass --synthesis-only',
};

/** Takes each memory through the tools that the network has been through, in its folder of the same copy. */
export async function implementMemories(
  network: Workshop,
  settings: WorkSettings,
  runTools: RunTools,
): Promise<{ memories: MemoryImplementation[]; problems: Problem[]; files: Outcome['files'] }> {
  const outcomes: Outcome[] = [];
  for (const part of partsOf(network.design).filter(({ isBench }) => !isBench))
    outcomes.push(await implementPart(part, network, settings, runTools));
  return {
    memories: outcomes.map(({ memory }) => memory),
    problems: [...outcomes.flatMap(({ problems }) => problems), ...overruns(network, outcomes)],
    files: outcomes.flatMap(({ files }) => files),
  };
}

async function implementPart(
  part: Part,
  network: Workshop,
  settings: WorkSettings,
  runTools: RunTools,
): Promise<Outcome> {
  const { name } = part;
  const title = titleOf(part);
  const folder = join(network.folder, part.folder);
  if (!existsSync(join(folder, 'flow'))) {
    const notes = [
      'not synthesised: it has no flow/, as this target has no RAM blocks or macros for RAMs so large',
    ];
    return { memory: { name, title, figures: [], notes }, measured: {}, problems: [], files: [] };
  }
  mkdirSync(join(folder, RESULTS), { recursive: true });
  const design = { ...designOfPart(network.design, part), budget: {} };
  const shop = new Workshop(design, network.options, folder, settings);
  const failures = await runTools(shop).catch((error) => noteIfUnmodelled(shop, error));
  const netlistVerdict = shop.hasNetlistModel
    ? await simulateNetlist(shop, network, part, settings)
    : undefined;
  const { measured, notes } = shop;
  const estimates: Record<string, number | undefined> = { brams: part.brams };
  const figures = Object.entries(measured).map(([key, value]) => ({
    name: key,
    measured: value,
    estimated: estimates[key],
  }));
  const problems = [
    ...missedLimits(design, measured, 'measured'),
    ...failures,
    netlistVerdict?.problem ?? [],
  ].flat();
  return {
    memory: { name, title, figures, notes, netlistVerdict },
    // A system has been held against the device as a whole.
    measured: part.isSystem ? {} : measured,
    problems: problems.map((problem) => ({
      ...problem,
      message: `${title}: ${problem.message}`,
      remedy: (part.isSystem ? undefined : REMEDIES[problem.code]) ?? problem.remedy,
    })),
    files: Array.from(shop.results(), ([file, bytes]) => [`${part.folder}/${file}`, bytes]),
  };
}

/** A memory cannot do without RAM blocks, so a missing model must not stop the network's netlist from being verified. */
function noteIfUnmodelled(shop: Workshop, error: unknown): Problem[] {
  if (!(error instanceof NocsmithError) || error.problems[0].code !== 'implement/no-model') throw error;
  shop.note(error.problems[0].message);
  return [];
}

async function simulateNetlist(
  shop: Workshop,
  network: Workshop,
  part: Part,
  { timeoutSeconds, signal }: WorkSettings,
): Promise<Verdict> {
  shop.useNetlistModel();
  const bench = partsOf(network.design).find(({ uses }) => uses?.includes(part.folder)) ?? part;
  const verdict = await verifyPart(network.folder, bench, 'verilator', { timeoutSeconds, signal });
  return { ...verdict, warnings: [] };
}

/** A budget in the spec is the network's alone, but a device must hold the memories too. */
function overruns({ design, measured }: Workshop, outcomes: Outcome[]): Problem[] {
  if (outcomes.length === 0 || hasOwnBudget(design)) return [];
  const total: Figures = {};
  for (const own of [measured, ...outcomes.map((outcome) => outcome.measured)]) addFigures(total, own);
  return missedLimits(design, total, 'measured')
    .filter(({ code }) => code === 'limit/budget')
    .map((problem) => ({
      ...problem,
      message: `with the memories, ${problem.message}`,
      remedy: 'choose a larger device, or lower memory.budget',
    }));
}

function hasOwnBudget({ build, target = '' }: Design): boolean {
  const written = isRecord(build.spec.targets) ? build.spec.targets[target] : undefined;
  return isRecord(written) && written.budget !== undefined;
}
