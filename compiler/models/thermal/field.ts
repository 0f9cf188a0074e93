import type { Rect } from '../../design/types.js';
import { range } from '../../support/collections.js';
import { type ThermalSettings, ThermalStack } from './stack.js';

export interface HeatSource {
  rect: Rect;
  layer: number;
  watts: number;
}

/** Resolves features down to about this share of the die's side. */
const FULL_MODES = 64;

/**
 * The steady-state temperature of a stack, as a cosine series across the die with each term solved exactly through the
 * layers. With few `modes` it is a fast, smoothed estimate, and sources can be added and taken away one by one.
 */
export class HeatField {
  private readonly ambient: number;
  private readonly layers: number;
  private readonly die: { width: number; height: number };
  private readonly modes: number;
  /** For each mode, the matrix between layers, scaled to turn watts into kelvin. */
  private readonly impedances: Float64Array;
  /** Both by layer, then mode. */
  private readonly power: Float64Array;
  private readonly rise: Float64Array;
  private isSolved = true;
  private readonly across: Float64Array;
  private readonly up: Float64Array;

  constructor(
    settings: ThermalSettings,
    layers: number,
    die: { width: number; height: number },
    modes = FULL_MODES,
  ) {
    this.ambient = settings.ambient;
    this.layers = layers;
    this.die = die;
    this.modes = modes;
    this.power = new Float64Array(layers * modes * modes);
    this.impedances = new Float64Array(modes * modes * layers * layers);
    this.rise = new Float64Array(layers * modes * modes);
    this.across = new Float64Array(modes);
    this.up = new Float64Array(modes);
    const stack = new ThermalStack(settings, layers, die);
    for (const across of range(modes)) {
      for (const up of range(modes)) {
        const scale = ((across > 0 ? 2 : 1) * (up > 0 ? 2 : 1)) / (die.width * die.height);
        const wavenumber = Math.PI * Math.hypot(across / die.width, up / die.height);
        const first = (across * modes + up) * layers * layers;
        for (const [entry, impedance] of stack.impedances(wavenumber).entries())
          this.impedances[first + entry] = impedance * scale;
      }
    }
  }

  /** Negative watts take a source away again. */
  add({ rect, layer, watts }: HeatSource): void {
    const { modes, power, across, up } = this;
    this.averageWavesOver(rect);
    for (let column = 0, slot = layer * modes * modes; column < modes; column++) {
      const share = watts * across[column];
      for (let row = 0; row < modes; row++) power[slot++] += share * up[row];
    }
    this.isSolved = false;
  }

  /** The mean temperature, in kelvin, over a rectangle of a layer. */
  meanOver(rect: Rect, layer: number): number {
    const { modes, rise, across, up } = this;
    this.solve();
    this.averageWavesOver(rect);
    let kelvin = this.ambient;
    for (let column = 0, slot = layer * modes * modes; column < modes; column++) {
      let sum = 0;
      for (let row = 0; row < modes; row++) sum += rise[slot++] * up[row];
      kelvin += sum * across[column];
    }
    return kelvin;
  }

  /** Mean temperatures over a grid of cells, row by row from the bottom. */
  cells(layer: number, columns: number, rows: number): number[][] {
    const width = this.die.width / columns;
    const height = this.die.height / rows;
    return range(rows).map((row) =>
      range(columns).map((column) =>
        this.meanOver({ x: column * width, y: row * height, width, height }, layer),
      ),
    );
  }

  private solve(): void {
    if (this.isSolved) return;
    const { layers, power, rise, impedances } = this;
    const count = this.modes * this.modes;
    for (let mode = 0; mode < count; mode++) {
      for (let at = 0; at < layers; at++) {
        let sum = 0;
        for (let from = 0; from < layers; from++)
          sum += impedances[(mode * layers + at) * layers + from] * power[from * count + mode];
        rise[at * count + mode] = sum;
      }
    }
    this.isSolved = true;
  }

  private averageWavesOver({ x, y, width, height }: Rect): void {
    averageCosines(this.across, (Math.PI * x) / this.die.width, (Math.PI * (x + width)) / this.die.width);
    averageCosines(this.up, (Math.PI * y) / this.die.height, (Math.PI * (y + height)) / this.die.height);
  }
}

/** The mean of cos(mode * angle) between two angles, with the sines by Chebyshev's recurrence. */
function averageCosines(means: Float64Array, from: number, to: number): void {
  const stepFrom = 2 * Math.cos(from);
  const stepTo = 2 * Math.cos(to);
  let sineFrom = Math.sin(from);
  let sineTo = Math.sin(to);
  let earlierFrom = 0;
  let earlierTo = 0;
  means[0] = 1;
  for (let mode = 1; mode < means.length; mode++) {
    means[mode] = (sineTo - sineFrom) / (mode * (to - from));
    const nextFrom = stepFrom * sineFrom - earlierFrom;
    const nextTo = stepTo * sineTo - earlierTo;
    earlierFrom = sineFrom;
    earlierTo = sineTo;
    sineFrom = nextFrom;
    sineTo = nextTo;
  }
}
