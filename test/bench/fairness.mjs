import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { accesses, compile, implementOutput, simulation, writeOutput } from '../../dist/compiler/index.js';
import { inScratchFolder } from '../../dist/compiler/tools/run-tool.js';
import { verifyPart } from '../../dist/compiler/tools/verify.js';
import { accessSpec, roundTripsSeen } from '../support/access-cases.mjs';
import { BenchError, mean } from './support.mjs';
import { implemented } from './targets.mjs';

const FIGURES = {
  worstLatency: 'worst',
  latencyDeviation: 'deviation',
  meanLatency: 'mean',
  p99Latency: '99%',
  accessesPerCycle: 'accesses a cycle',
};

/** Every round trip of the RTL, under Verilator, must be the simulator's. */
async function checkInRtl({ design, files }, workloads, traces) {
  const part = accesses.accessBenchOf(design, () => workloads);
  const verdict = await inScratchFolder(async (folder) => {
    await writeOutput(folder, files);
    return verifyPart(folder, part, 'verilator', { seed: 1, timeoutSeconds: 3600 });
  });
  if (verdict.problem) throw new BenchError(verdict.problem.message);
  for (const [index, { name }] of workloads.entries()) {
    const simulated = traces[index].roundTrips.map(({ requester, entered, returned }) => [
      `cpu${requester}`,
      returned,
      returned - entered,
    ]);
    if (!isDeepStrictEqual(roundTripsSeen(verdict, name), simulated))
      throw new BenchError(`the RTL and the simulator differ in ${name}`);
  }
}

/** For each rate, a summary for each seed. */
async function runsOf(options, { rates, count, seeds, inRtl }) {
  const until = inRtl ? { hdl: ['verilog'] } : { stopAfter: 'analysis' };
  const built = await compile(stringify(accessSpec(options)), { effort: 'fast', ...until });
  const workloads = rates.flatMap((rate) =>
    seeds.map((seed) => ({
      name: `rate-${rate}-seed-${seed}`,
      rate,
      accesses: count,
      seed,
      isWatched: true,
    })),
  );
  const traces = workloads.map((workload) => simulation.runClosedLoop(built.design, workload));
  if (inRtl) await checkInRtl(built, workloads, traces);
  return rates.map((rate) =>
    traces.filter((_, index) => workloads[index].rate === rate).map(simulation.summariseRoundTrips),
  );
}

function standardErrorOf(values) {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

function compare(context, label, runs, baseline, source, figures = FIGURES) {
  for (const [figure, name] of Object.entries(figures)) {
    const [ours, theirs] = [runs, baseline].map((all) => mean(all.map((run) => run[figure])));
    const ratios = runs.map((run, seed) => run[figure] / baseline[seed][figure]);
    const range = ratios.every(Number.isFinite)
      ? `; by seed ${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}, standard error ${standardErrorOf(ratios).toFixed(3)}`
      : '';
    context.report(label, name, ours, theirs, source + range);
  }
}

const MESHES = [
  { name: '4x4x2, RTL', rows: 4, columns: 4, layers: 2, inRtl: true, count: 300 },
  { name: '4x4x4, RTL', rows: 4, columns: 4, layers: 4, inRtl: true, count: 300 },
  { name: '4x8x4, simulator', rows: 4, columns: 8, layers: 4, count: 500 },
  { name: '8x8x4, simulator', rows: 8, columns: 8, layers: 4, count: 500 },
];

async function arbitration(context) {
  for (const { name, inRtl, count, ...mesh } of context.chosen(MESHES)) {
    const half = (mesh.rows * mesh.columns * mesh.layers) / 2;
    const system = {
      ...mesh,
      cores: half,
      memories: half,
      memory: { ram: { size: '256 B' } },
      accesses: { line_words: 1, outstanding: 32 },
    };
    const plan = { rates: [0.1, 1], count, seeds: context.seeds(3), inRtl };
    const baseline = await runsOf({ ...system, arbitration: 'round-robin' }, plan);
    for (const policy of ['round-trip', 'oldest-first']) {
      const runs = await runsOf({ ...system, arbitration: policy }, plan);
      for (const [index, rate] of plan.rates.entries())
        compare(context, `${name}, ${policy}, rate ${rate}`, runs[index], baseline[index], 'round-robin');
    }
  }
}

const DRAM_SYSTEMS = [
  {
    name: '4x4x2',
    system: {
      cores: 24,
      memories: 8,
      rows: 4,
      columns: 4,
      layers: 2,
      accesses: { line_words: 8, outstanding: 8 },
    },
    rates: [0.005, 0.075],
    count: 500,
  },
  {
    name: 'row of 12, RTL',
    system: {
      cores: 11,
      memories: 1,
      rows: 1,
      columns: 12,
      accesses: { line_words: 8, outstanding: 16 },
      network: { hop_cycles: 2, buffer_depth: 8 },
    },
    dram: { banks: 32, queue: 32, refresh: false },
    rates: [0.0125],
    count: 12,
    inRtl: true,
  },
];

async function schedulers(context) {
  for (const { name, system, dram, ...settings } of context.chosen(DRAM_SYSTEMS)) {
    const plan = { ...settings, seeds: context.seeds(30) };
    const under = (policy) => runsOf({ ...system, memory: { dram: { ...dram, policy } } }, plan);
    const own = await under('round-trip');
    for (const policy of ['fcfs', 'interleaved', 'history', 'future']) {
      const other = await under(policy);
      for (const [index, rate] of plan.rates.entries())
        compare(context, `${name}, round-trip, rate ${rate}`, own[index], other[index], policy);
    }
  }
}

const SCHEMES = {
  'late replies': { late_responses: true },
  'idle banks': { idle_banks: true },
  both: { late_responses: true, idle_banks: true },
};

async function priority(context) {
  const plan = { rates: [0.01, 0.1], count: 1000, seeds: context.seeds(3) };
  const memory = { dram: { policy: 'interleaved', banks: 16, queue: 16 } };
  const system = {
    cores: 28,
    memories: 4,
    rows: 4,
    columns: 8,
    memory,
    accesses: { line_words: 4, outstanding: 2 },
    network: { buffer_depth: 8 },
  };
  const under = (settings) =>
    runsOf({ ...system, arbitration: { policy: 'priority', router_cycles: 5, ...settings } }, plan);
  const figures = {
    ...FIGURES,
    p90Latency: '90%',
    bankIdleShare: 'bank idleness',
    urgentReplyShare: 'urgent replies',
    urgentRequestShare: 'urgent requests',
  };
  const base = await under({});
  for (const [name, marks] of Object.entries(SCHEMES)) {
    for (const bypass_cycles of [2, 5]) {
      const runs = await under({ ...marks, bypass_cycles });
      const label = `${name}, ${bypass_cycles === 2 ? 'bypass' : 'no bypass'}`;
      for (const [index, rate] of plan.rates.entries())
        compare(context, `${label}, rate ${rate}`, runs[index], base[index], 'all normal', figures);
    }
  }
}

const OPTIONS = [
  { name: 'round-robin', policy: 'round-robin' },
  { name: 'oldest-first', policy: 'oldest-first' },
  { name: 'round-trip, no look-ahead', policy: 'round-trip', look_ahead: 0 },
  { name: 'round-trip', policy: 'round-trip' },
  { name: 'priority', policy: 'priority' },
  { name: 'priority, bypass', policy: 'priority', router_cycles: 3 },
];

/** A 2x2 mesh with flows between all cores, which fits an HX8K with any option. */
async function costs(context) {
  let baseline;
  for (const { name, ...settings } of context.chosen(OPTIONS)) {
    const spec = {
      name: 'costs',
      target: 'ice40',
      targets: { ice40: { budget: { brams: 0 } } },
      cores: { c: { count: 4 } },
      flows: [{ from: 'c', to: 'c', bandwidth: '10 kB/s' }],
      network: {
        data_width: 32,
        buffer_depth: 4,
        topology: { method: 'mesh', rows: 2, columns: 2 },
        arbitration: settings,
      },
    };
    const { measured, megahertz } = await implemented(stringify(spec), {}, { seeds: context.seeds(1) });
    const own = { LUT4: measured.luts, 'flip-flops': measured.flipFlops, MHz: megahertz };
    baseline ??= own;
    for (const figure of Object.keys(own))
      context.report(name, figure, own[figure], baseline[figure], OPTIONS[0].name);
  }
}

const ENDPOINTS = [
  ...['fcfs', 'interleaved', 'history', 'future', 'round-trip'].map((policy) => ({ name: policy, policy })),
  { name: 'round-trip on its own clock', policy: 'round-trip', clock: 'ddr' },
  ...Object.entries({ 'no marks': {}, ...SCHEMES }).map(([name, marks]) => ({
    name,
    policy: 'interleaved',
    arbitration: { policy: 'priority', ...marks },
  })),
];

/** The smallest system with a choice to make: two cores, a DRAM and one router. */
async function systemCosts(context) {
  for (const { name, policy, clock, arbitration } of context.chosen(ENDPOINTS)) {
    const spec = accessSpec({
      cores: 2,
      memories: 1,
      memory: { dram: { policy, size: '1 MiB', clock } },
      clocks: clock && { [clock]: '33 MHz' },
      arbitration,
      network: { topology: 'crossbar' },
    });
    const { files } = await compile(stringify({ ...spec, target: 'ice40', clock: '50 MHz' }), {
      hdl: ['verilog'],
    });
    const { memories } = await inScratchFolder(async (folder) => {
      await writeOutput(folder, files);
      return implementOutput(folder);
    });
    const measured = Object.fromEntries(memories[0].figures.map((own) => [own.name, own.measured]));
    context.report(name, 'LUT4', measured.luts);
    context.report(name, 'MHz', measured.maxClockHz / 1e6);
    if (clock) context.report(name, 'MHz of the controller', measured[`maxClockHz_${clock}`] / 1e6);
  }
}

export const benchmarks = {
  arbitration: {
    description: 'Worst round trip and its spread on loaded 3D meshes, by policy',
    run: arbitration,
  },
  'dram-schedulers': {
    description: "The DRAM's policies in whole systems, under overload",
    run: schedulers,
  },
  priority: {
    description: 'Late replies and requests to idle banks, with and without the bypass',
    run: priority,
  },
  'arbitration-costs': { description: 'LUTs and clock rate of each policy on iCE40', run: costs },
  'access-costs': {
    description: "The same for the DRAM's policies and the requesters' marks",
    run: systemCosts,
  },
};
