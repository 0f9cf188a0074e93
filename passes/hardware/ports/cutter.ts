import { type BusPort, flits, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import type { Fields, Values } from '../logic/fields.js';
import { lowMask } from '../logic/vectors.js';
import { type BurstShape, beatMaskOf, extentOf, withLowBits } from './bursts.js';
import { BURST } from './bus-pins.js';
import { type Kit, Queue } from './kit.js';

const { add, and, any, bit, constant, equal, extend, gate, less, not, or, slice, subtract } = rtl;
const { PAGE_BITS } = flits;

const LONGEST_BURST_BITS = 8;
const LONGEST_EXCLUSIVE = 16;
/** FIXED bursts have at most 16 beats. */
const RUN_BITS = 4;

/** The transactions that a subordinate sees. `size` stays the request's, even where the port is narrower. */
export interface Pieces {
  /** Whether a request can be taken. */
  hasRoom: rtl.Expr;
  valid: rtl.Expr;
  field(name: string): rtl.Signal | undefined;
  /** Whether this piece is its request's last. */
  isFinal: rtl.Expr;
}

export interface Requests {
  layout: flits.Layout;
  fields: Fields<string>;
  shape: BurstShape;
  valid: rtl.Expr;
}

/**
 * Cuts requests into pieces that a port can take. A request is one or more runs of rising addresses: an INCR burst is
 * one, a WRAP burst at most two, and a FIXED burst one for each beat. A run is cut where a block of addresses ends.
 */
export function cutRequests(
  kit: Kit,
  module: rtl.Module,
  port: BusPort,
  requests: Requests,
  take: rtl.Signal,
): Pieces {
  module.section('A request waits here, with the ends of its bytes, until all its pieces have gone.');
  const { fields, layout } = requests;
  const extent = extentOf(module, 'arriving', requests.shape, slice(fields.get('addr'), 0, PAGE_BITS));
  const stored = { ...layout, len: 8, size: 3, burst: 2, lowest: PAGE_BITS, highest: PAGE_BITS };
  const queue = new Queue<string>(kit, module, 'request', 2, stored);
  const { head } = queue;
  const shape = { ...requests.shape, len: head.get('len'), size: head.get('size'), burst: head.get('burst') };
  const portSize = flits.sizeOf(port.dataBits);
  const isBursty = port.protocol === 'axi4';
  const isCut = isBursty ? module.define('is_cut', not(less(shape.size, portSize + 1))) : rtl.HIGH;
  const blockMask = isBursty
    ? lowMask(portSize + LONGEST_BURST_BITS, PAGE_BITS)
    : module.define(
        'block_mask',
        and(beatMaskOf(module, 'request', shape, PAGE_BITS), lowMask(portSize, PAGE_BITS)),
      );
  const { start, end, isFirst, isFinal } = stepThroughRuns(module, head, { blockMask, isCut, take });
  const { len, size, burst } = requests.shape;
  const values: Values<string> = { ...fields.all(), len, size, burst, ...extent };
  queue.connect(requests.valid, values, and(take, isFinal));

  module.section('The piece.');
  const changed = new Map([['addr', module.define('piece_addr', withLowBits(head.get('addr'), start))]]);
  if (isBursty) {
    const bits = Math.min(LONGEST_BURST_BITS, PAGE_BITS - portSize);
    const beats = extend(subtract(slice(end, portSize, bits), slice(start, portSize, bits)), 8);
    const pieceLen = choose(module, 'piece_len', isCut, beats, shape.len);
    changed.set('len', pieceLen);
    changed.set('burst', choose(module, 'piece_burst', isCut, constant(BURST.incr, 2), shape.burst));
    const lock = head.find('lock');
    const isWhole = and(isFirst, isFinal, less(pieceLen, LONGEST_EXCLUSIVE));
    if (lock) changed.set('lock', module.define('piece_lock', and(lock, isWhole)));
  }
  return {
    hasRoom: queue.hasRoom,
    valid: queue.hasWord,
    isFinal,
    field: (name) => changed.get(name) ?? head.find(name),
  };
}

function stepThroughRuns(
  module: rtl.Module,
  head: Fields<string>,
  { blockMask, isCut, take }: { blockMask: rtl.Expr; isCut: rtl.Expr; take: rtl.Signal },
) {
  const [burst, lowest] = [head.get('burst'), head.get('lowest')];
  const first = module.define('first_address', slice(head.get('addr'), 0, PAGE_BITS));
  const isUnderWay = module.register('is_cutting_q');
  const held = module.register('piece_start_q', PAGE_BITS);
  const runs = module.register('runs_q', RUN_BITS);
  const start = choose(module, 'piece_start', isUnderWay, held, first);
  const hasWrapped = module.define('has_wrapped', and(equal(burst, BURST.wrap), bit(runs, 0)));
  const runEnd = choose(module, 'run_end', hasWrapped, subtract(first, 1), head.get('highest'));
  const blockEnd = module.define('block_end', or(start, blockMask));
  const endsRun = module.define('ends_run', equal(blockEnd, or(runEnd, blockMask)));
  const isLastFixed = equal(runs, slice(head.get('len'), 0, RUN_BITS));
  const isLastOther = or(hasWrapped, equal(first, lowest));
  const isLastRun = choose(module, 'is_last_run', any(burst), isLastOther, isLastFixed);
  const isFinal = module.define('is_final_piece', or(not(isCut), and(endsRun, isLastRun)));
  module.update(isUnderWay, not(isFinal), { enable: take, reset: 0 });
  module.update(held, choose(module, 'next_start', endsRun, lowest, add(blockEnd, 1)), { enable: take });
  module.update(runs, gate(add(runs, extend(endsRun, RUN_BITS)), not(isFinal)), { enable: take, reset: 0 });
  return {
    start,
    end: choose(module, 'piece_end', endsRun, runEnd, blockEnd),
    isFirst: not(isUnderWay),
    isFinal,
  };
}
