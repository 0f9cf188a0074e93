import { rtl } from '../../../compiler/index.js';

const { add, constant, equal, extend, not } = rtl;

/** The sum of some numbers, in so many bits. */
export function sumIn(width: number, terms: rtl.Expr[]): rtl.Expr {
  const parts = terms
    .filter((term) => term.kind !== 'constant' || term.value !== 0n)
    .map((term) => extend(term, width));
  return parts.length > 0 ? parts.reduce((sum, part) => add(sum, part)) : constant(0, width);
}

/** One more, unless it is the largest value. */
export function saturatingIncrement(value: rtl.Expr): rtl.Expr {
  return add(value, extend(not(equal(value, 2 ** value.width - 1)), value.width));
}
