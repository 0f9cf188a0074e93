import { existsSync } from 'node:fs';
import { CONFIG_FILE, configPathOf, readConfig } from '../pipeline/config.js';
import { loadPlugin, type PluginSource, sourceOf } from '../pipeline/load-plugin.js';
import type { Plugin } from '../pipeline/plugin.js';
import { printProblems } from './output.js';

export interface PluginFlags {
  plugin?: string[];
  config?: string;
}

export interface SpecFlags extends PluginFlags {
  target?: string;
  set?: string[];
}

/** Those of the config file, and then those of the flags. */
export function sourcesOf(flags: PluginFlags): PluginSource[] {
  const config = configPathOf(flags.config);
  return [...(config ? readConfig(config) : []), ...(flags.plugin ?? []).map((own) => sourceOf(own, '.'))];
}

export async function pluginsOf(flags: PluginFlags): Promise<Plugin[]> {
  if (!configPathOf(flags.config) && !flags.plugin && existsSync(CONFIG_FILE)) {
    const message = `${CONFIG_FILE} was not loaded, as its plugins are code and nothing asked for it`;
    const remedy = `if you trust it, pass --config ${CONFIG_FILE}`;
    printProblems([{ code: 'config/not-loaded', message, remedy }], 'warning');
  }
  const byIdentity = new Map(sourcesOf(flags).map((source) => [source.identity, source]));
  const plugins: Plugin[] = [];
  for (const source of byIdentity.values()) plugins.push(await loadPlugin(source));
  return plugins;
}

/** The config file, and the plugins that are files. */
export function pluginFilesOf(flags: PluginFlags): string[] {
  const files = [configPathOf(flags.config), ...sourcesOf(flags).map(({ file }) => file)];
  return [...new Set(files.filter((file) => file !== undefined))];
}

export function overridesOf({ set = [], target }: SpecFlags): string[] {
  return target === undefined ? set : [...set, `target=${target}`];
}
