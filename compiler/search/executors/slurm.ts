import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { counted } from '../../diagnostics/wording.js';
import { range } from '../../support/collections.js';
import type { Batch } from './batch.js';
import type { Executor, Mishap, Outcome, Watcher } from './executor.js';
import { cancel, checkSbatchOptions, largestArray, statesOf, submit } from './slurm-commands.js';

export interface SlurmOptions {
  /** Passed on, each as one word. */
  sbatch?: readonly string[];
  /** How often a lost job is submitted again. */
  retries?: number;
  /** The most jobs to have queued or running. */
  jobs?: number;
}

interface Attempt {
  /** Slurm's name for it: `ARRAY_TASK`. */
  task: string;
  /** When Slurm first called it completed, though no outcome could be seen. */
  completedAt?: number;
}

const DEFAULT_RETRIES = 3;
const LOOK_EVERY_MS = 100;
/** The controller serves everyone, so it is asked less often as the run grows older. */
const ASK_EVERY_MS = { least: 1000, most: 30_000, shareOfAge: 0.1 };
const LONGEST_OUTAGE_MS = 600_000;
/** A file that a node wrote may take this long to show on a network file system. */
const FILE_LATENCY_MS = 90_000;
const LOST_STATES = ['BOOT_FAIL', 'CANCELLED', 'DEADLINE', 'FAILED', 'NODE_FAIL', 'PREEMPTED', 'FORGOTTEN'];
/** Another attempt would meet the same limit. */
const FINAL_STATES: Record<string, Mishap> = {
  OUT_OF_MEMORY: { kind: 'crashed', reason: 'ran out of memory' },
  TIMEOUT: { kind: 'timed-out', reason: "reached Slurm's time limit" },
};

/** Runs jobs as Slurm job arrays. It fails at once if there is no Slurm to be had. */
export async function slurmExecutor(options: SlurmOptions): Promise<Executor> {
  checkSbatchOptions(options.sbatch ?? []);
  const arraySize = await largestArray();
  return (batch, watcher) => new ClusterRun(batch, watcher, options, arraySize).run();
}

class ClusterRun {
  private readonly batch: Batch;
  private readonly watcher: Watcher;
  private readonly options: SlurmOptions;
  private readonly arraySize: number;
  private readonly waiting: Set<number>;
  private readonly submitted = new Map<number, Attempt>();
  private readonly losses = new Map<number, number>();
  private readonly startedAt = performance.now();
  private askedAt = this.startedAt;
  private answeredAt = this.startedAt;

  constructor(batch: Batch, watcher: Watcher, options: SlurmOptions, arraySize: number) {
    this.batch = batch;
    this.watcher = watcher;
    this.options = options;
    this.arraySize = arraySize;
    this.waiting = new Set(range(batch.order.count));
  }

  async run(): Promise<void> {
    try {
      await this.submitWaiting();
      while (!this.isDone) {
        await sleep(LOOK_EVERY_MS, undefined, { signal: this.watcher.signal });
        const states = await this.askIfDue();
        // After asking, so that a job which ended in between is not taken for lost.
        await this.collect();
        if (!states) continue;
        for (const [index, attempt] of this.submitted) await this.judge(index, attempt, states);
        await this.submitWaiting();
      }
    } finally {
      // The outcome of a job that seemed lost may have come while its next attempt was queued.
      if (!this.isDone || this.losses.size > 0) await this.cancelAll();
    }
  }

  private get isDone(): boolean {
    return this.waiting.size + this.submitted.size === 0;
  }

  private async cancelAll(): Promise<void> {
    const { name } = this.batch;
    if (!(await cancel(name))) this.watcher.onNote?.(`jobs may be left: run scancel --name=${name}`);
  }

  private async submitWaiting(): Promise<void> {
    const { jobs = Infinity, sbatch = [] } = this.options;
    while (this.waiting.size > 0 && this.submitted.size < jobs) {
      this.watcher.signal.throwIfAborted();
      const indices = [...this.waiting].slice(0, Math.min(this.arraySize, jobs - this.submitted.size));
      const array = await submit(this.batch, indices, sbatch);
      for (const [task, index] of indices.entries()) {
        this.waiting.delete(index);
        this.submitted.set(index, { task: `${array}_${task}` });
      }
      this.watcher.onNote?.(`submitted Slurm array ${array} of ${counted(indices.length, 'job')}`);
    }
  }

  /** Jobs go on while the controller restarts, so silence is borne for a while. */
  private async askIfDue(): Promise<Map<string, string> | undefined> {
    const now = performance.now();
    const { least, most, shareOfAge } = ASK_EVERY_MS;
    const pause = Math.min(most, Math.max(least, shareOfAge * (now - this.startedAt)));
    if (now < this.askedAt + pause) return undefined;
    this.askedAt = now;
    try {
      const states = await statesOf(this.batch.name);
      this.answeredAt = now;
      return states;
    } catch (error) {
      if (now > this.answeredAt + LONGEST_OUTAGE_MS) throw error;
      return undefined;
    }
  }

  private async collect(): Promise<void> {
    for (const index of this.batch.settled()) {
      const outcome = (this.waiting.has(index) || this.submitted.has(index)) && this.batch.outcomeOf(index);
      if (outcome) await this.finish(index, outcome);
    }
  }

  private async finish(index: number, outcome: Outcome): Promise<void> {
    await this.watcher.onOutcome(index, outcome);
    this.waiting.delete(index);
    this.submitted.delete(index);
  }

  /** Deals with a job that has no outcome, if Slurm is through with it. */
  private async judge(index: number, attempt: Attempt, states: Map<string, string>): Promise<void> {
    const state = states.get(attempt.task) ?? 'FORGOTTEN';
    if (Object.hasOwn(FINAL_STATES, state)) return this.finish(index, FINAL_STATES[state]);
    if (state === 'COMPLETED') attempt.completedAt ??= performance.now();
    const isLost =
      attempt.completedAt === undefined
        ? LOST_STATES.includes(state)
        : performance.now() > attempt.completedAt + FILE_LATENCY_MS;
    if (!isLost) return;
    const losses = 1 + (this.losses.get(index) ?? 0);
    this.losses.set(index, losses);
    if (losses > (this.options.retries ?? DEFAULT_RETRIES)) {
      const reason = `was lost by Slurm ${counted(losses, 'time')}, last as ${state}`;
      return this.finish(index, { kind: 'lost', reason, log: this.logOf(attempt) });
    }
    this.watcher.onNote?.(`Slurm job ${attempt.task} was lost (${state}), and is tried again`);
    this.submitted.delete(index);
    this.waiting.add(index);
  }

  private logOf({ task }: Attempt): string | undefined {
    const file = join(this.batch.folder, `${task}.log`);
    return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
  }
}
