import { EXIT_STATUS } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { sumOf } from '../support/collections.js';
import type { SimulatorName } from '../tools/simulators.js';
import { type Verdict, verifyOutput } from '../tools/verify.js';
import { type JsonFlag, printProblems, printResult } from './output.js';

interface VerifyFlags extends JsonFlag {
  sim?: SimulatorName[];
  seed?: number;
  waves?: string;
  timeout?: number;
}

export async function verify(folder: string, flags: VerifyFlags): Promise<void> {
  const options = {
    simulators: flags.sim,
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
  printResult(flags, { ok, verdicts }, verdicts.map(lineOf));
  if (!ok) process.exitCode = EXIT_STATUS.unmet;
}

function lineOf({ simulator, passed, scenarios }: Verdict): string {
  const extent = `${counted(scenarios.length, 'scenario')}, ${sumOf(scenarios, ({ cycles }) => cycles)} cycles`;
  return passed ? `${simulator}: passed (${extent})` : `${simulator}: FAILED`;
}

/** The tools run in their own process groups, where Ctrl-C does not reach: end them and clean up, then take the signal. */
async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const controller = new AbortController();
  const abort = (signal: NodeJS.Signals): void => controller.abort(signal);
  for (const signal of signals) process.on(signal, abort);
  try {
    return await work(controller.signal);
  } finally {
    for (const signal of signals) process.off(signal, abort);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
  }
}
