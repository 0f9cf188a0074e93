import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { range } from '../../support/collections.js';
import type { Batch } from './batch.js';
import type { Executor, Outcome } from './executor.js';

/** Runs so many processes at a time on this machine. */
export function localExecutor(jobs: number): Executor {
  return async (batch, { signal: interrupted, onOutcome }) => {
    const failed = new AbortController();
    const signal = AbortSignal.any([interrupted, failed.signal]);
    const waiting = range(batch.order.count).values();
    const serve = async (): Promise<void> => {
      for (const index of waiting) {
        signal.throwIfAborted();
        await onOutcome(index, await runJob(batch, index, signal));
      }
    };
    const lanes = range(Math.min(jobs, batch.order.count));
    await Promise.all(lanes.map(() => serve().catch((error) => failed.abort(error))));
    signal.throwIfAborted();
  };
}

async function runJob(batch: Batch, index: number, signal: AbortSignal): Promise<Outcome> {
  const [program, ...args] = batch.command;
  const supervisor = spawn(program, [...args, String(index)], {
    // Out of the reach of Ctrl-C, so that this process hears of it first.
    detached: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const end = (): boolean => supervisor.kill('SIGTERM');
  const own = AbortSignal.any([signal]);
  own.addEventListener('abort', end);
  await once(supervisor, 'exit').finally(() => own.removeEventListener('abort', end));
  endGroup(supervisor.pid);
  const outcome = batch.outcomeOf(index);
  if (!outcome) signal.throwIfAborted();
  return outcome ?? { kind: 'lost', reason: 'was ended from outside' };
}

/** A supervisor that was killed leaves its job behind. */
function endGroup(leader?: number): void {
  try {
    if (leader !== undefined) process.kill(-leader, 'SIGKILL');
  } catch {
    // The whole group has ended already.
  }
}
