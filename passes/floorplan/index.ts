import {
  type Core,
  type Design,
  definePlugin,
  geometry,
  leastBy,
  NocsmithError,
  type PassContext,
  type Problem,
  type Rect,
  range,
} from '../../compiler/index.js';
import { ANNEAL_TASK } from './annealer.js';
import { naturalSize, problemOf } from './problem.js';
import { layOutTiles } from './tiles.js';

const CHAINS = 2;
const MOVES_PER_BLOCK = { fast: 500, normal: 4000, high: 40_000 };
/** Each move repacks a layer, so large designs get fewer moves for each block. */
const MOST_STEPS = { fast: 1e7, normal: 1e8, high: 2e9 };

async function planFloor(context: PassContext): Promise<void> {
  const { design, spec, effort, random } = context;
  const clashes = pinClashes(design);
  if (clashes.length > 0) throw new NocsmithError('unmet', clashes);
  const problem = problemOf(design, spec.floorplan.weights);
  const stepsPerMove = (design.cores.length + problem.nets.length) / design.layers;
  const moves = Math.ceil(
    Math.min(MOVES_PER_BLOCK[effort] * design.cores.length, MOST_STEPS[effort] / stepsPerMove),
  );
  const chains = range(CHAINS).map(() => ({ problem, moves, seed: random.seed() }));
  const plans = await context.parallel(ANNEAL_TASK, chains, moves * stepsPerMove);
  const { rects } = leastBy(plans, ({ cost }) => cost);
  for (const [index, core] of design.cores.entries()) core.rect = rects[index];
  design.outline = geometry.outlineAround(design.cores);
}

function pinClashes({ cores }: Design): Problem[] {
  const pinnedRect = ({ pinned, shape }: Core): Rect[] =>
    pinned.position ? [{ ...pinned.position, ...naturalSize(shape) }] : [];
  const pinned = cores.flatMap((core) => pinnedRect(core).map((rect) => ({ core, rect })));
  return pinned.flatMap(({ core, rect }, index) =>
    pinned
      .slice(0, index)
      .filter((other) => other.core.layer === core.layer && geometry.overlaps(rect, other.rect))
      .map((other) => ({
        code: 'limit/pinned-overlap',
        message: `cores ${other.core.name} and ${core.name} are pinned to positions that overlap on layer ${core.layer}`,
        remedy: 'move one, or pin them to different layers',
        path: ['cores', core.name, 'position'],
      })),
  );
}

export const floorplanPlugin = definePlugin({
  name: 'nocsmith:floorplan',
  passes: [
    {
      name: 'floorplan',
      description: 'Places the cores of all layers within one outline, for least area and wire',
      stage: 'floorplan',
      needs: ['layers'],
      provides: ['floorplan'],
      invalidates: ['placement'],
      run: planFloor,
    },
    {
      name: 'tiles',
      description: 'Places the cores of a mesh on their tiles',
      stage: 'floorplan',
      needs: ['tiles'],
      provides: ['floorplan'],
      invalidates: ['placement'],
      run: layOutTiles,
    },
  ],
});
