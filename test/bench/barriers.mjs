import { stringify } from 'yaml';
import { compile, Random, range } from '../../dist/compiler/index.js';
import {
  BASELINES,
  baselineSpec,
  meshSpec,
  PUBLISHED,
  timeBarrier,
  timeBaseline,
} from '../barriers/meshes.mjs';
import { mean } from './support.mjs';
import { implemented } from './targets.mjs';

const SCHEMES = ['all-to-all', 'master-slave', 'broadcast'];
const SIZES = [
  [1, 2],
  [2, 2],
  [2, 4],
  [4, 4],
  [4, 8],
  [8, 8],
  [8, 16],
  [16, 16],
];
const PUBLISHED_CUTS = { 'all-to-all': 47, 'master-slave': 36 };
/** The example's, and beyond 3x3 those that its rules give. */
const TRANSFERS = { '3x3': [56, 144], '4x4': [156, 640], '8x8': [1512, 21_504], '16x16': [13_200] };
/** Unicast all-to-all has a flow for each pair of cores. */
const MOST_CORES_IN_PAIRS = 64;
const MOST_DELAYS = [10, 50, 100];
const TRIALS = 20;
const WARM_UP_CYCLES = 100;
const ALL_PAIRS = [{ from: 'c', to: 'c', pattern: 'all', bandwidth: '100 kB/s' }];

const verilogOf = (spec) => compile(stringify(spec), { effort: 'fast', jobs: 1, hdl: ['verilog'] });
const nameOf = (size) => size.join('x');

/** The episodes of every scheme and algorithm that suits a mesh, by name. */
async function timeAll(size, delays) {
  const cores = size[0] * size[1];
  const results = new Map();
  for (const scheme of SCHEMES) {
    const built = await verilogOf(meshSpec(size, { barriers: { sync: { scheme } } }));
    results.set(scheme, await timeBarrier(built, { delays }));
  }
  for (const algorithm of Object.keys(BASELINES)) {
    if (algorithm === 'all-to-all' && cores > MOST_CORES_IN_PAIRS) continue;
    if (algorithm === 'butterfly' && !Number.isInteger(Math.log2(cores))) continue;
    const built = await verilogOf(baselineSpec(algorithm, size));
    results.set(`unicast ${algorithm}`, await timeBaseline(built, algorithm, size, { delays }));
  }
  return results;
}

function reportEpisodes(context, size, results) {
  const name = nameOf(size);
  for (const [scheme, [{ cycles }]] of results) {
    const published = PUBLISHED[scheme]?.(size);
    context.report(name, `${scheme}, cycles`, cycles, published, published && "Chen's formula");
  }
  for (const [index, published] of (TRANSFERS[name] ?? []).entries()) {
    const scheme = ['all-to-all', 'unicast all-to-all'][index];
    context.report(name, `${scheme}, link transfers`, results.get(scheme)[0].allTransfers, published, 'Chen');
  }
}

async function sizes(context) {
  const cuts = { 'all-to-all': [], 'master-slave': [] };
  for (const size of SIZES) {
    const results = await timeAll(size);
    reportEpisodes(context, size, results);
    const cyclesOf = (scheme) => results.get(scheme)[0].cycles;
    for (const [scheme, own] of Object.entries(cuts))
      own.push(100 * (1 - cyclesOf(scheme) / cyclesOf('unicast butterfly')));
  }
  for (const [scheme, own] of Object.entries(cuts))
    context.report(
      'all sizes',
      `${scheme}, mean cut against the butterfly, %`,
      mean(own),
      PUBLISHED_CUTS[scheme],
      'Chen',
    );
}

async function example(context) {
  reportEpisodes(context, [3, 3], await timeAll([3, 3]));
}

async function skew(context) {
  const size = [4, 8];
  const random = new Random(1);
  const delays = MOST_DELAYS.flatMap((most) =>
    range(TRIALS).map(() => range(32).map(() => random.below(most + 1))),
  );
  for (const [scheme, episodes] of await timeAll(size, delays)) {
    for (const [index, most] of MOST_DELAYS.entries()) {
      const own = episodes.slice(index * TRIALS, (index + 1) * TRIALS).map(({ cycles }) => cycles);
      const bound = PUBLISHED[scheme] && PUBLISHED[scheme](size) + most;
      context.report(
        `4x8, delays to ${most}`,
        `${scheme}, mean cycles`,
        mean(own),
        bound,
        bound && "Chen's bound",
      );
    }
  }
}

/** Every core sends packets of 8 beats without pause, each to a random other. */
function saturating(cores) {
  const logic = range(cores).map(
    (core) => `reg [2:0] beat${core}; integer target${core};
      always @(posedge clk) begin
        beat${core} <= rst_n ? beat${core} + s_axis_c${core}_tready : 0;
        if (!rst_n || &beat${core} && s_axis_c${core}_tready) target${core} <= {$random} % ${cores - 1};
      end`,
  );
  const inputs = range(cores).flatMap((core) => [
    [`s_axis_c${core}_tvalid`, 'rst_n'],
    [`s_axis_c${core}_tlast`, `&beat${core}`],
    [`s_axis_c${core}_tdest`, `target${core}`],
    [`m_axis_c${core}_tready`, 1],
  ]);
  return { logic: logic.join('\n'), inputs: Object.fromEntries(inputs) };
}

async function load(context) {
  const delays = range(TRIALS).map(() => range(16).map(() => WARM_UP_CYCLES));
  for (const scheme of SCHEMES) {
    const built = await verilogOf(meshSpec([4, 4], { flows: ALL_PAIRS, barriers: { sync: { scheme } } }));
    const [idle] = await timeBarrier(built);
    const episodes = await timeBarrier(built, { delays, traffic: saturating(16) });
    const times = episodes.map(({ cycles }) => cycles - WARM_UP_CYCLES);
    context.report('4x4, saturated', `${scheme}, mean cycles`, mean(times), idle.cycles, 'idle');
    context.report('4x4, saturated', `${scheme}, most cycles`, Math.max(...times), idle.cycles, 'idle');
  }
}

async function cost(context) {
  let plain;
  for (const scheme of [undefined, ...SCHEMES]) {
    const spec = meshSpec([3, 3], {
      target: 'ice40',
      flows: ALL_PAIRS,
      barriers: scheme && { sync: { scheme } },
    });
    const set = ['targets.ice40.budget.brams=0', ...(context.options.set ?? [])];
    const { measured, megahertz } = await implemented(stringify(spec), { set }, { seeds: context.seeds(3) });
    const figures = { LUT4: measured.luts, 'flip-flops': measured.flipFlops, 'MHz on HX8K': megahertz };
    for (const [figure, value] of Object.entries(figures))
      context.report(`3x3, ${scheme ?? 'no barrier'}`, figure, value, plain?.[figure], plain && 'no barrier');
    plain ??= figures;
  }
}

export const benchmarks = {
  barriers: {
    description:
      'Completion times against unicast algorithms, and LUTs and clock rate (--only sizes, example, skew, load or cost)',
    async run(context) {
      for (const part of context.chosen([sizes, example, skew, load, cost])) await part(context);
    },
  },
};
