import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { sourceOf } from '../pipeline/load-plugin.js';
import type { Sources } from './records.js';

function realFolder(path: string): string {
  const full = resolve(path);
  return existsSync(full) ? realpathSync(full) : join(realFolder(dirname(full)), basename(full));
}

/** A path that starts from one folder, as seen from another. Links are followed, since `..` follows them too. */
export function rebased(path: string, from: string, to: string): string {
  const full = resolve(realFolder(from), path);
  return relative(realFolder(to), join(realFolder(dirname(full)), basename(full))).replaceAll(sep, '/');
}

export function rebasedSources({ spec, plugin, config }: Sources, from: string, to: string): Sources {
  const pluginPath = (file: string): string => rebased(file, from, to).replace(/^(?!\.\.\/)/, './');
  return {
    spec: rebased(spec, from, to),
    plugin: plugin.map((own) => (sourceOf(own, '.').file === undefined ? own : pluginPath(own))),
    ...(config && { config: rebased(config, from, to) }),
  };
}
