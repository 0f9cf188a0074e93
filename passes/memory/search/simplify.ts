import { memory } from '../../../compiler/index.js';
import { edited, halve, occupiedPlaces, removalsFrom } from './places.js';

type Chain = memory.Component[];

export function isLegal(components: Chain, subsystem: memory.Subsystem): boolean {
  return memory.faultsOf({ ...subsystem, components }).length === 0;
}

/** Each design in which one RAM has half its size; of a scratchpad, either half. */
export function halvingsOf(design: Chain, wordBytes: number): Chain[] {
  return occupiedPlaces(design, wordBytes).flatMap(({ chain, index }, number) => {
    const { kind } = chain[index];
    const halves = kind === 'scratchpad' ? [0, 1] : kind === 'cache' ? [0] : [];
    return halves.map((half) =>
      edited(design, wordBytes, number, (place) => {
        const component = place.chain[place.index];
        if (halve(component, place.wordBytes) && component.kind === 'scratchpad')
          component.base = `0x${(BigInt(component.base) + BigInt(half * component.bytes)).toString(16)}`;
      }),
    );
  });
}

/** Removes components, and with `halves` shrinks RAMs, for as long as that makes the design no worse by `meritOf`. */
export function simplified(
  design: Chain,
  subsystem: memory.Subsystem,
  meritOf: (chain: Chain) => number,
  halves: boolean,
): Chain {
  const { wordBytes } = subsystem;
  const candidates = [...removalsFrom(design, wordBytes), ...(halves ? halvingsOf(design, wordBytes) : [])];
  const merit = meritOf(design);
  const simpler = candidates.find((chain) => isLegal(chain, subsystem) && meritOf(chain) < merit);
  return simpler ? simplified(simpler, subsystem, meritOf, halves) : design;
}
