// The polishing model of Jang and Pan, fitted to vias 5 um across: large or dense arrays come out at uneven heights.

const SLOPE_UM = 0.8017;
const OFFSET_UM = 1.226;

export interface ViaArraySize {
  /** Vias along each side. */
  side: number;
  pitchUm: number;
  widthUm: number;
  heightVariationUm: number;
}

export function heightVariationUm(side: number, pitchUm: number): number {
  return Math.max(0, SLOPE_UM * Math.log(side / pitchUm) + OFFSET_UM);
}

/** The smallest square array for so many wires whose height variation is tolerable. */
export function sizeViaArray(wires: number, tolerableUm: number, processPitchUm: number): ViaArraySize {
  const side = Math.ceil(Math.sqrt(wires));
  const pitchUm = Math.max(processPitchUm, side * Math.exp((OFFSET_UM - tolerableUm) / SLOPE_UM));
  return { side, pitchUm, widthUm: side * pitchUm, heightVariationUm: heightVariationUm(side, pitchUm) };
}
