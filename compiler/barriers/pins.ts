import type { Design } from '../design/types.js';
import { NameScope } from '../rtl/names.js';
import type { Member } from './types.js';

/** The names of a member's two ports in the top module. */
export interface MemberPins {
  /** What the two names share. */
  stem: string;
  arrive: string;
  release: string;
}

export function pinsOf({ barriers = [] }: Pick<Design, 'barriers'>): Map<Member, MemberPins> {
  const stems = NameScope.stems();
  const entries = barriers.flatMap(({ name, members }) =>
    members.map((member): [Member, MemberPins] => {
      const stem = stems.claim(`${name}_${member.core}`);
      return [member, { stem, arrive: `barrier_${stem}_arrive`, release: `barrier_${stem}_release` }];
    }),
  );
  return new Map(entries);
}

/** The registers in a member's wires to its router and back: as many as the links between the two have. */
export function stagesOf({ links }: Pick<Design, 'links'>, { core, router }: Member): [number, number] {
  const toRouter = links.find(({ from, to }) => from === core && to === router);
  const toCore = links.find(({ from, to }) => from === router && to === core);
  return [(toRouter ?? toCore)?.stages ?? 0, (toCore ?? toRouter)?.stages ?? 0];
}
