import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem } from '../diagnostics/problem.js';
import { listOf } from '../diagnostics/wording.js';
import { foreignFile } from './foreign-file.js';
import { hashOf, isInsideFolder, MANIFEST, type Manifest, manifestText, readManifest } from './manifest.js';
import { applyChanges, type Change } from './transaction.js';

/**
 * Brings a folder up to date with a build's files, wholly or not at all, and returns any warnings.
 * Unchanged files keep their timestamps. Files that no build wrote are never removed, and are replaced only with `force`.
 */
export async function writeOutput(
  folder: string,
  files: ReadonlyMap<string, string | Uint8Array>,
  { force = false } = {},
): Promise<Problem[]> {
  const escaping = [...files.keys()].find((path) => !isInsideFolder(path));
  if (escaping !== undefined) throw new Error(`${escaping} is not a path inside the output folder`);
  const before = readManifest(folder);
  const after: Manifest = new Map(Array.from(files, ([path, text]) => [path, hashOf(text)]));
  const onDisk = new Map(
    [...before.keys(), ...after.keys()].map((path) => [path, hashOnDisk(join(folder, path))]),
  );
  const isEdited = (path: string): boolean =>
    onDisk.get(path) !== undefined && onDisk.get(path) !== before.get(path);

  const outdated = [...after.keys()].filter((path) => onDisk.get(path) !== after.get(path));
  const foreign = outdated.filter((path) => isEdited(path) && !before.has(path));
  if (foreign.length > 0 && !force)
    throw foreignFile(`${folder} holds work that nocsmith did not write (${listOf(foreign)})`);
  const stale = [...before.keys()].filter((path) => !after.has(path) && onDisk.get(path) !== undefined);
  const changes: Change[] = [
    ...outdated.map((path) => ({ path, text: files.get(path) })),
    ...stale.filter((path) => !isEdited(path)).map((path) => ({ path })),
  ];
  const manifest = manifestText(after);
  if (manifest !== manifestText(before)) changes.push({ path: MANIFEST, text: manifest });
  await applyChanges(folder, changes);
  return editWarnings(
    outdated.filter((path) => isEdited(path) && before.has(path)),
    stale.filter(isEdited),
  );
}

function hashOnDisk(file: string): string | undefined {
  try {
    return hashOf(readFileSync(file));
  } catch {
    return undefined;
  }
}

function editWarnings(replaced: string[], kept: string[]): Problem[] {
  const warnings: Problem[] = [];
  if (replaced.length > 0) {
    const message = `replaced generated files that had been edited: ${listOf(replaced)}`;
    warnings.push({
      code: 'output/edit-replaced',
      message,
      remedy: 'make lasting changes in the spec or in a plugin',
    });
  }
  if (kept.length > 0) {
    const message = `kept files that this build no longer makes, because they were edited: ${listOf(kept)}`;
    warnings.push({ code: 'output/edit-kept', message, remedy: 'delete them if they are not wanted' });
  }
  return warnings;
}
