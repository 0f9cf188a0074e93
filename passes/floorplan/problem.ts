import { type Core, type Design, entryOf, lookUp, type Point, type Shape } from '../../compiler/index.js';

export interface PlanBlock {
  shape: Shape;
  layer: number;
  /** The lower left corner of a block that cannot move. */
  position?: Point;
}

/** Blocks that should lie close together, by index. */
export interface Net {
  pins: number[];
  weight: number;
}

/** A floorplanning problem as plain data, for a worker thread. */
export interface PlanProblem {
  blocks: PlanBlock[];
  nets: Net[];
  layers: number;
  weights: { area: number; wire: number };
}

export function problemOf({ cores, flows, layers }: Design, weights: PlanProblem['weights']): PlanProblem {
  const indexOf = new Map(cores.map(({ name }, index) => [name, index]));
  const nets = new Map<string, Net>();
  for (const { from, to, bitsPerSecond } of flows) {
    const pins = [from, ...to].map((name) => lookUp(indexOf, name)).sort((a, b) => a - b);
    entryOf(nets, pins.join(), () => ({ pins, weight: 0 })).weight += bitsPerSecond;
  }
  const blockOf = ({ shape, layer, pinned }: Core): PlanBlock => ({
    shape,
    layer,
    position: pinned.position,
  });
  return { blocks: cores.map(blockOf), nets: [...nets.values()], layers, weights };
}

/** The width and height of a block as given; a soft one is square. */
export function naturalSize(shape: Shape): { width: number; height: number } {
  if (shape.kind === 'hard') return { width: shape.width, height: shape.height };
  return { width: Math.sqrt(shape.area), height: Math.sqrt(shape.area) };
}
