import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../support/collections.js';

/** Lists the files that builds wrote into a folder, so that no other file there is ever replaced or removed. */
export const MANIFEST = '.nocsmith-files.json';

/** Each file's SHA-256, by relative path. */
export type Manifest = Map<string, string>;

export function hashOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

export function isInsideFolder(path: string): boolean {
  return (
    path !== MANIFEST && !/[\\:\0]/.test(path) && path.split('/').every((part) => !/^\.{0,2}$/.test(part))
  );
}

/** A missing or damaged manifest claims no file. */
export function readManifest(folder: string): Manifest {
  try {
    const data: unknown = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8'));
    const entries = Object.entries(isRecord(data) ? data : {});
    return new Map(
      entries.filter(([path]) => isInsideFolder(path)).map(([path, hash]) => [path, String(hash)]),
    );
  } catch {
    return new Map();
  }
}

export function manifestText(manifest: Manifest): string {
  const sorted = [...manifest].sort(([a], [b]) => (a < b ? -1 : 1));
  return `${JSON.stringify(Object.fromEntries(sorted), null, 2)}\n`;
}
