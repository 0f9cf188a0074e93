import { definitionOf, type WordAccess } from '../plugin-components.js';
import { addressOf, halvesOf } from '../trace/trace.js';
import type { PluginComponent } from '../types.js';
import type { Level, Meter } from './level.js';

/** In the order of `MODE`. */
const MODES = ['read', 'write', 'partial'] as const;

/** Runs a plugin's model of its component, one word at a time. */
export function pluginLevel(
  component: PluginComponent,
  wordBytes: number,
  joules: number,
  meter: Meter,
  after: Level,
): Level {
  const { definition, options, call } = definitionOf(component);
  const wait = (cycles: number): void => {
    if (!Number.isInteger(cycles) || cycles < 0) throw new Error(`it waits ${cycles} cycles`);
    meter.now += cycles;
  };
  const next: WordAccess = (address, mode) => after.access(...halvesOf(address), 1, MODES.indexOf(mode));
  const access = call(() => definition.simulate(options, { wordBytes, wait, next }));
  return {
    access: (high, low, _, mode) => {
      meter.addedJoules += joules;
      call(() => access(addressOf(high, low), MODES[mode]));
    },
  };
}
