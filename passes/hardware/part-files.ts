import {
  designOfPart,
  failIfAny,
  type Part,
  type PassContext,
  renderModules,
  renderVectorDrivers,
  rtl,
  sumOf,
  timingConstraints,
  type VectorPart,
} from '../../compiler/index.js';
import type { Wrapper } from './wrapper.js';

// The files of a circuit beside the network, by path in its folder.

/** Synthesis would take many minutes to make flip-flops of more. */
const MOST_PLAIN_RAM_BITS = 32_768;

export function rtlAndBench(
  circuit: rtl.Circuit,
  bench: Map<string, string>,
  hdl: PassContext['hdl'],
  modules = circuit.modules,
): Map<string, string> {
  failIfAny('internal', rtl.verifyCircuit(circuit));
  return new Map([
    ...hdl.flatMap((language) => [...renderModules(circuit, modules, language)]),
    ...Array.from(bench, ([name, text]): [string, string] => [`testbench/${name}`, text]),
  ]);
}

/** Emits a part that is built around others' RTL: its own modules, and a testbench that plays its vectors. */
export function emitWrapper({ design, hdl, files }: PassContext, part: VectorPart, circuit: Wrapper): void {
  const bench = renderVectorDrivers(part, design.reset, hdl);
  bench.set('scenarios.txt', part.scenarios(design.build.seed));
  for (const [path, text] of rtlAndBench(circuit, bench, hdl, circuit.ownModules))
    files.set(`${part.folder}/${path}`, text);
}

function plainRamBitsIn({ memories, statements }: rtl.Module): number {
  const own = sumOf(memories, ({ depth, width, storage }) => (storage.style === 'any' ? depth * width : 0));
  return own + sumOf(statements, (each) => (each.kind === 'instance' ? plainRamBitsIn(each.module) : 0));
}

/** The constraints, and the target's scripts if its tools can build the RAMs. */
export function toolFiles(
  { design, target }: PassContext,
  part: Pick<Part, 'top' | 'clocks'>,
  circuit: rtl.Circuit,
): Map<string, string> {
  const isBuildable = plainRamBitsIn(circuit.top) <= MOST_PLAIN_RAM_BITS;
  return new Map([
    [`constraints/${part.top}.sdc`, timingConstraints(design, circuit)],
    ...(isBuildable ? target.files({ design: designOfPart(design, part), circuit }) : []),
  ]);
}
