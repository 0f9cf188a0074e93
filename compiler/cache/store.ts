import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import type { Problem } from '../diagnostics/problem.js';
import { describeFileError } from '../text/source.js';

/** The folder that holds the running compiler's code: the source, or its build. */
export const CODE_ROOT: URL = new URL('../../', import.meta.url);
const CODE_FOLDERS = ['compiler', 'passes', 'targets'];
const CHECKSUM_BYTES = 32;

function checksumOf(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

/** Two builds of the compiler can have one version number, so the code itself is part of every key. */
export function codeChecksum(): string {
  const hash = createHash('sha256');
  for (const folder of CODE_FOLDERS.map((name) => fileURLToPath(new URL(name, CODE_ROOT)))) {
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    for (const path of paths.filter((own) => /(?<!\.d)\.(ts|js|yaml)$/.test(own)).sort())
      hash.update(readFileSync(join(folder, path)));
  }
  return hash.digest('hex');
}

/** Plain data in a folder, by the content of a key. Entries appear whole or not at all, so builds may share it without locks. */
export class Store {
  private readonly folder: string;
  private readonly warn: (problem: Problem) => void;
  private readonly code = process.versions.v8 + codeChecksum();

  constructor(folder: string, warn: (problem: Problem) => void) {
    this.folder = folder;
    this.warn = warn;
  }

  /** The path of the entry for a key. */
  placeOf(key: string | Uint8Array): string {
    const name = createHash('sha256').update(this.code).update(key).digest('hex');
    return join(this.folder, name.slice(0, 2), name.slice(2));
  }

  /** An entry that is damaged counts as missing. */
  read<T>(place: string): T | undefined {
    try {
      const bytes = readFileSync(place);
      const body = bytes.subarray(CHECKSUM_BYTES);
      return checksumOf(body).equals(bytes.subarray(0, CHECKSUM_BYTES)) ? deserialize(body) : undefined;
    } catch {
      return undefined;
    }
  }

  write(place: string, value: unknown): void {
    const body = serialize(value);
    const draft = `${place}.${randomUUID()}`;
    try {
      mkdirSync(dirname(place), { recursive: true });
      try {
        writeFileSync(draft, Buffer.concat([checksumOf(body), body]));
        renameSync(draft, place);
      } finally {
        rmSync(draft, { force: true });
      }
    } catch (error) {
      this.warn({
        code: 'cache/unwritable',
        message: `cannot write to the cache ${this.folder}: ${describeFileError(error)}`,
        remedy: 'give another folder; the build is right without it',
      });
    }
  }
}
