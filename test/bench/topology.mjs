import { rentSpec } from '../../dist/compiler/generate/rent.js';
import { leastBy, NocsmithError, range } from '../../dist/compiler/index.js';
import { allToAll, specOf } from '../../dist/compiler/testing.js';
import { APPLICATIONS, mean, timedCompile } from './support.mjs';

// Layers, cores and flows of the nine cases of Yan and Lin.
const SIZES = [
  [3, 48, 101],
  [3, 60, 133],
  [4, 64, 149],
  [3, 75, 169],
  [4, 80, 177],
  [3, 90, 203],
  [4, 100, 228],
  [3, 108, 248],
  [4, 120, 280],
];

const RENT_CASES = SIZES.map(([layers, cores, flows]) => ({
  name: `rent-${cores}`,
  spec: () => rentSpec({ cores, flows, layers, seed: cores }),
}));
const applicationCases = (context) =>
  APPLICATIONS.map(({ name, unit }) => ({ name, spec: () => context.imported([name], unit) }));

// Point-to-point is left out: it gives the cores further ports, and so solves another problem.
const RIVALS = {
  'rip-up': 'rip-up',
  'steiner cluster': 'steiner',
  'steiner decompose': { method: 'steiner', search: 'decompose' },
  'constraint-driven': { method: 'constraint-driven', lower_bound: false },
  'simulated-allocation': { method: 'simulated-allocation', latency_weight: 0, via_weight: 0 },
  'cmp-aware': 'cmp-aware',
  'pruned mesh': { method: 'mesh', prune: true },
};

async function metricsOf(context, spec, topology, set = []) {
  const options = {
    set: [`network.topology=${JSON.stringify(topology)}`, ...set, ...(context.options.set ?? [])],
    stopAfter: 'analysis',
  };
  try {
    const { design, wall } = await timedCompile(spec, { ...options, timeAll: true });
    return { ...design.metrics, wall };
  } catch (error) {
    if (!(error instanceof NocsmithError) || error.kind !== 'unmet') throw error;
    return { networkWatts: Infinity };
  }
}

async function compareAuto(context, cases) {
  const ratios = { best: [], mesh: [], ripUp: [] };
  for (const { name, spec } of context.chosen(cases)) {
    const ours = await metricsOf(context, spec(), 'auto');
    const milliwatts = new Map();
    for (const [rival, topology] of Object.entries(RIVALS))
      milliwatts.set(rival, 1000 * (await metricsOf(context, spec(), topology)).networkWatts);
    const [rival, best] = leastBy(milliwatts, ([, power]) => power);
    const power = 1000 * ours.networkWatts;
    context.report(name, `mW (${ours.wall.toFixed(1)} s)`, power, best, rival);
    ratios.best.push(power / best);
    ratios.mesh.push(power / milliwatts.get('pruned mesh'));
    ratios.ripUp.push(power / milliwatts.get('rip-up'));
  }
  context.report('mean', 'over the best named method', mean(ratios.best), 0.9, 'the mark');
  context.report('worst', 'over the best named method', Math.max(...ratios.best), 1, 'the mark');
  context.report('mean', 'over rip-up', mean(ratios.ripUp));
  context.report('mean', 'over a pruned mesh', mean(ratios.mesh), 0.7, 'the mark');
  context.report('worst', 'over a pruned mesh', Math.max(...ratios.mesh), 0.7, 'the mark');
}

// Cores, and the MB/s from each to each other.
const DENSE_CASES = [
  [16, 10],
  [16, 50],
  [16, 90],
  [25, 20],
  [36, 10],
].map(([cores, rate]) => ({ name: `${cores} cores, ${rate} MB/s`, cores, rate }));

async function compareDense(context) {
  for (const { name, cores, rate } of context.chosen(DENSE_CASES)) {
    const spec = specOf(allToAll(cores, rate), { network: { data_width: 32 } });
    const milliwatts = async (...choice) => 1000 * (await metricsOf(context, spec, ...choice)).networkWatts;
    const ours = await milliwatts('auto');
    context.report(name, 'mW', ours, await milliwatts('mesh'), 'mesh');
    context.report(
      name,
      'mW',
      ours,
      await milliwatts('crossbar', [`network.max_router_ports=${cores}`]),
      'crossbar',
    );
  }
}

const allocation = (options) => ({ method: 'simulated-allocation', ...options });
const GREEDY = allocation({ allocation: 'greedy', feedback: false, latency_model: 'hops' });
const cmp = (links, order) => ({ method: 'cmp-aware', links, order });
const PRUNED = RIVALS['pruned mesh'];

// Method, its paper's baseline, the metric, and the published ratio.
const PAPERS = [
  ['rip-up over a mesh', 'rip-up', 'mesh', 'networkWatts', 0.26],
  ['rip-up over a pruned mesh', 'rip-up', PRUNED, 'networkWatts', 0.48],
  ['rip-up over a mesh', 'rip-up', 'mesh', 'meanHops', 0.83],
  ...Object.entries({ cluster: 1.6, decompose: 1.53, perturb: 1.64, 'r-perturb': 1.61 }).map(
    ([search, factor]) => [
      `steiner ${search} over a pruned mesh`,
      { method: 'steiner', search },
      PRUNED,
      'networkWatts',
      1 / factor,
    ],
  ),
  [
    'allocation alone over greedy',
    allocation({ feedback: false, latency_model: 'hops' }),
    GREEDY,
    'networkWatts',
    0.78,
  ],
  [
    'allocation with feedback over greedy',
    allocation({ latency_model: 'hops' }),
    GREEDY,
    'networkWatts',
    0.66,
  ],
  ['simulated-allocation over greedy', allocation({}), GREEDY, 'networkWatts', 0.66],
  ['simulated-allocation over greedy', allocation({}), GREEDY, 'queueingLatencyCycles', 0.65],
  ...Object.entries({
    meanHops: [0.803, 0.89],
    linkLengthUm: [1.002, 0.944],
    networkWatts: [0.919, 0.922],
  }).flatMap(([metric, published]) =>
    ['spanning-tree', 'point-to-point'].map((links, index) => [
      `cmp-aware ${links} over floorplan first`,
      cmp(links, 'topology-first'),
      cmp(links, 'floorplan-first'),
      metric,
      published[index],
    ]),
  ),
];

async function comparePapers(context) {
  const known = new Map();
  const cases = RENT_CASES.slice(0, Number(context.options.seeds ?? 2));
  const meanRatio = async (ratioOf) => {
    const ratios = [];
    for (const { name, spec } of cases) {
      const run = (topology, set) => {
        const key = JSON.stringify([name, topology, set]);
        if (!known.has(key)) known.set(key, metricsOf(context, spec(), topology, set));
        return known.get(key);
      };
      ratios.push(await ratioOf(run));
    }
    return mean(ratios);
  };
  for (const [name, method, baseline, metric, published] of PAPERS.filter(([name]) =>
    name.includes(context.options.only ?? ''),
  )) {
    context.report(
      name,
      metric,
      await meanRatio(async (run) => (await run(method))[metric] / (await run(baseline))[metric]),
      published,
      'its paper',
    );
  }
  const direct = async (run) =>
    (await run('point-to-point')).linkWatts /
    (await run('point-to-point', ['floorplan.weights.wire=0'])).linkWatts;
  context.report(
    'point-to-point over an area-only floorplan',
    'linkWatts',
    await meanRatio(direct),
    0.78,
    'its paper',
  );
}

async function compareBounds(context) {
  for (const { name, spec } of context.chosen(
    applicationCases(context).filter((each) => /vopd|mwd.app|mpeg4/.test(each.name)),
  )) {
    const { lowerBoundGap } = await metricsOf(context, spec(), {
      method: 'constraint-driven',
      lower_bound: true,
    });
    context.report(
      name,
      'LP bound over constraint-driven',
      1 - lowerBoundGap,
      { 'vopd.app': 0.78, 'mwd.app': 1, 'mpeg4.app': 0.48 }[name],
      'its paper',
    );
  }
  for (const search of ['cluster', 'decompose', 'perturb', 'r-perturb']) {
    const gaps = [];
    for (const seed of range(4)) {
      const spec = rentSpec({ cores: 5, flows: 6, seed });
      const [ours, exact] = [
        await metricsOf(context, spec, { method: 'steiner', search }),
        await metricsOf(context, spec, { method: 'steiner', search: 'exact' }),
      ];
      gaps.push(ours.networkWatts / exact.networkWatts);
    }
    context.report(
      `steiner ${search}`,
      'power over exact, 6 flows',
      mean(gaps),
      { cluster: 1.03, decompose: 1.05, perturb: 1, 'r-perturb': 1.02 }[search],
      'its paper',
    );
  }
}

export const benchmarks = {
  'auto-apps': {
    description: 'auto beside the best named method, on the application graphs',
    run: (context) => compareAuto(context, applicationCases(context)),
  },
  'auto-rent': {
    description: 'the same on generated cases of the nine published sizes',
    run: (context) => compareAuto(context, RENT_CASES),
  },
  'auto-dense': {
    description: 'auto beside a mesh and a crossbar, where all talk to all',
    run: compareDense,
  },
  papers: {
    description: "each method over its paper's baseline, on the smaller generated cases",
    run: comparePapers,
  },
  bounds: { description: 'heuristics beside their lower bounds', run: compareBounds },
};
