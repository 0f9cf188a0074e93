import { memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { picked } from '../../logic/choices.js';
import { held } from '../../logic/registers.js';
import { burstCursor } from '../responder/parts.js';
import { addMonitor } from './monitor.js';
import { addDramPins, type DramPins } from './pins.js';

const { and, concat, equal, gate, slice } = rtl;

/** A simulator would need gigabytes for a whole DRAM. */
const MOST_STORED_LINE_BITS = 12;

/** The low bits of the line that a column command means. */
function addressedLine(module: rtl.Module, banks: number, pins: DramPins, storedBits: number): rtl.Signal {
  const bankBits = rtl.bitsFor(banks);
  if (storedBits <= bankBits) return module.define('line', slice(pins.column_bank, 0, storedBits));
  const address = slice(pins.address, 0, storedBits - bankBits);
  const open = range(banks).map((bank) =>
    held(module, `bank${bank}_address`, address, and(pins.activate, equal(pins.activate_bank, bank))),
  );
  const row = picked(module, 'open_address', pins.column_bank, open);
  return module.define('line', banks === 1 ? row : concat(row, pins.column_bank));
}

/**
 * For testbenches: a DRAM with a timing monitor, whose `dram_*` ports mirror the controller's. Lines that agree in their
 * lowest `mostLineBits` share their words. The circuit already holds the module that is returned.
 */
export function dramDevice(
  circuit: rtl.Circuit,
  plan: memoryControllers.DramPlan,
  clientele: memoryControllers.Clientele,
  mostLineBits = MOST_STORED_LINE_BITS,
): rtl.Module {
  const { lineWords, dataBits } = clientele;
  const storedBits = Math.min(plan.lineBits, mostLineBits);
  const module = new rtl.Module('dram_device', [
    `For simulation: a DRAM with ${plan.banks} banks, and a monitor of its timing. It needs no initialisation.`,
    `It tells lines apart by their lowest ${storedBits} bits.`,
  ]);
  const pins = addDramPins(module, plan, clientele, 'device');
  module.assign(pins.ready, rtl.HIGH);

  module.section('Each burst moves the line that was open in its bank at the command.');
  const line = addressedLine(module, plan.banks, pins, storedBits);
  const bursts = { most: memoryControllers.scheduleOf(plan.timing, lineWords).inService, lineWords, line };
  const read = burstCursor(circuit, module, 'read', {
    ...bursts,
    announces: pins.read,
    movesWord: pins.read_enable,
  });
  const write = burstCursor(circuit, module, 'write', {
    ...bursts,
    announces: pins.write,
    movesWord: pins.write_enable,
  });
  const words = module.memory('words', dataBits, read.address.width);
  module.write(words, write.address, pins.write_data, pins.write_enable);
  module.assign(
    pins.read_data,
    gate(module.define('read_word', module.read(words, read.address)), pins.read_enable),
  );
  addMonitor(module, plan, pins, lineWords);
  return circuit.add(module);
}
