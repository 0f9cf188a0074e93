import { type FailureKind, NocsmithError, type Problem } from '../../diagnostics/problem.js';
import type { Task } from '../workers.js';
import { Batch } from './batch.js';
import type { Executor, Outcome, Watcher } from './executor.js';
import { inJobFolder } from './job-folder.js';

/** What a search's job leaves. */
type Answer<Output> = { output: Output } | { kind: FailureKind; problems: Problem[] };

/** Runs each input of a task as a job, with their files inside `parent`. All must succeed. */
export function runSearches<Input, Output>(
  { module, run }: Task<Input, Output>,
  inputs: Input[],
  { executor, parent, ...watcher }: Omit<Watcher, 'onOutcome'> & { executor: Executor; parent: string },
): Promise<Output[]> {
  return inJobFolder(parent, async (folder) => {
    const outputs: Output[] = [];
    const onOutcome = (index: number, outcome: Outcome): void => {
      outputs[index] = outputOf(outcome as Outcome<Answer<Output>>, run.name);
    };
    const batch = Batch.create(folder, { work: { module, name: run.name } }, inputs);
    await executor(batch, { ...watcher, onOutcome });
    return outputs;
  });
}

/** The job's side of it. */
export async function answerSearch(module: string, name: string, input: unknown): Promise<Answer<unknown>> {
  const exported: Record<string, (input: unknown) => unknown> = module.endsWith('.ts')
    ? await (await import('jiti')).createJiti(module).import(module)
    : await import(module);
  try {
    return { output: exported[name](input) };
  } catch (error) {
    if (error instanceof NocsmithError) return { kind: error.kind, problems: error.problems };
    throw error;
  }
}

function outputOf<Output>(outcome: Outcome<Answer<Output>>, name: string): Output {
  if (outcome.kind !== 'done') {
    throw new NocsmithError('unmet', {
      code: `job/${outcome.kind}`,
      message: [`the process of the search ${name} ${outcome.reason}`, outcome.log?.trim() || []]
        .flat()
        .join('\n'),
      remedy:
        'give it more time or memory with --sbatch, and check that the nodes see Node, nocsmith and --job-folder at the same paths',
    });
  }
  if ('output' in outcome.value) return outcome.value.output;
  throw new NocsmithError(outcome.value.kind, outcome.value.problems);
}
