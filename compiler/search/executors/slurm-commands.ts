import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NocsmithError } from '../../diagnostics/problem.js';
import { quotedForShell } from '../../text/shell.js';
import { requireTools, runTool, type ToolResult } from '../../tools/run-tool.js';
import type { Batch } from './batch.js';

const COMMAND_TIMEOUT_MS = 120_000;
/** The jobs' numbers go on sbatch's command line, whose length is limited. */
const MOST_TASKS = 10_000;
/** The executor sets these itself, or could not follow its jobs under them. */
const OWN_OPTIONS =
  /^(--(array|job-name|output|error|chdir|clusters?|wait|wrap|test-only|requeue|quiet)(=|$)|-[aJoeDMWQ])/;

function run(command: string, args: string[]): Promise<ToolResult> {
  return runTool(command, args, { cwd: '.', timeoutMs: COMMAND_TIMEOUT_MS });
}

export function unreachable(detail: string): NocsmithError {
  return new NocsmithError('tool', {
    code: 'slurm/unreachable',
    message: `Slurm does not answer: ${detail.trim()}`,
    remedy: 'check that sinfo works on this machine, or leave out --executor slurm',
  });
}

export function checkSbatchOptions(options: readonly string[]): void {
  for (const option of options) {
    const isOwn = OWN_OPTIONS.test(option);
    if (!isOwn && /^-./.test(option)) continue;
    throw new NocsmithError('input', {
      code: 'usage/bad-sbatch',
      message: isOwn
        ? `nocsmith cannot follow its jobs under ${option}`
        : `"${option}" is no option of sbatch`,
      remedy: isOwn ? 'leave it out' : 'give one option to each --sbatch, as in --sbatch=--partition=short',
    });
  }
}

/** The most tasks that this cluster allows in one array. */
export async function largestArray(): Promise<number> {
  requireTools(['sbatch']);
  requireTools(['squeue', 'scancel', 'scontrol']);
  const { succeeded, output } = await run('scontrol', ['show', 'config']);
  if (!succeeded) throw unreachable(output);
  const limits = output.matchAll(/(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)/gm);
  const most = Math.min(MOST_TASKS, ...Array.from(limits, ([, limit]) => Number(limit)));
  if (most > 0) return most;
  throw new NocsmithError('tool', {
    code: 'slurm/no-arrays',
    message: 'this cluster has job arrays turned off',
    remedy: 'ask its administrator to raise MaxArraySize',
  });
}

/** Returns the array's id. Its task `n` runs the job `indices[n]`. */
export async function submit(batch: Batch, indices: number[], options: readonly string[]): Promise<string> {
  const script = join(batch.folder, `${crypto.randomUUID()}.sh`);
  const command = batch.command.map(quotedForShell).join(' ');
  writeFileSync(script, `#!/bin/sh\nshift "$SLURM_ARRAY_TASK_ID"\nexec ${command} "$1"\n`);
  const { succeeded, output } = await run('sbatch', [
    ...options,
    '--parsable',
    // Slurm's own requeueing waits for minutes, and may leave a job held for ever.
    '--no-requeue',
    `--job-name=${batch.name}`,
    `--array=0-${indices.length - 1}`,
    `--output=${join(batch.folder.replaceAll('%', '%%'), '%A_%a.log')}`,
    script,
    ...indices.map(String),
  ]);
  const [, id] = /^(\d+)(;|$)/m.exec(output) ?? [];
  if (succeeded && id !== undefined) return id;
  if (/Unable to contact|Socket timed out/i.test(output)) throw unreachable(output);
  throw new NocsmithError('input', {
    code: 'slurm/refused',
    message: `sbatch refused the jobs: ${output.trim().replace(/\s*\n\s*/g, '; ')}`,
    remedy: 'correct the --sbatch options; if you may queue only so many jobs, give that number to --jobs',
  });
}

/** The state of each task that Slurm still remembers, by `ARRAY_TASK`. */
export async function statesOf(name: string): Promise<Map<string, string>> {
  const which = ['--all', '--array', '--states=all', `--name=${name}`];
  const { succeeded, output } = await run('squeue', [...which, '--noheader', '--format=%i %T']);
  if (!succeeded) throw unreachable(output);
  return new Map(Array.from(output.matchAll(/^(\d+_\d+) (\w+)/gm), ([, task, state]) => [task, state]));
}

/** By name, which also catches an array whose id never came back. Returns whether Slurm took the request. */
export async function cancel(name: string): Promise<boolean> {
  return (await run('scancel', [`--name=${name}`])).succeeded;
}
