import { expect } from 'vitest';
import { sharedMemory } from '../../compiler/index.js';
import { Scenario } from '../../compiler/shared-memory/script.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { written } from '../support/index.js';
import { Observed } from '../support/shared-memory-cases.mjs';

/** Runs a scenario for each of `writers` under GHDL, or with none the usual ones. */
export async function play({ design, files }, writers?) {
  const layout = new sharedMemory.Layout(design.sharedMemory);
  const scenarios = Object.entries(writers ?? {}).map(([name, write]) => {
    const scenario = Object.assign(new Scenario(name, layout), { isWatched: true });
    write(scenario);
    return scenario;
  });
  const part = sharedMemory.sharedBenchOf(design, writers && (() => scenarios));
  return { scenarios, verdict: await verifyPart(await written(files), part, 'ghdl', { seed: 5 }) };
}

/** The scenarios must pass. Gives what was seen in each, by name. */
export async function observe(built, writers) {
  const { scenarios, verdict } = await play(built, writers);
  expect(verdict.problem?.message).toBeUndefined();
  return Object.fromEntries(
    scenarios.map((own) => [own.name, new Observed(verdict, own, sharedMemory.EVENTS)]),
  );
}

/** The build with one piece of a module's VHDL replaced. */
export function sabotaged({ design, files }, module, from, to) {
  const path = `system/vhdl/${design.top}_system_${module}.vhd`;
  expect(files.get(path)).toMatch(from);
  return { design, files: new Map(files).set(path, files.get(path).replace(from, to)) };
}
