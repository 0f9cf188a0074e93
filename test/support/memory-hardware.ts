import { memory, memoryUnits, Random, range } from '../../compiler/index.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { memoryFiles } from '../../passes/hardware/memory/index.js';
import { memoryCircuit } from '../../passes/hardware/memory/top.js';
import { written } from './index.js';
import { KINDS, TreeMaker } from './memory-trees.js';

const RESET = { port: 'rst_n', activeLow: true, synchronous: true };
const { OP } = memory;

/** Subsystems behind one arbiter. Without traces the testbench takes each alone, so that one build serves them all. */
export function unitOf(subsystems: memory.Subsystem[], fifos: memory.KernelFifo[] = []): memoryUnits.Unit {
  const memories = subsystems.map((subsystem, index) => ({ ...subsystem, core: `k${index}` }));
  const application = memories.length > 1 ? { kernels: memories.map(({ core }) => core), fifos } : undefined;
  return memoryUnits.unitsOf({ top: 'soc', memories, application })[0];
}

export function randomTrees(seed: number, count: number): memory.Subsystem[] {
  const random = new Random(seed, 'trees');
  const maker = new TreeMaker(random);
  const main = maker.main(random.pick([2, 4, 8, 16]));
  const kinds = [...new Set(KINDS)];
  return range(count).map((index) => maker.subsystem(main, kinds[(seed + index) % kinds.length]));
}

/** A pipeline with a FIFO of each given kind, whose kernels have random trees and random accesses between their words. */
export function randomPipeline(
  seed: number,
  kinds: Pick<memory.KernelFifo, 'place' | 'depth' | 'wordBytes'>[],
  words: number,
  mostComponents = Infinity,
) {
  const random = new Random(seed, 'pipeline');
  const maker = new TreeMaker(
    random,
    KINDS.filter((kind) => kind !== 'prefetch'),
  );
  const main = maker.main(random.pick([2, 4, 8]));
  const networkCycles = random.pick([0, 2]);
  const subsystems = range(3).map((index) => {
    const tree = maker.subsystem(main, 'cache');
    const offset = `0x${(0x100_0000 * (index + 1)).toString(16)}`;
    return { ...tree, components: tree.components.slice(0, mostComponents), networkCycles, offset };
  });
  const fifos = kinds.map((kind, channel) => ({
    ...{ name: `q${channel}`, channel, from: `k${channel % 2}`, to: `k${1 + (channel % 2)}`, ...kind },
    base: kind.place === 'main' ? `0x${(0x800_0000 + 0x1000 * channel).toString(16)}` : undefined,
  }));
  const traces = subsystems.map((subsystem, index): [string, memory.Trace] => {
    const kernel = `k${index}`;
    const builder = new memory.TraceBuilder();
    for (const word of range(words)) {
      for (const { channel } of fifos.filter(({ to }) => to === kernel))
        builder.push(OP.CONSUME, 0, channel, 0);
      // Each kernel is the slow one for a while, so that the FIFOs run both full and empty.
      const isSlow = Math.floor((6 * word) / words) % 3 === index;
      for (const _ of range(isSlow ? random.below(8) : random.below(8) >> 2))
        builder.push(random.pick([OP.READ, OP.WRITE]), 0, subsystem.wordBytes * random.below(200), 0);
      if (isSlow) builder.push(OP.COMPUTE, 0, 1 + random.below(100), 0);
      for (const { channel } of fifos.filter(({ from }) => from === kernel))
        builder.push(OP.PRODUCE, 0, channel, 0);
    }
    return [kernel, builder.finish()];
  });
  return { unit: unitOf(subsystems, fifos), traces: new Map(traces) };
}

/** `damage` may change the files before they are simulated. */
export async function verifyUnit(unit, scenarios, simulator, damage = (files) => files) {
  const circuit = memoryCircuit(unit, RESET, (depth) => ({ style: depth > 4 ? 'block-ram' : 'any' }));
  const files = damage(memoryFiles(unit, circuit, scenarios, [simulator === 'ghdl' ? 'vhdl' : 'verilog']));
  const folder = await written(
    new Map(Array.from(files, ([path, text]) => [`${unit.folder}/${path}`, text])),
  );
  return verifyPart(folder, memoryUnits.partOf(unit), simulator);
}

/** Makes every Verilog RAM give a wrong word when it is read as it is written, as a RAM block may. */
export function withCollisions(files: Map<string, string>): Map<string, string> {
  const read = /read_word_q <= (words\[read_address_i\]);/;
  const spoilt = 'read_word_q <= write_i && write_address_i == read_address_i ? ~($1 | write_word_i) : $1;';
  return new Map(Array.from(files, ([path, text]) => [path, text.replace(read, spoilt)]));
}
