import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readDesign } from '../design/storage.js';
import type { Design } from '../design/types.js';
import { verifyDesign } from '../design/verify/index.js';
import { failIfAny, NocsmithError, type Problem } from '../diagnostics/problem.js';
import { isInsideFolder } from '../output/manifest.js';
import { faultsOf } from '../scenarios/faults.js';
import { type Part, titleOf } from '../scenarios/part.js';
import { partsOf } from '../scenarios/parts.js';
import { renderScenarios, SCENARIO_FILE, SUITES, type Suite } from '../scenarios/testbenches.js';
import { SourceText, unreadable } from '../text/source.js';
import { inScratchFolder, requireTools, runTool, type ToolResult } from './run-tool.js';
import { type Command, SIMULATORS, type SimulatorName, WAVES_FILE } from './simulators.js';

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

export interface Verdict {
  simulator: SimulatorName;
  passed: boolean;
  /** The scenarios that passed. */
  scenarios: { name: string; cycles: number }[];
  /** Likewise, of those that inject faults. */
  faultScenarios: { name: string; cycles: number }[];
  /** By scenario, the share of its path's capacity that long bursts reached. Only where there are AXI4 paths. */
  measured?: Record<string, number>;
  /** The scenarios that each memory subsystem and local memory passed. Only where there are some. */
  memories?: { name: string; scenarios: Verdict['scenarios'] }[];
  /** Likewise for the services of the network, such as its barriers. */
  services?: Verdict['memories'];
  /** The values that a testbench was asked to print, in order. @experimental */
  seen?: { scenario: string; pin: string; cycle: number; value: bigint }[];
  /** What the linter had to say. */
  warnings: string[];
  problem?: Problem;
}

export const DEFAULT_TIMEOUT_SECONDS = 900;
const SHOWN_OUTPUT_LINES = 20;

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
      withMemories(await verifyNetwork(name, index), folder, parts, options),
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

/** Runs the testbench of one of a build's memories. */
export function verifyMemory(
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

/** Memories have no SystemC testbench. */
async function withMemories(
  network: Verdict,
  folder: string,
  parts: Part[],
  options: VerifyOptions,
): Promise<Verdict> {
  let verdict = network;
  for (const part of SIMULATORS[network.simulator].isDefault ? parts : []) {
    if (!verdict.passed) break;
    const { passed, scenarios, warnings, problem } = await verifyMemory(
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

function copyInto(from: string, to: string): void {
  try {
    mkdirSync(dirname(to), { recursive: true });
    copyFileSync(from, to);
  } catch (error) {
    throw unreadable(from, error);
  }
}

/** Copies what each folder's `files.f` lists, and writes and returns one list of it all. */
function copySources(folders: string[], to: string): string[] {
  const all = folders.flatMap((from) => {
    const sources = sourcesIn(SourceText.read(join(from, 'files.f')));
    for (const source of sources) copyInto(join(from, source), join(to, source));
    return sources;
  });
  mkdirSync(to, { recursive: true });
  writeFileSync(join(to, 'files.f'), all.map((source) => `${source}\n`).join(''));
  return all;
}

function sourcesIn(list: SourceText): string[] {
  const lines = list.lines.map((line) => line.trim());
  const stray = lines.findIndex((line) => line !== '' && (!isInsideFolder(line) || /^[-+]/.test(line)));
  if (stray < 0) return lines.filter(Boolean);
  const problem = {
    code: 'verify/bad-list',
    message: 'this is not a file in the same folder',
    remedy: 'undo the edit, or build again',
  };
  throw new NocsmithError('input', { ...problem, location: list.atLine(stray + 1) });
}

async function simulate(
  simulator: SimulatorName,
  commands: Command[],
  cwd: string,
  options: VerifyOptions,
): Promise<Verdict> {
  const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, signal } = options;
  const verdict: Verdict = { simulator, passed: false, scenarios: [], faultScenarios: [], warnings: [] };
  for (const command of commands) {
    const result = await runTool(command.program, command.args, {
      cwd,
      env: command.env,
      timeoutMs: 1000 * timeoutSeconds,
      signal,
    });
    verdict.warnings.push(...(result.output.match(/^%Warning.*/gm) ?? []));
    verdict.scenarios = Array.from(
      result.output.matchAll(/^ok (\S+): (\d+) cycles$/gm),
      ([, name, cycles]) => ({ name, cycles: Number(cycles) }),
    );
    const shares = [...result.output.matchAll(/^measured (\S+): ([\d.]+)$/gm)];
    if (shares.length > 0)
      verdict.measured = Object.fromEntries(shares.map(([, name, share]) => [name, Number(share)]));
    const seen = Array.from(
      result.output.matchAll(/^seen (\S+)\/(\w+) (\d+) ([\da-f]+)$/gim),
      ([, scenario, pin, cycle, hex]) => ({
        scenario,
        pin,
        cycle: Number(cycle),
        value: BigInt(`0x${hex}`),
      }),
    );
    if (seen.length > 0) verdict.seen = seen;
    // A testbench that exits 0 without saying so has not passed.
    const isUnproven = command === commands.at(-1) && !/^PASS \d+ scenarios$/m.test(result.output);
    if (!result.succeeded || isUnproven)
      return { ...verdict, problem: problemOf(simulator, command, result, timeoutSeconds) };
  }
  return { ...verdict, passed: true };
}

function problemOf(
  simulator: SimulatorName,
  { activity }: Command,
  { timedOut, output }: ToolResult,
  seconds: number,
): Problem {
  if (timedOut) {
    return {
      code: 'verify/timeout',
      message: `${simulator}: timed out after ${seconds} s while ${activity}`,
      remedy: 'raise --timeout',
    };
  }
  if (/systemc(\.h)?: No such file/.test(output)) {
    const remedy =
      'on Debian or Ubuntu: sudo apt-get install libsystemc-dev; elsewhere set SYSTEMC_INCLUDE and SYSTEMC_LIBDIR';
    throw new NocsmithError('tool', { code: 'tool/missing', message: 'SystemC is not installed', remedy });
  }
  const [, failure] = /^FAIL (.*)$/m.exec(output) ?? [];
  if (failure !== undefined) {
    const remedy = 'the same seed repeats this; if the output was not edited, please report it with the spec';
    return { code: 'verify/failed', message: `${simulator}: scenario ${failure}`, remedy };
  }
  const lines = output.trim().split('\n');
  const shown = lines
    .slice(
      Math.max(
        0,
        lines.findIndex((line) => /error|fail|:\d+:\d+:/i.test(line)),
      ),
    )
    .slice(0, SHOWN_OUTPUT_LINES);
  const message = `${simulator}: failed while ${activity}:\n${shown.map((line) => `    ${line}`).join('\n')}`;
  return { code: 'verify/tool-failed', message, remedy: 'undo any edits to the output, or build again' };
}
