export { Circuit, type ClockDomain, type Handshake, modulesUnder } from './circuit.js';
export { clockOfPort } from './crossings.js';
export { signalsOf } from './dataflow.js';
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
  parity,
  type Ref,
  slice,
  subtract,
  xor,
} from './expr.js';
export { CLOCK, Module, type Signal, type Statement, type Storage, type Timing } from './module.js';
export { ram, ramPorts, storageSuffix } from './ram.js';
export type { ModuleRole } from './replaceable.js';
export { verifyCircuit } from './verify.js';
