import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { NocsmithError } from '../../diagnostics/problem.js';
import { describeFileError } from '../../text/source.js';

export const JOB_FOLDER_PREFIX = '.nocsmith-jobs-';

/** Does `work` with a fresh folder inside `parent`, which is gone afterwards. */
export async function inJobFolder<T>(parent: string, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = createIn(parent);
  try {
    return await work(folder);
  } finally {
    removeJobFolder(folder);
  }
}

export function removeJobFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  } catch {
    // NFS keeps a file that a dying job still has open. That is no reason to fail.
  }
}

function createIn(parent: string): string {
  try {
    mkdirSync(parent, { recursive: true });
    return mkdtempSync(resolve(parent, JOB_FOLDER_PREFIX));
  } catch (error) {
    throw new NocsmithError('input', {
      code: 'file/unwritable',
      message: `cannot write to ${parent}: ${describeFileError(error)}`,
      remedy: 'choose another folder, or check its permissions',
    });
  }
}
