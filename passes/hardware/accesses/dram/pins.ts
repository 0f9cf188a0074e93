import { type memoryControllers, rtl } from '../../../../compiler/index.js';
import { numberBits } from '../../logic/vectors.js';

// The port between a controller and its DRAM. A pin `x` is `dram_x_o` where it is driven and `dram_x_i` where it is read.

const DRAM_DRIVES = ['ready', 'read_data'];

function widthsOf(
  { banks, lineBits }: memoryControllers.DramPlan,
  { dataBits }: memoryControllers.Clientele,
) {
  return {
    ready: 1,
    activate: 1,
    activate_bank: numberBits(banks),
    address: lineBits - rtl.bitsFor(banks),
    read: 1,
    write: 1,
    column_bank: numberBits(banks),
    precharge: banks,
    refresh: 1,
    write_enable: 1,
    write_data: dataBits,
    read_enable: 1,
    read_data: dataBits,
  };
}

export type DramPins = Record<keyof ReturnType<typeof widthsOf>, rtl.Signal>;

type Side = 'controller' | 'device';

function portName(pin: string, side: Side): string {
  return `dram_${pin}_${DRAM_DRIVES.includes(pin) === (side === 'device') ? 'o' : 'i'}`;
}

export function addDramPins(
  module: rtl.Module,
  plan: memoryControllers.DramPlan,
  clientele: memoryControllers.Clientele,
  side: Side,
): DramPins {
  const pins = Object.entries(widthsOf(plan, clientele)).map(([pin, width], place) => {
    const name = portName(pin, side);
    const options = { comment: place === 0 ? 'Commands and data of the DRAM' : undefined };
    return [pin, module[name.endsWith('_o') ? 'output' : 'input'](name, width, options)];
  });
  return Object.fromEntries(pins) as DramPins;
}

/** Declares a wire in `parent` for each pin, and gives the connections of a controller's and a device's instances. */
export function dramWires(
  parent: rtl.Module,
  prefix: string,
  plan: memoryControllers.DramPlan,
  clientele: memoryControllers.Clientele,
): Record<Side, Record<string, rtl.Signal>> {
  const wires: Record<Side, Record<string, rtl.Signal>> = { controller: {}, device: {} };
  for (const [pin, width] of Object.entries(widthsOf(plan, clientele))) {
    const wire = parent.wire(`${prefix}_${pin}`, width);
    for (const side of ['controller', 'device'] as const) wires[side][portName(pin, side)] = wire;
  }
  return wires;
}
