import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, NocsmithError } from '../diagnostics/problem.js';
import * as publicApi from '../index.js';
import { isRecord } from '../support/collections.js';
import type { Plugin } from './plugin.js';

/** Loads a `.ts` or `.js` file, or an installed package, whose default export is a plugin or a function that makes one. */
export async function loadPlugin(specifier: string): Promise<Plugin> {
  const isFile = existsSync(specifier) || /^\.{0,2}[\\/]|\.[cm]?[jt]s$/.test(specifier);
  if (isFile && !existsSync(specifier)) throw refusal(specifier, 'there is no such file', 'check the path');
  const { createJiti } = await import('jiti');
  // A plugin's `import 'nocsmith'` gets this very compiler, whether or not one is installed beside the plugin.
  const jiti = createJiti(join(process.cwd(), 'plugins.js'), {
    virtualModules: { nocsmith: publicApi },
    fsCache: false,
  });
  let plugin: unknown;
  try {
    const exported = await jiti.import(isFile ? resolve(specifier) : specifier, { default: true });
    plugin = typeof exported === 'function' ? await exported() : exported;
  } catch (error) {
    const reason = messageOf(error)
      .split('\nRequire stack')[0]
      .replace(/\s*\n\s*/g, ' ');
    throw refusal(specifier, reason, 'correct the plugin, or install what it imports');
  }
  if (isRecord(plugin) && typeof plugin.name === 'string') return plugin as unknown as Plugin;
  throw refusal(
    specifier,
    'its default export is not a plugin',
    'write: export default definePlugin({ name, passes })',
  );
}

function refusal(specifier: string, reason: string, remedy: string): NocsmithError {
  return new NocsmithError('input', {
    code: 'plugin/not-loaded',
    message: `cannot load plugin ${specifier}: ${reason}`,
    remedy,
  });
}
