// Compiles each AssemblyScript file in kernels/ to WebAssembly with SIMD.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './shell.mjs';

const [SOURCES, OUTPUT] = [join(ROOT, 'kernels'), join(ROOT, 'dist/kernels')];

mkdirSync(OUTPUT, { recursive: true });
for (const name of readdirSync(SOURCES)) {
  const [source, output] = [join(SOURCES, name), join(OUTPUT, name.replace(/\.ts$/, '.wasm'))];
  if (statSync(output, { throwIfNoEntry: false })?.mtimeMs > statSync(source).mtimeMs) continue;
  const { main } = await import('assemblyscript/asc');
  const flags = ['--baseDir', SOURCES, '-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert'];
  const { error, stderr } = await main([name, ...flags, '-o', output]);
  if (error) throw new Error(`${error.message}\n${stderr}`);
}
