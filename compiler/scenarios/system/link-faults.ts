import type { ControlPort } from '../../design/controls.js';
import { range } from '../../support/collections.js';
import { FaultTrials, type Trial } from '../faults.js';
import type { Layout } from './layout.js';
import type { Scenario } from './scenario.js';
import type { Row } from './tables.js';

/** What is done to the links while random traffic runs. */
export interface LinkFault extends Pick<Scenario, 'name' | 'changes' | 'alarms' | 'brokenAt' | 'cutAt'> {
  /** Cycles before the traffic starts. */
  quiet: number;
}

const BROKEN_AT = 30;
/** An error output rises one cycle after the fault. */
const CYCLES_TO_RISE = 1;

/**
 * The trials of the stream testbench. The ports' models cannot go on after a wrong beat, so a fault without a spare
 * strikes in mid-traffic, and its scenario ends when the error is due. The next begins with a reset, as a controller would.
 */
export function linkFaultsOf({ design, controls }: Layout): LinkFault[] {
  const flagBits = bitsOf(controls.outputs);
  return new FaultTrials(design).all().map(({ name, toggles, flags, mustFail, quietCycles = 0 }) => {
    if (!mustFail) return { name, quiet: quietCycles, changes: changesOf(toggles, controls.inputs) };
    return {
      name: name.replace(/fails-without-spare$/, 'raises-error'),
      quiet: 0,
      changes: changesOf(
        toggles.map((own) => ({ ...own, cycle: BROKEN_AT })),
        controls.inputs,
      ),
      alarms: flags.map(({ low }) => ({ flag: flagBits[low].port })),
      brokenAt: BROKEN_AT,
      cutAt: BROKEN_AT + CYCLES_TO_RISE,
    };
  });
}

/** The bits of some ports, laid end to end. */
function bitsOf(ports: ControlPort[]): { port: number; place: number }[] {
  return ports.flatMap(({ width }, port) => range(width).map((place) => ({ port, place })));
}

function changesOf(toggles: Trial['toggles'], inputs: ControlPort[]): Row<'change'>[] {
  const bits = bitsOf(inputs).map((bit) => ({ ...bit, level: false }));
  return toggles.flatMap(({ low, count, cycle }) =>
    bits.slice(low, low + count).map((bit) => {
      bit.level = !bit.level;
      return { cycle, control: bit.port, place: bit.place, level: bit.level };
    }),
  );
}
