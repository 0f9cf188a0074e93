import { type accesses, maxOf, type rtl } from '../../../compiler/index.js';
import { numberBits } from '../logic/vectors.js';

// The port between a core and its requester's interface. A pin `x` is `x_o` where it is driven and `x_i` where it is read.

const INTERFACE_DRIVES = [
  'request_ready',
  'write_ready',
  'reply_valid',
  'reply_is_write',
  'reply_tag',
  'reply_data',
  'reply_last',
  'reply_age',
  'reply_urgent',
];

function widthsOf(
  { dataBits, outstanding, ageBits, lateResponses }: accesses.AccessSystem,
  { memories }: accesses.RequesterStation,
) {
  return {
    request_valid: 1,
    request_ready: 1,
    request_is_write: 1,
    request_memory: numberBits(memories.length),
    request_line: maxOf(memories, ({ plan }) => plan.lineBits),
    request_tag: numberBits(outstanding),
    write_valid: 1,
    write_ready: 1,
    write_data: dataBits,
    reply_valid: 1,
    reply_ready: 1,
    reply_is_write: 1,
    reply_tag: numberBits(outstanding),
    reply_data: dataBits,
    reply_last: 1,
    reply_age: ageBits,
    reply_urgent: lateResponses ? 1 : 0,
  };
}

type Pins = Record<keyof ReturnType<typeof widthsOf>, rtl.Signal>;

/** There is an age only where the network keeps one, and a mark only where late replies get one. */
export type CorePins = Omit<Pins, 'reply_age' | 'reply_urgent'> & Partial<Pins>;

export function addCorePins(
  module: rtl.Module,
  system: accesses.AccessSystem,
  station: accesses.RequesterStation,
  side: 'core' | 'interface',
): CorePins {
  const pins = Object.entries(widthsOf(system, station))
    .filter(([, width]) => width > 0)
    .map(([pin, width]) => {
      const drives = INTERFACE_DRIVES.includes(pin) === (side === 'interface');
      return [pin, drives ? module.output(`${pin}_o`, width) : module.input(`${pin}_i`, width)];
    });
  return Object.fromEntries(pins) as CorePins;
}

export function isCorePin(pin: string): boolean {
  return /^(request|write|reply)_/.test(pin);
}
