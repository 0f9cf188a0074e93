import {
  type Block,
  definePass,
  definePlugin,
  geometry,
  leastBy,
  NocsmithError,
  type PassContext,
  type Problem,
  type Rect,
  range,
  z,
} from '../../compiler/index.js';
import { ANNEAL_TASK } from './annealer.js';
import { DENSE_TASK, isPurePacking } from './dense-packing.js';
import { impossibilities, overflow } from './feasibility.js';
import { type Plan, type PlanProblem, problemOf, stretched } from './problem.js';
import { areRoutersLarge, jointProblem } from './replan.js';
import { tighterPlan } from './tighten.js';
import { layOutTiles } from './tiles.js';

const CHAINS = 2;
/** Each move repacks a layer, so beyond some size it is the steps that bound the work. */
const ANNEALING = {
  fast: { movesPerBlock: 600, mostSteps: 1.5e7 },
  normal: { movesPerBlock: 3000, mostSteps: 1.2e8 },
  high: { movesPerBlock: 60_000, mostSteps: 1.1e9 },
};
const PACKING = {
  fast: { packingsPerBlock: 5, mostSteps: 1.5e8 },
  normal: { packingsPerBlock: 200, mostSteps: 6e8 },
  high: { packingsPerBlock: 30_000, mostSteps: 6e9 },
};
/** So few blocks leave the skyline too little choice, and annealing is quick. */
const MOST_BLOCKS_TO_ANNEAL_TOO = 20;

const displacementOption = z.strictObject({
  displacement: z
    .number()
    .min(0)
    .default(1)
    .describe('Weight of keeping each core where it was; 1 counts as much as an average link.'),
});

function refuse(problems: Problem[]): void {
  if (problems.length > 0) throw new NocsmithError('unmet', problems);
}

async function planFloor(context: PassContext): Promise<void> {
  const { design, spec } = context;
  refuse(impossibilities(design));
  const problem = problemOf(design, spec);
  const isPacking = isPurePacking(problem);
  const plans = isPacking ? await pack(context, problem) : [];
  if (!isPacking || problem.blocks.length <= MOST_BLOCKS_TO_ANNEAL_TOO)
    plans.push(...(await annealChains(context, problem)));
  const { rects } = leastBy(plans, ({ cost }) => cost);
  for (const router of design.routers) router.rect = undefined;
  adopt(context, design.cores, rects);
}

async function planWithRouters(context: PassContext, { displacement } = { displacement: 0 }): Promise<void> {
  const { design } = context;
  refuse(impossibilities(design));
  const { rects } = leastBy(
    await annealChains(context, jointProblem(context, displacement)),
    ({ cost }) => cost,
  );
  const { outline } = design.limits;
  const extent = geometry.outlineAround(rects.map((rect) => ({ rect })));
  const fits = !outline || (extent.width <= outline.width && extent.height <= outline.height);
  // Placement may yet find room in the plan as it is, and otherwise says what is missing.
  if (!fits && design.outline) return;
  const blocks: Block[] = fits ? [...design.cores, ...design.routers] : design.cores;
  adopt(context, blocks, rects);
}

function adopt(context: PassContext, blocks: Block[], rects: Rect[]): void {
  for (const [index, block] of blocks.entries()) block.rect = rects[index];
  context.design.viaArrays = [];
  settleOutline(context, blocks);
}

async function replan(context: PassContext, options: { displacement: number }): Promise<void> {
  if (areRoutersLarge(context) && !context.design.routers.some(({ site }) => site))
    await planWithRouters(context, options);
}

async function tighten(context: PassContext): Promise<void> {
  const { design, spec } = context;
  if (design.links.length === 0 || spec.floorplan.weights.wire === 0 || areRoutersLarge(context)) return;
  const rects = await tighterPlan(context);
  if (rects) adopt(context, design.cores, rects);
}

function pack({ effort, random, parallel }: PassContext, problem: PlanProblem): Promise<Plan[]> {
  const { packingsPerBlock, mostSteps } = PACKING[effort];
  const stepsPerPacking =
    (problem.blocks.length / problem.layers) * (problem.blocks.length / problem.layers + 250);
  const packings = Math.ceil(Math.min(packingsPerBlock * problem.blocks.length, mostSteps / stepsPerPacking));
  const chains = range(CHAINS).map(() => ({ problem, packings, seed: random.seed() }));
  return parallel(DENSE_TASK, chains, (packings * stepsPerPacking) / 8);
}

function annealChains({ effort, random, parallel }: PassContext, problem: PlanProblem): Promise<Plan[]> {
  const { movesPerBlock, mostSteps } = ANNEALING[effort];
  const stepsPerMove = (problem.blocks.length / problem.layers + 10) * (problem.weights.thermal > 0 ? 3 : 1);
  const moves = Math.ceil(Math.min(movesPerBlock * problem.blocks.length, mostSteps / stepsPerMove));
  const chains = range(CHAINS).map(() => ({ problem, moves, seed: random.seed() }));
  return parallel(ANNEAL_TASK, chains, 2 * moves * stepsPerMove);
}

function settleOutline({ design, spec: { floorplan } }: PassContext, placed: Block[] = design.cores): void {
  refuse(overflow(design));
  design.outline = design.limits.outline ? geometry.outlineOf(design) : geometry.outlineAround(placed);
  if (!floorplan.scale_pads) return;
  const places = stretched(Object.values(floorplan.pads), design.outline);
  design.pads = Object.keys(floorplan.pads).map((name, index) => ({ name, ...places[index] }));
}

export const floorplanPlugin = definePlugin({
  name: 'nocsmith:floorplan',
  passes: [
    {
      name: 'floorplan',
      description: 'Places the cores of all layers within one outline, for least area, wire and heat',
      stage: 'floorplan',
      needs: ['layers'],
      provides: ['floorplan'],
      invalidates: ['placement'],
      run: planFloor,
    },
    definePass({
      name: 'replan',
      description: 'Plans cores and routers together, where the routers are too large to slip in between',
      stage: 'placement',
      options: displacementOption,
      needs: ['floorplan', 'links'],
      invalidates: ['placement'],
      run: replan,
    }),
    definePass({
      name: 'refit',
      description: 'Plans the floor again round the routers, as feedback for the topology',
      stage: 'floorplan',
      options: displacementOption,
      needs: ['floorplan', 'links'],
      invalidates: ['placement'],
      run: planWithRouters,
    }),
    {
      name: 'joint-floorplan',
      description: 'Makes the first floorplan, of cores and routers together, once the topology is known',
      stage: 'floorplan',
      needs: ['layers', 'links'],
      provides: ['floorplan'],
      invalidates: ['placement'],
      run: (context) => planWithRouters(context),
    },
    {
      name: 'tighten',
      description: 'Looks for a floorplan of the same size in which the links cost less',
      stage: 'placement',
      needs: ['floorplan', 'links'],
      invalidates: ['placement'],
      run: tighten,
    },
    {
      name: 'tiles',
      description: 'Places the cores of a mesh on their tiles',
      stage: 'floorplan',
      needs: ['tiles'],
      provides: ['floorplan'],
      invalidates: ['placement'],
      run: (context) => {
        layOutTiles(context);
        settleOutline(context);
      },
    },
  ],
});
