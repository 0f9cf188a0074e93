import { existsSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { foreignFile } from '../output/foreign-file.js';
import { hashOf } from '../output/manifest.js';
import { applyChanges } from '../output/transaction.js';
import { SourceText } from '../text/source.js';

/** Writes a YAML file that a command has made. Without `force`, it replaces only such a file that is still unedited. */
export async function writeSpec(file: string, text: string, force = false): Promise<void> {
  if (!force) refuseOwnWork(file);
  await applyChanges(dirname(file), [{ path: basename(file), text: sealed(text) }]);
}

export function refuseOwnWork(file: string): void {
  if (holdsOwnWork(file)) throw foreignFile(`${file} was written or edited by hand`);
}

export function refuseExisting(file: string, remedy?: string): void {
  if (existsSync(file)) throw foreignFile(`${file} exists already`, remedy);
}

/** A first line with a checksum tells our own untouched output from someone's work. */
function sealed(text: string): string {
  return `# Written by nocsmith, checksum ${hashOf(text).slice(0, 8)}\n${text}`;
}

function holdsOwnWork(file: string): boolean {
  if (!existsSync(file) || statSync(file).size === 0) return false;
  const { text } = SourceText.read(file);
  return text !== sealed(text.slice(text.indexOf('\n') + 1));
}
