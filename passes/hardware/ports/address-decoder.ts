import { type BusPort, flits, rtl } from '../../../compiler/index.js';
import { numberAmong } from '../logic/vectors.js';
import { type BurstShape, extentOf, withLowBits } from './bursts.js';

const { and, constant, equal, less, not, slice } = rtl;
const { boundsOf, PAGE_BITS } = flits;

export interface Decoded {
  /** The subordinate's place in the list; absent if there are not several. */
  peer?: rtl.Expr;
  /** For each subordinate, whether it is the one. */
  hits: rtl.Signal[];
}

/** Finds the subordinate whose region holds all of a burst. */
export function decodeAddress(
  module: rtl.Module,
  address: rtl.Signal,
  shape: BurstShape,
  subordinates: BusPort[],
): Decoded {
  const isRagged = (port: BusPort): boolean => alignmentOf(port) < PAGE_BITS;
  const ends = subordinates.some(isRagged) ? endsOf(module, address, shape) : [address, address];
  const hits = subordinates.map((port) => {
    const { base, last } = boundsOf(port);
    // A burst stays in its page, so only a region that begins or ends within one can be overrun.
    const [lowest, highest] = isRagged(port) ? ends : [address, address];
    module.section(`${port.name} has 0x${base.toString(16)} to 0x${last.toString(16)}.`);
    return module.define(`is_for_${port.name}`, isWithin(port, lowest, highest));
  });
  return { peer: numberAmong(hits), hits };
}

function endsOf(module: rtl.Module, address: rtl.Signal, shape: BurstShape): rtl.Signal[] {
  const { lowest, highest } = extentOf(module, 'request', shape, slice(address, 0, PAGE_BITS));
  return [
    module.define('lowest_address', withLowBits(address, lowest)),
    module.define('highest_address', withLowBits(address, highest)),
  ];
}

/** The low bits that are zero both at a region's start and just after its end. */
function alignmentOf(port: BusPort): number {
  const { base, last } = boundsOf(port);
  const digits = (base | (last + 1n)).toString(2);
  return digits.length - 1 - digits.lastIndexOf('1');
}

/** The bits that the whole region shares must match, and those between them and its alignment must be in range. */
function isWithin(port: BusPort, lowest: rtl.Signal, highest: rtl.Signal): rtl.Expr {
  const { base, last } = boundsOf(port);
  const low = alignmentOf(port);
  const shared = (base ^ last).toString(2).length;
  const matches = (address: rtl.Signal): rtl.Expr =>
    address.width > shared
      ? equal(
          slice(address, shared, address.width - shared),
          constant(base >> BigInt(shared), address.width - shared),
        )
      : rtl.HIGH;
  const conditions = Array.from(new Set([lowest, highest]), matches);
  if (low >= shared) return and(...conditions);
  const width = shared - low;
  const [least, most] = [base, last].map((bound) => BigInt.asUintN(width, bound >> BigInt(low)));
  if (least > 0n) conditions.push(not(less(slice(lowest, low, width), constant(least, width))));
  if (most < (1n << BigInt(width)) - 1n)
    conditions.push(less(slice(highest, low, width), constant(most + 1n, width)));
  return and(...conditions);
}
