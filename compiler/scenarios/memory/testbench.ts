import type { Interface } from '../../design/pins.js';
import type { Design } from '../../design/types.js';
import { flattened, LONGEST_LINE_BYTES } from '../../memory/structure.js';
import type { Subsystem } from '../../memory/types.js';
import type { Hdl } from '../../pipeline/plugin.js';
import { renderTemplate } from '../../render/templates.js';
import { maxOf, sumOf } from '../../support/collections.js';
import type { Part } from '../part.js';
import { benchFilesOf, type PartBench, renderPartDrivers } from '../part-drivers.js';
import { MemoryPlanner, type Scenario } from './plan.js';
import { blocksOf, busOf, corePins, ERROR_PIN, fifoPins, type Unit } from './units.js';

const BENCH: PartBench = {
  templates: 'memory',
  sharedSources: ['memory_bench.h', 'memory_bench.cpp', 'axi_memory.h'],
  hasLongScenarios: true,
};
const LEAST_PATIENCE = 1000;
const MOST_PATIENCE = 2 ** 30;

/** More cycles than a subsystem can work with nothing to be seen at its ports: a flush that stays on the chip. */
function patienceOf({ components, main, networkCycles }: Subsystem): number {
  const all = flattened(components);
  const bytes = sumOf(all, (own) => {
    if (own.kind === 'cache') return own.lines * own.lineBytes;
    return own.kind === 'scratchpad' ? own.bytes : 0;
  });
  const cyclesPerByte = all.reduceRight((further, own) => {
    if (own.kind === 'cache') return own.cycles + 2 * own.lineBytes * further;
    return own.kind === 'scratchpad' ? own.cycles + further : further;
  }, 0);
  const slowestWord = Math.max(main.readMiss, main.writeMiss) + main.recovery;
  return LEAST_PATIENCE + bytes * cyclesPerByte + networkCycles + LONGEST_LINE_BYTES * slowestWord;
}

function timingOf({ main, networkCycles }: Subsystem): number[] {
  const { readHit, readMiss, writeHit, writeMiss, keepsRowsOpen, recovery, rowShift, bankShift, bankBits } =
    main;
  const rows = [Number(keepsRowsOpen), recovery, rowShift, bankShift, bankBits];
  return [networkCycles, readHit, readMiss, writeHit, writeMiss, ...rows];
}

export function renderMemoryScenarios({ kernels }: Unit, scenarios: Scenario[]): string {
  const patience = Math.min(
    MOST_PATIENCE,
    maxOf(kernels, ({ subsystem }) => patienceOf(subsystem)),
  );
  const lines = scenarios.flatMap(({ name, isLong, resets, timing, cycles = -1, commands }) => {
    const flags = [isLong, resets, timing !== undefined].map(Number);
    const numbers = [
      ...flags,
      cycles,
      patience,
      commands.length,
      ...timingOf(timing ?? kernels[0].subsystem),
    ];
    return [`scenario ${name} ${numbers.join(' ')}`, ...commands];
  });
  return `${renderTemplate('testbench/memory/scenarios.txt', {})}${lines.join('\n')}\nend\n`;
}

/** A fresh seed gives only random scenarios, since the traces are not in design.json. */
export function partOf(unit: Unit, memories: Design['memories'] = []): Part {
  const { name, folder, top } = unit;
  return {
    name,
    folder,
    top,
    brams: blocksOf(memories, unit),
    benchFiles: benchFilesOf(BENCH, top),
    scenarios: (seed) => renderMemoryScenarios(unit, new MemoryPlanner(unit, new Map(), seed).plan()),
  };
}

/** The drivers and the Makefile, by file name. */
export function renderMemoryDrivers(
  unit: Unit,
  reset: Design['reset'],
  hdl: readonly Hdl[],
): Map<string, string> {
  const { kernels, fifos } = unit;
  const cores = kernels.map(({ prefix, subsystem }): Interface => ({ prefix, pins: corePins(subsystem) }));
  const channels = fifos.map((fifo): Interface => ({ prefix: fifo.prefix, pins: fifoPins(fifo) }));
  const words = [unit, ...kernels.map(({ subsystem }) => subsystem), ...fifos];
  return renderPartDrivers(BENCH, partOf(unit), hdl, {
    reset,
    cores,
    fifos: channels,
    bus: busOf(unit),
    errorPin: ERROR_PIN,
    addressBits: unit.addressBits,
    busBytes: unit.wordBytes,
    mostBytes: maxOf(words, ({ wordBytes }) => wordBytes),
  });
}
