import { type Annealable, anneal, type Random, range, typicalRise } from '../../../compiler/index.js';

const MOVES_PER_CORE = 200;

/** Splits items into `count` groups of at most `size`, cutting the least `affinity`. Returns each item's group. */
export function minCutGroups(
  affinity: Map<number, number>[],
  count: number,
  size: number,
  random: Random,
): number[] {
  const groupOf = range(affinity.length).map((item) => item % count);
  const sizes = range(count).map((group) => groupOf.filter((own) => own === group).length);
  let best = [...groupOf];
  let cut = 0;
  let undoing: [item: number, group: number][] = [];
  const put = (item: number, group: number): void => {
    for (const [other, weight] of affinity[item])
      cut += weight * (Number(groupOf[other] === groupOf[item]) - Number(groupOf[other] === group));
    sizes[groupOf[item]]--;
    sizes[group]++;
    groupOf[item] = group;
  };
  const state: Annealable = {
    cost: () => cut,
    move: () => {
      const [item, other] = [random.below(groupOf.length), random.below(groupOf.length)];
      const [from, to] = [groupOf[item], groupOf[other]];
      const isSwap = sizes[to] >= size || sizes[from] === 1 || random.next() < 0.5;
      undoing = isSwap
        ? [
            [other, to],
            [item, from],
          ]
        : [[item, from]];
      put(item, to);
      if (isSwap) put(other, from);
      return cut;
    },
    commit: () => undefined,
    undo: () => {
      for (const [item, group] of undoing) put(item, group);
    },
    saveBest: () => {
      best = [...groupOf];
    },
  };
  if (count <= 1 || count >= groupOf.length) return best;
  const scale = typicalRise(state, random);
  anneal(
    state,
    { moves: MOVES_PER_CORE * groupOf.length, startTemperature: scale, endTemperature: 0.01 * scale },
    random,
  );
  return best;
}
