import {
  type Design,
  defineTopology,
  entryOf,
  geometry,
  hopLimitOf,
  leastBy,
  type PassContext,
  Random,
  range,
  type Spec,
  sumOf,
  z,
} from '../../../compiler/index.js';
import { connectTiles, refusePinnedPositions } from '../mesh/connect.js';
import { Grid } from '../mesh/grid.js';
import { meshSize } from '../mesh/layout.js';
import { Mapper } from '../mesh/mapping.js';
import { meshOptions } from '../mesh/options.js';
import { journeysOf } from './journeys.js';
import { placeGreedily } from './placement.js';
import { POLISH_TASK } from './polish.js';
import { powerLawHistogram, type WorldProblem } from './problem.js';
import { refined } from './refine/index.js';
import { SEARCHES, WORLD_TASK } from './search.js';
import { World } from './world.js';

const options = z.strictObject({
  rows: meshOptions({}).shape.rows,
  columns: meshOptions({}).shape.columns,
  alpha: z
    .number()
    .min(0)
    .max(16)
    .default(2.4)
    .describe('The exponent of the power law. The larger, the fewer long links.'),
  max_degree: z
    .int()
    .min(2)
    .max(255)
    .default(7)
    .describe('Most neighbours of a router; below `network.max_router_ports` too.'),
  switch_cycles: z
    .int()
    .min(1)
    .max(16)
    .default(3)
    .describe('What a hop costs the search, in tile pitches of wire.'),
  search: z
    .enum(Object.keys(SEARCHES) as (keyof typeof SEARCHES)[])
    .default('stage')
    .describe('All but `none`, which keeps a random network, price equally many networks.'),
  gamma: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('The chance that a link of a start joins the busiest pair, and not a random one.'),
  refine: z
    .boolean()
    .optional()
    .describe(
      'After the search, anneals one-way links of any length, places and routes for the energy-delay product. If left out, only without spares, reroutes and barriers.',
    ),
  vertical_links: z
    .enum(['free', 'regular'])
    .default('free')
    .describe(
      'With `free`, `refine` may move vertical links and have them pass a layer, within the vias of a mesh.',
    ),
  polish: z
    .boolean()
    .default(true)
    .describe('Where `refine` is off, anneals the two-way links and the places of the cores together.'),
  placement: z
    .enum(['mapped', 'greedy'])
    .default('mapped')
    .describe('`mapped` puts the cores where a mesh would have them.'),
});
type Options = z.output<typeof options>;

const JOBS = 2;
/** Networks that each job prices: so many for each pair of links, within a bound on pairs of routers priced in all. */
const EFFORT = {
  fast: { perPairOfLinks: 1, mostPairs: 4e7 },
  normal: { perPairOfLinks: 20, mostPairs: 8e8 },
  high: { perPairOfLinks: 120, mostPairs: 5e9 },
};
const LEAST_EVALUATIONS = 100;

async function buildSmallWorld(context: PassContext, own: Options): Promise<void> {
  const { design, effort, random, measure } = context;
  refusePinnedPositions(design);
  const asMesh = meshOptions({}).parse({ rows: own.rows, columns: own.columns });
  const grid = new Grid(meshSize(context, asMesh));
  const tileOf =
    own.placement === 'greedy'
      ? placeGreedily(design, grid)
      : (await new Mapper(context, grid, asMesh).map()).tileOf;
  const problem = worldProblemOf(context, grid, tileOf, own);

  const pairs = grid.tiles.length ** 2;
  const { perPairOfLinks, mostPairs } = EFFORT[effort];
  const wanted = Math.min(perPairOfLinks * sumOf(problem.histogram, Number) ** 2, mostPairs / pairs);
  const evaluations = Math.max(LEAST_EVALUATIONS, Math.floor(wanted));
  const refines = own.search !== 'none' && (own.refine ?? !needsWaysBack(context.spec));
  const jobs = range(own.search === 'none' || refines ? 1 : JOBS).map(() => ({
    problem,
    search: own.search,
    gamma: own.gamma,
    evaluations,
    seed: random.seed(),
  }));
  const found = leastBy(await context.parallel(WORLD_TASK, jobs, evaluations * pairs), ({ cost }) => cost);
  const kinds = kindsOf(context, grid, tileOf);
  const polishing = range(own.polish && own.search !== 'none' && !refines ? JOBS : 0).map(() => ({
    problem,
    links: found.links,
    kinds,
    moves: evaluations,
    seed: random.seed(),
  }));
  const polished = await context.parallel(POLISH_TASK, polishing, evaluations * pairs);
  const { links, cost, origins } = leastBy(
    [{ ...found, origins: range(kinds.length) }, ...polished],
    (result) => result.cost,
  );
  measure('smallWorldCost', Number(cost.toPrecision(6)), 'exact');

  const world = new World(problem);
  world.assemble(links, new Random(0));
  const finalTiles = tileOf.map((tile) => origins.indexOf(tile));
  const network = {
    tileOf: finalTiles,
    paths: cheapestPaths(design, world, finalTiles),
    neighboursOf: (tile: number) => world.graph.neighbours[tile],
  };
  const refinement = { world: problem, kinds, movesVerticalLinks: own.vertical_links === 'free' };
  connectTiles(design, grid, refines ? await refined(context, network, refinement) : network);
}

/** Detours round a failure and a barrier's trees are best served by two-way links. */
function needsWaysBack({ stack, network, barriers = {} }: Spec): boolean {
  const spares = stack.spare_vertical_links + stack.reroutes;
  return spares > 0 || network.spare_core_links !== 'none' || Object.keys(barriers).length > 0;
}

/** Cores of one area, and free to take any layer, can change layers without upsetting the stack. */
function kindsOf({ design, spec }: PassContext, grid: Grid, tileOf: Int32Array): number[] {
  const tied = new Set(spec.stack.keep_together.flat());
  const kinds = grid.tiles.map(() => -1);
  for (const [index, { name, shape, pinned }] of design.cores.entries()) {
    if (pinned.layer === undefined && !tied.has(name)) kinds[tileOf[index]] = geometry.areaOf(shape);
  }
  return kinds;
}

function worldProblemOf(
  { design, spec }: Pick<PassContext, 'design' | 'spec'>,
  grid: Grid,
  tileOf: Int32Array,
  own: Options,
): WorldProblem {
  const count = grid.tiles.length;
  const journeys = journeysOf(design, tileOf);
  const total = sumOf(journeys, ({ flow }) => flow.bitsPerSecond);
  const traffic = new Float64Array(count * count);
  for (const { flow, from, to } of journeys) traffic[from * count + to] += flow.bitsPerSecond / total;
  const limits = journeys.map(({ flow, from, to }) => ({
    from,
    to,
    mostHops: hopLimitOf(flow, spec.network.hop_cycles) - 1,
  }));
  return {
    size: grid.size,
    traffic,
    limits: limits.filter(({ mostHops }) => mostHops < Infinity),
    switchCycles: own.switch_cycles,
    mostDegree: Math.min(
      own.max_degree,
      design.limits.routerPorts - (spec.network.spare_core_links === 'none' ? 1 : 2),
    ),
    histogram: powerLawHistogram(grid, own.alpha),
  };
}

/** The heaviest flow chooses first, and among equally cheap steps each takes the least loaded. */
function cheapestPaths(design: Design, { graph }: World, tileOf: Int32Array): number[][] {
  const loads = new Map<number, number>();
  const journeys = journeysOf(design, tileOf).map((journey) => ({ ...journey, path: [journey.from] }));
  for (const { flow, to, path } of journeys.toSorted((a, b) => b.flow.bitsPerSecond - a.flow.bitsPerSecond)) {
    for (let at = path[0]; at !== to; at = path[path.length - 1]) {
      const loadOf = (next: number): number => entryOf(loads, at * graph.count + next, () => 0);
      const next = leastBy(graph.stepsTowards(to, at), loadOf);
      loads.set(at * graph.count + next, loadOf(next) + flow.bitsPerSecond);
      path.push(next);
    }
  }
  return journeys.map(({ path }) => path);
}

export const smallWorld = defineTopology({
  name: 'small-world',
  description:
    "A mesh's routers and number of links, with link lengths by a power law and ends chosen for the traffic",
  options: () => options,
  pipeline: () => 'layered',
  needs: [],
  provides: ['layers', 'tiles'],
  run: buildSmallWorld,
});
