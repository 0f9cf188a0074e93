export * from './arrays/index.js';
export { formatBytes } from './banks/figures.js';
export type * from './banks/types.js';
export { describe } from './describe.js';
export * as fft from './fft.js';
export { billOf, libraryOf, priceOf } from './library.js';
export { tilingOf } from './tiling.js';
export type * from './types.js';
