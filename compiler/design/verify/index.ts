import { checkAccesses } from '../../accesses/rules.js';
import { checkBarriers } from '../../barriers/rules.js';
import type { Problem } from '../../diagnostics/problem.js';
import { arrayFaultsOf } from '../../memory/local/arrays/rules.js';
import { faultsOf } from '../../memory/rules.js';
import { checkSharedMemory } from '../../shared-memory/rules.js';
import { checkArbitration } from '../arbitration.js';
import { deadlockProblems } from '../deadlock.js';
import type { Design } from '../types.js';
import { limitProblems } from './limits.js';
import { checkGeometry, checkLayers, checkVias } from './physical.js';
import { checkLanes, checkPorts } from './ports.js';
import { checkRouteSets, checkSpares } from './spares.js';
import { checkFlows, checkLinks, checkNames, checkPlainData, checkRoutes } from './structure.js';

function* checkMemories({ memories = [], cores }: Design): Iterable<string> {
  for (const memory of memories) {
    if (!cores.some(({ name }) => name === memory.core))
      yield `a memory belongs to the unknown core ${memory.core}`;
    for (const { message } of faultsOf(memory)) yield `in the memory of core ${memory.core}, ${message}`;
  }
}

function* checkArrays({ localMemories = [] }: Design): Iterable<string> {
  for (const memory of localMemories) if (memory.kind === 'arrays') yield* arrayFaultsOf(memory);
}

const RULES: Record<string, (design: Design) => Iterable<string>> = {
  'design/names': checkNames,
  'design/data': checkPlainData,
  'design/flows': checkFlows,
  'design/ports': checkPorts,
  'design/memories': checkMemories,
  'design/arrays': checkArrays,
  'design/layers': checkLayers,
  'design/geometry': checkGeometry,
  'design/links': checkLinks,
  'design/vias': checkVias,
  'design/routes': checkRoutes,
  'design/lanes': checkLanes,
  'design/barriers': checkBarriers,
  'design/arbitration': checkArbitration,
  'design/accesses': checkAccesses,
  'design/shared-memory': checkSharedMemory,
  'design/spares': checkSpares,
  'design/route-sets': checkRouteSets,
};

const MOST_BREACHES_OF_A_RULE = 10;

/**
 * Checks as much as the design's facts say is settled. Codes that begin `design/` mean a design that is broken;
 * those that begin `limit/` mean a sound design that misses a limit of the spec.
 */
export function verifyDesign(design: Design): Problem[] {
  const remedy = 'correct the pass or the edit that made the design so';
  const broken = Object.entries(RULES).flatMap(([code, rule]) =>
    [...rule(design)].slice(0, MOST_BREACHES_OF_A_RULE).map((message) => ({ code, message, remedy })),
  );
  if (broken.length > 0) return broken;
  return [...(design.facts.includes('routing') ? deadlockProblems(design) : []), ...limitProblems(design)];
}
