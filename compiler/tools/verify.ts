import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readDesign } from '../design/storage.js';
import type { Design } from '../design/types.js';
import { verifyDesign } from '../design/verify/index.js';
import { failIfAny, NocsmithError } from '../diagnostics/problem.js';
import { faultsOf } from '../scenarios/faults.js';
import { type Part, titleOf } from '../scenarios/part.js';
import { partsOf } from '../scenarios/parts.js';
import { renderScenarios, SCENARIO_FILE, SUITES, type Suite } from '../scenarios/testbenches.js';
import { SourceText } from '../text/source.js';
import { inScratchFolder, requireTools } from './run-tool.js';
import { type Command, SIMULATORS, type SimulatorName, WAVES_FILE } from './simulators.js';
import { copyInto, copySources, sourcesIn } from './sources.js';
import { type Verdict, verdictOf } from './verdict.js';

export type { Verdict };

export interface VerifyOptions {
  /** By default Verilator and GHDL, as far as the folder holds their languages. */
  simulators?: readonly SimulatorName[];
  /** Works out fresh scenarios, in place of those that the build wrote. */
  seed?: number;
  /** With `false`, the links and switches that have spares are not broken. */
  faults?: boolean;
  /** With `false`, only the network is simulated. */
  memories?: boolean;
  /** A folder for the waveforms, which are named after their simulators. */
  waves?: string;
  /** For each run of a tool. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
}

export const DEFAULT_TIMEOUT_SECONDS = 900;

/** Checks a build's design.json, then runs its testbenches on a copy, so that the folder is left as it is. */
export async function verifyOutput(folder: string, options: VerifyOptions = {}): Promise<Verdict[]> {
  const design = readDesign(join(folder, 'design.json'));
  failIfAny('unmet', verifyDesign(design));
  const names = chooseSimulators(folder, options.simulators);
  requireTools(names.flatMap((name) => SIMULATORS[name].tools));
  const injects = options.faults !== false && faultsOf(design).length > 0;
  const suites: Suite[] = injects ? ['plain', 'faults'] : ['plain'];
  return inScratchFolder(async (scratch) => {
    const staged = names.map((name) =>
      suites.map((suite) => {
        const cwd = join(scratch, suite === 'plain' ? name : `${name}-${suite}`);
        return { cwd, commands: stage(folder, cwd, design, { name, suite }, options) };
      }),
    );
    const parts =
      options.memories === false
        ? []
        : partsOf(design).filter(({ benchFiles }) => benchFiles('vhdl').length > 0);
    const verifyNetwork = async (name: SimulatorName, index: number): Promise<Verdict> => {
      const [plain, faults] = staged[index];
      const verdict = await simulate(name, plain.commands, plain.cwd, options);
      if (!verdict.passed || !faults) return verdict;
      const { passed, scenarios, problem } = await simulate(name, faults.commands, faults.cwd, options);
      return { ...verdict, passed, problem, faultScenarios: scenarios };
    };
    const runs = names.map(async (name, index) =>
      withParts(await verifyNetwork(name, index), folder, parts, options),
    );
    await Promise.allSettled(runs);
    if (options.waves !== undefined) keepWaves(scratch, readdirSync(scratch), options.waves);
    return Promise.all(runs);
  });
}

/** A run that failed leaves its waveform too: that is when it is wanted. */
function keepWaves(scratch: string, names: string[], folder: string): void {
  for (const name of names.filter((own) => existsSync(join(scratch, own, WAVES_FILE)))) {
    try {
      mkdirSync(folder, { recursive: true });
      copyFileSync(join(scratch, name, WAVES_FILE), join(folder, `${name}.vcd`));
    } catch (error) {
      const message = `cannot write ${join(folder, `${name}.vcd`)}: ${(error as Error).message}`;
      throw new NocsmithError('input', {
        code: 'verify/waves',
        message,
        remedy: 'give --waves a folder that can be written',
      });
    }
  }
}

function chooseSimulators(folder: string, wanted?: readonly SimulatorName[]): SimulatorName[] {
  const defaults = (Object.keys(SIMULATORS) as SimulatorName[]).filter((name) => SIMULATORS[name].isDefault);
  const hasRtl = (name: SimulatorName): boolean => existsSync(join(folder, SIMULATORS[name].hdl, 'files.f'));
  const chosen = wanted ?? (defaults.some(hasRtl) ? defaults.filter(hasRtl) : defaults);
  const missing = chosen.filter((name) => !hasRtl(name));
  if (missing.length === 0) return [...new Set(chosen)];
  throw new NocsmithError('input', {
    code: 'verify/no-rtl',
    message: `${folder} holds no ${missing.map((name) => `${SIMULATORS[name].hdl}/files.f`).join(' or ')}`,
    remedy: 'build again, without --stop-after and with that language in --hdl',
  });
}

/** Copies all that a simulator needs into `scratch`, and returns the commands to run there. */
function stage(
  folder: string,
  scratch: string,
  design: Design,
  { name, suite }: { name: SimulatorName; suite: Suite },
  { seed, waves }: VerifyOptions,
): Command[] {
  const { hdl, testbench, commands } = SIMULATORS[name];
  const copy = (from: string, to: string): void => copyInto(join(folder, from), join(scratch, to));
  const sources = copySources([join(folder, hdl)], scratch);
  const sabotaged =
    suite === 'faults' ? sourcesIn(SourceText.read(join(folder, SUITES.faults, hdl, 'files.f'))) : [];
  for (const source of sabotaged) copy(join(SUITES.faults, hdl, source), source);
  for (const file of testbench(design)) copy(join(SUITES[suite], file), file);
  if (seed === undefined) copy(join(SUITES[suite], SCENARIO_FILE), SCENARIO_FILE);
  else writeFileSync(join(scratch, SCENARIO_FILE), renderScenarios(design, seed, suite));
  return commands({ top: design.top, sources, bench: testbench(design), writesWaves: waves !== undefined });
}

/** Runs the testbench of one of a build's parts, such as a memory. */
export function verifyPart(
  folder: string,
  part: Part,
  simulator: SimulatorName,
  options: VerifyOptions = {},
): Promise<Verdict> {
  const { seed, waves } = options;
  const { hdl, commands } = SIMULATORS[simulator];
  const name = `${simulator}-memory-${basename(part.folder)}`;
  return inScratchFolder(async (scratch) => {
    const cwd = join(scratch, name);
    const sources = copySources(
      [...(part.uses ?? []), part.folder].map((own) => join(folder, own, hdl)),
      cwd,
    );
    const bench = part.benchFiles(hdl);
    for (const file of [...bench, SCENARIO_FILE])
      copyInto(join(folder, part.folder, SUITES.plain, file), join(cwd, file));
    if (seed !== undefined) writeFileSync(join(cwd, SCENARIO_FILE), part.scenarios(seed));
    const job = { top: part.top, sources, bench, writesWaves: waves !== undefined, readsBlankRams: true };
    const verdict = await simulate(simulator, commands(job), cwd, options);
    if (waves !== undefined) keepWaves(scratch, [name], waves);
    return verdict;
  });
}

/** Parts have no SystemC testbench. */
async function withParts(
  network: Verdict,
  folder: string,
  parts: Part[],
  options: VerifyOptions,
): Promise<Verdict> {
  let verdict = network;
  for (const part of SIMULATORS[network.simulator].isDefault ? parts : []) {
    if (!verdict.passed) break;
    const { passed, scenarios, warnings, problem } = await verifyPart(
      folder,
      part,
      network.simulator,
      options,
    );
    const list = part.isBench ? 'services' : 'memories';
    verdict = {
      ...verdict,
      passed,
      [list]: [...(verdict[list] ?? []), { name: part.name, scenarios }],
      warnings: [...verdict.warnings, ...warnings],
      problem: problem && { ...problem, message: `${titleOf(part)}: ${problem.message}` },
    };
  }
  return verdict;
}

function simulate(
  simulator: SimulatorName,
  commands: Command[],
  cwd: string,
  { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, signal }: VerifyOptions,
): Promise<Verdict> {
  return verdictOf(simulator, commands, { cwd, timeoutSeconds, signal });
}
