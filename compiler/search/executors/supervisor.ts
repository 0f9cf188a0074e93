// Runs one job of a batch, and records a crash or a timeout. Every executor starts this same program, so all report alike.
// Usage: node supervisor.js FOLDER INDEX

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { COMMAND_FILE } from '../../support/package.js';
import { Batch } from './batch.js';
import type { Mishap } from './executor.js';

const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** For a job to end the tools that it has started. */
const GRACE_MS = 3000;
const LOG_CHARACTERS = 4000;

const batch = new Batch(process.argv[2]);
const index = Number(process.argv[3]);
const { timeoutSeconds } = batch.order;
const job = spawn(process.execPath, [COMMAND_FILE, 'job', batch.folder, String(index)], {
  stdio: ['ignore', 'pipe', 'pipe'],
});
let log = '';
let isOutOfMemory = false;
let endedFor: 'time' | 'interrupt' | undefined;

function end(cause: typeof endedFor): void {
  endedFor ??= cause;
  job.kill('SIGTERM');
  setTimeout(() => job.kill('SIGKILL'), GRACE_MS);
}

function note(text: string): void {
  isOutOfMemory ||= /heap out of memory|std::bad_alloc/.test(log + text);
  log = (log + text).slice(-LOG_CHARACTERS);
}

/** Nothing, if the job was told to stop: that says nothing about the job. */
function mishapOf(status: number | null, signal: string | null): Mishap | undefined {
  if (endedFor === 'time') return { kind: 'timed-out', reason: `was stopped after ${timeoutSeconds} s` };
  if (endedFor === 'interrupt' || INTERRUPTS.includes(signal ?? '')) return undefined;
  const death = signal ? `was ended by ${signal}` : `exited with status ${status} and no result`;
  return { kind: 'crashed', reason: isOutOfMemory ? 'ran out of memory' : death, log };
}

for (const stream of [job.stdout, job.stderr]) stream.setEncoding('utf8').on('data', note);
for (const signal of INTERRUPTS) process.on(signal, () => end('interrupt'));
// The local executor holds a channel open, which closes even if it is killed outright.
process.on('disconnect', () => end('interrupt'));
if (process.connected === false) end('interrupt');
if (timeoutSeconds !== undefined) setTimeout(() => end('time'), Math.min(1000 * timeoutSeconds, 2 ** 31 - 1));

const closed = once(job, 'close');
const [status, signal] = await once(job, 'exit');
// Something that the job started may hold its output open.
await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, GRACE_MS))]);
const mishap = mishapOf(status, signal);
if (mishap && !batch.outcomeOf(index)) batch.settle(index, mishap);
process.exit(batch.outcomeOf(index) ? 0 : 1);
