import { loadPlugin } from '../pipeline/load-plugin.js';
import type { Plugin } from '../pipeline/plugin.js';

export interface SpecFlags {
  plugin?: string[];
  target?: string;
  set?: string[];
}

export async function pluginsOf({ plugin = [] }: SpecFlags): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const specifier of new Set(plugin)) plugins.push(await loadPlugin(specifier));
  return plugins;
}

export function overridesOf({ set = [], target }: SpecFlags): string[] {
  return target === undefined ? set : [...set, `target=${target}`];
}
