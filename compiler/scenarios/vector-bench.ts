import type { Pin } from '../design/pins.js';
import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';
import { renderTemplate } from '../render/templates.js';
import { maxOf } from '../support/collections.js';
import type { Vectors } from './local/vectors.js';
import type { Part } from './part.js';

const BENCH_HEADER = 'vector_bench.h';

/** A part whose testbench plays vectors into these pins. */
export interface VectorPart extends Part {
  pins: Pin[];
}

export function vectorPart(
  part: Omit<VectorPart, 'benchFiles' | 'scenarios'>,
  scenariosOf: (seed: number) => Vectors[],
): VectorPart {
  const { top, pins } = part;
  return {
    ...part,
    benchFiles: (hdl) => (hdl === 'verilog' ? [`${top}_tb.cpp`, BENCH_HEADER] : [`${top}_tb.vhd`]),
    scenarios: (seed) => renderVectors(pins, scenariosOf(seed)),
  };
}

export function renderVectors(pins: Pin[], scenarios: Vectors[]): string {
  const head = renderTemplate('testbench/local/scenarios.txt', { pins });
  const texts = scenarios.map(({ name, commands }) => `scenario ${name}\n${commands.join('\n')}\n`);
  return `${head}${texts.join('')}end\n`;
}

/** The drivers and the Makefile, by file name. */
export function renderVectorDrivers(
  { top, pins, benchFiles, folder, uses = [] }: VectorPart,
  reset: Design['reset'],
  hdl: readonly Hdl[],
): Map<string, string> {
  const toOutput = '../'.repeat(folder.split('/').length + 1);
  const values = {
    top,
    reset,
    pins,
    mostDigits: maxOf(pins, ({ width }) => Math.ceil(width / 4)),
    headers: [BENCH_HEADER],
    sourceFolders: [...uses.map((used) => toOutput + (used && `${used}/`)), '../'],
    hasVerilog: hdl.includes('verilog'),
    hasVhdl: hdl.includes('vhdl'),
    hasLongScenarios: false,
  };
  const drivers = hdl
    .flatMap(benchFiles)
    .map((name): [string, string] => [
      name,
      renderTemplate(`testbench/local/${name.replace(`${top}_tb.`, 'tb.')}`, values),
    ]);
  return new Map([['Makefile', renderTemplate('testbench/memory/Makefile', values)], ...drivers]);
}
