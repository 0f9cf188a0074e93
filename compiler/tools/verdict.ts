import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { runTool, type ToolResult } from './run-tool.js';
import type { Command, SimulatorName } from './simulators.js';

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

const SHOWN_OUTPUT_LINES = 20;

/** Runs a simulator's commands in turn, and judges by what they print. */
export async function verdictOf(
  simulator: SimulatorName,
  commands: Command[],
  { cwd, timeoutSeconds, signal }: { cwd: string; timeoutSeconds: number; signal?: AbortSignal },
): Promise<Verdict> {
  const verdict: Verdict = { simulator, passed: false, scenarios: [], faultScenarios: [], warnings: [] };
  for (const command of commands) {
    const { program, args, env } = command;
    const result = await runTool(program, args, { cwd, env, timeoutMs: 1000 * timeoutSeconds, signal });
    verdict.warnings.push(...(result.output.match(/^%Warning.*/gm) ?? []));
    Object.assign(verdict, resultsIn(result.output));
    // A testbench that exits 0 without saying so has not passed.
    const isUnproven = command === commands.at(-1) && !/^PASS \d+ scenarios$/m.test(result.output);
    if (!result.succeeded || isUnproven)
      return { ...verdict, problem: problemOf(simulator, command, result, timeoutSeconds) };
  }
  return { ...verdict, passed: true };
}

function resultsIn(output: string): Pick<Verdict, 'scenarios' | 'measured' | 'seen'> {
  const lines = (pattern: RegExp): string[][] =>
    Array.from(output.matchAll(pattern), ([, ...parts]) => parts);
  const scenarios = lines(/^ok (\S+): (\d+) cycles$/gm).map(([name, cycles]) => ({
    name,
    cycles: Number(cycles),
  }));
  const shares = lines(/^measured (\S+): ([\d.]+)$/gm).map(([name, share]) => [name, Number(share)]);
  const seen = lines(/^seen (\S+)\/(\w+) (\d+) ([\da-f]+)$/gim).map(([scenario, pin, cycle, hex]) => ({
    scenario,
    pin,
    cycle: Number(cycle),
    value: BigInt(`0x${hex}`),
  }));
  return {
    scenarios,
    ...(shares.length > 0 && { measured: Object.fromEntries(shares) }),
    ...(seen.length > 0 && { seen }),
  };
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
