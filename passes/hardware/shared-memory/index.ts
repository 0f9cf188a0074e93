import {
  definePass,
  NocsmithError,
  type PassContext,
  SourceText,
  sharedMemory,
  z,
} from '../../../compiler/index.js';
import { emitWrapper, rtlAndBench, toolFiles } from '../part-files.js';
import { benchCircuit } from './bench.js';
import { systemCircuit } from './system.js';

const MICROCODE = ['shared_memory', 'microcode'];

function sourceOf({ spec, resolve }: PassContext): SourceText {
  const path = spec.shared_memory?.microcode;
  try {
    return path === undefined ? sharedMemory.stockSource() : SourceText.read(resolve(path));
  } catch (error) {
    for (const problem of error instanceof NocsmithError ? error.problems : []) problem.path = MICROCODE;
    throw error;
  }
}

function assembleMicrocode(context: PassContext): void {
  const memory = context.design.sharedMemory;
  if (!memory) return;
  memory.microprogram = sharedMemory.assemble(sourceOf(context));
  const { length } = memory.microprogram.instructions;
  if (length <= memory.programRoom) return;
  throw new NocsmithError('input', {
    code: 'microcode/too-long',
    message: `the microprogram has ${length} microinstructions, and local memory keeps room for ${memory.programRoom}`,
    remedy: 'raise shared_memory.program_room',
    path: MICROCODE,
  });
}

export const microcodePass = definePass({
  name: 'microcode',
  description: "Assembles the microprogram of the shared memory's controllers",
  stage: 'memory',
  run: assembleMicrocode,
});

function warnOfRams({ costs, target, warn }: PassContext): void {
  if (!costs.blockRam?.length || costs.blockRam.some(({ isDualPort }) => isDualPort)) return;
  warn({
    code: 'memory/no-dual-port',
    message: `the nodes' memories have two ports that each read or write, and the RAM blocks of ${target.name} have not`,
    remedy: 'choose a target that has them, such as ecp5 or xilinx7; here they would become flip-flops',
    path: ['shared_memory'],
  });
}

function emitSharedMemory(context: PassContext, { script_steps }: { script_steps: number }): void {
  const { design, circuit, hdl, files } = context;
  const memory = design.sharedMemory;
  const bench = sharedMemory.sharedBenchOf(design);
  if (!memory?.microprogram || !bench) return;
  warnOfRams(context);
  const layout = new sharedMemory.Layout(memory);
  const part = sharedMemory.sharedSystemOf(design);
  const whole = systemCircuit(part.top, design, circuit.top, layout, memory.microprogram);
  const header = sharedMemory.renderHeader(design.top, memory, memory.microprogram.commands);
  for (const [path, text] of [...rtlAndBench(whole, new Map(), hdl), ...toolFiles(context, part, whole)])
    files.set(`${part.folder}/${path}`, text);
  files.set(`${part.folder}/${design.top}_shared_memory.h`, header);
  emitWrapper(context, bench, benchCircuit(bench, whole, layout, script_steps));
}

export const sharedMemoryPass = definePass({
  name: 'shared-memory',
  description: "Writes the network with its nodes' controllers and memories, a C header and a testbench",
  stage: 'emit',
  needs: ['dies', 'analysis'],
  options: z.strictObject({
    script_steps: z
      .int()
      .min(256)
      .max(2 ** 18)
      .default(256)
      .describe("Room for the script of each of the testbench's cores."),
  }),
  run: emitSharedMemory,
});
