import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { memory, Random } from '../../dist/compiler/index.js';
import { traceSchema } from '../../dist/compiler/spec/trace-schema.js';
import {
  baselineOf,
  bestCaseOf,
  cacheOf,
  HASH_DESIGNS,
  MM_FPGA_DESIGN,
  PLATFORMS,
  subsystemOf,
} from '../support/trace-cases.mjs';
import { BenchError, mean, timedProgram } from './support.mjs';

const DISSERTATION = 'Wingbermuehle';

async function traceOf(source) {
  return (await memory.loadTrace(traceSchema.parse(source), String)).trace;
}

const KERNELS = [
  { name: 'hash', designs: HASH_DESIGNS, FPGA: [24.5, 4.48], ASIC: [176, 4.12] },
  { name: 'mm', designs: { FPGA: MM_FPGA_DESIGN }, FPGA: [14.4, 9.47], ASIC: [102] },
];

async function kernels(context) {
  for (const { name, designs, ...published } of context.chosen(KERNELS)) {
    const trace = await traceOf({ kernel: name });
    for (const [target, platform] of Object.entries(PLATFORMS)) {
      const cyclesOf = (chain) => memory.simulate(subsystemOf(memory, chain, platform), trace).meter.now;
      const report = (...row) => context.report(`${name}, ${target}`, ...row);
      const baseline = cyclesOf(baselineOf(platform));
      const [best, found] = published[target];
      report('baseline, cycles per access', baseline / trace.records);
      report('speed-up of the best case', baseline / cyclesOf(bestCaseOf(platform)), best, DISSERTATION);
      if (found)
        report('speed-up of the published design', baseline / cyclesOf(designs[target]), found, DISSERTATION);
    }
  }
}

/** The trace; log2 of the sets, the ways, and log2 of a line's bytes; hits, misses and evictions. */
const CACHE_LAB = [
  ['yi2', [1, 1, 1], [9, 8, 6]],
  ['yi', [4, 2, 4], [4, 5, 2]],
  ['trans', [2, 1, 3], [167, 71, 67]],
  ['trans', [2, 2, 3], [201, 37, 29]],
  ['trans', [2, 4, 3], [212, 26, 10]],
  ['trans', [5, 1, 5], [231, 7, 0]],
];

async function cacheCounts(context) {
  for (const [name, [setBits, ways, lineBits], counts] of CACHE_LAB) {
    const trace = await traceOf(context.path(`${name}.trace`));
    // The reference ignores sizes.
    for (const chunk of trace.chunks) chunk.bytes = new Uint8Array(chunk.count);
    const cache = cacheOf(ways << setBits, 1 << lineBits, ways, 'lru');
    const level = memory.simulate(subsystemOf(memory, [cache], PLATFORMS.FPGA, 1), trace).levels.get(cache);
    const label = `${name}, ${1 << setBits} sets x ${ways} x ${cache.lineBytes} B`;
    for (const [index, figure] of ['hits', 'misses', 'evictions'].entries())
      context.report(label, figure, level[figure], counts[index], 'CS:APP cache lab');
  }
}

const SRAM_FIGURES = {
  areaUm2: (row) => 1e6 * row.area_mm2,
  accessSeconds: (row) => 1e-9 * row.access_ns,
  readJoules: (row) => 1e-12 * row.read_energy_pj,
  writeJoules: (row) => 1e-12 * row.write_energy_pj,
  leakageWatts: (row) => 1e-3 * (row.leakage_mw + row.gate_leakage_mw),
};

function sram(context) {
  const table = parse(readFileSync(context.path('sram-cacti.csv')), { columns: true, cast: true });
  const rows = table.filter(({ ports }) => ports === '1RW');
  for (const [figure, referenceOf] of Object.entries(SRAM_FIGURES)) {
    const errors = rows.map((row) => {
      const ours = memory.sramOf(row.tech_nm, row.size_bytes, row.width_bits)[figure];
      return 100 * Math.abs(ours / referenceOf(row) - 1);
    });
    context.report(figure, `mean error over the ${rows.length} fitted RAMs, %`, mean(errors));
    context.report(figure, 'largest error, %', Math.max(...errors));
  }
}

/** Random accesses of 4 bytes: 30% writes, 90% within 8 KiB and the rest within 1 MiB. */
async function withTraceFile({ accesses, base = 0 }, use) {
  const folder = mkdtempSync(join(tmpdir(), 'nocsmith-trace-'));
  const file = join(folder, 'random.trace');
  const random = new Random(1);
  const line = () => {
    const address = base + 4 * random.below(random.next() < 0.9 ? 2 ** 11 : 2 ** 18);
    return `${random.next() < 0.3 ? 'W' : 'R'}${address.toString(16)}:4\n`;
  };
  try {
    for (let left = accesses; left > 0; left -= 10_000)
      appendFileSync(file, Array.from({ length: Math.min(left, 10_000) }, line).join(''));
    await use(file);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** In a new process, so that compiling the hot loops is counted and the peak is its own. */
function measured(script, ...args) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [path, ...args]));
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const PEER_CASES = [
  { name: 'direct-mapped', ways: 1, peer: 4.1 },
  { name: '4-way LRU', ways: 4, peer: 3.5 },
];

const SPEED_ACCESSES = 5e6;

/** Of ms3's `fastsim`, with the same cache over its own DDR3-800D. */
function ms3Seconds(program, file, ways) {
  const cache = `(cache (line_size 32)(line_count 512)(associativity ${ways})(policy lru)(write_back true)(memory (main)))`;
  const model = [
    '(label speed)(machine (frequency 250000000))',
    `(memory (main (memory (dram)))(subsystem (id 1)(word_size 4)(memory ${cache})))`,
    `(benchmarks (trace (id 1)(name ${basename(file, '.trace')})(last true)))`,
  ];
  writeFileSync(`${file}.model`, model.join('\n'));
  const { stdout, stderr, seconds } = timedProgram(program, '-d', dirname(file), `${file}.model`);
  if (!/"total": [1-9]/.test(stdout))
    throw new BenchError(`${program} did not run as ms3's fastsim does:\n${stdout}${stderr}`);
  return seconds;
}

function speed(context) {
  const { ms3 } = context.options;
  return withTraceFile({ accesses: SPEED_ACCESSES }, (file) => {
    for (const { name, ways, peer } of context.chosen(PEER_CASES)) {
      const runs = context.seeds(9).map(() => ({
        ...measured('./trace-run.mjs', file, ways),
        theirs: ms3 && ms3Seconds(ms3, file, ways),
      }));
      const rate = (secondsOf) => median(runs.map((run) => SPEED_ACCESSES / 1e6 / secondsOf(run)));
      const reference = ms3 ? [rate(({ theirs }) => theirs), 'ms3, side by side'] : [peer, 'ms3, recorded'];
      const report = (figure, secondsOf) => context.report(name, figure, rate(secondsOf), ...reference);
      report('M accesses per CPU s, with parsing', ({ load, simulate }) => load + simulate);
      report('the same from records in memory, which ms3 does not keep', ({ simulate }) => simulate);
    }
  });
}

const LONG_CASES = [
  { name: '32-bit addresses', base: 0 },
  { name: '64-bit addresses', base: 2 ** 40 },
];

async function longTrace(context) {
  for (const { name, base } of context.chosen(LONG_CASES))
    await withTraceFile({ accesses: 50e6, base }, (file) => {
      const { load, simulate, peakMiB } = measured('./trace-run.mjs', file, 4);
      context.report(name, 'peak resident MiB to load and simulate', peakMiB, 2048, 'the mark');
      context.report(name, 'CPU s to load and simulate', load + simulate);
      const build = measured('./trace-build.mjs', file);
      context.report(name, 'peak resident MiB of a whole build', build.peakMiB, 2048, 'the mark');
      context.report(name, 'CPU s of a whole build', build.seconds);
    });
}

export const benchmarks = {
  'trace-kernels': { description: 'the published speed-ups on hash and mm, by our simulator', run: kernels },
  'cache-counts': { description: 'hits, misses and evictions on the cache lab traces', run: cacheCounts },
  sram: { description: 'the SRAM model against the CACTI figures that it is fitted to', run: sram },
  'trace-speed': { description: 'accesses per CPU second through a 16 KiB cache, beside ms3', run: speed },
  'long-trace': { description: 'the memory that a file of 50 million accesses takes', run: longTrace },
};
