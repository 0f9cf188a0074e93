import {
  type Core,
  type Design,
  entryOf,
  geometry,
  lookUp,
  maxOf,
  type Point,
  type Rect,
  range,
  type Shape,
  type Spec,
  sumOf,
} from '../../compiler/index.js';

export interface Size {
  width: number;
  height: number;
}

export interface PlanBlock {
  shape: Shape;
  layer: number;
  watts: number;
  /** The lower left corner of a block that cannot move. */
  position?: Point;
}

/** Blocks and pads that should lie close together, by index. */
export interface Net {
  blocks: number[];
  pads: number[];
  weight: number;
}

/** A floorplanning problem as plain data, for a worker thread. */
export interface PlanProblem {
  blocks: PlanBlock[];
  pads: Point[];
  nets: Net[];
  /** Routers that take no room, and the links that end at them. They are numbered on from the blocks. */
  routers?: { layers: number[]; links: Net[] };
  layers: number;
  weights: Spec['floorplan']['weights'];
  thermal: Spec['thermal'];
  outline?: Size;
  /** A free outline that counts as larger than this does not fit. */
  mostArea?: number;
  maxAspect: number;
  scalePads: boolean;
}

export interface Plan {
  /** Comparable between plans of one problem. */
  cost: number;
  rects: Rect[];
}

export function problemOf(design: Design, spec: Spec): PlanProblem {
  const { weights, outline, max_aspect, scale_pads, pads } = spec.floorplan;
  const blockOf = ({ shape, layer, watts, pinned }: Core): PlanBlock => ({
    shape,
    layer,
    watts,
    position: pinned.position,
  });
  return {
    blocks: design.cores.map(blockOf),
    pads: Object.values(pads),
    nets: netsOf(design, spec),
    layers: design.layers,
    weights,
    thermal: spec.thermal,
    outline,
    maxAspect: max_aspect,
    scalePads: scale_pads,
  };
}

function netsOf({ cores, flows }: Design, { floorplan }: Spec): Net[] {
  const coreIndex = new Map(cores.map(({ name }, index) => [name, index]));
  const padIndex = new Map(Object.keys(floorplan.pads).map((name, index) => [name, index]));
  const nets = new Map<string, Net>();
  const add = (pins: string[], weight: number): void => {
    const blocks = pins.flatMap((name) => coreIndex.get(name) ?? []).sort((a, b) => a - b);
    const pads = pins.filter((name) => !coreIndex.has(name)).map((name) => lookUp(padIndex, name));
    if (blocks.length > 0)
      entryOf(nets, `${blocks} ${pads}`, () => ({ blocks, pads, weight: 0 })).weight += weight;
  };
  const meanFlow = sumOf(flows, (flow) => flow.bitsPerSecond) / flows.length;
  for (const { from, to, bitsPerSecond } of floorplan.nets_only ? [] : flows)
    add([from, ...to], bitsPerSecond / meanFlow);
  for (const { pins, weight } of floorplan.nets) add(pins, weight);
  return [...nets.values()];
}

/** The block area of the fullest layer: no outline can be smaller. */
export function leastArea({ blocks, layers }: PlanProblem): number {
  return maxOf(range(layers), (layer) =>
    sumOf(blocks, (block) => (block.layer === layer ? geometry.areaOf(block.shape) : 0)),
  );
}

/** An outline's area, where a sliver counts as the least die round it that keeps to the aspect limit. */
export function countedArea(width: number, height: number, maxAspect: number): number {
  return Math.max(width, height / maxAspect) * Math.max(height, width / maxAspect);
}

/** Pads moved so that the outermost lie on the edges of `outline`. */
export function stretched(pads: Point[], outline: Size): Point[] {
  const along = (axis: 'x' | 'y', length: number): number[] => {
    const least = -maxOf(pads, (pad) => -pad[axis]);
    const span = maxOf(pads, (pad) => pad[axis]) - least || 1;
    return pads.map((pad) => ((pad[axis] - least) * length) / span);
  };
  const ys = along('y', outline.height);
  return along('x', outline.width).map((x, index) => ({ x, y: ys[index] }));
}
