import type { GridSize } from './grid.js';

export interface Traffic {
  from: number;
  to: number;
  /** What each link between routers costs. The weights sum to 1. */
  weight: number;
  bitsPerSecond: number;
  /** In links between routers. */
  maxDistance: number;
}

export const TURN_MODELS = ['xy', 'west-first', 'odd-even'] as const;
export type TurnModel = (typeof TURN_MODELS)[number];

export const OPEN_ZONE = 0;
export const BLOCKED_ZONE = -1;

/** Cores onto tiles, as plain data for a worker thread. A core may stand only on a tile of its own zone. */
export interface MappingProblem {
  size: GridSize;
  cores: { zone: number; layer?: number }[];
  tileZones: Int32Array;
  traffic: Traffic[];
  routing: TurnModel;
  /** The most bit/s on a link, or Infinity if links may be widened. */
  linkLimit: number;
}

export interface Mapping {
  cost: number;
  tileOf: Int32Array;
}

/** With weights that sum to 1, a hop too many outweighs any saving. */
export const COST_OF_EXCESS_HOP = 2;

export function mayStand({ cores, tileZones, size }: MappingProblem, core: number, tile: number): boolean {
  const { zone, layer } = cores[core];
  return (
    zone === tileZones[tile] &&
    (layer === undefined || layer === Math.floor(tile / (size.columns * size.rows)))
  );
}

export function costAt({ weight, maxDistance }: Traffic, distance: number): number {
  return weight * distance + COST_OF_EXCESS_HOP * Math.max(0, distance - maxDistance);
}

/** Each core's flows, in and out. */
export function trafficByCore({ cores, traffic }: MappingProblem): Traffic[][] {
  const byCore = cores.map((): Traffic[] => []);
  for (const flow of traffic) {
    byCore[flow.from].push(flow);
    byCore[flow.to].push(flow);
  }
  return byCore;
}
