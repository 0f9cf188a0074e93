import {
  type Cost,
  geometry,
  maxOf,
  type PassContext,
  range,
  stageShape,
} from '../../../../compiler/index.js';
import type { GridSize } from '../../mesh/grid.js';
import type { LinkPrices, Power, Prices, RouterPrices } from './problem.js';

export function pricesOf(
  { design, spec, costs }: Pick<PassContext, 'design' | 'spec' | 'costs'>,
  { columns, rows, layers }: GridSize,
  mostDegree: number,
): Prices {
  const { dataBits, clockHz } = design;
  const powerOf = ({ staticWatts, joulesPerBit }: Cost): Power => ({
    idle: staticWatts,
    perLoad: joulesPerBit * dataBits * clockHz,
  });
  const routerWith = (inputs: number, outputs: number, crosspoints: number): Power => {
    const bufferBeats = inputs * (spec.network.buffer_depth ?? 2);
    return powerOf(costs.router({ inputs, outputs, crosspoints, bufferBeats, dataBits }));
  };
  const routerPrices = (inputs: number, outputs: number): RouterPrices => {
    const base = routerWith(inputs, outputs, inputs);
    const full = routerWith(inputs, outputs, inputs * outputs);
    const turns = Math.max(1, inputs * (outputs - 1));
    return {
      base,
      perTurn: { idle: (full.idle - base.idle) / turns, perLoad: (full.perLoad - base.perLoad) / turns },
    };
  };
  const pitchUm = Math.sqrt(maxOf(design.cores, ({ shape }) => geometry.areaOf(shape)));
  const stage = powerOf(costs.router(stageShape(dataBits)));
  const linkPrices = (length: number, layersCrossed: number): LinkPrices => {
    const shape = { lengthUm: length * pitchUm, layersCrossed, widthBits: dataBits };
    const wires = powerOf(costs.link(shape));
    const stages = costs.stages(shape) + spec.network.hop_cycles - 1;
    return {
      idle: wires.idle + stages * stage.idle,
      perLoad: wires.perLoad + stages * stage.perLoad,
      cycles: 1 + stages,
    };
  };
  // The core's port is one more. Row and column 0 are never read.
  const ports = range(mostDegree + 2).map((count) => Math.max(1, count));
  return {
    routers: ports.map((inputs) => ports.map((outputs) => routerPrices(inputs, outputs))),
    planar: range(columns + rows).map((length) => linkPrices(length, 0)),
    vertical: range(layers).map((crossed) => linkPrices(0, crossed)),
  };
}
