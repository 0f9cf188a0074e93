import { parse, stringify } from 'yaml';
import { compile, implementOutput, range, writeOutput } from '../../dist/compiler/index.js';
import { inScratchFolder } from '../../dist/compiler/tools/run-tool.js';
import { APPLICATIONS, BenchError, mean } from './support.mjs';

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Builds a spec, and runs its target's tools once for each seed. */
export async function implemented(spec, options, { seeds = [1], synthesisOnly = false } = {}) {
  const { design, files } = await compile(spec, { hdl: ['verilog'], ...options });
  const runs = await inScratchFolder(async (folder) => {
    await writeOutput(folder, files);
    return Promise.all(seeds.map((seed) => implementOutput(folder, { seed, synthesisOnly })));
  });
  const failure = runs.flatMap(({ problems }) => problems).find(({ code }) => !code.startsWith('limit/'));
  if (failure) throw new BenchError(failure.message);
  const measured = runs.map(({ figures }) =>
    Object.fromEntries(figures.map((own) => [own.name, own.measured])),
  );
  const megahertz = median(measured.map(({ maxClockHz }) => maxClockHz / 1e6));
  return { design, measured: measured[0], megahertz };
}

/** The verilog-axis axis_switch with only the application's connections. The clock is the least round one that 32 bits allow. */
const CROSSBARS = [
  { name: 'vopd.app', clock: '250 MHz', luts: 8316, flipFlops: 1292 },
  { name: 'mms.app', clock: '50 MHz', luts: 18_067, flipFlops: 1898 },
];

async function crossbars(context) {
  for (const { name, clock, luts, flipFlops } of context.chosen(CROSSBARS)) {
    const spec = context.imported([name], APPLICATIONS.find((own) => own.name === name).unit);
    for (const topology of ['auto', 'crossbar', 'mesh']) {
      const set = [
        ...['target=ice40', 'targets.ice40.budget.brams=0', 'objective=area', `clock=${clock}`],
        ...['network.data_width=32', `network.topology=${topology}`],
        ...(topology === 'crossbar' ? ['network.max_router_ports=32'] : []),
        ...(context.options.set ?? []),
      ];
      const tools = topology === 'auto' ? { seeds: context.seeds(3) } : { synthesisOnly: true };
      const { design, measured, megahertz } = await implemented(spec, { set }, tools);
      const label = `${name}, ${topology}`;
      context.report(label, 'LUT4', measured.luts, luts, 'axis_switch');
      context.report(label, 'flip-flops', measured.flipFlops, flipFlops, 'axis_switch');
      context.report(label, `margin on every rate at ${clock}`, design.metrics.rateMargin);
      if (topology === 'auto') context.report(label, 'MHz on HX8K', megahertz);
    }
  }
}

function allToAllMesh(side) {
  const cores = range(side * side).map((core) => `c${core}`);
  return stringify({
    name: 'mesh',
    cores: Object.fromEntries(cores.map((core) => [core, {}])),
    flows: cores.flatMap((from) =>
      cores.filter((to) => to !== from).map((to) => ({ from, to, bandwidth: '10 kB/s' })),
    ),
    network: { data_width: 32, buffer_depth: 4, topology: { method: 'mesh', rows: side, columns: side } },
    passes: { closure: { enabled: false } },
  });
}

/** A plugin that makes one router the whole top. */
function routerAlone(place) {
  const run = ({ circuit }) => {
    const { module } = circuit.top.statements.find(({ name }) => name === `u_r_${place}_${place}`);
    const top = circuit.clear();
    const ports = module.ports.map(({ name, role, width }) => [name, top[role](name, width)]);
    top.instantiate('router', module, Object.fromEntries(ports));
  };
  return {
    name: 'alone',
    passes: [{ name: 'alone', description: '', stage: 'hardware', needs: ['hardware'], run }],
  };
}

const MESHES = [
  { name: '3x3', side: 3, place: 1 },
  { name: '4x4', side: 4, place: 1 },
  { name: '8x8', side: 8, place: 3 },
];

async function routers(context) {
  const peer = 'Stanford wormhole';
  for (const { name, side, place } of context.chosen(MESHES)) {
    const options = (...set) => ({ set, effort: 'fast', plugins: [routerAlone(place)] });
    const spec = allToAllMesh(side);
    const label = `(${place},${place}) of ${name}`;
    const ice40 = await implemented(spec, options('target=ice40', 'clock=90 MHz'), {
      seeds: context.seeds(3),
    });
    context.report(label, 'iCE40 LUT4', ice40.measured.luts, 1510, peer);
    context.report(label, 'flip-flops', ice40.measured.flipFlops, 1245, peer);
    context.report(label, 'RAM blocks', ice40.measured.brams);
    context.report(label, 'MHz on HX8K', ice40.megahertz, 65, peer);
    const xilinx = await implemented(spec, options('target=xilinx7'));
    context.report(label, '7-series LUTs, LUT RAM included', xilinx.measured.luts, 994, peer);
    context.report(label, '7-series flip-flops', xilinx.measured.flipFlops, 605, peer);
  }
}

const SIZES = [
  { name: 'ice40', figures: ['luts', 'flipFlops', 'maxClockHz'] },
  { name: 'ecp5', figures: ['luts', 'flipFlops'] },
  { name: 'xilinx7', figures: ['luts', 'flipFlops'] },
  { name: 'asic', figures: ['cellAreaUm2', 'cellWatts', 'maxClockHz'] },
];
/** Each application is built in one of these ways, in turn. */
const VARIANTS = [
  ['objective=area', 'network.data_width=32'],
  ['objective=power', 'network.data_width=64'],
  ['objective=latency', 'network.data_width=32', 'network.buffer_depth=4'],
  ['network.topology=mesh', 'network.data_width=16'],
];

/** So that every width carries it at every target's own clock. */
function slowedDown(text) {
  const spec = parse(text);
  const heaviest = Math.max(...spec.flows.map(({ bandwidth }) => Number.parseFloat(bandwidth)));
  for (const flow of spec.flows)
    flow.bandwidth = `${(10 * Number.parseFloat(flow.bandwidth)) / heaviest} MB/s`;
  return stringify(spec);
}

async function estimates(context) {
  for (const { name: target, figures } of context.chosen(SIZES)) {
    const errors = [];
    for (const [index, { name, unit }] of APPLICATIONS.entries()) {
      const spec = slowedDown(context.imported([name], unit));
      const set = [`target=${target}`, ...VARIANTS[index % VARIANTS.length]];
      const { design, measured } = await implemented(spec, { set, effort: 'fast' });
      context.report(
        `${target}, ${name}`,
        `estimated ${figures[0]}`,
        design.metrics[figures[0]],
        measured[figures[0]],
        'measured',
      );
      errors.push(figures.map((figure) => Math.abs(design.metrics[figure] / measured[figure] - 1)));
    }
    for (const [place, figure] of figures.entries()) {
      const own = errors.map((row) => 100 * row[place]).filter(Number.isFinite);
      context.report(target, `${figure}: mean error over ${own.length}, %`, mean(own));
      context.report(target, `${figure}: worst error, %`, Math.max(...own));
    }
  }
}

export const benchmarks = {
  crossbars: {
    description: 'LUTs for VOPD and MMS, beside a crossbar with the same connections',
    run: crossbars,
  },
  routers: { description: 'Size and clock of a five-port mesh router', run: routers },
  estimates: { description: 'Estimates beside synthesis, on the application graphs', run: estimates },
};
