// Compiling the templates would take a fifth of a small build, so the package's build does it once.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { PACKAGE_ROOT } from '../support/package.js';

export const LAYOUT_OPTIONS = { throwOnUndefined: true, trimBlocks: true, lstripBlocks: true };

type Nunjucks = typeof import('nunjucks');

/** Loaded when it is first needed. */
export function nunjucks(): Nunjucks {
  return createRequire(import.meta.url)('nunjucks');
}

function placeOf(file: string): string {
  return join(PACKAGE_ROOT, 'dist/templates', `${file}.json`);
}

export function compileTemplate(file: string, text: string): void {
  const env = new (nunjucks().Environment)([], LAYOUT_OPTIONS);
  const wrapper = (compiled: unknown): string => (compiled as { template: string }[])[0].template;
  const code = nunjucks().precompileString(text, { name: file, env, wrapper });
  mkdirSync(dirname(placeOf(file)), { recursive: true });
  writeFileSync(placeOf(file), JSON.stringify({ text, code }));
}

/** In the form that Nunjucks takes in place of a template's text, if it was compiled from this very text. */
export function compiledTemplate(file: string, text: string): object | undefined {
  try {
    const stored = JSON.parse(readFileSync(placeOf(file), 'utf8'));
    if (stored.text !== text) return undefined;
    return { type: 'code', obj: runInThisContext(`(function () {${stored.code}})()`, { filename: file }) };
  } catch {
    return undefined;
  }
}
