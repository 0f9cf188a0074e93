import { z } from 'zod';

// A technology profile. Coefficients have no everyday units, so here each key's name ends in its unit.

const figure = z.number().min(-1e6).max(1e6);
const positive = figure.min(1e-9);
const atLeastZero = figure.min(0);
const pair = z.tuple([figure, figure]);
const triple = z.tuple([figure, figure, figure]);

const origin = {
  source: z.string().describe('Where these figures come from.'),
  extrapolated: z
    .boolean()
    .describe('Whether they were scaled or estimated, and not published or measured for this process.'),
};

const repeater = z.strictObject({
  ...origin,
  intrinsic_delay_ns: triple.describe('Constant, linear and square term in the input slew.'),
  drive_kohm_um: pair.describe('Drive resistance times PMOS width: constant, and per ns of input slew.'),
  output_slew_ns: triple.describe('Constant, per pF of load over PMOS width, and per ns of input slew.'),
  input_pf_per_um: positive.describe('Input capacitance for each micrometre of PMOS and NMOS width.'),
  nmos_leakage_nw: pair.describe('Constant, and per micrometre of width.'),
  pmos_leakage_nw: pair.describe('Constant, and per micrometre of width.'),
  area_um2: pair.describe('Constant, and per micrometre of NMOS width.'),
});

const wire = z.strictObject({
  ...origin,
  width_nm: positive.describe('Width of a wire.'),
  spacing_nm: positive.describe('Space between wires.'),
  thickness_nm: positive.describe('Thickness of the metal.'),
  height_nm: positive.describe('Thickness of the dielectric above and below.'),
  barrier_nm: atLeastZero.describe('Thickness of the barrier on three sides.'),
  dielectric: positive.describe('Relative permittivity.'),
  fringe_ff_per_mm: atLeastZero.describe('Capacitance to ground beyond that of parallel plates.'),
});

const via = z.strictObject({
  ...origin,
  pitch_um: positive.describe('Least pitch that the process allows.'),
  ohms: atLeastZero.describe('Resistance through one die.'),
  ff: atLeastZero.describe('Capacitance through one die.'),
});

const router = z.strictObject({
  ...origin,
  static_uw: triple.describe(
    'Power whatever the traffic, for each bit of a buffer, of a crosspoint and of an output.',
  ),
  pj_per_bit: pair.describe('Energy of a bit passing, for each port and each crosspoint of the router.'),
  area_um2: triple.describe('Area for each bit of a buffer, each bit of a crosspoint, and each port.'),
  table: z
    .array(
      z.strictObject({
        inputs: z.int().min(1),
        outputs: z.int().min(1),
        data_bits: positive,
        static_w: atLeastZero,
        pj_per_bit: atLeastZero,
      }),
    )
    .describe(
      'Measured routers, each `{ inputs, outputs, data_bits, static_w, pj_per_bit }`, used in place of the formula for those sizes.',
    ),
});

const timingSample = z.strictObject({
  nmos_um: positive,
  input_slew_ns: atLeastZero,
  load_pf: atLeastZero,
  delay_ns: z.number(),
  output_slew_ns: z.number(),
});
const cellSample = z.strictObject({
  nmos_um: positive,
  input_pf: positive,
  nmos_leakage_nw: z.number(),
  pmos_leakage_nw: z.number(),
  area_um2: positive,
});

const repeaterSamples = z.strictObject({
  timing: z
    .array(timingSample)
    .describe('Rising outputs, each `{ nmos_um, input_slew_ns, load_pf, delay_ns, output_slew_ns }`.'),
  cells: z
    .array(cellSample)
    .describe('Each `{ nmos_um, input_pf, nmos_leakage_nw, pmos_leakage_nw, area_um2 }`.'),
});

export const PROFILE_NAMES = ['90nm', '70nm', '65nm', '45nm'] as const;

/** What a user writes: changes to a built-in profile. */
export const profileChanges = z.strictObject({
  name: z.string().optional().describe('Shown in the report.'),
  base: z
    .enum(PROFILE_NAMES)
    .default('65nm')
    .describe('The profile that gives whatever this one leaves out.'),
  supply_volts: positive.optional().describe('Supply voltage.'),
  repeater: repeater.partial().optional(),
  repeater_samples: repeaterSamples
    .optional()
    .describe('Measured inverters, to which the repeater coefficients are fitted.'),
  wire: wire.partial().optional(),
  via: via.partial().optional(),
  router: router.partial().optional(),
});

export type ProfileChanges = z.output<typeof profileChanges>;
export type RepeaterSamples = z.output<typeof repeaterSamples>;
export type RepeaterFigures = z.output<typeof repeater>;
export type WireFigures = z.output<typeof wire>;

export interface Technology {
  name: string;
  supply_volts: number;
  repeater: RepeaterFigures;
  wire: WireFigures;
  via: z.output<typeof via>;
  router: z.output<typeof router>;
}

export const FIGURE_GROUPS = ['repeater', 'wire', 'via', 'router'] as const;
