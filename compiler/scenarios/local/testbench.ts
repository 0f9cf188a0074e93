import type { Design } from '../../design/types.js';
import type { LocalMemory } from '../../memory/local/types.js';
import { NameScope } from '../../rtl/names.js';
import { type VectorPart, vectorPart } from '../vector-bench.js';
import { pinsOf, scenariosOf } from './kinds.js';

export interface LocalPart extends VectorPart {
  memory: LocalMemory;
}

export function localPartsOf({
  top: network,
  localMemories = [],
}: Pick<Design, 'top' | 'localMemories'>): LocalPart[] {
  const names = NameScope.stems();
  return localMemories.map((memory) => {
    const { name, brams } = memory;
    const stem = names.claim(name);
    const part = {
      name,
      brams,
      folder: `local-memories/${stem}`,
      top: `${network}_${stem}_local`,
      pins: pinsOf(memory),
    };
    return { ...vectorPart(part, (seed) => scenariosOf(memory, seed)), memory };
  });
}
