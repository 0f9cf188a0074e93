import { inputCapacitance, outputSlew, repeaterArea, repeaterDelay, repeaterLeakage } from './repeater.js';
import type { Technology, WireFigures } from './schema.js';

// A repeated wire, after Carloni et al. Units: ns, pF, kohm, um.

const BULK_OHM_M = 2.202e-8;
const SCATTERING_OHM_M2 = 1.03e-15;
const VACUUM_PF_PER_UM = 8.854e-6;
/** What a neighbour that switches the other way makes of the coupling capacitance, for delay. */
const WORST_COUPLING = 1.51;
/** Of random data, the share of bits that charge the wire. */
const ACTIVITY = 0.25;

export const WIRE_STYLES = ['single', 'double-spacing', 'double-width', 'shielded'] as const;
export type WireStyle = (typeof WIRE_STYLES)[number];

/** For each micrometre of length. */
export interface Parasitics {
  kohm: number;
  groundPf: number;
  /** To one neighbour. */
  couplingPf: number;
  /** Across the wire: what each wire adds to a bus's width. */
  pitchUm: number;
}

export interface Line {
  lengthUm: number;
  /** Dies that it passes through; they lie in its first segment. */
  vias: number;
  inputSlewNs: number;
}

export interface Buffering {
  count: number;
  size: number;
  delayNs: number;
  worstSlewNs: number;
  joulesPerBit: number;
  leakageWatts: number;
  areaUm2: number;
}

/** Electrons scatter off the walls, so a narrow wire is worse than bulk copper. */
export function resistivityOhmM(widthNm: number): number {
  return BULK_OHM_M + SCATTERING_OHM_M2 / (widthNm * 1e-9);
}

export function parasiticsOf(wire: WireFigures, style: WireStyle = 'single'): Parasitics {
  const width = wire.width_nm * (style === 'double-width' ? 2 : 1);
  const spacing = wire.spacing_nm * (style === 'double-spacing' ? 2 : 1);
  const copperNm2 = (wire.thickness_nm - wire.barrier_nm) * (width - 2 * wire.barrier_nm);
  const permittivity = VACUUM_PF_PER_UM * wire.dielectric;
  const groundPf = (2 * permittivity * width) / wire.height_nm + wire.fringe_ff_per_mm * 1e-6;
  const couplingPf = (permittivity * wire.thickness_nm) / spacing;
  const plain = {
    kohm: (resistivityOhmM(width) * 1e9) / copperNm2,
    groundPf,
    couplingPf,
    pitchUm: (width + spacing) / 1000,
  };
  // A grounded wire on each side turns the coupling into plain capacitance, and doubles the pitch.
  return style === 'shielded'
    ? { ...plain, groundPf: groundPf + 2 * couplingPf, couplingPf: 0, pitchUm: 2 * plain.pitchUm }
    : plain;
}

/** Prices one wire driven by `count` evenly spaced repeaters, each handing its output slew to the next. */
export function bufferedLine(
  technology: Technology,
  parasitics: Parasitics,
  line: Line,
  count: number,
  size: number,
): Buffering {
  const { repeater, via, supply_volts } = technology;
  const segmentUm = line.lengthUm / count;
  const gate = inputCapacitance(repeater, size);
  const coupling = parasitics.couplingPf * segmentUm;
  let slew = line.inputSlewNs;
  let worstSlewNs = slew;
  let delayNs = 0;
  let chargedPf = 0;
  for (let segment = 0; segment < count; segment++) {
    const vias = segment === 0 ? line.vias : 0;
    const ground = parasitics.groundPf * segmentUm + (vias * via.ff) / 1000;
    const kohm = parasitics.kohm * segmentUm + (vias * via.ohms) / 1000;
    const load = gate + ground + 2 * coupling;
    delayNs +=
      repeaterDelay(repeater, size, slew, load) +
      kohm * (0.4 * ground + WORST_COUPLING * coupling + 0.7 * gate);
    slew = outputSlew(repeater, size, slew, load);
    worstSlewNs = Math.max(worstSlewNs, slew);
    chargedPf += load;
  }
  return {
    count,
    size,
    delayNs,
    worstSlewNs,
    joulesPerBit: ACTIVITY * chargedPf * 1e-12 * supply_volts ** 2,
    leakageWatts: count * repeaterLeakage(repeater, size) * 1e-9,
    areaUm2: count * repeaterArea(repeater, size),
  };
}
