import { rtl } from '../../../compiler/index.js';
import { vectorBy } from './vectors.js';

const { add, any, concat, constant, equal, extend, gate, not, or, parity, slice, xor } = rtl;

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

/** A wire with the sum, or with the largest value of `value`'s width if that is less. */
export function saturatingSum(module: rtl.Module, name: string, value: rtl.Expr, more: rtl.Expr): rtl.Signal {
  const sum = module.define(`${name}_sum`, sumIn(Math.max(value.width, more.width) + 1, [value, more]));
  const overflows = any(slice(sum, value.width, sum.width - value.width));
  return module.define(name, saturated(slice(sum, 0, value.width), overflows));
}

/** The value, or all ones if it `overflows`. */
export function saturated(value: rtl.Expr, overflows: rtl.Expr): rtl.Expr {
  return or(value, gate(not(constant(0, value.width)), overflows));
}

export function grayOf(count: rtl.Signal): rtl.Expr {
  return xor(count, concat(rtl.LOW, slice(count, 1, count.width - 1)));
}

export function fromGray(code: rtl.Signal): rtl.Expr {
  return vectorBy(code.width, (place) => parity(slice(code, place, code.width - place)));
}
