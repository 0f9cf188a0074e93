import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRegistry } from '../compiler/compile.js';
import { renderSpecReference } from '../compiler/spec/reference.js';
import { designOf } from './support/index.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const matches = (page, pattern) =>
  Array.from(readFileSync(page, 'utf8').matchAll(pattern), ([, found]) => found);

describe('the manual', () => {
  it('has a spec reference that matches the schema (npm run docs renews it)', async () => {
    await expect(renderSpecReference(await createRegistry())).toMatchFileSnapshot(
      '../docs/spec-reference.md',
    );
  });

  it('shows only whole specs that build', async () => {
    const specs = PAGES.flatMap((page) => matches(page, /```yaml\n(name:[\s\S]*?)```/g));
    expect(specs.length).toBeGreaterThan(1);
    for (const spec of specs) expect((await designOf(spec)).facts).toContain('analysis');
  });

  it('links only to files that exist', () => {
    const targets = PAGES.flatMap((page) =>
      matches(page, /\]\(([^)#:]+)[)#]/g).map((link) => join(dirname(page), link)),
    );
    expect(targets.length).toBeGreaterThan(5);
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});
