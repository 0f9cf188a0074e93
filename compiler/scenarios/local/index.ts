export { pinsOf } from './kinds.js';
export { type LocalPart, localPartsOf } from './testbench.js';
