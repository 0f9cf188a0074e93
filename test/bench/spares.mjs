import { stringify } from 'yaml';
import { compile, maxOf, Random, range, simulation, sumOf } from '../../dist/compiler/index.js';
import { Ageing } from '../../dist/passes/spares/ageing.js';
import {
  allocateExhaustively,
  allocateGreedily,
  improveByExchange,
  lifetimeCurve,
} from '../../dist/passes/spares/allocation.js';
import { Grid } from '../../dist/passes/topology/mesh/grid.js';
import { placeGreedily } from '../../dist/passes/topology/small-world/placement.js';
import { powerLawHistogram } from '../../dist/passes/topology/small-world/problem.js';
import { SEARCHES } from '../../dist/passes/topology/small-world/search.js';
import { World } from '../../dist/passes/topology/small-world/world.js';
import { skewedTraffic } from '../support/skewed.mjs';
import { APPLICATIONS, mean, timedCompile } from './support.mjs';

const PORT_BYTES_PER_SECOND = 2e9;

/** Skewed traffic on four dies, at 32 bits and 500 MHz. `busiest` is the load on the busiest port. */
function skewedSpec({ kind, cores = 64, seed = 1, busiest = 0.5, beats = 8, closes = false }, topology) {
  const flows = skewedTraffic(kind, cores, new Random(seed));
  const shareAt = (end, core) => sumOf(flows, (flow) => (flow[end] === core ? flow[2] : 0));
  const total =
    (busiest * PORT_BYTES_PER_SECOND) / maxOf(range(2 * cores), (port) => shareAt(port % 2, port >> 1));
  return {
    name: 'skewed',
    stack: { layers: 4 },
    cores: Object.fromEntries(range(cores).map((core) => [`c${core}`, {}])),
    flows: flows.map(([from, to, share]) => ({
      from: `c${from}`,
      to: `c${to}`,
      bandwidth: `${Math.round(total * share)} B/s`,
      packet_beats: beats,
    })),
    network: { data_width: 32, topology },
    passes: { closure: { enabled: closes } },
  };
}

const weightedLinks = ({ flows }) =>
  sumOf(flows, ({ bitsPerSecond, route }) => bitsPerSecond * (route.length - 2)) /
  sumOf(flows, (flow) => flow.bitsPerSecond);

const TRAFFIC = [
  { kind: 'partners', beats: 1 },
  { kind: 'partners', beats: 8 },
  { kind: 'partners', beats: 64 },
  { kind: 'partners', beats: 8, busiest: 0.8, closes: true },
  { kind: 'pairs', beats: 8 },
  { kind: 'pairs', beats: 8, busiest: 0.9 },
].map((own) => ({
  ...own,
  name: `${own.kind}, ${own.beats} beats, ${100 * (own.busiest ?? 0.5)}%${own.closes ? ', closed' : ''}`,
}));

const CUBE = new Grid({ columns: 4, rows: 4, layers: 4 });

/** Each network is built for the very traffic that it is then simulated with. */
async function simulated(spec, beats, options) {
  const { design, wall, cpu } = await timedCompile(spec, {
    stopAfter: 'analysis',
    timeAll: true,
    ...options,
  });
  const experiment = { loads: [1], packetBeats: beats, cycles: 20_000 + 1000 * beats, seed: 1 };
  const [{ meanLatency, watts, acceptedLoad }] = simulation.runExperiment(design, experiment);
  const picojoules = (1e12 * watts) / (acceptedLoad * design.cores.length * design.clockHz);
  return { design, wall, cpu, meanLatency, picojoules, product: meanLatency * picojoules };
}

/** A mesh whose cores stand where the paper's greedy rule puts them. */
function greedyMeshSpec(traffic, design) {
  const tileOf = placeGreedily(design, CUBE);
  const tiles = Object.fromEntries(design.cores.map(({ name }, core) => [name, CUBE.tiles[tileOf[core]]]));
  return skewedSpec(traffic, { method: 'mesh', rows: 4, columns: 4, tiles });
}

/** With one router for all, and stopped before its wires have a length, packets wait only at their own two ports. */
function oneSwitchSpec(traffic) {
  const spec = skewedSpec(traffic, 'crossbar');
  return { ...spec, network: { ...spec.network, max_router_ports: 64 } };
}

async function smallWorld(context) {
  for (const traffic of context.chosen(TRAFFIC)) {
    const { name, beats } = traffic;
    const mesh = await simulated(skewedSpec(traffic, 'mesh'), beats);
    const ours = await simulated(skewedSpec(traffic, 'small-world'), beats, { set: context.options.set });
    const compare = (figure, of) => context.report(name, figure, of(ours), of(mesh), 'mesh');
    compare('energy-delay product', ({ product }) => product);
    compare('mean latency, cycles', ({ meanLatency }) => meanLatency);
    compare('pJ for a beat', ({ picojoules }) => picojoules);
    compare('links passed, by traffic', ({ design }) => weightedLinks(design));
    compare('links passed, by flow', ({ design }) => design.metrics.meanHops - 1);
    compare('most virtual channels', ({ design }) => maxOf(design.links, ({ vcs }) => vcs));
    compare('seconds to analysis', ({ wall }) => wall);
    compare('CPU seconds to analysis', ({ cpu }) => cpu);
    const greedy = await simulated(greedyMeshSpec(traffic, mesh.design), beats);
    context.report(name, 'energy-delay product', ours.product, greedy.product, 'mesh, placed greedily');
    const ideal = await simulated(oneSwitchSpec(traffic), beats, { effort: 'fast', stopAfter: 'links' });
    context.report(name, 'mean latency through one switch', ideal.meanLatency, mesh.meanLatency, 'mesh');
  }
}

const EVALUATIONS = 180_000;

function searches(context) {
  const problemOf = (seed) => {
    const traffic = new Float64Array(64 * 64);
    for (const [from, to, share] of skewedTraffic('pairs', 64, new Random(seed)))
      traffic[64 * from + to] = share;
    return {
      size: CUBE.size,
      traffic,
      limits: [],
      switchCycles: 3,
      mostDegree: 7,
      histogram: powerLawHistogram(CUBE, 2.4),
    };
  };
  let reference;
  for (const [name, search] of Object.entries(SEARCHES)) {
    const started = process.cpuUsage();
    const runs = context.seeds(3).map((seed) => {
      const world = new World(problemOf(seed));
      const rounds = search(world, new Random(seed), { evaluations: EVALUATIONS, gamma: 0 });
      const [settledAt] = world.progress.find(([, cost]) => cost <= 1.005 * world.best.cost);
      return { cost: world.best.cost, settledAt, rounds };
    });
    const cost = mean(runs.map((run) => run.cost));
    reference ??= cost;
    context.report(name, 'mean cost', cost, reference, 'stage');
    context.report(name, 'CPU seconds for a run', process.cpuUsage(started).user / 1e6 / runs.length);
    context.report(
      name,
      'networks priced until within 0.5% of its best',
      mean(runs.map((run) => run.settledAt)),
    );
    const errors = runs.flatMap(({ rounds = [] }) =>
      rounds.slice(3, -1).map(({ predicted, reached }) => 100 * Math.abs(predicted / reached - 1)),
    );
    if (errors.length > 0)
      context.report(name, "the tree's error after three rounds, %", mean(errors), 1, 'published');
  }
}

async function contextOf(spec) {
  let seen;
  const run = (context) => {
    seen = context;
  };
  await compile(stringify(spec), {
    effort: 'fast',
    stopAfter: 'analysis',
    plugins: [{ name: 'look', passes: [{ name: 'look', description: '', stage: 'analysis', run }] }],
  });
  return seen;
}

const SPARES = 8;
const REROUTES = 8;
/** Not refined, like any network that is built with spares. */
const STACKS = [
  { name: '32 cores', cores: 32, topology: { method: 'small-world', refine: false, rows: 2, columns: 4 } },
  { name: '64 cores', cores: 64, topology: { method: 'small-world', refine: false } },
];

async function allocation(context) {
  for (const { name, cores, topology } of context.chosen(STACKS)) {
    for (const seed of context.seeds(3)) {
      const built = await contextOf(skewedSpec({ kind: 'pairs', cores, seed }, topology));
      const started = performance.now();
      const ageing = new Ageing(built, REROUTES);
      const unspared = ageing.lifeWith(new Set());
      const { candidates } = ageing;
      const timeOf = (links) => ageing.lifeWith(new Set(links)).time;
      const greedy = (among, budget) => timeOf(allocateGreedily(ageing, among, budget, unspared));
      const full = greedy(candidates, SPARES);
      const label = `${name}, seed ${seed}`;
      context.report(
        label,
        `seconds for ${ageing.evaluations - 2} lives, among ${candidates.length} links`,
        (performance.now() - started) / 1000,
      );
      context.report(label, `lifetime with ${SPARES} spares`, full, unspared.time, 'none');
      const exchanged = (among, budget) =>
        timeOf(improveByExchange(ageing, among, allocateGreedily(ageing, among, budget, unspared)));
      context.report(label, 'exchange', exchanged(candidates, SPARES), full, 'greedy');
      context.report(
        label,
        'greedy among the 16 busiest',
        greedy(candidates.slice(0, 16), SPARES),
        full,
        'greedy among all',
      );
      for (const [among, budget] of [
        [candidates.slice(0, 16), SPARES],
        [candidates, candidates.length > 48 ? 2 : 3],
      ]) {
        const best = timeOf(allocateExhaustively(ageing, among, budget));
        context.report(
          label,
          `greedy, ${budget} of ${among.length}`,
          greedy(among, budget),
          best,
          'exhaustive',
        );
        context.report(
          label,
          `exchange, ${budget} of ${among.length}`,
          exchanged(among, budget),
          best,
          'exhaustive',
        );
      }
      const curve = lifetimeCurve(ageing, candidates);
      context.report(label, 'spares at saturation', curve.indexOf(curve.at(-1)));
    }
  }
}

/** With greedy's published excess over exhaustive selection, in percent. */
const MESHES = [
  { name: 'mms.app', published: 0.11 },
  { name: 'mwd.app', published: 0.52 },
  { name: 'vopd.app', published: 7.12 },
];

async function coreLinks(context) {
  for (const { name, published } of context.chosen(MESHES)) {
    const spec = context.imported([name], APPLICATIONS.find((own) => own.name === name).unit);
    const built = async (method) =>
      (
        await compile(spec, {
          hdl: ['verilog'],
          set: ['network.topology=mesh', `network.spare_core_links=${method}`],
        })
      ).design.metrics;
    const [none, greedy, exhaustive] = [
      await built('none'),
      await built('greedy'),
      await built('exhaustive'),
    ];
    context.report(
      name,
      'cycles with a dead switch, greedy',
      greedy.faultLatencyCycles,
      exhaustive.faultLatencyCycles,
      'exhaustive',
    );
    context.report(
      name,
      "greedy's excess, %",
      100 * (greedy.faultLatencyCycles / exhaustive.faultLatencyCycles - 1),
      published,
      'published',
    );
    context.report(
      name,
      'estimated gates and flip-flops',
      exhaustive.gates + exhaustive.flipFlops,
      none.gates + none.flipFlops,
      'no spares',
    );
  }
}

export const benchmarks = {
  'small-world': {
    description: 'Energy-delay product of 64 cores on four dies, beside the mesh',
    run: smallWorld,
  },
  'world-searches': {
    description: 'STAGE beside annealing, a genetic search and restarts, at equal effort',
    run: searches,
  },
  'vertical-spares': {
    description: 'Greedy allocation of spare vertical links, beside exhaustive search',
    run: allocation,
  },
  'core-spares': {
    description: 'Greedy choice of spare core links, beside exhaustive search',
    run: coreLinks,
  },
};
