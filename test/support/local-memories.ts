import { join } from 'node:path';
import { expect } from 'vitest';
import { localParts } from '../../compiler/index.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { expectLintClean, written } from './index.js';

/** Every local memory of a build must be clean under lint, and pass its testbench. Gives the verdicts by memory and simulator. */
export async function expectWorkingLocalMemories({ design, files }, simulators = ['verilator', 'ghdl']) {
  const folder = await written(files);
  const verdicts = {};
  for (const part of localParts.localPartsOf(design)) {
    await expectLintClean(join(folder, part.folder), part.top);
    verdicts[part.name] = await Promise.all(
      simulators.map((simulator) => verifyPart(folder, part, simulator)),
    );
    for (const { problem } of verdicts[part.name]) expect(problem, part.name).toBeUndefined();
  }
  expect(Object.keys(verdicts)).not.toEqual([]);
  return verdicts;
}

/** The message with which a memory's testbench fails once `from` is changed to `to` in its top, or in the module `below` it. Nothing, if it passes. */
export async function failureAfter({ design, files }, name, [from, to, below], simulator = 'ghdl') {
  const part = localParts.localPartsOf(design).find((own) => own.name === name);
  const module = below ? `${part.top}_${below}` : part.top;
  const path = `${part.folder}/${simulator === 'ghdl' ? `vhdl/${module}.vhd` : `verilog/${module}.v`}`;
  const damaged = files.get(path).replace(from, to);
  expect(damaged).not.toBe(files.get(path));
  const own = [...files].filter(([file]) => file.startsWith(part.folder));
  const { problem } = await verifyPart(await written(new Map([...own, [path, damaged]])), part, simulator);
  expect(problem?.code ?? 'verify/failed', problem?.message).toBe('verify/failed');
  return problem?.message;
}
