import { NocsmithError } from '../diagnostics/problem.js';
import type { Executor } from '../search/executors/executor.js';
import type { SearchRunner } from '../search/workers.js';
import { untilInterrupted } from './interrupt.js';

export interface ExecutorFlags {
  executor?: 'local' | 'slurm';
  sbatch?: string[];
  retries?: number;
  jobs?: number;
  jobFolder?: string;
}

export function printNote(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Nothing, if the work is to stay on this machine. */
export async function clusterOf(flags: ExecutorFlags): Promise<Executor | undefined> {
  if (flags.executor === 'slurm') return (await import('../search/executors/slurm.js')).slurmExecutor(flags);
  if ((flags.sbatch ?? flags.retries ?? flags.jobFolder) === undefined) return undefined;
  throw new NocsmithError('input', {
    code: 'usage/needs-slurm',
    message: '--sbatch, --retries and --job-folder are for jobs on a cluster',
    remedy: 'add --executor slurm',
  });
}

export async function searchRunnerOf(flags: ExecutorFlags): Promise<SearchRunner | undefined> {
  const executor = await clusterOf(flags);
  if (!executor) return undefined;
  const { runSearches } = await import('../search/executors/searches.js');
  const place = { executor, parent: flags.jobFolder ?? '.', onNote: printNote };
  return (task, inputs) => untilInterrupted((signal) => runSearches(task, inputs, { ...place, signal }));
}
