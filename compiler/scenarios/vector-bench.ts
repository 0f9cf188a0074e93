import type { Pin } from '../design/pins.js';
import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';
import { renderTemplate } from '../render/templates.js';
import { maxOf } from '../support/collections.js';
import type { Vectors } from './local/vectors.js';
import type { Part } from './part.js';
import { benchFilesOf, type PartBench, renderPartDrivers } from './part-drivers.js';

const BENCH: PartBench = {
  templates: 'local',
  sharedSources: ['vector_bench.h', 'vector_bench.cpp'],
  hasLongScenarios: false,
};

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
    benchFiles: benchFilesOf(BENCH, top),
    scenarios: (seed) => renderVectors(pins, scenariosOf(seed)),
  };
}

function renderVectors(pins: Pin[], scenarios: Vectors[]): string {
  const head = renderTemplate('testbench/local/scenarios.txt', { pins });
  const texts = scenarios.map(({ name, commands }) => `scenario ${name}\n${commands.join('\n')}\n`);
  return `${head}${texts.join('')}end\n`;
}

/** The drivers and the Makefile, by file name. */
export function renderVectorDrivers(
  part: VectorPart,
  reset: Design['reset'],
  hdl: readonly Hdl[],
): Map<string, string> {
  const { pins } = part;
  const mostDigits = maxOf(pins, ({ width }) => Math.ceil(width / 4));
  return renderPartDrivers(BENCH, part, hdl, { reset, pins, mostDigits });
}
