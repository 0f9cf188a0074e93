import {
  type Design,
  definePass,
  type local,
  localParts,
  type PassContext,
  renderVectorDrivers,
} from '../../../compiler/index.js';
import { rtlAndBench, toolFiles } from '../part-files.js';
import { buildArrays } from './arrays/index.js';
import { buildBanks } from './banks/index.js';
import { LocalCircuit } from './circuit.js';
import { buildFft } from './fft.js';
import { buildTranspose } from './transpose.js';

function fill(circuit: LocalCircuit, memory: local.LocalMemory): void {
  switch (memory.kind) {
    case 'arrays':
      buildArrays(circuit, memory);
      break;
    case 'banks':
      buildBanks(circuit, memory);
      break;
    case 'fft':
      buildFft(circuit, memory);
      break;
    case 'transpose':
      buildTranspose(circuit, memory);
      break;
  }
}

function circuitOf(part: localParts.LocalPart, reset: Design['reset'], hasBlockRam: boolean): LocalCircuit {
  const circuit = new LocalCircuit(part, reset, hasBlockRam);
  fill(circuit, part.memory);
  return circuit;
}

function emitLocalMemories(context: PassContext): void {
  const { design, costs, hdl, files } = context;
  for (const part of localParts.localPartsOf(design)) {
    const circuit = circuitOf(part, design.reset, Boolean(costs.blockRam?.length));
    const bench = renderVectorDrivers(part, design.reset, hdl);
    bench.set('scenarios.txt', part.scenarios(design.build.seed));
    for (const [path, text] of [...rtlAndBench(circuit, bench, hdl), ...toolFiles(context, part, circuit)])
      files.set(`${part.folder}/${path}`, text);
  }
}

export const localHardwarePass = definePass({
  name: 'local-hardware',
  description: 'Writes the RTL and the testbenches of the local memories',
  stage: 'emit',
  needs: ['memory', 'analysis'],
  run: emitLocalMemories,
});
