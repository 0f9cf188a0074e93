import type { Batch } from './batch.js';

/** Why a job gave no result. `lost` is no fault of the job: its machine failed, or someone else ended it. */
export interface Mishap {
  kind: 'crashed' | 'timed-out' | 'lost';
  /** Goes on from "its process", and is the same from run to run. */
  reason: string;
  /** The end of what the job printed. */
  log?: string;
}

export type Outcome<Output = unknown> = { kind: 'done'; value: Output } | Mishap;

export interface Watcher {
  /** Aborting it ends every job. */
  signal: AbortSignal;
  /** Called once for each job, in any order. If it throws, every job is ended. */
  onOutcome(index: number, outcome: Outcome): Promise<void> | void;
  onNote?(text: string): void;
}

/** Runs each job of a batch in a process of its own, somewhere. */
export type Executor = (batch: Batch, watcher: Watcher) => Promise<void>;
