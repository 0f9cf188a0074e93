import { HDLS } from '../pipeline/plugin.js';
import { quotedForShell } from '../text/shell.js';
import type { Point, Sources } from './records.js';

function commandOf(words: string[]): string {
  return ['nocsmith', ...words].map(quotedForShell).join(' ');
}

function pluginWords({ plugin, config }: Sources): string[] {
  return [...(config ? ['--config', config] : []), ...plugin.flatMap((own) => ['--plugin', own])];
}

/** The plain build that gives a point's files, while its sources are unchanged. */
export function buildCommand({ id, recipe }: Point, sources: Sources): string {
  const { set, seed, effort, hdl, stopAfter } = recipe;
  return commandOf([
    ...['build', sources.spec, '-o', id, '--seed', String(seed), '--effort', effort],
    ...(hdl.length < HDLS.length ? ['--hdl', hdl.join(',')] : []),
    ...(stopAfter ? ['--stop-after', stopAfter] : []),
    ...set.flatMap((override) => ['--set', override]),
    ...pluginWords(sources),
  ]);
}

/** The same, with a check of the bytes. Plugins are code, so they are named here and never loaded from a stored file. */
export function rebuildCommand({ id }: Point, sources: Sources, folder: string): string {
  return commandOf(['rebuild', folder, id, '-o', id, ...pluginWords(sources)]);
}
