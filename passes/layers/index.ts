import {
  type Design,
  definePlugin,
  geometry,
  lookUp,
  maxOf,
  NocsmithError,
  type PassContext,
  range,
  sumOf,
} from '../../compiler/index.js';
import { buildGraph, type Edge, type Graph, UNPINNED } from './graph.js';
import { bestOf, PARTITION_TASK } from './multilevel.js';

const DEFAULT_TOLERANCE = 0.1;
const JOBS = 2;
const STARTS_PER_JOB = { fast: 2, normal: 8, high: 32 };

/** Areas and traffic are shares of their totals, so that tolerances mean the same for any design. */
function graphOf({ cores, flows }: Design): Graph {
  const indexOf = new Map(cores.map(({ name }, index) => [name, index]));
  const totalArea = sumOf(cores, ({ shape }) => geometry.areaOf(shape));
  const totalTraffic = sumOf(flows, (flow) => flow.bitsPerSecond);
  const edges = flows.flatMap(({ from, to, bitsPerSecond }) =>
    to.map((core): Edge => [lookUp(indexOf, from), lookUp(indexOf, core), bitsPerSecond / totalTraffic]),
  );
  const areas = cores.map(({ shape }) => geometry.areaOf(shape) / totalArea);
  return buildGraph(
    areas,
    cores.map(({ pinned }) => pinned.layer ?? UNPINNED),
    edges,
  );
}

async function assignLayers(context: PassContext): Promise<void> {
  const { design, spec, random } = context;
  if (design.layers === 1) return;
  const graph = graphOf(design);
  const tolerance = spec.stack.area_tolerance ?? DEFAULT_TOLERANCE;
  const bounds = {
    least: range(design.layers).map(() => (1 - tolerance) / design.layers),
    most: range(design.layers).map(() => (1 + tolerance) / design.layers),
  };
  const starts = STARTS_PER_JOB[context.effort];
  const jobs = range(JOBS).map(() => ({ graph, bounds, starts, seed: random.seed() }));
  const { layerOf } = bestOf(
    await context.parallel(PARTITION_TASK, jobs, 2000 * starts * graph.neighbour.length),
  );
  for (const [index, core] of design.cores.entries()) core.layer = layerOf[index];
  checkBalance(context, tolerance);
}

function checkBalance({ design, spec, warn }: PassContext, tolerance: number): void {
  const areaOn = (layer: number): number =>
    sumOf(design.cores, (core) => (core.layer === layer ? geometry.areaOf(core.shape) : 0));
  const areas = range(design.layers).map(areaOn);
  const mean = sumOf(areas, Number) / design.layers;
  const deviation = maxOf(areas, (area) => Math.abs(area / mean - 1));
  if (deviation <= tolerance + 1e-9) return;
  const problem = {
    code: 'limit/layer-balance',
    message: `the best split found leaves a layer's area ${Math.ceil(100 * deviation)}% from the mean, beyond the ${Math.round(100 * tolerance)}% allowed`,
    remedy: `set stack.area_tolerance to ${Math.ceil(100 * deviation) / 100}, or pin fewer cores to layers`,
    path: ['stack', 'area_tolerance'],
  };
  if (spec.stack.area_tolerance !== undefined) throw new NocsmithError('unmet', problem);
  warn(problem);
}

export const layersPlugin = definePlugin({
  name: 'nocsmith:layers',
  passes: [
    {
      name: 'layers',
      description: 'Assigns cores to layers of even area, with the least traffic between them',
      stage: 'layers',
      provides: ['layers'],
      invalidates: ['floorplan'],
      run: assignLayers,
    },
  ],
});
