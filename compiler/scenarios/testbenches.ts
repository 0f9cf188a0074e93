import { type ControlPort, type Controls, controlsOf } from '../design/controls.js';
import { streamInterface } from '../design/pins.js';
import type { StreamPort } from '../design/port-types.js';
import { trafficByPort } from '../design/traffic.js';
import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';
import { renderModules } from '../render/circuit.js';
import { commentLines } from '../render/module-view.js';
import { renderTemplate } from '../render/templates.js';
import type { Circuit } from '../rtl/circuit.js';
import { lookUp, maxOf, offsetsOf, sumOf } from '../support/collections.js';
import { benchOf, furtherPinsOf } from './bench.js';
import { controlsWithFaults, faultsOf } from './faults.js';
import { ScenarioPlanner } from './plan.js';
import { sabotagedModules } from './saboteurs.js';
import { needsSystemBench } from './system/layout.js';
import { renderSystemDrivers, renderSystemScenarios, SYSTEM_SOURCES } from './system/testbench.js';

/** The testbenches of the real RTL, and those of a copy in which things can be broken. */
export const SUITES = { plain: 'testbench', faults: 'testbench/faults' };
export type Suite = keyof typeof SUITES;
export const SCENARIO_FILE = 'scenarios.txt';

const STREAM_SOURCES = ['stream_bench.h', 'stream_bench.cpp'];

/** The C++ files that the Verilator and SystemC drivers share. */
export function sharedSourcesOf(design: Design): string[] {
  return needsSystemBench(design) ? SYSTEM_SOURCES : STREAM_SOURCES;
}

/** The scenarios for one seed, in the format that every testbench reads. */
export function renderScenarios(design: Design, seed: number, suite: Suite = 'plain'): string {
  if (needsSystemBench(design)) return renderSystemScenarios(design, seed, suite === 'faults');
  const planner = new ScenarioPlanner(design, seed);
  const numberOf = new Map(design.flows.map((flow, index) => [flow, index]));
  const streams = planner.bench.receivers.flatMap(({ core, received }, receiver) =>
    received.map(({ flow, tid }) => {
      const destination = flow.to.length > 1 ? ` at ${core.name}` : '';
      const name = commentLines(flow.name + destination).join(' ');
      return { flow: lookUp(numberOf, flow), receiver, tid, name };
    }),
  );
  const scenarios = (suite === 'plain' ? planner.plan() : planner.planFaults()).map((scenario) => ({
    toggles: [],
    flags: [],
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
    drainCycles: planner.longestLatency + 8 + (suite === 'faults' ? design.routers.length : 0),
    streams,
    scenarios,
  });
}

/** The testbench for each language, their scenarios, and a Makefile that runs them without nocsmith. */
export function renderTestbenches(
  design: Design,
  circuit: Circuit,
  hdl: readonly Hdl[],
): Map<string, string> {
  const render = needsSystemBench(design) ? renderSystemSuite : renderSuite;
  const controls = controlsOf(design);
  const files = render(design, circuit, hdl, 'plain', controls);
  const faults = faultsOf(design, controls);
  if (faults.length === 0) return files;
  const modules = sabotagedModules(circuit, faults);
  const sabotaged = hdl.flatMap((language) => [...renderModules(circuit, modules, language)]);
  return new Map([
    ...files,
    ...render(design, circuit, hdl, 'faults', controlsWithFaults(design)),
    ...sabotaged.map(([path, text]): [string, string] => [`${SUITES.faults}/${path}`, text]),
  ]);
}

function renderMakefile(design: Design, hdl: readonly Hdl[], suite: Suite): string {
  const shared = sharedSourcesOf(design);
  return renderTemplate('testbench/Makefile', {
    top: design.top,
    shared,
    compiled: shared.filter((name) => name.endsWith('.cpp')),
    hasFaults: suite === 'faults',
    hasVerilog: hdl.includes('verilog'),
    hasVhdl: hdl.includes('vhdl'),
  });
}

function renderSystemSuite(
  design: Design,
  circuit: Circuit,
  hdl: readonly Hdl[],
  suite: Suite,
  controls: Controls,
): Map<string, string> {
  const files = [
    [SCENARIO_FILE, renderScenarios(design, design.build.seed, suite)],
    ['Makefile', renderMakefile(design, hdl, suite)],
    ...renderSystemDrivers(design, circuit, hdl, controls),
  ];
  return new Map(files.map(([name, text]) => [`${SUITES[suite]}/${name}`, text]));
}

function streamPinNames(port: StreamPort, sends: boolean): string[] {
  const { prefix, pins } = streamInterface(port, sends);
  return pins.map(({ name }) => `${prefix}_${name}`);
}

/** Lays ports end to end. */
function inARow(ports: ControlPort[]): object[] {
  const lows = offsetsOf(ports.map(({ width }) => width));
  return ports.map((port, index) => ({ ...port, low: lows[index] }));
}

function renderSuite(
  design: Design,
  circuit: Circuit,
  hdl: readonly Hdl[],
  suite: Suite,
  { inputs, outputs }: Controls,
): Map<string, string> {
  const { senders, receivers } = benchOf(design);
  const ports = trafficByPort(design).map(({ port }) => port);
  const served = [
    ...[...inputs, ...outputs].map(({ name }) => name),
    ...senders.flatMap(({ port }) => [`tdest_error_${port.name}`, ...streamPinNames(port, true)]),
    ...receivers.flatMap(({ port }) => streamPinNames(port, false)),
  ];
  const values = {
    furtherPins: furtherPinsOf(circuit, served),
    top: design.top,
    reset: design.reset,
    clockHz: design.clockHz,
    dataBits: maxOf([...senders, ...receivers], ({ port }) => port.dataBits, 1),
    tagBits: maxOf(ports, ({ destBits, idBits }) => Math.max(destBits, idBits)),
    flowCount: design.flows.length,
    streamCount: design.flows.flatMap(({ to }) => to).length,
    senders: senders.map(({ port }) => port),
    receivers: receivers.map(({ port }) => port),
    controls: inARow(inputs),
    statuses: inARow(outputs),
    controlBits: sumOf(inputs, ({ width }) => width),
    statusBits: sumOf(outputs, ({ width }) => width),
  };
  const files = new Map([
    [`${SUITES[suite]}/${SCENARIO_FILE}`, renderScenarios(design, design.build.seed, suite)],
    [`${SUITES[suite]}/Makefile`, renderMakefile(design, hdl, suite)],
  ]);
  const add = (name: string, template = name): unknown =>
    files.set(`${SUITES[suite]}/${name}`, renderTemplate(`testbench/${template}`, values));
  if (hdl.includes('verilog')) {
    for (const name of STREAM_SOURCES) add(name);
    add(`${design.top}_tb.cpp`, 'tb.cpp');
    add(`${design.top}_sc_tb.cpp`, 'sc_tb.cpp');
  }
  if (hdl.includes('vhdl')) add(`${design.top}_tb.vhd`, 'tb.vhd');
  return files;
}
