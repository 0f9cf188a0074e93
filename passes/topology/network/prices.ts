import {
  geometry,
  type LinkShape,
  type NetworkPart,
  type PassContext,
  type RouterShape,
  range,
  stageShape,
  sumOf,
  wattsOf,
} from '../../../compiler/index.js';

/** What a piece of hardware adds to the objective: so much for being there, and so much for each bit/s through it. */
export interface Price {
  fixed: number;
  perLoad: number;
}

/**
 * The target's cost model under the spec's objective, as plain tables that a worker thread can use. Power, area and
 * latency are each relative to a plain reference network, so that weights compare and a whole network costs about 1.
 */
export interface PriceTable {
  /** By inputs and outputs: the price with the fewest turns that they allow, and what each further turn adds. */
  routers: { base: Price; perTurn: Price }[][];
  /** By layers crossed and length in steps: one lane, with the pipeline stages that it needs. */
  links: Price[][];
  stepUm: number;
}

/** Keeps an objective of area or latency alone from being indifferent to waste. */
const LEAST_POWER_WEIGHT = 0.02;
const LENGTH_STEPS = 400;
const MOST_TABULATED_PORTS = 64;

export function priceTableOf(context: PassContext): PriceTable {
  const { design, costs, spec } = context;
  const { dataBits } = design;
  const shapeOf = (inputs: number, outputs: number, crosspoints: number): RouterShape => ({
    inputs,
    outputs,
    crosspoints,
    bufferBeats: inputs * (spec.network.buffer_depth ?? 2),
    dataBits,
  });
  const router = (shape: RouterShape): NetworkPart => ({ kind: 'router', shape, cost: costs.router(shape) });
  const link = (shape: LinkShape): NetworkPart => ({ kind: 'link', shape, cost: costs.link(shape) });
  const coreUm = Math.sqrt(sumOf(design.cores, ({ shape }) => geometry.areaOf(shape)) / design.cores.length);
  const priceOf = pricer(context, [
    router(shapeOf(2, 2, 3)),
    link({ lengthUm: coreUm, layersCrossed: 0, widthBits: dataBits }),
  ]);
  const stage = priceOf(router(stageShape(dataBits)));
  const withStages = (price: Price, built: number, passed: number): Price => ({
    fixed: price.fixed + built * stage.fixed,
    perLoad: price.perLoad + passed * stage.perLoad,
  });

  const registers = spec.network.hop_cycles - 1;
  const routerRow = (inputs: number, outputs: number): PriceTable['routers'][0][0] => {
    const [base, larger] = [0, 1].map((more) =>
      priceOf(router(shapeOf(inputs, outputs, Math.max(inputs, outputs) + more))),
    );
    const perTurn = { fixed: larger.fixed - base.fixed, perLoad: larger.perLoad - base.perLoad };
    return { base: withStages(base, registers * outputs, registers), perTurn };
  };
  const ports = range(1 + Math.min(MOST_TABULATED_PORTS, 2 * design.limits.routerPorts));

  const stepUm = ((design.outline?.width ?? 1) + (design.outline?.height ?? 1)) / LENGTH_STEPS;
  const linkPrice = (layersCrossed: number, step: number): Price => {
    const shape = { lengthUm: step * stepUm, layersCrossed, widthBits: dataBits };
    const stages = costs.stages(shape);
    return withStages(priceOf(link(shape)), stages, stages);
  };
  return {
    routers: ports.map((inputs) =>
      ports.map((outputs) => routerRow(Math.max(1, inputs), Math.max(1, outputs))),
    ),
    links: range(design.layers).map((layers) =>
      range(LENGTH_STEPS + 1).map((step) => linkPrice(layers, step)),
    ),
    stepUm,
  };
}

/** The reference network gives every flow some `parts` of its own: a small router, and a link that is one core long. */
function pricer(context: PassContext, parts: NetworkPart[]): (part: NetworkPart) => Price {
  const { flows } = context.design;
  const weights = context.spec.objective;
  const [router, link] = parts.map(({ cost }) => cost);
  const watts = sumOf(
    flows,
    ({ bitsPerSecond }) => wattsOf(router, bitsPerSecond) + wattsOf(link, bitsPerSecond),
  );
  const { power, area, latency } = weights;
  const total = sumOf(Object.values(weights), (weight) => weight);
  const load = sumOf(flows, (flow) => flow.bitsPerSecond);
  const perWatt = Math.max(power / total, LEAST_POWER_WEIGHT) / (watts || 1);
  const perUm2 = area / total / (flows.length * (router.areaUm2 + link.areaUm2) || 1);
  const perDelay = latency / total / (load || 1);
  const added = context.objectives
    .filter(({ name }) => weights[name] > 0)
    .map(({ name, price }) => {
      const reference = sumOf(
        parts.map(price),
        ({ fixed, perLoad }) => fixed * flows.length + perLoad * load,
      );
      return { price, scale: weights[name] / total / (reference || 1) };
    });
  return (part) => {
    const { staticWatts, areaUm2, joulesPerBit } = part.cost;
    const cycles = part.kind === 'router' ? 1 : 0;
    const sum = {
      fixed: perWatt * staticWatts + perUm2 * areaUm2,
      perLoad: perWatt * joulesPerBit + perDelay * cycles,
    };
    for (const { price, scale } of added) {
      const { fixed, perLoad } = price(part);
      sum.fixed += scale * fixed;
      sum.perLoad += scale * perLoad;
    }
    return sum;
  };
}

export function linkPrice({ links, stepUm }: PriceTable, lengthUm: number, layersCrossed: number): Price {
  return links[layersCrossed][Math.min(LENGTH_STEPS, Math.round(lengthUm / stepUm))];
}

/** A further input and output, with their turns. */
export function portCost(prices: PriceTable): number {
  return routerCost(prices, 3, 3, 4, 0) - routerCost(prices, 2, 2, 2, 0);
}

/** A router with one way in and one way out is only a wire. One beyond the table, as in an unfinished network, is priced by its turns. */
export function routerCost(
  { routers }: PriceTable,
  inputs: number,
  outputs: number,
  turns: number,
  load: number,
): number {
  if (inputs <= 1 && outputs <= 1) return 0;
  const row = Math.min(inputs, routers.length - 1);
  const column = Math.min(outputs, routers.length - 1);
  const { base, perTurn } = routers[row][column];
  const furtherTurns = turns - Math.max(row, column) + (inputs - row) + (outputs - column);
  return base.fixed + furtherTurns * perTurn.fixed + load * (base.perLoad + furtherTurns * perTurn.perLoad);
}
