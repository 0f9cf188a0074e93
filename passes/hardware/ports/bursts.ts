import { range, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { lowMask } from '../logic/vectors.js';
import { BURST } from './bus-pins.js';

const { add, and, bit, concat, equal, gate, not, or, slice } = rtl;

// The address arithmetic of bursts, on as many low bits of the address as its user needs.

/** AxLEN, AxSIZE and AxBURST. No size above `mostSize` ever comes. */
export interface BurstShape {
  len: rtl.Signal;
  size: rtl.Signal;
  burst: rtl.Signal;
  mostSize: number;
}

/** AXI4-Lite leaves out what never changes: a single beat of the full width. */
export function burstShapeOf(
  module: rtl.Module,
  name: string,
  mostSize: number,
  find: (field: string) => rtl.Signal | undefined,
): BurstShape {
  const field = (own: string, value: number, bits: number): rtl.Signal =>
    find(own) ?? module.define(`${name}_${own}`, rtl.constant(value, bits));
  return {
    len: field('len', 0, 8),
    size: field('size', mostSize, 3),
    burst: field('burst', BURST.incr, 2),
    mostSize,
  };
}

/** An address with its low bits replaced. */
export function withLowBits(address: rtl.Signal, low: rtl.Signal): rtl.Expr {
  return address.width > low.width ? concat(slice(address, low.width, address.width - low.width), low) : low;
}

/** The address bits that lie within one beat. */
export function beatMaskOf(
  module: rtl.Module,
  name: string,
  { size, mostSize }: BurstShape,
  bits: number,
): rtl.Signal {
  const masks = range(mostSize + 1).map((own): [number, number] => [own, 2 ** Math.min(own, bits) - 1]);
  return module.table(`${name}_beat_mask`, bits, size, new Map(masks));
}

/** The burst's bytes, less one. For a wrapping burst these are the address bits that wrap. */
export function spanOf(
  module: rtl.Module,
  name: string,
  { len, size, mostSize }: BurstShape,
  bits: number,
): rtl.Signal {
  const spanAt = (own: number): rtl.Expr => {
    if (own >= bits) return lowMask(bits, bits);
    const beats = slice(len, 0, Math.min(len.width, bits - own));
    return rtl.extend(own === 0 ? beats : concat(beats, lowMask(own, own)), bits);
  };
  const choices = range(mostSize).map((own) => ({ when: equal(size, own), value: spanAt(own) }));
  return module.select(module.wire(`${name}_span`, bits), choices, spanAt(mostSize));
}

/** The address bits that change from beat to beat. */
export function movingBitsOf(module: rtl.Module, name: string, shape: BurstShape, bits: number): rtl.Expr {
  const { burst } = shape;
  return or(gate(spanOf(module, name, shape, bits), bit(burst, 1)), gate(lowMask(bits, bits), bit(burst, 0)));
}

/** The lowest and the highest byte that a burst touches. */
export function extentOf(
  module: rtl.Module,
  name: string,
  shape: BurstShape,
  address: rtl.Expr,
): { lowest: rtl.Signal; highest: rtl.Signal } {
  const { width } = address;
  const span = spanOf(module, name, shape, width);
  const beatMask = beatMaskOf(module, name, shape, width);
  const wrapping = module.define(`${name}_wrapping`, gate(span, equal(shape.burst, BURST.wrap)));
  const isIncr = equal(shape.burst, BURST.incr);
  const incrEnd = add(and(address, not(beatMask)), span);
  return {
    lowest: module.define(`${name}_lowest`, and(address, not(wrapping))),
    highest: choose(module, `${name}_highest`, isIncr, incrEnd, or(address, beatMask, wrapping)),
  };
}

export interface Walk {
  start: rtl.Signal;
  beatMask: rtl.Expr;
  moving: rtl.Expr;
  /** A beat passes, and whether it is its burst's last. */
  step: rtl.Expr;
  isLast: rtl.Expr;
}

/** The address of the beat that is on offer. */
export function walk(module: rtl.Module, { start, beatMask, moving, step, isLast }: Walk): rtl.Signal {
  const isUnderWay = module.register('is_under_way_q');
  const held = module.register('beat_address_q', start.width);
  const address = choose(module, 'beat_address', isUnderWay, held, start);
  const following = module.define('following_address', add(or(address, beatMask), 1));
  module.update(isUnderWay, not(isLast), { enable: step, reset: 0 });
  module.update(held, or(and(following, moving), and(address, not(moving))), { enable: step });
  return address;
}

/** Counts a burst's beats, and returns whether the one on offer is the last. */
export function countBeats(module: rtl.Module, len: rtl.Signal, step: rtl.Expr): rtl.Signal {
  const beats = module.register('beats_q', len.width);
  const isLast = module.define('is_last_beat', equal(beats, len));
  module.update(beats, gate(add(beats, 1), not(isLast)), { enable: step, reset: 0 });
  return isLast;
}

/** Gathers narrow beats into the lanes of a word, which leaves together with its last beat. */
export class Gatherer {
  private readonly module: rtl.Module;
  private readonly lane: rtl.Signal;
  private readonly filled: rtl.Signal[];

  constructor(module: rtl.Module, lane: rtl.Signal, step: rtl.Expr, endsWord: rtl.Expr) {
    this.module = module;
    this.lane = lane;
    // A beat in the highest lane always ends its word.
    this.filled = range(2 ** lane.width - 1).map((index) => {
      const filled = module.register(`lane${index}_is_filled_q`);
      module.update(filled, and(not(endsWord), or(filled, equal(lane, index))), { enable: step, reset: 0 });
      return filled;
    });
  }

  /** Lanes that no beat filled repeat the last beat, and so never show what an earlier word held. */
  data(name: string, beat: rtl.Signal): rtl.Expr {
    return this.gather(name, () => beat);
  }

  /** Lanes that no beat filled are zero. */
  strobes(name: string, beat: rtl.Signal): rtl.Expr {
    return this.gather(name, (index) => gate(beat, equal(this.lane, index)));
  }

  private gather(name: string, offered: (index: number) => rtl.Expr): rtl.Expr {
    const { module } = this;
    const lanes = this.filled.map((filled, index) => {
      const value = offered(index);
      const held = module.register(`${name}${index}_q`, value.width);
      module.update(held, value, { enable: not(filled) });
      return choose(module, `${name}${index}`, filled, held, value);
    });
    return concat(offered(lanes.length), ...lanes.reverse());
  }
}

/** One of the equal parts of a word. */
export function laneOf(module: rtl.Module, name: string, word: rtl.Signal, lane: rtl.Signal): rtl.Signal {
  const count = 2 ** lane.width;
  const chosen = module.wire(name, word.width / count);
  module.pick(
    chosen,
    lane,
    range(count).map((index) => slice(word, index * chosen.width, chosen.width)),
  );
  return chosen;
}
