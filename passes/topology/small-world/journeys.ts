import { type Design, type Flow, lookUp } from '../../../compiler/index.js';

/** A flow to one of its destinations, between two tiles. */
export interface Journey {
  flow: Flow;
  from: number;
  to: number;
}

/** In the design's order. */
export function journeysOf({ cores, flows }: Design, tileOf: Int32Array): Journey[] {
  const tiles = new Map(cores.map(({ name }, index) => [name, tileOf[index]]));
  return flows.flatMap((flow) =>
    flow.to.map((end) => ({ flow, from: lookUp(tiles, flow.from), to: lookUp(tiles, end) })),
  );
}
