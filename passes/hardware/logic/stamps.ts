import { rtl } from '../../../compiler/index.js';
import { saturated } from './arithmetic.js';

const { and, any, extend, or, slice, subtract } = rtl;

/** A stamp can tell times apart up to four epochs. Beats that stay longer are counted, and not timed. */
export const SPARE_STAMP_BITS = 2;

/** A queue whose beats are stamped with the time at which their age was zero. */
export interface StampedQueue {
  now: rtl.Signal;
  /** The head's stamp. */
  birth: rtl.Expr;
  /** High once in each quarter of `now`'s range, which must be no shorter than the largest age. */
  endsEpoch: rtl.Expr;
  fill: rtl.Signal;
  pop: rtl.Expr;
}

/** The head's age, which stops at its largest value however long it waits. */
export function ageByStamp(module: rtl.Module, ageBits: number, queue: StampedQueue): rtl.Signal {
  const { now, birth, endsEpoch, fill, pop } = queue;
  module.section('A beat that has seen two epochs end is as old as can be, whatever its stamp comes to say.');
  const addCount = (name: string, younger: rtl.Signal): rtl.Signal => {
    const count = module.register(`${name}_q`, fill.width);
    const before = module.select(module.wire(name, fill.width), [{ when: endsEpoch, value: younger }], count);
    module.update(count, subtract(before, extend(and(pop, any(before)), fill.width)), { reset: 0 });
    return count;
  };
  const isStale = any(addCount('stale', addCount('old', fill)));
  const elapsed = module.define('elapsed', subtract(now, birth));
  const overflows = or(isStale, any(slice(elapsed, ageBits, elapsed.width - ageBits)));
  return module.define('age', saturated(slice(elapsed, 0, ageBits), overflows));
}
