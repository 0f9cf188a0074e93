import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { NocsmithError } from '../diagnostics/problem.js';
import { isInsideFolder } from '../output/manifest.js';
import { SourceText, unreadable } from '../text/source.js';

// Copying a build's sources to where a simulator runs.

export function copyInto(from: string, to: string): void {
  try {
    mkdirSync(dirname(to), { recursive: true });
    copyFileSync(from, to);
  } catch (error) {
    throw unreadable(from, error);
  }
}

/** Copies what each folder's `files.f` lists, and writes and returns one list of it all. */
export function copySources(folders: string[], to: string): string[] {
  const all = folders.flatMap((from) => {
    const sources = sourcesIn(SourceText.read(join(from, 'files.f')));
    for (const source of sources) copyInto(join(from, source), join(to, source));
    return sources;
  });
  mkdirSync(to, { recursive: true });
  writeFileSync(join(to, 'files.f'), all.map((source) => `${source}\n`).join(''));
  return all;
}

export function sourcesIn(list: SourceText): string[] {
  const lines = list.lines.map((line) => line.trim());
  const stray = lines.findIndex((line) => line !== '' && (!isInsideFolder(line) || /^[-+]/.test(line)));
  if (stray < 0) return lines.filter(Boolean);
  const problem = {
    code: 'verify/bad-list',
    message: 'this is not a file in the same folder',
    remedy: 'undo the edit, or build again',
  };
  throw new NocsmithError('input', { ...problem, location: list.atLine(stray + 1) });
}
