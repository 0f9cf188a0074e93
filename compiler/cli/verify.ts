import { EXIT_STATUS } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { sumOf } from '../support/collections.js';
import type { SimulatorName } from '../tools/simulators.js';
import { type Verdict, verifyOutput } from '../tools/verify.js';
import { untilInterrupted } from './interrupt.js';
import { type JsonFlag, printProblems, printResult } from './output.js';

interface VerifyFlags extends JsonFlag {
  sim?: SimulatorName[];
  faults?: boolean;
  seed?: number;
  waves?: string;
  timeout?: number;
}

export async function verify(folder: string, flags: VerifyFlags): Promise<void> {
  const options = {
    simulators: flags.sim,
    faults: flags.faults,
    seed: flags.seed,
    waves: flags.waves,
    timeoutSeconds: flags.timeout,
  };
  const verdicts = await untilInterrupted((signal) => verifyOutput(folder, { ...options, signal }));
  const remedy = 'if the output was not edited, please report it with the spec';
  printProblems(
    verdicts.flatMap(({ warnings }) => warnings.map((message) => ({ code: 'verify/lint', message, remedy }))),
    'warning',
  );
  printProblems(
    verdicts.flatMap(({ problem }) => problem ?? []),
    'error',
  );
  const ok = verdicts.every(({ passed }) => passed);
  printResult(
    flags,
    { ok, verdicts },
    verdicts.flatMap((verdict) => [lineOf(verdict), ...memoryLinesOf(verdict), ...serviceLinesOf(verdict)]),
  );
  if (!ok) process.exitCode = EXIT_STATUS.unmet;
}

export function lineOf({ simulator, passed, scenarios, faultScenarios }: Verdict): string {
  const faults = faultScenarios.length > 0 ? `; ${faultScenarios.length} more with faults` : '';
  return passed ? `${simulator}: passed (${extentOf(scenarios)}${faults})` : `${simulator}: FAILED`;
}

function memoryLinesOf({ passed, memories = [] }: Verdict): string[] {
  return (passed ? memories : []).map(({ name, scenarios }) => {
    const setUp = scenarios.find((scenario) => scenario.name === 'setup');
    const replays = scenarios.map((scenario) => /^replay-(\d+)-of-(\d+)(-hurried)?$/.exec(scenario.name));
    const [, played, all, hurried] = replays.findLast(Boolean) ?? [];
    const facts = [
      extentOf(scenarios),
      played === undefined
        ? []
        : `${played} of ${all} trace records${hurried ? ', with pauses cut short' : ''}`,
      setUp ? `set-up takes ${counted(setUp.cycles, 'cycle')}` : [],
    ];
    return `  memory of ${name}: passed (${facts.flat().join('; ')})`;
  });
}

function serviceLinesOf({ passed, services = [] }: Verdict): string[] {
  return (passed ? services : []).map(({ name, scenarios }) => `  ${name}: passed (${extentOf(scenarios)})`);
}

function extentOf(scenarios: Verdict['scenarios']): string {
  return `${counted(scenarios.length, 'scenario')}, ${sumOf(scenarios, ({ cycles }) => cycles)} cycles`;
}
