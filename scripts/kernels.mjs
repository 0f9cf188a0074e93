// Compiles each AssemblyScript file at the top of kernels/ to WebAssembly with SIMD.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './shell.mjs';

const [SOURCES, OUTPUT] = [join(ROOT, 'kernels'), join(ROOT, 'dist/kernels')];

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newest = Math.max(
  ...readdirSync(SOURCES, { recursive: true }).map((path) => changedAt(join(SOURCES, path))),
);

mkdirSync(OUTPUT, { recursive: true });
for (const name of readdirSync(SOURCES).filter((own) => own.endsWith('.ts'))) {
  const output = join(OUTPUT, name.replace(/\.ts$/, '.wasm'));
  if (changedAt(output) > newest) continue;
  const { main } = await import('assemblyscript/asc');
  const flags = ['--baseDir', SOURCES, '-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert'];
  const { error, stderr } = await main([name, ...flags, '-o', output]);
  if (error) throw new Error(`${error.message}\n${stderr}`);
}
