import type { PROFILE_NAMES, RepeaterFigures, Technology, WireFigures } from './schema.js';

const CARLONI =
  'Carloni, Kahng, Muddu, Pinto, Samadi and Sharma, "Interconnect Modeling for Improved System-Level Design Optimization"';
const YAN = 'Yan and Lin, "Design of Application-Specific 3D Networks-on-Chip Architectures"';
const JANG = 'Jang and Pan, "Chemical-Mechanical Polishing-Aware Application-Specific 3D NoC Design"';

const REPEATER_90: RepeaterFigures = {
  source: `${CARLONI}, 90 nm`,
  extrapolated: false,
  intrinsic_delay_ns: [0.013, 0.217, -0.088],
  drive_kohm_um: [3.008, 1.494],
  output_slew_ns: [0.015, 5.553, 0.128],
  input_pf_per_um: 0.0015,
  nmos_leakage_nw: [-6.128, 29.313],
  pmos_leakage_nw: [1.261, 13.274],
  area_um2: [1.312, 1.099],
};

const REPEATER_65: RepeaterFigures = {
  source: `${CARLONI}, 65 nm`,
  extrapolated: false,
  intrinsic_delay_ns: [0.008, 0.234, -0.144],
  drive_kohm_um: [2.219, 1.252],
  output_slew_ns: [0.012, 4.162, 0.142],
  input_pf_per_um: 0.0011,
  nmos_leakage_nw: [-6.034, 26.561],
  pmos_leakage_nw: [1.238, 27.082],
  area_um2: [0.657, 0.866],
};

/** Each coefficient changes from 65 to 45 nm by the ratio by which it changed from 90 to 65 nm. */
function repeaterOneNodeOn(): RepeaterFigures {
  const step = (older: number, newer: number): number => (newer * newer) / older;
  const lists = [
    'intrinsic_delay_ns',
    'drive_kohm_um',
    'output_slew_ns',
    'nmos_leakage_nw',
    'pmos_leakage_nw',
    'area_um2',
  ] as const;
  return {
    ...REPEATER_65,
    ...Object.fromEntries(
      lists.map((key) => [key, REPEATER_65[key].map((value, term) => step(REPEATER_90[key][term], value))]),
    ),
    input_pf_per_um: step(REPEATER_90.input_pf_per_um, REPEATER_65.input_pf_per_um),
    source: `the trend from 90 to 65 nm in ${CARLONI}, continued by one node`,
    extrapolated: true,
  };
}

/** Its barrier and fringe are our choices, which give the published 46 ohm/mm and 192.5 fF/mm within 3%. */
const THICK_WIRE_70: WireFigures = {
  source: `global metal in ${YAN}`,
  extrapolated: false,
  width_nm: 500,
  spacing_nm: 500,
  thickness_nm: 1100,
  height_nm: 800,
  barrier_nm: 10,
  dielectric: 2.7,
  fringe_ff_per_mm: 57.4,
};

/** That wire is a thick top metal, three times as fast as the global wires that Carloni et al. signed off. */
function wireAt(nanometres: number): WireFigures {
  if (nanometres === 70) return THICK_WIRE_70;
  const scale = nanometres / 65;
  return {
    ...THICK_WIRE_70,
    source: `our geometry, calibrated at 65 nm to the delay of a 5 mm global wire in ${CARLONI}, and scaled with the node`,
    extrapolated: true,
    width_nm: 200 * scale,
    spacing_nm: 200 * scale,
    thickness_nm: 420 * scale,
    height_nm: 320 * scale,
  };
}

const VIA: Technology['via'] = {
  source: `resistance and capacitance of a 50 um via in ${YAN}; pitch from ${JANG}`,
  extrapolated: false,
  pitch_um: 10,
  ohms: 2.56,
  ff: 30,
};

const ORION_ROUTERS = [
  [2, 2, 0.0069, 0.3225],
  [3, 2, 0.0099, 0.0676],
  [3, 3, 0.0133, 0.5663],
  [4, 3, 0.0172, 0.108],
  [4, 4, 0.0216, 0.8651],
  [5, 4, 0.026, 0.918],
  [5, 5, 0.0319, 1.2189],
].map(([inputs, outputs, static_w, pj_per_bit]) => ({
  inputs,
  outputs,
  data_bits: 128,
  static_w,
  pj_per_bit,
}));

/** For each bit of a buffer, each bit of a crosspoint, and each port, at 70 nm: a flip-flop with two multiplexer legs, and one leg. */
const CELL_AREAS_UM2 = [18, 4.5, 140];

/**
 * Orion's routers have a matrix crossbar and registered outputs. The formula follows the square ones of its table;
 * the 3x2 and 4x3 energies there break the trend tenfold.
 */
const ORION_ROUTER: Technology['router'] = {
  source: `the Orion table in ${YAN} as printed, and a formula fitted to it for other sizes; areas are our estimates`,
  extrapolated: true,
  static_uw: [1.95, 7.66, 3.9],
  pj_per_bit: [0.055, 0.0267],
  area_um2: [CELL_AREAS_UM2[0], CELL_AREAS_UM2[1], CELL_AREAS_UM2[2]],
  table: ORION_ROUTERS,
};

/** Our routers are flip-flops and multiplexers, so the static power of Orion's 5x5 router is shared out by cell area. */
function routerAt(nanometres: number, volts: number): Technology['router'] {
  if (nanometres === 70) return ORION_ROUTER;
  const [buffer, crosspoint, port] = CELL_AREAS_UM2;
  const { static_w, data_bits } = ORION_ROUTERS[ORION_ROUTERS.length - 1];
  const microwattsPerUm2 = (volts * 1e6 * static_w) / data_bits / (20 * buffer + 25 * crosspoint);
  const length = nanometres / 70;
  const energy = length * volts ** 2;
  return {
    source: `scaled from the 70 nm Orion routers in ${YAN}, with static power shared out by our estimates of cell area`,
    extrapolated: true,
    static_uw: [buffer * microwattsPerUm2, crosspoint * microwattsPerUm2, 0],
    pj_per_bit: [ORION_ROUTER.pj_per_bit[0] * energy, ORION_ROUTER.pj_per_bit[1] * energy],
    area_um2: [buffer * length ** 2, crosspoint * length ** 2, port * length ** 2],
    table: [],
  };
}

function profile(nanometres: number, volts: number, repeater: RepeaterFigures): Technology {
  return {
    name: `${nanometres}nm`,
    supply_volts: volts,
    repeater,
    wire: wireAt(nanometres),
    via: VIA,
    router: routerAt(nanometres, volts),
  };
}

// Supplies are those of Pinto, Carloni and Sangiovanni-Vincentelli for each node; that of 70 nm is our choice.
export const PROFILES: Record<(typeof PROFILE_NAMES)[number], Technology> = {
  '90nm': profile(90, 1.2, REPEATER_90),
  '70nm': profile(70, 1, { ...REPEATER_65, extrapolated: true }),
  '65nm': profile(65, 0.9, REPEATER_65),
  '45nm': profile(45, 0.6, repeaterOneNodeOn()),
};
