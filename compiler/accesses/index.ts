export { memoryClocksOf } from './from-spec.js';
export { accessBenchOf, COUNT_BITS, FAULTS, systemPartOf } from './parts.js';
export {
  type AccessSystem,
  accessSystemOf,
  banksOf,
  MEAN_SHIFT,
  type MemoryStation,
  type RequesterStation,
} from './system.js';
export { DRAW, drawnLineBits, memoryDrawn, saltOf, XORSHIFT } from './traffic.js';
