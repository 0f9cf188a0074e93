import type { BusPort, Clock, Port, StreamPort } from './port-types.js';
import type { Design } from './types.js';

// The names and widths of the top's signals. Hardware, testbenches and hand-off files all take them from here.

export interface Pin {
  /** Such as `awaddr`. The top's signal is the interface's prefix, an underscore and this. */
  name: string;
  width: number;
  /** Whether the core drives it. */
  isInput: boolean;
  /** Declared with a range, even if it has one bit. */
  isVector: boolean;
}

export interface Interface {
  /** Such as `s_axi_cpu_mem`. */
  prefix: string;
  pins: Pin[];
}

export interface ClockPins {
  clock: string;
  reset: string;
  /** An output, in a design with several clocks: high while the network is out of reset. */
  running: string;
}

/** A bit without a range has the width `undefined`, and a signal that the port lacks has 0. */
type Widths = Record<string, number | undefined>;

function pinsOf(widths: Widths, isInput: boolean): Pin[] {
  return Object.entries(widths)
    .filter(([, width]) => width !== 0)
    .map(([name, width]) => ({ name, width: width ?? 1, isInput, isVector: width !== undefined }));
}

export function isBusPort(port: Port): port is BusPort {
  return port.protocol !== 'axis';
}

export function busInterface(port: BusPort): Interface {
  const isManager = port.role === 'manager';
  if (port.protocol === 'apb') return { prefix: `m_apb_${port.name}`, pins: apbPins(port) };
  return { prefix: `${isManager ? 's' : 'm'}_axi_${port.name}`, pins: axiPins(port, isManager) };
}

function axiPins({ protocol, addressBits, dataBits, idBits }: BusPort, isManager: boolean): Pin[] {
  const full = (width?: number): number | undefined => (protocol === 'axi4' ? width : 0);
  const channel = (name: string, isRequest: boolean, fields: Widths): Pin[] =>
    [
      ...pinsOf({ ...fields, valid: undefined }, isRequest === isManager),
      ...pinsOf({ ready: undefined }, isRequest !== isManager),
    ].map((pin) => ({ ...pin, name: name + pin.name }));
  const address = {
    id: idBits,
    addr: addressBits,
    len: full(8),
    size: full(3),
    burst: full(2),
    lock: full(),
    cache: full(4),
    prot: 3,
    qos: full(4),
  };
  return [
    ...channel('aw', true, address),
    ...channel('w', true, { data: dataBits, strb: dataBits / 8, last: full() }),
    ...channel('b', false, { id: idBits, resp: 2 }),
    ...channel('ar', true, address),
    ...channel('r', false, { id: idBits, data: dataBits, resp: 2, last: full() }),
  ];
}

function apbPins({ addressBits, dataBits }: BusPort): Pin[] {
  const request = {
    paddr: addressBits,
    pprot: 3,
    psel: undefined,
    penable: undefined,
    pwrite: undefined,
    pwdata: dataBits,
    pstrb: dataBits / 8,
  };
  return [
    ...pinsOf(request, false),
    ...pinsOf({ pready: undefined, prdata: dataBits, pslverr: undefined }, true),
  ];
}

/** The side of a stream port on which its core sends, or that on which it receives. */
export function streamInterface(port: StreamPort, sends: boolean): Interface {
  const beat = { tdata: port.dataBits, tkeep: port.hasKeep ? port.dataBits / 8 : 0, tvalid: undefined };
  const tag = sends ? { tdest: port.destBits } : { tid: port.idBits };
  return {
    prefix: `${sends ? 's' : 'm'}_axis_${port.name}`,
    pins: [
      ...pinsOf(beat, sends),
      ...pinsOf({ tready: undefined }, !sends),
      ...pinsOf({ tlast: undefined, ...tag, tuser: port.userBits ?? 0 }, sends),
    ],
  };
}

/**
 * The least depth at which a FIFO between clocks carries a word in each cycle of the slower. A place is free again three
 * edges of the reader and four of the writer after it was filled, and the constraints allow the wires one cycle more.
 * @experimental
 */
export const FULL_CROSSING_DEPTH = 8;

/** Those of the network's own clock, if `clock` is left out. */
export function clockPins({ reset }: Pick<Design, 'reset'>, clock?: Clock): ClockPins {
  if (!clock) return { clock: 'clk', reset: reset.port, running: 'running' };
  const { stem } = clock;
  return {
    clock: `clk_${stem}`,
    reset: `rst_${stem}${reset.activeLow ? '_n' : ''}`,
    running: `running_${stem}`,
  };
}

export function clockHzOf({ clocks = [], clockHz }: Pick<Design, 'clocks' | 'clockHz'>, port: Port): number {
  return clocks.find(({ name }) => name === port.clock)?.hz ?? clockHz;
}

export function flitBitsOf({ dataBits, packing }: StreamPort): number {
  if (!packing) return dataBits;
  const { granuleBits, granules, hasKeep, userBits } = packing;
  return granules * (granuleBits + (hasKeep ? granuleBits / 8 : 0) + userBits) + granules - 1;
}

/** Whether a port is more than a plain stream on the network's clock. */
export function needsAdapter(port: Port): boolean {
  return isBusPort(port) || [port.clock, port.packing, port.bufferFlits].some((part) => part !== undefined);
}
