import { byName, groupBy } from '../../support/collections.js';
import { areaOf, blocksOf, overlaps, rectOf, TOUCHING } from '../geometry.js';
import type { Block, Core, Design, Rect } from '../types.js';
import { isIndex } from './structure.js';

export function* checkLayers(design: Design): Iterable<string> {
  for (const { name, layer } of blocksOf(design)) {
    if (!isIndex(layer, design.layers)) yield `${name} is on layer ${layer}, which does not exist`;
  }
  for (const { name, layer, pinned } of design.cores) {
    if ((pinned.layer ?? layer) !== layer)
      yield `core ${name} is on layer ${layer}, but is pinned to layer ${pinned.layer}`;
  }
}

export function* checkGeometry(design: Design): Iterable<string> {
  if (!design.facts.includes('floorplan')) return;
  const blocks = design.facts.includes('placement') ? blocksOf(design) : design.cores;
  const unplaced = blocks.filter(({ rect }) => !(rect && rect.width > 0 && rect.height > 0));
  for (const { name } of unplaced) yield `${name} has no place on the die`;
  if (unplaced.length > 0) return;

  for (const core of design.cores) yield* checkCore(core);
  for (const block of blocks) {
    if (!design.outline || !holds(design.outline, rectOf(block)))
      yield `${block.name} lies outside the outline`;
  }
  for (const layer of groupBy(blocks, (block) => block.layer).values()) yield* findOverlaps(layer);
}

/** A vertical link has one array on each layer that it joins or passes but the lowest, all in line. */
export function* checkVias(design: Design): Iterable<string> {
  if (!design.facts.includes('placement')) return;
  const nodes = byName<Block>([...design.cores, ...design.routers]);
  const arraysOf = groupBy(design.viaArrays, ({ link }) => link);
  for (const { name, from, to } of design.links) {
    const [lower, upper] = [from, to].map((end) => nodes.get(end)?.layer ?? 0).sort((a, b) => a - b);
    const arrays = (arraysOf.get(name) ?? []).toSorted((a, b) => a.layer - b.layer);
    if (arrays.length !== upper - lower || arrays.some(({ layer }, index) => layer !== lower + 1 + index)) {
      yield `link ${name} runs between layers ${lower} and ${upper}, but has via arrays on [${arrays.map(({ layer }) => layer)}]`;
    }
    if (arrays.some(({ rect }) => rect?.x !== arrays[0].rect?.x || rect?.y !== arrays[0].rect?.y)) {
      yield `the via arrays of link ${name} do not line up`;
    }
  }
}

function holds(outer: Rect, inner: Rect): boolean {
  const right = outer.x + outer.width - inner.x - inner.width;
  const top = outer.y + outer.height - inner.y - inner.height;
  return Math.min(inner.x - outer.x, inner.y - outer.y, right, top) > -TOUCHING;
}

function* checkCore(core: Core): Iterable<string> {
  const { name, shape, pinned } = core;
  const { x, y, width, height } = rectOf(core);
  const near = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.max(1, b);
  const isUpright = shape.kind === 'hard' && near(width, shape.width);
  const keepsShape =
    shape.kind === 'hard'
      ? isUpright || (shape.rotate && near(height, shape.width))
      : Math.max(width / height, height / width) <= shape.maxAspect * (1 + 1e-6);
  if (!keepsShape || !near(width * height, areaOf(shape)))
    yield `core ${name} does not have the shape that the spec gives it`;
  if (pinned.position && !(near(x, pinned.position.x) && near(y, pinned.position.y))) {
    yield `core ${name} is not at its pinned position`;
  }
}

function* findOverlaps(blocks: Block[]): Iterable<string> {
  const sorted = blocks.toSorted((a, b) => rectOf(a).x - rectOf(b).x);
  for (const [index, block] of sorted.entries()) {
    const rect = rectOf(block);
    for (
      let other = index + 1;
      other < sorted.length && rectOf(sorted[other]).x < rect.x + rect.width;
      other++
    ) {
      if (overlaps(rect, rectOf(sorted[other]))) yield `${block.name} overlaps ${sorted[other].name}`;
    }
  }
}
