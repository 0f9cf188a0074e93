import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { rentSpec } from '../../dist/compiler/generate/rent.js';
import {
  combinedLoad,
  compile,
  maxOf,
  range,
  simulation,
  trafficByPort,
  writeOutput,
} from '../../dist/compiler/index.js';
import { APPLICATIONS, BenchError, timedCompile, timedProgram } from './support.mjs';

const SIDE = 8;
const LOAD_STEP = 0.005;
const SPEED_CYCLES = 40_000;
// BookSim 2 as recorded, by virtual channels.
const BOOKSIM = [
  { name: '1 VC', vcs: 1, speed: 9800, saturation: 0.21 },
  { name: '2 VC', vcs: 2, speed: 9000, saturation: 0.34 },
  { name: '4 VC', vcs: 4, speed: 7200, saturation: 0.385 },
];
const BOOKSIM_ZERO_LOAD = 23.9;

/** An 8x8 mesh with XY routes, 4-beat buffers and links of one lane, left as it is by closure. */
async function mesh(vcs, set) {
  const names = range(SIDE * SIDE).map((index) => `c${index}`);
  const tiles = Object.fromEntries(
    names.map((name, index) => [name, [index % SIDE, Math.floor(index / SIDE)]]),
  );
  const spec = {
    name: 'mesh',
    cores: Object.fromEntries(names.map((name) => [name, { area: '0.25 mm2' }])),
    flows: names.flatMap((from) =>
      names.filter((to) => to !== from).map((to) => ({ from, to, bandwidth: '1 MB/s' })),
    ),
    network: {
      topology: { method: 'mesh', rows: SIDE, columns: SIDE, tiles },
      buffer_depth: 4,
      virtual_channels: vcs,
    },
    passes: { closure: { enabled: false } },
  };
  return (await compile(JSON.stringify(spec), { effort: 'fast', stopAfter: 'analysis', set })).design;
}

function uniform(design, load, cycles, seed = 1) {
  return simulation.runExperiment(design, {
    pattern: 'uniform',
    loads: [load],
    packetBeats: 4,
    cycles,
    seed,
  })[0];
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Setting up, drawing the traffic and the statistics all count. Only the measured cycles and their warm-up are credited. */
function ourSpeed(design, seed) {
  const started = process.cpuUsage();
  uniform(design, 0.2, 0.8 * SPEED_CYCLES, seed);
  const { user, system } = process.cpuUsage(started);
  return SPEED_CYCLES / ((user + system) / 1e6);
}

async function inScratch(work) {
  const folder = mkdtempSync(join(tmpdir(), 'nocsmith-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function bookSimSpeed(program, vcs, seed) {
  const settings = {
    ...{
      topology: 'mesh',
      k: SIDE,
      n: 2,
      routing_function: 'dor',
      num_vcs: vcs,
      vc_buf_size: 4,
      wait_for_tail_credit: 0,
    },
    ...{ vc_allocator: 'separable_input_first', sw_allocator: 'separable_input_first', speculative: 1 },
    ...{ routing_delay: 0, vc_alloc_delay: 1, sw_alloc_delay: 1, credit_delay: 0 },
    ...{ traffic: 'uniform', packet_size: 4, injection_rate: 0.2, injection_rate_uses_flits: 1, seed },
    ...{ sim_type: 'latency', warmup_periods: 1, max_samples: 4, sample_period: SPEED_CYCLES / 4 },
  };
  return inScratch((folder) => {
    const lines = Object.entries(settings).map(([key, value]) => `${key} = ${value};\n`);
    writeFileSync(join(folder, 'config'), lines.join(''));
    const { stdout, stderr, seconds } = timedProgram(program, join(folder, 'config'));
    const [, cycles] = /Time taken is (\d+) cycles/.exec(stdout) ?? [];
    if (!cycles) throw new BenchError(`${program} did not run as BookSim does:\n${stderr}`);
    return cycles / seconds;
  });
}

async function speed(context) {
  const { booksim } = context.options;
  for (const { name, vcs, speed: recorded } of context.chosen(BOOKSIM)) {
    const design = await mesh(vcs);
    const seeds = context.seeds(3);
    const ours = median(seeds.map((seed) => ourSpeed(design, seed)));
    const theirs = booksim
      ? median(await Promise.all(seeds.map((seed) => bookSimSpeed(booksim, vcs, seed))))
      : recorded;
    context.report(
      name,
      'cycles per CPU second',
      ours,
      theirs,
      `BookSim 2, ${booksim ? 'run here' : 'recorded'}`,
    );
  }
}

function lastStepWithin(limit, latencyAt, from) {
  let steps = from;
  while (latencyAt(steps) > limit) steps--;
  while (latencyAt(steps + 1) <= limit) steps++;
  return steps;
}

async function saturation(context) {
  for (const { name, vcs, saturation: recorded } of context.chosen(BOOKSIM)) {
    const design = await mesh(vcs, context.options.set);
    const zeroLoad = uniform(design, 0.002, 100_000).meanLatency;
    const latencyAt = (steps) => uniform(design, steps * LOAD_STEP, 15_000).meanLatency;
    const ours = lastStepWithin(3 * zeroLoad, latencyAt, 40);
    const atTheirs = lastStepWithin(3 * BOOKSIM_ZERO_LOAD, latencyAt, ours);
    context.report(name, 'zero-load latency', zeroLoad, BOOKSIM_ZERO_LOAD, 'BookSim 2, recorded');
    context.report(
      name,
      'saturation: 3 times its own zero-load latency',
      ours * LOAD_STEP,
      recorded,
      'BookSim 2, recorded',
    );
    context.report(
      name,
      "load at BookSim's limit of 71.7 cycles",
      atTheirs * LOAD_STEP,
      recorded,
      'BookSim 2, recorded',
    );
  }
}

/** The spec at 32 bits, with its bandwidths scaled until the busiest port is 80% loaded. */
async function loadedSpec(text) {
  const { design } = await compile(text, { effort: 'fast', stopAfter: 'layers' });
  const loads = trafficByPort(design).flatMap(({ sent, received }) => [
    sent,
    received.map(({ flow }) => flow),
  ]);
  const factor = (0.8 * 32 * design.clockHz) / maxOf(loads, combinedLoad);
  const spec = parse(text);
  for (const [index, flow] of spec.flows.entries())
    flow.bandwidth = `${Math.ceil(factor * design.flows[index].bitsPerSecond)} b/s`;
  return stringify({ ...spec, network: { ...spec.network, data_width: 32 } });
}

function passes(script, files) {
  return inScratch(async (folder) => {
    await writeOutput(folder, files);
    const { status, stdout } = spawnSync(process.execPath, [script, folder], { encoding: 'utf8' });
    if (status !== 0) console.error(stdout);
    return Number(status === 0);
  });
}

async function closure(context) {
  const { 'stream-test': script, set = [] } = context.options;
  for (const { name, unit } of context.chosen(APPLICATIONS)) {
    const spec = await loadedSpec(context.imported([name], unit));
    const { design, files } = await compile(spec, { set });
    const open = await compile(spec, {
      set: [...set, 'passes.closure.enabled=false'],
      stopAfter: 'analysis',
    });
    const figure = `network mW, margin ${design.metrics.rateMargin}`;
    context.report(
      name,
      figure,
      1000 * design.metrics.networkWatts,
      1000 * open.design.metrics.networkWatts,
      'without closure',
    );
    if (script) context.report(name, 'passes the outside test', await passes(script, files), 1, 'the mark');
  }
}

async function closureTime(context) {
  for (const cores of [120, 1000]) {
    const spec = rentSpec({ cores, flows: Math.round(2.33 * cores), layers: 4, seed: cores });
    const { design, wall } = await timedCompile(spec, { timeAll: true, stopAfter: 'analysis' });
    const open = await timedCompile(spec, {
      timeAll: true,
      stopAfter: 'analysis',
      set: ['passes.closure.enabled=false'],
    });
    context.report(
      `rent-${cores}`,
      `seconds, margin ${design.metrics.rateMargin}`,
      wall,
      open.wall,
      'without closure',
    );
  }
}

export const benchmarks = {
  'sim-speed': {
    description: 'the simulator on 8x8, uniform, at 0.2 beats for each core and cycle',
    run: speed,
  },
  'sim-saturation': {
    description: 'zero-load latency and saturation of an 8x8 mesh, uniform',
    run: saturation,
  },
  closure: { description: 'each application graph with its busiest port 80% loaded', run: closure },
  'closure-time': {
    description: 'build time of generated cases, with and without closure',
    run: closureTime,
  },
};
