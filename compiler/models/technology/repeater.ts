import { leastSquares } from '../../support/least-squares.js';
import type { RepeaterFigures, RepeaterSamples } from './schema.js';

// The inverter model of Carloni et al. Units: ns, pF, kohm, um, nW. A repeater's size is its NMOS width.

const PMOS_RATIO = 2;
/** The largest input slew that the coefficients were fitted to; beyond it their delay would start to fall. */
export const LONGEST_SLEW_NS = 0.71;

export function repeaterDelay(
  figures: RepeaterFigures,
  size: number,
  inputSlew: number,
  load: number,
): number {
  const [constant, linear, square] = figures.intrinsic_delay_ns;
  const [drive, drivePerSlew] = figures.drive_kohm_um;
  const slew = Math.min(inputSlew, LONGEST_SLEW_NS);
  return (
    constant +
    linear * slew +
    square * slew * slew +
    ((drive + drivePerSlew * inputSlew) * load) / (PMOS_RATIO * size)
  );
}

export function outputSlew(figures: RepeaterFigures, size: number, inputSlew: number, load: number): number {
  const [constant, perLoad, perSlew] = figures.output_slew_ns;
  return constant + (perLoad * load) / (PMOS_RATIO * size) + perSlew * inputSlew;
}

export function inputCapacitance(figures: RepeaterFigures, size: number): number {
  return figures.input_pf_per_um * (1 + PMOS_RATIO) * size;
}

/** The mean of the two states of the output. */
export function repeaterLeakage(
  { nmos_leakage_nw: nmos, pmos_leakage_nw: pmos }: RepeaterFigures,
  size: number,
): number {
  return (Math.max(0, nmos[0] + nmos[1] * size) + Math.max(0, pmos[0] + pmos[1] * PMOS_RATIO * size)) / 2;
}

export function repeaterArea({ area_um2 }: RepeaterFigures, size: number): number {
  return area_um2[0] + area_um2[1] * size;
}

/** Fits the coefficients by regression, or returns nothing if the samples vary too little to settle them. */
export function fitRepeater({
  timing,
  cells,
}: RepeaterSamples): Omit<RepeaterFigures, 'source' | 'extrapolated'> | undefined {
  const rows = timing.map((sample) => ({
    ...sample,
    slew: sample.input_slew_ns,
    effort: sample.load_pf / (PMOS_RATIO * sample.nmos_um),
  }));
  const delay = leastSquares(
    rows.map(({ slew, effort, delay_ns }) => [[1, slew, slew * slew, effort, effort * slew], delay_ns]),
  );
  const slews = leastSquares(
    rows.map(({ slew, effort, output_slew_ns }) => [[1, effort, slew], output_slew_ns]),
  );
  const input = leastSquares(cells.map((cell) => [[(1 + PMOS_RATIO) * cell.nmos_um], cell.input_pf]));
  const nmos = leastSquares(cells.map((cell) => [[1, cell.nmos_um], cell.nmos_leakage_nw]));
  const pmos = leastSquares(cells.map((cell) => [[1, PMOS_RATIO * cell.nmos_um], cell.pmos_leakage_nw]));
  const area = leastSquares(cells.map((cell) => [[1, cell.nmos_um], cell.area_um2]));
  if (!delay || !slews || !input || !nmos || !pmos || !area) return undefined;
  return {
    intrinsic_delay_ns: [delay[0], delay[1], delay[2]],
    drive_kohm_um: [delay[3], delay[4]],
    output_slew_ns: [slews[0], slews[1], slews[2]],
    input_pf_per_um: input[0],
    nmos_leakage_nw: [nmos[0], nmos[1]],
    pmos_leakage_nw: [pmos[0], pmos[1]],
    area_um2: [area[0], area[1]],
  };
}
