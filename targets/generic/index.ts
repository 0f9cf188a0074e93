import type { CostModel, Plugin } from '../../compiler/index.js';

// Leakage and energy follow the 70 nm figures of Yan and Lin, "Design of Application-Specific 3D
// Networks-on-Chip Architectures". Areas are our own estimates from cell sizes.
const LEAKAGE = { bufferBit: 1.95e-6, crosspointBit: 7.66e-6, outputBit: 3.9e-6 };
const ENERGY = { port: 0.055e-12, crosspoint: 0.0267e-12 };
const AREA = { bufferBit: 16, crosspointBit: 4, port: 120 };
const WIRE = {
  joulesPerUm: 4.89e-17,
  joulesPerLayer: 3.7e-15,
  wattsPerUm: 4.8e-10,
  secondsPerUm: 1e-13,
  pitchUm: 1,
};

function costModel(clockHz: number): CostModel {
  const reachUm = 0.5 / clockHz / WIRE.secondsPerUm;
  return {
    router: ({ inputs, outputs, crosspoints, bufferBeats, dataBits }) => ({
      areaUm2:
        dataBits * (bufferBeats * AREA.bufferBit + crosspoints * AREA.crosspointBit) +
        (inputs + outputs) * AREA.port,
      staticWatts:
        dataBits *
        (bufferBeats * LEAKAGE.bufferBit + crosspoints * LEAKAGE.crosspointBit + outputs * LEAKAGE.outputBit),
      joulesPerBit: (inputs + outputs) * ENERGY.port + crosspoints * ENERGY.crosspoint,
    }),
    link: ({ lengthUm, layersCrossed, widthBits }) => ({
      areaUm2: widthBits * (lengthUm * 0.01 + layersCrossed * 100),
      staticWatts: widthBits * lengthUm * WIRE.wattsPerUm,
      joulesPerBit: lengthUm * WIRE.joulesPerUm + layersCrossed * WIRE.joulesPerLayer,
    }),
    stages: ({ lengthUm }) => Math.max(0, Math.ceil(lengthUm / reachUm) - 1),
    viaArraySide: (wires) => Math.ceil(Math.sqrt(wires)) * 10,
  };
}

export const genericTarget: Plugin = {
  name: 'nocsmith:generic',
  targets: [
    {
      name: 'generic',
      description: 'Portable RTL, priced for a standard-cell process',
      defaultClockHz: 500e6,
      costModel: ({ clockHz }) => costModel(clockHz),
    },
  ],
};
