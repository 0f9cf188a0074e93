import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { stringify } from 'yaml';
import { compile, maxOf, range, sharedMemory, writeOutput } from '../../dist/compiler/index.js';
import { Scenario } from '../../dist/compiler/shared-memory/script.js';
import { inScratchFolder } from '../../dist/compiler/tools/run-tool.js';
import { verifyPart } from '../../dist/compiler/tools/verify.js';
import { addLoneAccesses, Observed, PUBLISHED_CYCLES, sharedSpec } from '../support/shared-memory-cases.mjs';
import { BenchError, mean } from './support.mjs';

const SOURCE = 'Chen';
const NODE_COUNTS = [1, 2, 4, 8, 16, 32, 64];
/** Of the matrices, and of the FFT in each dimension. */
const SIDE = 64;
const PUBLISHED_READ = 48.52;

/** Cycles of arithmetic for each product or butterfly, and the published gains in percent by node count. */
const WORKLOADS = [
  {
    name: 'integer matrix',
    add: addProduct,
    compute: 4,
    gains: [34.05, 29.82, 29.59, 28.79, 25.66, 22.77, 20.03],
  },
  {
    name: 'floating-point matrix',
    add: addProduct,
    compute: 100,
    gains: [7.71, 4.74, 4.69, 4.58, 4.13, 3.97, 3.68],
  },
  { name: 'FFT', add: addFft, compute: 10, gains: [34.42, 16.04, 15.48, 14.92, 14.7, 13.63, 11.44] },
];

function specFor(nodes) {
  const kibibytes = Math.max(8, 32 / nodes);
  const memory = { size: `${2 * kibibytes} KiB`, page: '1 KiB', program_room: 256, bandwidth: '1 MB/s' };
  const passes = { closure: { enabled: false }, 'shared-memory': { script_steps: 2 ** 17 / nodes } };
  return sharedSpec(nodes, memory, { passes, ...(nodes === 1 && { network: {} }) });
}

function built(nodes) {
  return compile(stringify(specFor(nodes)), { effort: 'fast', hdl: ['verilog'], jobs: 1 });
}

/** Makes every routine that the workloads use resident, as it was in the thesis. */
function warmUp(scenario) {
  const { layout, cores } = scenario;
  for (const core of cores) {
    for (const home of [core.node, (core.node + 1) % layout.nodes]) {
      const last = layout.sharedAddress(home + 1) - 8;
      core.write(last, 0, { len: 1 });
      core.read(last, { len: 1 });
    }
    core.setBoundary(4 * layout.firstBase);
  }
  scenario.settle();
}

/** C = A[64,1] x B[1,64]. Each node has some rows of A and C, and some columns of B, which all nodes read. */
function addProduct(scenario, isHybrid, compute) {
  const { layout, cores } = scenario;
  const share = SIDE / layout.nodes;
  const a = 4 * layout.firstBase;
  const c = a + 4 * share;
  const b = c + 4 * share * SIDE;
  const columnAt = (column) =>
    layout.sharedAddress(Math.floor(column / share)) + b - a + 4 * (column % share);
  for (const core of isHybrid ? cores : []) core.setBoundary(b);
  scenario.meet();
  for (const core of cores) {
    for (const row of range(share)) {
      for (const column of range(SIDE)) {
        core.read(a + 4 * row, { label: 'work' });
        core.read(columnAt(column), { label: 'work' });
        core.write(c + 4 * (row * SIDE + column), row + column, { label: 'work', delay: compute });
      }
    }
  }
}

/** The accesses of a radix-2 transform in place. */
function addButterflies(core, addressOf, compute) {
  for (let span = SIDE / 2; span >= 1; span /= 2) {
    for (const low of range(SIDE).filter((point) => (point & span) === 0)) {
      const pair = [low, low + span].map(addressOf);
      for (const address of pair) core.read(address, { label: 'work' });
      for (const [index, address] of pair.entries())
        core.write(address, address + span, { label: 'work', delay: index === 0 ? compute : 0 });
    }
  }
}

/** Each node transforms its own rows, publishes them, and after a barrier transforms some columns. */
function addFft(scenario, isHybrid, compute) {
  const { layout, cores } = scenario;
  const share = SIDE / layout.nodes;
  const base = 4 * layout.firstBase;
  for (const core of isHybrid ? cores : []) core.setBoundary(base + 4 * share * SIDE);
  scenario.meet();
  for (const core of cores) {
    for (const row of range(share))
      addButterflies(core, (column) => base + 4 * (row * SIDE + column), compute);
    if (isHybrid) core.setBoundary(base, { label: 'move' });
  }
  scenario.meet();
  for (const core of cores) {
    for (const column of range(share).map((own) => core.node * share + own)) {
      const addressOf = (row) =>
        layout.sharedAddress(Math.floor(row / share)) + 4 * ((row % share) * SIDE + column);
      addButterflies(core, addressOf, compute);
    }
    core.fence({ label: 'work' });
  }
}

/** All start together. Each reads from every other node in turn, or as often from node 0. */
function addReads(scenario) {
  const { layout, cores } = scenario;
  for (const [pattern, words] of [
    ['uniform', 1],
    ['uniform', 8],
    ['hotspot', 1],
  ]) {
    for (const core of cores) {
      for (const turn of range(layout.nodes - 1)) {
        const home = pattern === 'uniform' ? (core.node + 1 + turn) % layout.nodes : 0;
        if (home !== core.node)
          core.read(layout.sharedAddress(home), { label: `${pattern} ${words}`, len: words - 1 });
      }
    }
    scenario.meet();
  }
}

/** One build under Verilator runs all the scenarios of a size. Every read is checked against the reference memory. */
async function observe(nodes) {
  const { design, files } = await built(nodes);
  const layout = new sharedMemory.Layout(design.sharedMemory);
  const writers = [
    ...WORKLOADS.flatMap(({ add, compute }, index) =>
      [false, true].map((isHybrid) => [
        `${index}-${isHybrid}`,
        (scenario) => add(scenario, isHybrid, compute),
      ]),
    ),
    ...(nodes === 2 ? [['lone', addLoneAccesses]] : []),
    ...(nodes === 64 ? [['reads', addReads]] : []),
  ];
  const scenarios = writers.map(([name, write]) => {
    const scenario = Object.assign(new Scenario(name, layout), { isWatched: true });
    warmUp(scenario);
    write(scenario);
    return scenario;
  });
  const verdict = await inScratchFolder(async (folder) => {
    await writeOutput(folder, files);
    const part = sharedMemory.sharedBenchOf(design, () => scenarios);
    return verifyPart(folder, part, 'verilator', { seed: 1, timeoutSeconds: 3600 });
  });
  if (verdict.problem) throw new BenchError(verdict.problem.message);
  return Object.fromEntries(
    scenarios.map((own) => [own.name, new Observed(verdict, own, sharedMemory.EVENTS)]),
  );
}

function reportCycles(context, lone) {
  for (const [kind, published] of Object.entries(PUBLISHED_CYCLES))
    for (const [home, place] of ['local', 'remote'].entries())
      context.report(
        `${place} ${kind}`,
        'controller cycles',
        lone.controllerCycles(`${kind} at ${home}`, home),
        published[home],
        SOURCE,
      );
  for (const label of ['private read', 'private write'])
    context.report(label, 'cycles', lone.one(label).cycles, 1, SOURCE);
}

function reportReads(context, reads) {
  for (const label of ['uniform 1', 'uniform 8', 'hotspot 1']) {
    const published = label === 'uniform 1' ? [PUBLISHED_READ, SOURCE] : [];
    context.report(
      `8x8, ${label}`,
      'cycles of a read',
      mean(reads.all(label).map(({ cycles }) => cycles)),
      ...published,
    );
  }
}

function reportGains(context, nodes, seen) {
  const durationOf = (observed) => {
    const work = observed.all('work');
    return maxOf(work, ({ end }) => end) - work[0].start;
  };
  for (const [index, { name, gains }] of WORKLOADS.entries()) {
    const [conventional, hybrid] = [false, true].map((isHybrid) => durationOf(seen[`${index}-${isHybrid}`]));
    const label = `${name}, ${nodes} nodes`;
    context.report(label, 'cycles, hybrid', hybrid, conventional, 'all shared');
    context.report(
      label,
      'gain, %',
      100 * (1 - hybrid / conventional),
      gains[NODE_COUNTS.indexOf(nodes)],
      SOURCE,
    );
    const moves = seen[`${index}-true`].all('move').map(({ cycles }) => cycles);
    if (moves.length > 0) context.report(label, 'cycles of a move, all nodes at once', mean(moves));
  }
}

/** One node, with its RAMs left out. A gate is four transistors. */
async function reportSize(context, nodes) {
  const { files } = await built(nodes);
  await inScratchFolder(async (folder) => {
    await writeOutput(folder, files);
    const cwd = join(folder, 'system', 'verilog');
    const sources = readFileSync(join(cwd, 'files.f'), 'utf8')
      .split('\n')
      .filter((file) => file.startsWith('dsm_system_'));
    const reads = sources.map((file) => `read_verilog ${file.includes('_ram_2rw') ? '-lib ' : ''}${file}`);
    const run = async (steps) =>
      (await execa('yosys', ['-p', [...reads, steps].join('; ')], { cwd })).stdout
        .split('Printing statistics')
        .at(-1);
    const cmos = await run(
      'synth -flatten -top dsm_system_node; dfflegalize -cell $_DFF_P_ x; abc -g cmos2; opt_clean; stat -tech cmos',
    );
    const ecp5 = await run('synth_ecp5 -nowidelut -top dsm_system_node');
    const figure = (text, name) => Number(new RegExp(`${name}\\s+(\\d+)`).exec(text)[1]);
    const label = `controller for ${nodes} nodes`;
    context.report(label, 'gates', figure(cmos, 'transistors:') / 4, 44_000, `${SOURCE}, 130 nm`);
    context.report(label, 'flip-flops', figure(cmos, '_DFF_P_'));
    context.report(label, 'ECP5 LUT4', figure(ecp5, 'LUT4') + 2 * figure(ecp5, 'CCU2C'));
  });
}

async function run(context) {
  for (const { nodes } of context.chosen(
    NODE_COUNTS.map((nodes) => ({ nodes, name: `mesh of ${nodes}.` })),
  )) {
    const seen = await observe(nodes);
    if (seen.lone) reportCycles(context, seen.lone);
    if (seen.reads) reportReads(context, seen.reads);
    reportGains(context, nodes, seen);
  }
  for (const { nodes } of context.chosen([4, 64].map((nodes) => ({ nodes, name: `size for ${nodes}.` }))))
    await reportSize(context, nodes);
}

export const benchmarks = {
  'shared-memory': {
    description: "The microcoded controller's cycles and size, and the gain of private data, in RTL",
    run,
  },
};
