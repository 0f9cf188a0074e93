import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';
import { commentLines } from '../render/module-view.js';
import { renderTemplate } from '../render/templates.js';
import { lookUp, maxOf } from '../support/collections.js';
import { benchOf } from './bench.js';
import { ScenarioPlanner } from './plan.js';

export const SCENARIO_FILE = 'testbench/scenarios.txt';

/** The scenarios for one seed, in the format that every testbench reads. */
export function renderScenarios(design: Design, seed: number): string {
  const planner = new ScenarioPlanner(design, seed);
  const numberOf = new Map(design.flows.map((flow, index) => [flow, index]));
  const streams = planner.bench.receivers.flatMap(({ core, received }, receiver) =>
    received.map(({ flow, tid }) => {
      const destination = flow.to.length > 1 ? ` at ${core.name}` : '';
      const name = commentLines(flow.name + destination).join(' ');
      return { flow: lookUp(numberOf, flow), receiver, tid, name };
    }),
  );
  const scenarios = planner.plan().map((scenario) => ({
    ...scenario,
    packets: scenario.packets.map(({ sender, tdest, flow, beats, release = 0, due = -1, mostDelay = -1 }) =>
      [
        sender,
        tdest,
        flow ? lookUp(numberOf, flow) : -1,
        beats,
        release,
        due,
        Math.min(mostDelay, 2 ** 30),
      ].join(' '),
    ),
  }));
  return renderTemplate('testbench/scenarios.txt', {
    seed,
    drainCycles: planner.longestLatency + 8,
    streams,
    scenarios,
  });
}

/** The testbench for each language, their scenarios, and a Makefile that runs them without nocsmith. */
export function renderTestbenches(design: Design, hdl: readonly Hdl[]): Map<string, string> {
  const { senders, receivers } = benchOf(design);
  const ports = design.cores.flatMap((core) => core.ports);
  const values = {
    top: design.top,
    reset: design.reset,
    clockHz: design.clockHz,
    dataBits: maxOf([...senders, ...receivers], ({ port }) => port.dataBits, 1),
    tagBits: maxOf(ports, ({ destBits, idBits }) => Math.max(destBits, idBits)),
    flowCount: design.flows.length,
    streamCount: design.flows.flatMap(({ to }) => to).length,
    senders: senders.map(({ port }) => port),
    receivers: receivers.map(({ port }) => port),
    hasVerilog: hdl.includes('verilog'),
    hasVhdl: hdl.includes('vhdl'),
  };
  const files = new Map([[SCENARIO_FILE, renderScenarios(design, design.build.seed)]]);
  const add = (name: string, template = name): unknown =>
    files.set(`testbench/${name}`, renderTemplate(`testbench/${template}`, values));
  add('Makefile');
  if (values.hasVerilog) {
    add('stream_bench.h');
    add(`${design.top}_tb.cpp`, 'tb.cpp');
    add(`${design.top}_sc_tb.cpp`, 'sc_tb.cpp');
  }
  if (values.hasVhdl) add(`${design.top}_tb.vhd`, 'tb.vhd');
  return files;
}
