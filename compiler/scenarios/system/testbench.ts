import type { Controls } from '../../design/controls.js';
import type { Design } from '../../design/types.js';
import type { Hdl } from '../../pipeline/plugin.js';
import { renderTemplate } from '../../render/templates.js';
import type { Circuit } from '../../rtl/circuit.js';
import { maxOf } from '../../support/collections.js';
import { furtherPinsOf } from '../bench.js';
import { controlsWithFaults } from '../faults.js';
import { Layout } from './layout.js';
import { SystemPlanner } from './plan.js';
import { FORMAT, linesOf } from './tables.js';

/** The models that the Verilator and SystemC drivers share. They are the same for every design, so they compile once. */
export const SYSTEM_SOURCES = [
  'system_bench.cpp',
  ...['device', 'tables', 'world', 'channel', 'manager', 'memory', 'subordinates', 'streams'].map(
    (part) => `bench_${part}.h`,
  ),
];

export function renderSystemScenarios(design: Design, seed: number, hasFaults = false): string {
  const layout = new Layout(design, hasFaults ? controlsWithFaults(design) : undefined);
  const planner = new SystemPlanner(layout, seed);
  const scenarios = hasFaults ? planner.planFaults() : planner.plan();
  const lines = [
    ...linesOf(FORMAT.designTables, layout.tables(seed, scenarios.length)),
    ...scenarios.flatMap((tables) => linesOf(FORMAT.scenarioTables, tables)),
  ];
  return renderTemplate('testbench/system/scenarios.txt', { ...FORMAT, lines });
}

/** The drivers and their models, by file name. */
export function renderSystemDrivers(
  design: Design,
  circuit: Circuit,
  hdl: readonly Hdl[],
  controls: Controls,
): Map<string, string> {
  const { top } = design;
  const { pins, bits } = new Layout(design, controls);
  const furtherPins = furtherPinsOf(
    circuit,
    pins.map(({ name }) => name),
  );
  const values = { ...FORMAT, furtherPins, top, pins, bits, mostBits: maxOf(pins, ({ width }) => width, 64) };
  const drivers = [
    ...(hdl.includes('verilog') ? ['tb.cpp', 'sc_tb.cpp'] : []),
    ...(hdl.includes('vhdl') ? ['tb.vhd'] : []),
  ];
  const render = (template: string): string => renderTemplate(`testbench/system/${template}`, values);
  return new Map([
    ...drivers.map((name): [string, string] => [`${top}_${name}`, render(name)]),
    ...(hdl.includes('verilog') ? SYSTEM_SOURCES : []).map((name): [string, string] => [name, render(name)]),
  ]);
}
