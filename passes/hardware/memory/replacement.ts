import { type memory, range, rtl } from '../../../compiler/index.js';
import { choose, selectedBy } from '../logic/choices.js';
import { joined, lowestOf, numberOf, vectorBy } from '../logic/vectors.js';

const { add, any, bit, constant, equal, extend, gate, less, not, or, slice } = rtl;

/** One set of a cache with several ways. Ways are named by one bit each. */
export interface SetState {
  /** The bits that the policy keeps. */
  order: rtl.Signal;
  valid: rtl.Signal;
  /** The way of this access, and whether the line was there already. */
  used: rtl.Signal;
  isHit: rtl.Signal;
}

export interface Replacement {
  victim: rtl.Expr;
  /** The order after this access, and that of an empty set. */
  next: rtl.Expr;
  blank: rtl.Expr;
}

type Policy = (module: rtl.Module, set: SetState) => Replacement;

function wayNumbered(number: rtl.Signal, ways: number): rtl.Expr {
  return vectorBy(ways, (way) => equal(number, way));
}

const lru: Policy = (module, { order, used }) => {
  module.section('Each way has an age. The empty ways are the oldest, the lowest first.');
  const ways = used.width;
  const bits = rtl.bitsFor(ways);
  const ages = range(ways).map((way) => slice(order, way * bits, bits));
  const usedAge = module.define('used_age', selectedBy(used, ages));
  const aged = (way: number): rtl.Expr =>
    gate(add(ages[way], extend(less(ages[way], usedAge), bits)), not(bit(used, way)));
  return {
    victim: vectorBy(ways, (way) => equal(ages[way], ways - 1)),
    next: vectorBy(ways, (way) => module.define(`next_age${way}`, aged(way))),
    blank: vectorBy(ways, (way) => constant(ways - 1 - way, bits)),
  };
};

const mru: Policy = (module, { order, valid, used }) => {
  module.section('The lowest empty way goes first, and then the one that was used last.');
  const latest = wayNumbered(order, used.width);
  return {
    victim: choose(module, 'empty_or_latest', any(not(valid)), lowestOf(not(valid)), latest),
    next: joined(numberOf(used)),
    blank: constant(0, order.width),
  };
};

const fifo: Policy = (module, { order, used, isHit }) => {
  module.section('A counter goes round the ways, one step for each miss.');
  return {
    victim: wayNumbered(order, used.width),
    next: choose(module, 'next_victim', isHit, order, add(order, 1)),
    blank: constant(0, order.width),
  };
};

const plru: Policy = (module, { order, used }) => {
  module.section('A way is marked when it is used. The last mark to be set clears the others.');
  const marked = module.define('marked', or(order, used));
  return {
    victim: lowestOf(not(order)),
    next: choose(module, 'next_marks', any(not(marked)), marked, used),
    blank: constant(0, order.width),
  };
};

export const POLICIES: Record<memory.Cache['replace'], Policy> = { lru, mru, fifo, plru };
