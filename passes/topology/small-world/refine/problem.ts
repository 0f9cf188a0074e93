import type { Random } from '../../../../compiler/index.js';
import type { GridSize } from '../../mesh/grid.js';

/** All that one core sends to another. Cores are numbered by the tiles that they start on. */
export interface Demand {
  from: number;
  to: number;
  /** In beats for each cycle. */
  load: number;
}

/** Watts for being there, and watts for each beat in a cycle. */
export interface Power {
  idle: number;
  perLoad: number;
}

export interface LinkPrices extends Power {
  /** With those of the router after it. */
  cycles: number;
}

/** A router with one turn for each input, and what each further turn adds. */
export interface RouterPrices {
  base: Power;
  perTurn: Power;
}

/** The technology's figures as tables, which a worker thread can use. */
export interface Prices {
  /** By inputs and outputs. */
  routers: RouterPrices[][];
  /** By length in tile pitches, and by layers crossed. */
  planar: LinkPrices[];
  vertical: LinkPrices[];
}

export interface RefineProblem {
  size: GridSize;
  /** The heaviest first. */
  demands: Demand[];
  /** Pairs of cores with a limit on the links between them. */
  limits: { from: number; to: number; mostHops: number }[];
  /** By core: those of one kind may change layers with each other. Those of kind -1 stay on theirs. */
  kinds: number[];
  /** Most links into a router from others, and most out of it. */
  mostDegree: number;
  /** The mean over the traffic. */
  packetBeats: number;
  /** Otherwise the vertical links stay as on a mesh. */
  movesVerticalLinks: boolean;
  prices: Prices;
}

/** A one-way link between two routers. */
export type Arc = [from: number, to: number];

export interface Layout {
  arcs: Arc[];
  /** By core. */
  tileOf: number[];
}

/** The index of a demand, more likely an early and so a heavy one. */
export function drawHeavy(demands: Demand[], random: Random): number {
  return Math.floor(random.next() * random.next() * demands.length);
}
