import type { Hdl } from '../pipeline/plugin.js';
import { renderTemplate } from '../render/templates.js';
import type { Part } from './part.js';

/** A kind of testbench for parts. */
export interface PartBench {
  /** Its folder among the testbenches' templates. */
  templates: string;
  /** The C++ that is the same for every design, and so compiles once. */
  sharedSources: string[];
  hasLongScenarios: boolean;
}

export function benchFilesOf({ sharedSources }: PartBench, top: string): Part['benchFiles'] {
  return (hdl) => (hdl === 'verilog' ? [`${top}_tb.cpp`, ...sharedSources] : [`${top}_tb.vhd`]);
}

/** A part's drivers and their Makefile, by file name. `values` are for the bench's own templates. */
export function renderPartDrivers(
  { templates, hasLongScenarios }: PartBench,
  { top, folder, benchFiles, uses = [] }: Part,
  hdl: readonly Hdl[],
  values: object,
): Map<string, string> {
  const toOutput = '../'.repeat(folder.split('/').length + 1);
  const cppFiles = benchFiles('verilog');
  const makefile = renderTemplate('testbench/part.Makefile', {
    top,
    cppFiles,
    compiled: cppFiles.filter((name) => name.endsWith('.cpp')),
    sourceFolders: [...uses.map((used) => toOutput + (used && `${used}/`)), '../'],
    hasVerilog: hdl.includes('verilog'),
    hasVhdl: hdl.includes('vhdl'),
    hasLongScenarios,
  });
  const render = (name: string): [string, string] => [
    name,
    renderTemplate(`testbench/${templates}/${name.replace(`${top}_tb.`, 'tb.')}`, { top, ...values }),
  ];
  return new Map([['Makefile', makefile], ...hdl.flatMap(benchFiles).map(render)]);
}
