import { accessPartsOf } from '../accesses/parts.js';
import { benchPartsOf } from '../barriers/bench.js';
import type { Design } from '../design/types.js';
import { sharedMemoryPartsOf } from '../shared-memory/parts.js';
import { localPartsOf } from './local/index.js';
import { partOf, unitsOf } from './memory/index.js';
import type { Part } from './part.js';

export function partsOf(design: Design): Part[] {
  return [
    ...unitsOf(design).map((unit) => partOf(unit, design.memories)),
    ...localPartsOf(design),
    ...benchPartsOf(design),
    ...accessPartsOf(design),
    ...sharedMemoryPartsOf(design),
  ];
}
