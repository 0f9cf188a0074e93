import { entryOf, type Flow, groupBy, type Hop, type Link, leastBy } from '../../compiler/index.js';

/** A flow on one link, with its hops there, before and after. */
export interface Passage {
  load: number;
  hop: Hop;
  before?: Hop;
  after: Hop;
}

/**
 * Two flows in one channel hinder each other by the product of their loads, times the sum of the weights of the traits
 * that they share. Those that come by one channel never compete for this one, and those that go on alike would wait for
 * each other anyway.
 */
const TRAITS: { weight: number; of(passage: Passage): string }[] = [
  { weight: 1, of: () => '' },
  { weight: -0.2, of: ({ before }) => `${before?.link}#${before?.vc}` },
  { weight: -0.4, of: ({ after }) => after.link },
  { weight: -0.2, of: ({ after }) => `${after.link}#${after.vc}` },
];
/** A link's best groups depend on those of its neighbours, so all are visited several times. */
const SWEEPS = 4;
const PASSES_OVER_A_LINK = 2;

/**
 * The flows of a channel that has just been split, lane by lane. Any sharing of such a group among its channels is as
 * free of deadlock as the one channel was.
 */
export function siblingsOn(link: Link, flows: Flow[]): Passage[][] {
  const passages = flows.map(({ route, bitsPerSecond }) => {
    const at = route.findIndex((hop) => hop.link === link.name);
    return { load: bitsPerSecond, hop: route[at], before: route[at - 1], after: route[at + 1] };
  });
  return [...groupBy(passages, ({ hop }) => link.vcLanes?.[hop.vc] ?? 0).values()];
}

/** Moves each flow to the channel of its group in which it is hindered least. */
export function regroup(groups: Passage[][]): void {
  for (let sweep = 0; sweep < SWEEPS; sweep++) groups.forEach(regroupOnce);
}

function regroupOnce(passages: Passage[]): void {
  const channels = [...new Set(passages.map(({ hop }) => hop.vc))];
  const size = 1 + Math.max(...channels);
  const users = new Int32Array(size);
  // By trait and its value: the load that has it in each channel.
  const loads = TRAITS.map(() => new Map<string, Float64Array>());
  const members = passages.map((passage) => ({
    ...passage,
    alike: TRAITS.map(({ of }, trait) => entryOf(loads[trait], of(passage), () => new Float64Array(size))),
  }));
  const count = ({ load, hop, alike }: (typeof members)[0], sign: number): void => {
    users[hop.vc] += sign;
    for (const byChannel of alike) byChannel[hop.vc] += sign * load;
  };
  for (const member of members) count(member, 1);
  for (let pass = 0; pass < PASSES_OVER_A_LINK; pass++) {
    for (const member of members) {
      const { hop, alike } = member;
      if (users[hop.vc] === 1) continue;
      const hindranceIn = (vc: number): number =>
        alike.reduce((sum, byChannel, trait) => sum + TRAITS[trait].weight * byChannel[vc], 0);
      count(member, -1);
      hop.vc = leastBy([hop.vc, ...channels], hindranceIn);
      count(member, 1);
    }
  }
}
