import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checksumOf } from '../cache/inputs.js';
import { codeChecksum } from '../cache/store.js';
import { hashOf } from '../output/manifest.js';
import type { PluginSource } from '../pipeline/load-plugin.js';
import { entryOf } from '../support/collections.js';
import { VERSION } from '../support/package.js';
import { rebased } from './paths.js';
import type { Origin } from './records.js';

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"](\.\.?\/[^'"\n]*)['"]/g;

/** What points are made from, as it is now. Each file is read once. */
export class Origins {
  private readonly folder: string;
  private readonly tools: Omit<Origin, 'files'>;
  private readonly checksums = new Map<string, Promise<string>>();

  private constructor(folder: string, plugins: string) {
    this.folder = folder;
    this.tools = { version: VERSION, code: codeChecksum(), plugins };
  }

  /** `folder` is the sweep's. */
  static async of(folder: string, plugins: PluginSource[]): Promise<Origins> {
    return new Origins(folder, hashOf(JSON.stringify(await Promise.all(plugins.map(codeOf)))));
  }

  /** The paths start from the working folder. */
  async originOf(files: string[]): Promise<Origin> {
    const paths = [...new Set(files.map((file) => rebased(file, '.', this.folder)))].sort();
    const entries = await Promise.all(paths.map(async (path) => [path, await this.checksumAt(path)]));
    return { ...this.tools, files: Object.fromEntries(entries) };
  }

  /** In words, each thing that is no longer as it was. */
  async changesSince({ version, code, plugins, files }: Origin): Promise<string[]> {
    const changes: string[] = [];
    if (version !== VERSION) changes.push(`nocsmith (from ${version} to ${VERSION})`);
    else if (code !== this.tools.code) changes.push("nocsmith's code");
    if (plugins !== this.tools.plugins) changes.push('the plugins');
    for (const [path, checksum] of Object.entries(files))
      if (checksum !== (await this.checksumAt(path))) changes.push(rebased(path, this.folder, '.'));
    return changes;
  }

  private checksumAt(path: string): Promise<string> {
    return entryOf(this.checksums, path, () =>
      checksumOf(rebased(path, this.folder, '.')).catch(() => 'missing'),
    );
  }
}

/** The checksums of a plugin's module, and of all that it imports by relative paths. */
async function codeOf({ identity, folder }: PluginSource): Promise<string[]> {
  const { createJiti } = await import('jiti');
  const find = (specifier: string, importer: string): string[] => {
    const url = createJiti(importer).esmResolve(specifier, { try: true });
    return url ? [fileURLToPath(url)] : [];
  };
  const files = new Set(find(identity, resolve(folder, 'plugins.js')));
  const checksums: string[] = [];
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    checksums.push(hashOf(text));
    for (const [, specifier] of text.matchAll(RELATIVE_IMPORT))
      for (const found of find(specifier, file)) files.add(found);
  }
  return checksums;
}
