import { readdirSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { scratch } from './support/index.js';

const API = 'compiler/index.js';

/** Every folder of passes and of targets, at any depth. */
const FOLDERS = ['passes', 'targets'].flatMap((root) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ parentPath, name }) => `${parentPath}/${name}`),
);

const ALLOWED = [
  ['compiler', 'compiler/design/types.js'],
  ['passes', API],
  ['passes', 'passes/layers/index.js'],
  ['targets', API],
  ['passes/hardware/local/arrays', 'passes/hardware/memory/parts.js'],
  ...FOLDERS.map((folder) => [folder, API]),
];

const FORBIDDEN = [
  ['compiler', 'passes/index.js'],
  ['compiler/design/verify', 'targets/asic/flow.js'],
  ['passes', 'compiler/design/types.js'],
  ['passes', 'targets/index.js'],
  ['targets', 'passes/index.js'],
  ...FOLDERS.flatMap((folder) => [
    [folder, 'compiler/design/index.js'],
    [folder, folder.startsWith('passes/memory') ? 'passes/barriers/index.js' : 'passes/memory/local/join.js'],
    [folder, folder.startsWith('targets/asic') ? 'targets/ice40/flow.js' : 'targets/asic/flow.js'],
  ]),
];

describe("the linter's import rules", () => {
  it('hold in every folder of passes and targets, and allow the public API and their own stage', async () => {
    const probes = [...FORBIDDEN, ...ALLOWED].map(([folder, imported], index) => {
      const path = `${folder}/probe${index}.ts`;
      return [path, `import '${relative(dirname(path), imported).replace(/^(?!\.)/, './')}';\n`];
    });
    const cwd = scratch({ 'biome.json': readFileSync('biome.json'), ...Object.fromEntries(probes) });
    const args = ['lint', '--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
    const { stdout } = await execa(resolve('node_modules/.bin/biome'), args, { cwd, reject: false });
    const refused = Array.from(stdout.matchAll(/noRestrictedImports.*probe(\d+)/g), ([, index]) =>
      Number(index),
    );
    expect(refused.sort((a, b) => a - b)).toEqual([...FORBIDDEN.keys()]);
  });
});
