import type { Hdl } from '../pipeline/plugin.js';
import type { Circuit } from '../rtl/circuit.js';
import { ModuleViewer } from './module-view.js';
import { renderTemplate } from './templates.js';
import { VERILOG } from './verilog.js';
import { VHDL } from './vhdl.js';

/** One file for each module, and `files.f` listing them in compile order, by path in the output folder. */
export function renderCircuit(circuit: Circuit, hdl: Hdl): Map<string, string> {
  const dialect = hdl === 'verilog' ? VERILOG : VHDL;
  const { folder, extension } = dialect;
  const viewer = new ModuleViewer(circuit, dialect);
  const files = new Map<string, string>();
  const { modules } = circuit;
  for (const module of modules) {
    files.set(
      `${folder}/${module.name}.${extension}`,
      renderTemplate(`${folder}/module.${extension}`, viewer.view(module)),
    );
  }
  files.set(`${folder}/files.f`, modules.map(({ name }) => `${name}.${extension}\n`).join(''));
  return files;
}
