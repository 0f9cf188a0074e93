import {
  type Annealable,
  anneal,
  groupBy,
  leastBy,
  type Random,
  range,
  typicalRise,
} from '../../../compiler/index.js';
import { type Group, type Partition, type PartitionPricer, unionOf } from './partition.js';

// The searches of Yan and Lin, "Custom Networks-on-Chip Architectures With Multicast Routing".

export interface Priced {
  partition: Partition;
  cost: number;
}

/** Every partition that a search settled on, in order; the cheapest is its answer. */
export type Search = (
  pricer: Pick<PartitionPricer, 'flowCount' | 'apply' | 'neighbours'>,
  random: Random,
) => Priced[];
type Pricer = Parameters<Search>[0];
type Tie = [number, number];

/** Up to so many flows, every choice is priced at every level, as published. Beyond, only the promising ones are. */
const MOST_FLOWS_SEARCHED_FULLY = 36;
const CHOICES_PER_LEVEL = 4;
/** In a large problem, the levels with groups larger than this cost much to price and are never the cheapest. */
const LARGEST_GROUP = 48;
const MOVES_PER_FLOW = 120;

function singles(pricer: Pricer): Partition {
  return range(pricer.flowCount).map((flow) => [flow]);
}

/** What the present partition would cost with two of its groups united. */
function costOfUniting(pricer: Pricer, a: Group, b: Group): number {
  const cost = pricer.apply([unionOf(a, b)]);
  pricer.apply([a, b]);
  return cost;
}

/** CLUSTER: from single flows, always makes the cheapest union, even if that costs more. */
export const cluster: Search = (pricer) => {
  const isLarge = pricer.flowCount > MOST_FLOWS_SEARCHED_FULLY;
  const neighbours = isLarge ? pricer.neighbours() : [];
  const levels = [{ partition: singles(pricer), cost: pricer.apply(singles(pricer)) }];
  let rises: { a: Group; b: Group; rise: number }[] = [];
  for (let fresh = levels[0].partition; ; ) {
    const { partition, cost } = levels[levels.length - 1];
    const isWorthTrying = (a: Group, b: Group): boolean =>
      !isLarge ||
      (a.length + b.length <= LARGEST_GROUP &&
        a.some((flow) => neighbours[flow].some((other) => b.includes(other))));
    for (const [index, a] of fresh.entries()) {
      const others = partition.filter(
        (b) => b !== a && (fresh.length === 1 || fresh.indexOf(b) > index) && isWorthTrying(a, b),
      );
      rises.push(...others.map((b) => ({ a, b, rise: costOfUniting(pricer, a, b) - cost })));
    }
    if (rises.length === 0) return levels;
    const { a, b } = leastBy(rises, ({ rise }) => rise);
    const united = unionOf(a, b);
    const next = [...partition.filter((group) => group !== a && group !== b), united];
    levels.push({ partition: next, cost: pricer.apply([united]) });
    rises = isLarge ? rises.filter((pair) => ![a, b].includes(pair.a) && ![a, b].includes(pair.b)) : [];
    fresh = isLarge ? [united] : next;
  }
};

/** The minimum spanning tree over the flows, where an edge is light if its two flows gain from sharing a tree. Lightest first. */
export function affinityTree(pricer: Pricer): Tie[] {
  const flows = range(pricer.flowCount);
  const partners =
    pricer.flowCount > MOST_FLOWS_SEARCHED_FULLY
      ? pricer.neighbours()
      : flows.map((flow) => flows.slice(flow + 1));
  pricer.apply(singles(pricer));
  const pairs = flows.flatMap((a) =>
    partners[a].map((b) => ({ tie: [a, b] as Tie, weight: costOfUniting(pricer, [a], [b]) })),
  );
  const componentOf = [...flows];
  const ties: Tie[] = [];
  for (const { tie } of pairs.sort((one, other) => one.weight - other.weight)) {
    const [kept, joined] = tie.map((flow) => componentOf[flow]);
    if (kept === joined) continue;
    for (const flow of flows) componentOf[flow] = componentOf[flow] === joined ? kept : componentOf[flow];
    ties.push(tie);
  }
  return ties;
}

function componentsOf(count: number, ties: Tie[]): Partition {
  const parents = range(count);
  const rootOf = (flow: number): number => (parents[flow] === flow ? flow : rootOf(parents[flow]));
  for (const [a, b] of ties) parents[rootOf(a)] = rootOf(b);
  return [...groupBy(range(count), rootOf).values()];
}

/** The groups that hold either end of `tie`. */
function groupsAt(partition: Partition, tie: Tie): Group[] {
  return partition.filter((group) => tie.some((flow) => group.includes(flow)));
}

/** DECOMPOSE: from one group, always makes the cheapest cut of the affinity tree. */
export const decompose: Search = (pricer) => {
  const isLarge = pricer.flowCount > MOST_FLOWS_SEARCHED_FULLY;
  let ties = affinityTree(pricer);
  const groupsOf = (kept: Tie[]): Partition => componentsOf(pricer.flowCount, kept);
  while (isLarge && groupsOf(ties).some(({ length }) => length > LARGEST_GROUP)) ties.pop();
  const levels = [{ partition: groupsOf(ties), cost: pricer.apply(groupsOf(ties)) }];
  while (ties.length > 0) {
    const { partition } = levels[levels.length - 1];
    const options = (isLarge ? ties.slice(-CHOICES_PER_LEVEL) : ties).map((cut) => {
      const rest = ties.filter((tie) => tie !== cut);
      const next = groupsOf(rest);
      const cost = pricer.apply(groupsAt(next, cut));
      pricer.apply(groupsAt(partition, cut));
      return { cut, rest, next, cost };
    });
    const { cut, rest, next } = leastBy(options, ({ cost }) => cost);
    ties = rest;
    levels.push({ partition: next, cost: pricer.apply(groupsAt(next, cut)) });
  }
  return levels;
};

/** Anneals from single flows. `propose` gives the next partition, two flows whose groups it changes, and what to do if it is kept. */
function annealPartitions(
  pricer: Pricer,
  random: Random,
  propose: (now: Partition) => { next: Partition; at: Tie; keep?(): void },
): Priced[] {
  let current = { partition: singles(pricer), cost: pricer.apply(singles(pricer)) };
  const visited = [current];
  if (pricer.flowCount < 2) return visited;
  let trial = { ...propose(current.partition), cost: 0 };
  const state: Annealable = {
    cost: () => current.cost,
    move: () => {
      const proposal = propose(current.partition);
      trial = { ...proposal, cost: pricer.apply(groupsAt(proposal.next, proposal.at)) };
      return trial.cost;
    },
    commit: () => {
      trial.keep?.();
      current = { partition: trial.next, cost: trial.cost };
    },
    undo: () => void pricer.apply(groupsAt(current.partition, trial.at)),
    saveBest: () => void visited.push(current),
  };
  const scale = typicalRise(state, random, 40);
  anneal(
    state,
    {
      moves: MOVES_PER_FLOW * pricer.flowCount,
      startTemperature: 0.3 * scale,
      endTemperature: 0.003 * scale,
    },
    random,
  );
  return visited;
}

/** PERTURB: anneals over all partitions. Two flows in different groups unite them; two in one group split it. */
export const perturb: Search = (pricer, random) => {
  const neighbours = pricer.neighbours();
  return annealPartitions(pricer, random, (now) => {
    const first = random.below(pricer.flowCount);
    const anyOther = (first + 1 + random.below(pricer.flowCount - 1)) % pricer.flowCount;
    const at: Tie = [first, random.next() < 0.8 ? random.pick(neighbours[first]) : anyOther];
    const [a, b] = groupsAt(now, at);
    const others = now.filter((group) => group !== a && group !== b);
    if (b) return { at, next: [...others, unionOf(a, b)] };
    const halves = groupBy(a, (flow) => (at.includes(flow) ? at.indexOf(flow) : random.below(2)));
    return { at, next: [...others, ...halves.values()] };
  });
};

/** R-PERTURB: anneals over the subsets of the affinity tree's edges. */
export const restrictedPerturb: Search = (pricer, random) => {
  const ties = affinityTree(pricer);
  let kept: Tie[] = [];
  return annealPartitions(pricer, random, () => {
    const at = random.pick(ties);
    const toggled = kept.includes(at) ? kept.filter((tie) => tie !== at) : [...kept, at];
    const keep = (): void => {
      kept = toggled;
    };
    return { at, next: componentsOf(pricer.flowCount, toggled), keep };
  });
};

/** EXACT: every partition. */
export const exact: Search = (pricer) => {
  const partitionsOf = (count: number): Partition[] =>
    count === 0
      ? [[]]
      : partitionsOf(count - 1).flatMap((smaller) => [
          [...smaller, [count - 1]],
          ...smaller.map((group, index) => smaller.with(index, [...group, count - 1])),
        ]);
  return partitionsOf(pricer.flowCount).map((partition) => ({ partition, cost: pricer.apply(partition) }));
};
