export { type Played, playScripts, simulateApplication, type Wait } from './application/play.js';
export { type Alone, eventsIn, runAlone, type Script, scriptOf } from './application/script.js';
export { ramBlocksOf, ratioOf } from './figures.js';
export { MAIN_MEMORIES, mainMemoryOf } from './main-memories.js';
export { describeChain, describeFields, designAsYaml } from './notation.js';
export { definitionOf, pluginCandidates, pluginFault } from './plugin-components.js';
export {
  type Budget,
  MemoryPrices,
  type MemoryTechnology,
  placed,
  type Resources,
  shareOf,
} from './price.js';
export { faultsOf } from './rules.js';
export { playRuns } from './simulate/first-levels.js';
export { type Level, type Meter, MODE, readingOf } from './simulate/level.js';
export { Machine, trafficAfter } from './simulate/machine.js';
export { replay, simulate } from './simulate/replay.js';
export { TransformLevel } from './simulate/routing.js';
export { RUN_LAYOUT } from './simulate/runs.js';
export { nanometresOf, type Sram, sramOf } from './sram.js';
export {
  builtChain,
  chainsIn,
  flattened,
  keepsRuns,
  LONGEST_LINE_BYTES,
  namedChainsIn,
  type Ram,
  ramsOf,
  regionAround,
  straysAcross,
  wordBytesAfter,
} from './structure.js';
export { loadTrace } from './trace/load.js';
export { addressOf, halvesOf, OP, sliceOf, type Trace, TraceBuilder } from './trace/trace.js';
export type * from './types.js';
export { REPLACEMENTS } from './types.js';
