import {
  geometry,
  hopLimitOf,
  lookUp,
  maxOf,
  type PassContext,
  type Point,
} from '../../../compiler/index.js';
import { type PriceTable, priceTableOf } from './prices.js';

export interface Site extends Point {
  layer: number;
}

/** A flow, with its cores by index. */
export interface Traffic {
  source: number;
  sinks: number[];
  bitsPerSecond: number;
  exclusive?: string;
  maxHops: number;
}

/** All that topology synthesis needs to know, as plain data for a worker thread. */
export interface NetworkProblem {
  cores: Site[];
  flows: Traffic[];
  layers: number;
  prices: PriceTable;
  maxPorts: number;
  maxVertical: number;
  isOneWay: boolean;
  /** The load beyond which a link between routers needs another lane. */
  laneLoad: number;
  /** Where jams are priced: the flows at the busiest port, and the load that fills a link. */
  jams?: { portFlows: number; fullLoad: number };
}

/** Routers stand beside cores and not between their centres, so a route is somewhat longer than the straight way. */
const ROUTE_STRETCH = 1.25;

/** Cores that are not placed yet all stand at the origin. */
export function problemOf(context: PassContext): NetworkProblem {
  const { design, spec, costs } = context;
  const cores = design.cores.map(({ rect, layer }) => ({
    ...(rect ? geometry.centreOf(rect) : { x: 0, y: 0 }),
    layer,
  }));
  const indexOf = new Map(design.cores.map(({ name }, index) => [name, index]));
  const flows = design.flows.map((flow): Traffic => {
    const source = lookUp(indexOf, flow.from);
    const sinks = flow.to.map((name) => lookUp(indexOf, name));
    const lengthUm = ROUTE_STRETCH * maxOf(sinks, (sink) => geometry.manhattan(cores[source], cores[sink]));
    const stages =
      flow.maxLatencyCycles === undefined
        ? 0
        : costs.stages({ lengthUm, layersCrossed: 0, widthBits: design.dataBits });
    const maxHops = Math.min(hopLimitOf(flow, spec.network.hop_cycles, stages), flow.targetHops ?? Infinity);
    return { source, sinks, bitsPerSecond: flow.bitsPerSecond, exclusive: flow.exclusive, maxHops };
  });
  return {
    cores,
    flows,
    layers: design.layers,
    prices: priceTableOf(context),
    maxPorts: design.limits.routerPorts,
    maxVertical: design.limits.verticalLinks ?? Infinity,
    isOneWay: design.limits.oneWayVerticalLinks ?? false,
    laneLoad: spec.network.max_link_load * design.dataBits * design.clockHz,
  };
}
