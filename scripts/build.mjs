// Compiles the package into dist/.
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT, run } from './shell.mjs';

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
run(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')]);
// The targets' fitted costs lie beside their code.
cpSync(join(ROOT, 'targets'), join(ROOT, 'dist/targets'), {
  recursive: true,
  filter: (path) => !path.endsWith('.ts'),
});
await Promise.all([import('./bundle.mjs'), import('./kernels.mjs')]);
chmodSync(join(ROOT, 'dist/bundle/nocsmith.js'), 0o755);
