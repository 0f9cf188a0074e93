import { geometry, leastBy, type PassContext, type Rect, range } from '../../compiler/index.js';
import { ANNEAL_TASK, type AnnealJob, DOES_NOT_FIT } from './annealer.js';
import { countedArea, leastArea, type PlanBlock, type PlanProblem, type Size } from './problem.js';
import { routedProblem } from './replan.js';
import { wireLengthOf } from './wires.js';

const EFFORT = {
  normal: { movesPerBlock: 2500, mostSteps: 2e7 },
  high: { movesPerBlock: 40_000, mostSteps: 4e8 },
};
/** Fewer moves than this for each block would not undo the damage of warming the plan. */
const LEAST_MOVES_PER_BLOCK = 500;
/** So few blocks can be melted and still set again in time. A larger plan is only warmed. */
const MOST_BLOCKS_TO_MELT = 32;
const MELTING = { start: 0.3, end: 0.025 };
const WARMING = { start: 0.1, end: 0.01 };
const WIRE_FACTOR = 3;
const MOST_GROWTH = 1.02;
/** The widths of rows that are tried, over the side of a square die. */
const ROW_WIDTHS = [1, 1.1, 0.9, 1.2, 0.8, 1.3, 1.4];

/** The first floorplan could only guess at the links. Gives a plan of about its size in which they cost less, if one is found. */
export async function tighterPlan(context: PassContext): Promise<Rect[] | undefined> {
  const { design, effort, random } = context;
  if (effort === 'fast') return undefined;
  const before = design.cores.map(geometry.rectOf);
  const problem = tighteningProblem(context);
  const { movesPerBlock, mostSteps } = EFFORT[effort];
  const stepsPerMove = (before.length / problem.layers + 10) * (problem.weights.thermal > 0 ? 3 : 1);
  const moves = Math.ceil(Math.min(movesPerBlock * before.length, mostSteps / stepsPerMove));
  if (moves < LEAST_MOVES_PER_BLOCK * before.length) return undefined;
  const jobs = startsFor(problem, before).map((start) => ({ problem, moves, seed: random.seed(), start }));
  const plans = await context.parallel(ANNEAL_TASK, jobs, 3 * moves * stepsPerMove);
  const { rects, cost } = leastBy(plans, (plan) => plan.cost);
  return cost < DOES_NOT_FIT && wireLengthOf(problem, rects) < wireLengthOf(problem, before)
    ? rects
    : undefined;
}

/** Within a fixed outline, the margin that the cores have left stays free for the routers. */
function tighteningProblem(context: PassContext): PlanProblem {
  const { design } = context;
  const routed = routedProblem(context);
  const problem = { ...routed, weights: { ...routed.weights, wire: WIRE_FACTOR * routed.weights.wire } };
  const extent = geometry.outlineAround(design.cores);
  return problem.outline
    ? { ...problem, outline: extent, pads: design.pads, scalePads: false }
    : { ...problem, mostArea: MOST_GROWTH * countedArea(extent.width, extent.height, problem.maxAspect) };
}

function startsFor(problem: PlanProblem, rects: Rect[]): AnnealJob['start'][] {
  const warmed = { rects, temperatures: WARMING };
  if (rects.length > MOST_BLOCKS_TO_MELT) return [warmed, warmed];
  const areaOf = (plan: Rect[]): number => {
    const { width, height } = geometry.outlineAround(plan.map((rect) => ({ rect })));
    return countedArea(width, height, problem.maxAspect);
  };
  const side = Math.sqrt(leastArea(problem));
  const flat = leastBy(
    ROW_WIDTHS.map((share) => flatRows(problem, share * side)),
    areaOf,
  );
  return [rects, flat].map((start) => ({ rects: start, temperatures: MELTING }));
}

/** Blocks that all lie flat have their centres closest together, but annealing seldom gets there one block at a time. */
function flatRows({ blocks, layers }: PlanProblem, rowWidth: number): Rect[] {
  const rows = range(layers).map(() => ({ x: 0, y: 0, top: 0 }));
  return blocks.map((block) => {
    const size = flatSize(block);
    const row = rows[block.layer];
    if (row.x > 0 && row.x + size.width > rowWidth) Object.assign(row, { x: 0, y: row.top });
    const rect = { x: row.x, y: row.y, ...size };
    row.x += size.width;
    row.top = Math.max(row.top, row.y + size.height);
    return rect;
  });
}

function flatSize({ shape }: PlanBlock): Size {
  if (shape.kind === 'hard') return geometry.naturalSize(shape);
  const height = Math.sqrt(shape.area / shape.maxAspect);
  return { width: shape.area / height, height };
}
