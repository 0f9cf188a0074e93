import { join } from 'node:path';
import { describeFigure } from '../design/figures.js';
import { EXIT_STATUS } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { type Implementation, implementOutput } from '../implement/implement.js';
import { RESULTS } from '../implement/workshop.js';
import { writeOutput } from '../output/write.js';
import { untilInterrupted } from './interrupt.js';
import { columns, type JsonFlag, printProblems, printResult } from './output.js';
import { type PluginFlags, pluginsOf } from './spec-flags.js';
import { lineOf } from './verify.js';

interface ImplementFlags extends JsonFlag, PluginFlags {
  output?: string;
  seed?: number;
  synthesisOnly?: boolean;
  verify?: boolean;
  timeout?: number;
  force?: boolean;
}

export async function implement(folder: string, flags: ImplementFlags): Promise<void> {
  const { output = join(folder, RESULTS), seed, synthesisOnly, verify, timeout, force } = flags;
  const options = { plugins: await pluginsOf(flags), seed, synthesisOnly, verify, timeoutSeconds: timeout };
  const { files, ...found } = await untilInterrupted((signal) =>
    implementOutput(folder, { ...options, signal }),
  );
  const result = { ok: found.problems.length === 0, ...found };
  const written = new Map<string, string | Uint8Array>(files).set(
    'result.json',
    `${JSON.stringify(result, null, 2)}\n`,
  );
  printProblems(await writeOutput(output, written, { force }), 'warning');
  printProblems(found.problems, 'error');
  printResult(flags, { ...result, output, files: [...written.keys()].sort() }, [
    ...summaryOf(found),
    `wrote ${counted(written.size, 'file')} to ${output}`,
  ]);
  if (!result.ok) process.exitCode = EXIT_STATUS.unmet;
}

function summaryOf(found: Omit<Implementation, 'files'>): string[] {
  const { target, tools, clockHz, memories = [] } = found;
  return [
    `${target}: ${tools.join(', ')}`,
    ...detailsOf(found, clockHz),
    ...memories.flatMap((own) => [`${own.title}:`, ...detailsOf(own, clockHz)]),
  ];
}

function detailsOf(
  { figures, notes, netlistVerdict }: Pick<Implementation, 'figures' | 'notes' | 'netlistVerdict'>,
  clockHz: number,
): string[] {
  const rows = figures.map(({ name, measured, estimated, budget }) => {
    const text = (value?: number): string => (value === undefined ? '' : describeFigure(name, value).text);
    const error =
      estimated === undefined || measured === 0 ? undefined : Math.round(100 * (estimated / measured - 1));
    const limit =
      name === 'maxClockHz'
        ? `at least ${text(clockHz)}`
        : budget === undefined
          ? ''
          : `at most ${text(budget)}`;
    const beside =
      error === undefined ? text(estimated) : `${text(estimated)} (${error > 0 ? '+' : ''}${error}%)`;
    return [describeFigure(name, measured).label, text(measured), beside, limit];
  });
  return [
    ...(rows.length > 0 ? columns([['', 'measured', 'estimated', 'limit'], ...rows]) : []).map(
      (row) => `  ${row}`,
    ),
    ...(netlistVerdict ? [`  netlist under ${lineOf(netlistVerdict)}`] : []),
    ...notes.map((note) => `  note: ${note}`),
  ];
}
