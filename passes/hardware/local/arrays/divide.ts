import { range, rtl } from '../../../../compiler/index.js';
import { choose } from '../../logic/choices.js';
import { joined } from '../../logic/vectors.js';
import type { LocalCircuit } from '../circuit.js';
import { signalOf } from '../ram.js';

const { bitsFor, concat, slice } = rtl;

/** A step of the division is one level of look-up tables with so many inputs. */
const TABLE_BITS = 6;

/** A number below `count`. If that is 1, it needs no signal. */
export interface Field {
  signal?: rtl.Ref;
  count: number;
}

export function hasValue({ signal, count }: Field, value: number): rtl.Expr {
  if (value >= count) return rtl.LOW;
  return signal ? rtl.equal(signal, value) : rtl.HIGH;
}

/** The quotient and the remainder, under the two `names`. By a power of two, this is wiring alone. */
export function divide(
  circuit: LocalCircuit,
  module: rtl.Module,
  dividend: Field,
  divisor: number,
  names: [string, string],
): [Field, Field] {
  const { signal, count } = dividend;
  if (!signal || divisor >= count) return [{ count: 1 }, dividend];
  if (divisor === 1) return [dividend, { count: 1 }];
  const quotients = Math.ceil(count / divisor);
  const lowBits = Math.log2(divisor & -divisor);
  const odd = divisor >> lowBits;
  const high = slice(signal, lowBits, signal.width - lowBits);
  const quotient = module.wire(names[0], bitsFor(quotients));
  const rest = odd > 1 ? module.wire(lowBits > 0 ? `${names[1]}_high` : names[1], bitsFor(odd)) : undefined;
  if (rest) {
    const connections = { dividend_i: high, quotient_o: quotient, remainder_o: rest };
    module.instantiate(
      `${names[0]}_divider`,
      dividerOf(circuit, high.width, odd, quotient.width),
      connections,
    );
  } else module.assign(quotient, high);
  const remainder = signalOf(
    module,
    names[1],
    joined(rest, lowBits > 0 ? slice(signal, 0, lowBits) : undefined),
  );
  return [
    { signal: quotient, count: quotients },
    { signal: remainder, count: divisor },
  ];
}

/** Long division by an odd constant. */
function dividerOf(circuit: LocalCircuit, width: number, divisor: number, quotientBits: number): rtl.Module {
  return circuit.shared(`divide_${width}_to_${quotientBits}_bits_by_${divisor}`, (module) => {
    module.comment.push(`Divides by ${divisor} without a clock, by long division.`);
    const dividend = module.input('dividend_i', width);
    const restBits = bitsFor(divisor);
    const digits: rtl.Expr[] = [];
    let left = width - (restBits - 1);
    let rest = rtl.extend(slice(dividend, left, restBits - 1), restBits);
    while (left > 0) {
      const taken = Math.min(left, Math.max(1, TABLE_BITS - restBits));
      left -= taken;
      const partial = module.define(`from_bit${left}`, concat(rest, slice(dividend, left, taken)));
      const step = (restBits < TABLE_BITS ? lookUpStep : subtractStep)(module, partial, divisor);
      digits.push(step.digits);
      rest = step.rest;
    }
    const quotient = module.define('quotient', concat(...digits));
    module.assign(module.output('quotient_o', quotientBits), slice(quotient, 0, quotientBits));
    module.assign(module.output('remainder_o', restBits), rest);
  });
}

interface Step {
  digits: rtl.Expr;
  rest: rtl.Expr;
}

function lookUpStep(module: rtl.Module, partial: rtl.Signal, divisor: number): Step {
  const digitBits = partial.width - bitsFor(divisor);
  const tableOf = (name: string, width: number, result: (value: number) => number): rtl.Signal => {
    const rows = range(divisor * 2 ** digitBits).map((value): [number, number] => [value, result(value)]);
    return module.table(`${partial.name}_${name}`, width, partial, new Map(rows));
  };
  return {
    digits: tableOf('digits', digitBits, (value) => Math.floor(value / divisor)),
    rest: tableOf('rest', bitsFor(divisor), (value) => value % divisor),
  };
}

function subtractStep(module: rtl.Module, partial: rtl.Signal, divisor: number): Step {
  const fits = module.define(`${partial.name}_fits`, rtl.not(rtl.less(partial, divisor)));
  const low = slice(partial, 0, partial.width - 1);
  return {
    digits: fits,
    rest: choose(module, `${partial.name}_rest`, fits, rtl.subtract(low, divisor), low),
  };
}
