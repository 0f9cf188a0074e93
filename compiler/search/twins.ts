import { existsSync } from 'node:fs';

const PASSES = new URL('../../passes/', import.meta.url).href;
const TWINS = new URL('../../bundle/tasks/', import.meta.url);

/** The module of a built-in task has a twin that holds only what the task needs, and so loads in a tenth of the time. */
export function twinOf(module: string): string {
  if (!module.startsWith(PASSES)) return module;
  const twin = new URL(module.slice(PASSES.length).replaceAll('/', '-'), TWINS);
  return existsSync(twin) ? twin.href : module;
}
