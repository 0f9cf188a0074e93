import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../support/package.js';

/** What a kernel exports: its memory, and constants that are places in it or sizes. */
export type KernelExports<Constant extends string> = Record<Constant, { value: number }> & {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
};

/** Node's types leave WebAssembly out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
  validate(bytes: Uint8Array): boolean;
};

/** A new instance of a file of kernels/. Nothing, where it cannot run: its callers then take their general way. */
export function loadKernel<Exports>(name: string): Exports | undefined {
  const code = readFileSync(join(PACKAGE_ROOT, `dist/kernels/${name}.wasm`));
  if (typeof WebAssembly === 'undefined' || !WebAssembly.validate(code)) return undefined;
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(code)).exports as Exports;
  } catch (error) {
    // An instance reserves gigabytes of address space, which `ulimit -v` may forbid.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
