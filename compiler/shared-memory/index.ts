export { portKeyOf } from './from-spec.js';
export { renderHeader } from './header.js';
export { EVENTS, Layout, PAGE_ENTRY, RESPONSE, WINDOW_SHIFT, WORD_BITS } from './layout.js';
export { assemble, imageOf, stockSource } from './microcode/assemble.js';
export * from './microcode/format.js';
export { FAULTS, LATENCY_BITS, sharedBenchOf, sharedSystemOf } from './parts.js';
export { BitRecord } from './record.js';
export { BEAT_STRIDE, STEP, STEP_KINDS } from './script.js';
export type { Microprogram } from './types.js';
