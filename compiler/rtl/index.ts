export type { Circuit } from './circuit.js';
export {
  add,
  and,
  any,
  bit,
  bitsFor,
  concat,
  constant,
  type Expr,
  equal,
  extend,
  gate,
  HIGH,
  LOW,
  less,
  not,
  or,
  slice,
  subtract,
  xor,
} from './expr.js';
export { Module, type Signal } from './module.js';
