import { geometry, type Rect } from '../../compiler/index.js';
import { type Forest, NONE } from './forest.js';

/** Gives an empty layer the tree that packs its `blocks` into `rects`. Blocks that no tree puts there go on top. */
export function growTree(forest: Forest, layer: number, blocks: number[], rects: Rect[]): void {
  const waiting = blocks.toSorted((a, b) => rects[a].y - rects[b].y);
  const isUnder = (low: Rect, high: Rect): boolean =>
    low.y < high.y && geometry.overlaps({ ...low, height: Infinity }, high);
  const mayLieAt = (block: number, x: number): boolean =>
    Math.abs(rects[block].x - x) <= geometry.TOUCHING &&
    !waiting.some((other) => isUnder(rects[other], rects[block]));
  const adopt = (block: number, parent: number, side: number): void => {
    waiting.splice(waiting.indexOf(block), 1);
    forest.insert(block, parent, side);
    fill(block, 1, rects[block].x + rects[block].width);
    fill(block, 2, rects[block].x);
  };
  const fill = (parent: number, side: number, x: number): void => {
    const child = waiting.find((block) => mayLieAt(block, x));
    if (child !== undefined) adopt(child, parent, side);
  };
  const anchor = forest.anchorOf(layer);
  if (waiting.length > 0) adopt(waiting.find((block) => mayLieAt(block, 0)) ?? waiting[0], anchor, 1);
  for (let top = forest.childOf(anchor, 1); waiting.length > 0; top = forest.childOf(top, 2)) {
    if (forest.childOf(top, 2) === NONE) adopt(waiting[0], top, 2);
  }
}
