import {
  byName,
  failIfAny,
  type local,
  lookUp,
  type memory,
  NameScope,
  type PassContext,
} from '../../../compiler/index.js';
import { budgetLess, budgetOf, overruns } from '../allocate.js';
import { growCore } from '../grow.js';

/** Adds a memory to the design, and its area and power to its cores. It is paid from `memory.budget`, or else from the device. */
export function addLocalMemory({ design, spec }: PassContext, own: local.LocalMemory): void {
  const earlier = design.localMemories ?? [];
  own.name = NameScope.freeText(earlier.map(({ name }) => name)).claim(own.name);
  design.localMemories = [...earlier, own];
  const cores = byName(design.cores);
  for (const name of own.cores)
    growCore(lookUp(cores, name), own.areaUm2 / own.cores.length, own.watts / own.cores.length);
  const { budget } = spec.memory;
  const left = budgetLeftFor({ design, spec });
  const remedy = budget ? 'raise it' : 'choose a larger device';
  const problems = overruns(left, 'the local memories', budget ? ['memory', 'budget'] : ['target']);
  failIfAny(
    'unmet',
    problems.map((problem) => ({ ...problem, remedy: `${remedy}, or make the memories smaller` })),
  );
}

/** What further local memories may take. */
export function budgetLeftFor({ design, spec }: Pick<PassContext, 'design' | 'spec'>): memory.Budget {
  const limit = budgetOf(spec.memory.budget) ?? { brams: design.budget?.brams };
  return budgetLess(limit, resourcesOfLocal(design));
}

export function resourcesOfLocal({ localMemories = [] }: PassContext['design']): memory.Resources[] {
  return localMemories.map(({ brams = 0, areaUm2 }) => ({ brams, areaUm2 }));
}
