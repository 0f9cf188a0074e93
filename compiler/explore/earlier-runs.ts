// A run marks its job folder as its own. That keeps a second run out, and lets a later one clear up after a kill.

import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { NocsmithError } from '../diagnostics/problem.js';
import { Batch, nameOfBatchIn } from '../search/executors/batch.js';
import { JOB_FOLDER_PREFIX, removeJobFolder } from '../search/executors/job-folder.js';
import { asRecord } from '../support/collections.js';
import { POINT, type Point } from './records.js';

const MARK = 'owner.json';
const HEARTBEAT_MS = 10_000;
const SILENCE_MS = 60_000;

interface Owner {
  host: string;
  pid: number;
  usesSlurm: boolean;
}

/** Returns a function to call when the run is over. */
export function markAsOwn(folder: string, usesSlurm: boolean): () => void {
  const file = join(folder, MARK);
  writeFileSync(file, JSON.stringify({ host: hostname(), pid: process.pid, usesSlurm } satisfies Owner));
  const timer = setInterval(() => attempt(() => utimesSync(file, new Date(), new Date())), HEARTBEAT_MS);
  return () => clearInterval(timer);
}

/** Cancels what killed runs left on the cluster, hands over the points that were finished meanwhile, and tidies up. */
export async function takeOver(own: string, keep: (point: Point) => Promise<void>): Promise<void> {
  const folders = readdirSync(dirname(own))
    .filter((name) => name.startsWith(JOB_FOLDER_PREFIX))
    .map((name) => join(dirname(own), name));
  for (const folder of folders.filter((other) => other !== own)) {
    const owner: Owner | undefined = attempt(() => JSON.parse(readFileSync(join(folder, MARK), 'utf8')));
    if (!owner) continue;
    if (isAlive(owner, folder)) throw busy(owner);
    if (owner.usesSlurm)
      await (await import('../search/executors/slurm-commands.js')).cancel(nameOfBatchIn(folder));
    for (const point of attempt(() => finishedIn(folder)) ?? []) await keep(point);
    removeJobFolder(folder);
  }
}

function isAlive({ host, pid }: Owner, folder: string): boolean {
  if (host !== hostname()) return Date.now() - statSync(join(folder, MARK)).mtimeMs < SILENCE_MS;
  return pid !== process.pid && (attempt(() => process.kill(pid, 0)) ?? false);
}

function busy({ host, pid }: Owner): NocsmithError {
  return new NocsmithError('input', {
    code: 'explore/busy',
    message: `process ${pid} on ${host} is running a sweep in this folder`,
    remedy: `wait for it or end it; if it is no nocsmith, remove the folder ${JOB_FOLDER_PREFIX}* there`,
  });
}

function finishedIn(folder: string): Point[] {
  const batch = new Batch(folder);
  return batch
    .settled()
    .flatMap((index) => POINT.safeParse(asRecord(batch.outcomeOf(index)).value).data ?? []);
}

/** Another run's files may be in any state. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
