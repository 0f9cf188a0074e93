import { rtl } from '../../../compiler/index.js';

const { bit, gate, or } = rtl;

/** A wire that is `then` while `when` holds. It folds away where the condition is constant. */
export function choose(
  module: rtl.Module,
  name: string,
  when: rtl.Expr,
  then: rtl.Expr,
  otherwise: rtl.Expr,
): rtl.Signal {
  if (when.kind === 'constant') return module.define(name, when.value === 1n ? then : otherwise);
  return module.select(module.wire(name, then.width), [{ when, value: then }], otherwise);
}

/** The value whose bit is set in `oneHot`, or zero. */
export function chosenBy(oneHot: rtl.Ref, values: rtl.Expr[]): rtl.Expr {
  return or(...values.map((value, index) => gate(value, bit(oneHot, index))));
}

/** As `chosenBy`, where a bit is known to be set. So one value needs no gate. */
export function selectedBy(oneHot: rtl.Ref, values: rtl.Expr[]): rtl.Expr {
  return values.length === 1 ? values[0] : chosenBy(oneHot, values);
}

/** The value that `index` numbers. Of one value, the index says nothing. */
export function picked(module: rtl.Module, name: string, index: rtl.Ref, values: rtl.Expr[]): rtl.Signal {
  if (values.length === 1) return module.define(name, values[0]);
  const target = module.wire(name, values[0].width);
  module.pick(target, index, values);
  return target;
}
