import type { Spec } from '../../spec/schema.js';
import { range } from '../../support/collections.js';

// Heat flow through flat layers, for one cosine wave across them at a time. Units: um, W, K.

export type ThermalSettings = Spec['thermal'];

interface Slab {
  thickness: number;
  conductivity: number;
}

/** Heat flux over temperature at one face of some slabs, and the share of that temperature that reaches their far face. */
interface Passage {
  admittance: number;
  transfer: number;
}

const SPREADING_MODES = 60;

/** `slabs` run from the far face, where the admittance is `beyond`, to the near one. */
function through(slabs: Slab[], wavenumber: number, beyond: number): Passage {
  let admittance = beyond;
  let transfer = 1;
  for (const { thickness, conductivity } of slabs) {
    const tanh = Math.tanh(wavenumber * thickness);
    const resistance = (wavenumber === 0 ? thickness : tanh / wavenumber) / conductivity;
    transfer /= Math.cosh(wavenumber * thickness) * (1 + admittance * resistance);
    admittance = (admittance + conductivity * wavenumber * tanh) / (1 + admittance * resistance);
  }
  return { admittance, transfer };
}

/** The dies and their package. Power enters, and temperature is read, at the face of each die that is farthest from the sink. */
export class ThermalStack {
  private readonly settings: ThermalSettings;
  private readonly layers: number;
  private readonly packageAdmittance: number;
  private readonly filmAdmittance: number;

  constructor(settings: ThermalSettings, layers: number, die: { width: number; height: number }) {
    const { spreader, sink, sink_resistance } = settings;
    this.settings = settings;
    this.layers = layers;
    const atLeast = (side: number, inner: typeof die): typeof die => ({
      width: Math.max(side, inner.width),
      height: Math.max(side, inner.height),
    });
    const spreaderSize = atLeast(spreader.side, die);
    const sinkSize = atLeast(sink.side, spreaderSize);
    const areaOf = ({ width, height }: typeof die): number => width * height;
    this.filmAdmittance = 1 / (sink_resistance * areaOf(sinkSize));
    const resistance =
      sink_resistance +
      sink.thickness / (sink.conductivity * areaOf(sinkSize)) +
      spreader.thickness / (spreader.conductivity * areaOf(spreaderSize)) +
      this.spreadingResistance(spreaderSize, sinkSize, [sink]) +
      this.spreadingResistance(die, spreaderSize, [sink, spreader]);
    this.packageAdmittance = 1 / (resistance * areaOf(die));
  }

  /** Entry `at * layers + from`: the temperature wave on layer `at` for a unit wave of heat flux on layer `from`. */
  impedances(wavenumber: number): number[] {
    const {
      silicon_conductivity: conductivity,
      base_die_thickness,
      die_thickness,
      bond,
      spreader,
      sink,
    } = this.settings;
    const { layers } = this;
    const die = { thickness: die_thickness, conductivity };
    // Overhang matters only to the mean: every other wave dies out in the metal under the die.
    const belowInterface =
      wavenumber === 0
        ? this.packageAdmittance
        : through([sink, spreader], wavenumber, this.filmAdmittance).admittance;
    const down = [
      through(
        [this.settings.interface, { thickness: base_die_thickness, conductivity }],
        wavenumber,
        belowInterface,
      ),
    ];
    const up = [{ admittance: 0, transfer: 0 }];
    for (let layer = 1; layer < layers; layer++) {
      down.push(through([bond, die], wavenumber, down[layer - 1].admittance));
      up.unshift(through([die, bond], wavenumber, up[0].admittance));
    }
    const result = new Array<number>(layers * layers).fill(0);
    for (let from = 0; from < layers; from++) {
      let impedance = 1 / (down[from].admittance + up[from].admittance);
      for (let at = from; at >= 0; at--) {
        result[at * layers + from] = impedance;
        result[from * layers + at] = impedance;
        impedance *= down[at].transfer;
      }
    }
    return result;
  }

  /** What it costs, beyond plain conduction, for heat from a centred source to fan out over a larger plate. */
  private spreadingResistance(
    source: { width: number; height: number },
    plate: typeof source,
    slabs: Slab[],
  ): number {
    const weightsAlong = (ratio: number): number[] =>
      range(SPREADING_MODES).map((mode) =>
        mode === 0 ? 1 : 2 * (Math.sin(mode * Math.PI * ratio) / (mode * Math.PI * ratio)) ** 2,
      );
    // A plate many times the source's size acts as an endless one, and the series could not resolve it.
    const width = Math.min(plate.width, 12 * source.width);
    const height = Math.min(plate.height, 12 * source.height);
    const acrossWeights = weightsAlong(source.width / width);
    const upWeights = weightsAlong(source.height / height);
    let resistance = 0;
    for (const [across, acrossWeight] of acrossWeights.entries()) {
      for (const [up, upWeight] of upWeights.entries()) {
        if (across + up === 0) continue;
        const wavenumber = 2 * Math.PI * Math.hypot(across / width, up / height);
        resistance += (acrossWeight * upWeight) / through(slabs, wavenumber, this.filmAdmittance).admittance;
      }
    }
    return resistance / (width * height);
  }
}
