import type { Spec } from '../../compiler/index.js';
import { leastBy, memory, type Problem, sumOf, wording } from '../../compiler/index.js';

export interface Option {
  resources: memory.Resources;
  /** Comparable between cores. */
  cost: number;
}

interface Plan<Own> {
  chosen: Own[];
  resources: memory.Resources;
  cost: number;
}

const MOST_PLANS = 400;

export function addResources(a: memory.Resources, b: memory.Resources, sign = 1): memory.Resources {
  return { brams: a.brams + sign * b.brams, areaUm2: a.areaUm2 + sign * b.areaUm2 };
}

/** Those that no other beats in both size and cost, thinned out evenly if they are many. */
function frontOf<Own extends Option>(options: Own[], budget: memory.Budget): Own[] {
  const sized = options
    .map((option) => ({ option, share: memory.shareOf(option.resources, budget) }))
    .filter(({ share }) => share <= 1);
  const front: Own[] = [];
  for (const { option } of sized.sort((a, b) => a.share - b.share || a.option.cost - b.option.cost)) {
    if (option.cost < (front.at(-1)?.cost ?? Infinity)) front.push(option);
  }
  const stride = Math.ceil(front.length / MOST_PLANS);
  return front.filter((_, index) => index % stride === 0 || index === front.length - 1);
}

/** One option for each core, with the least cost in all that fits the budget. Each needs one that takes nothing. */
export function allocate<Own extends Option>(optionsByCore: Own[][], budget: memory.Budget): Own[] {
  let plans: Plan<Own>[] = [{ chosen: [], resources: { brams: 0, areaUm2: 0 }, cost: 0 }];
  for (const options of optionsByCore) {
    const front = frontOf(options, budget);
    const extended = plans.flatMap(({ chosen, resources, cost }) =>
      front.map((own) => ({
        chosen: [...chosen, own],
        resources: addResources(resources, own.resources),
        cost: cost + own.cost,
      })),
    );
    plans = frontOf(extended, budget);
  }
  return leastBy(plans, ({ cost }) => cost).chosen;
}

/** What is left of a budget. */
export function budgetLess(budget: memory.Budget, taken: memory.Resources[]): memory.Budget {
  const left = (key: keyof memory.Resources): number | undefined => {
    const most = budget[key];
    return most === undefined ? undefined : most - sumOf(taken, (own) => own[key]);
  };
  return { brams: left('brams'), areaUm2: left('areaUm2') };
}

export function scaledBudget({ brams, areaUm2 }: memory.Budget, share: number): memory.Budget {
  return { brams: brams && Math.ceil(brams * share), areaUm2: areaUm2 && areaUm2 * share };
}

/** The tighter of each limit. */
export function bothBudgets(a: memory.Budget, b: memory.Budget = {}): memory.Budget {
  const least = (key: keyof memory.Resources): number | undefined =>
    a[key] === undefined && b[key] === undefined
      ? undefined
      : Math.min(a[key] ?? Infinity, b[key] ?? Infinity);
  return { brams: least('brams'), areaUm2: least('areaUm2') };
}

export function overruns(
  { brams = 0, areaUm2 = 0 }: memory.Budget,
  what: string,
  path: Problem['path'],
): Problem[] {
  const excess = [
    brams < 0 ? wording.counted(-brams, 'RAM block') : [],
    areaUm2 < 0 ? wording.formatQuantity(-areaUm2, 'area') : [],
  ].flat();
  if (excess.length === 0) return [];
  return [
    {
      code: 'limit/memory-budget',
      message: `this budget is ${excess.join(' and ')} too small for ${what}`,
      remedy: 'raise it, or pin less',
      path,
    },
  ];
}

export function budgetOf(written?: Spec['memory']['budget']): memory.Budget | undefined {
  return written && { brams: written.brams, areaUm2: written.area };
}
