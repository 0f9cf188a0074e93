import {
  type Cost,
  entryOf,
  geometry,
  type LinkShape,
  type PassContext,
  type RouterShape,
  stageShape,
  sumOf,
  wattsOf,
} from '../../compiler/index.js';

/** What a piece of hardware adds to the objective: so much for being there, and so much for each bit/s through it. */
export interface Price {
  fixed: number;
  perLoad: number;
}

export const FREE: Price = { fixed: 0, perLoad: 0 };

/** Keeps an objective of area or latency alone from being indifferent to waste. */
const LEAST_POWER_WEIGHT = 0.02;

/** Folds power, area and latency into one number, each relative to a plain reference network so that weights compare. */
export class Objective {
  private readonly context: PassContext;
  private readonly perWatt: number;
  private readonly perUm2: number;
  /** For one bit/s delayed by one cycle. */
  private readonly perDelay: number;
  private readonly routerPrices = new Map<number, Price>();
  private readonly stage: Price;

  constructor(context: PassContext) {
    const { design, costs, spec } = context;
    this.context = context;
    // The reference gives every flow a small router and a link of its own, one core long.
    const router = costs.router(this.shape(2, 2, 3));
    const lengthUm = Math.sqrt(
      sumOf(design.cores, ({ shape }) => geometry.areaOf(shape)) / design.cores.length,
    );
    const link = costs.link({ lengthUm, layersCrossed: 0, widthBits: design.dataBits });
    const watts = sumOf(
      design.flows,
      ({ bitsPerSecond }) => wattsOf(router, bitsPerSecond) + wattsOf(link, bitsPerSecond),
    );
    const { power, area, latency } = spec.objective;
    const total = power + area + latency;
    this.perWatt = Math.max(power / total, LEAST_POWER_WEIGHT) / (watts || 1);
    this.perUm2 = area / total / (design.flows.length * (router.areaUm2 + link.areaUm2) || 1);
    this.perDelay = latency / total / (sumOf(design.flows, (flow) => flow.bitsPerSecond) || 1);
    this.stage = this.priceOf(costs.router(stageShape(design.dataBits)), 1);
  }

  /** A router with one way in and one way out is only a wire. */
  router(inputs: number, outputs: number, turns: number): Price {
    if (inputs <= 1 && outputs <= 1) return FREE;
    return entryOf(this.routerPrices, (turns * 1024 + inputs) * 1024 + outputs, () => {
      const { costs, spec } = this.context;
      const price = this.priceOf(costs.router(this.shape(inputs, outputs, turns)), 1);
      const registers = spec.network.hop_cycles - 1;
      return {
        fixed: price.fixed + registers * outputs * this.stage.fixed,
        perLoad: price.perLoad + registers * this.stage.perLoad,
      };
    });
  }

  /** One lane, with the pipeline stages that its length needs. */
  link(lengthUm: number, layersCrossed: number): Price {
    const { costs, design } = this.context;
    const shape: LinkShape = { lengthUm, layersCrossed, widthBits: design.dataBits };
    const stages = costs.stages(shape);
    const wires = this.priceOf(costs.link(shape), 0);
    return {
      fixed: wires.fixed + stages * this.stage.fixed,
      perLoad: wires.perLoad + stages * this.stage.perLoad,
    };
  }

  private shape(inputs: number, outputs: number, crosspoints: number): RouterShape {
    const { design, spec } = this.context;
    return {
      inputs,
      outputs,
      crosspoints,
      bufferBeats: inputs * (spec.network.buffer_depth ?? 2),
      dataBits: design.dataBits,
    };
  }

  private priceOf({ staticWatts, areaUm2, joulesPerBit }: Cost, cycles: number): Price {
    return {
      fixed: this.perWatt * staticWatts + this.perUm2 * areaUm2,
      perLoad: this.perWatt * joulesPerBit + this.perDelay * cycles,
    };
  }
}
