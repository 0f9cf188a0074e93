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

async function cost(context) {
  const flows = [{ from: 'c', to: 'c', pattern: 'all', bandwidth: '100 kB/s' }];
  let plain;
  for (const scheme of [undefined, ...SCHEMES]) {
    const spec = meshSpec([3, 3], { target: 'ice40', flows, barriers: scheme && { sync: { scheme } } });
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
      'Completion times against unicast algorithms, and LUTs and clock rate (--only sizes, example, skew or cost)',
    async run(context) {
      for (const part of context.chosen([sizes, example, skew, cost])) await part(context);
    },
  },
};
