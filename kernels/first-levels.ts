// AssemblyScript. Plays a batch of accesses through the scratchpads and the cache that begin a chain, and through main memory.
// compiler/memory/simulate/first-levels.ts fills the input, and takes the results.

export * from './levels/cache';
export * from './levels/main-memory';
export * from './levels/records';
export { BATCH, MISSES, RESULTS, RUNS } from './levels/runs';
export * from './levels/scratchpad';
