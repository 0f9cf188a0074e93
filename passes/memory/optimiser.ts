import { type Effort, memory, type PassContext, range, sumOf, type Task } from '../../compiler/index.js';
import { allocate, bothBudgets, budgetLess, budgetOf, scaledBudget } from './allocate.js';
import { CoreSearch } from './core-search.js';
import { finishSearch } from './finish.js';
import type { Result } from './results.js';
import { WALK_TASK, type Walk } from './search/bachelor.js';
import { lengthOf } from './search/recording.js';
import { SHORTLIST_TASK, type Shortlisting } from './search/shortlist.js';
import type { MemoryTask } from './task.js';

type Chain = memory.Component[];
/** What every task gets of a core's search. */
type Grounds = Pick<Walk, 'problem' | 'known'>;

/** Many short walks from the empty subsystem, and then rounds of a few long ones from the best so far. */
const EFFORTS: Record<
  Effort,
  { records: number; starts: number; walks: number; rounds: number; steps: number }
> = {
  fast: { records: 100_000, starts: 8, walks: 2, rounds: 1, steps: 50 },
  normal: { records: 200_000, starts: 24, walks: 2, rounds: 2, steps: 80 },
  high: { records: 1_000_000, starts: 48, walks: 4, rounds: 4, steps: 150 },
};
const LONG_WALK = 5;
/** A short sample gets up to so many times the steps. */
const MOST_EXTRA_STEPS = 3;
/** The parts of a shared budget that a core's first walks try in turn. */
const SHARES = [1, 0.5, 0.25, 0.5, 0.125, 0.03];
/** Drawing up a shortlist takes about so many simulations. */
const SHORTLIST_STEPS = 50;
/** What a step costs besides its simulation, in accesses. */
const STEP_OVERHEAD = 20_000;

/** The cycles that a core waits with no components, scaled from its sample to its whole trace. */
function bareWaitingOf({ evaluator, task }: CoreSearch): number {
  const scored = evaluator.problem.sample.filter(({ isScored }) => isScored);
  const scoredRecords = sumOf(scored, ({ recording }) => lengthOf(recording));
  return (evaluator.empty.time * task.trace.records) / (1 + scoredRecords);
}

/** Searches for several cores' subsystems, some of which may share a budget. */
export class Optimiser {
  readonly searches: CoreSearch[];
  private readonly context: PassContext;
  private readonly effort: (typeof EFFORTS)[Effort];
  private readonly kinds: Walk['kinds'];
  private readonly shared: memory.Budget;
  private readonly sharers: CoreSearch[];

  /** Cores with budgets of their own draw on `shared` too if `sharesAll`. */
  constructor(
    context: PassContext,
    tasks: MemoryTask[],
    shared: memory.Budget,
    sharesAll: boolean,
    { steps, kinds }: { steps?: number; kinds: Walk['kinds'] },
  ) {
    this.kinds = kinds;
    this.context = context;
    this.effort = { ...EFFORTS[context.effort], ...(steps !== undefined && { steps }) };
    this.searches = tasks.map((task) => new CoreSearch(task, this.effort.records));
    this.shared = shared;
    this.sharers = this.searches.filter(({ task }) => sharesAll || !task.written.budget);
    for (const search of this.searches) search.budget = this.mostFor(search);
  }

  async explore(): Promise<void> {
    const { starts, steps } = this.effort;
    const isShared = (search: CoreSearch): boolean =>
      this.sharers.length > 1 && this.sharers.includes(search);
    await this.walk((search) =>
      range(starts).map((index) => ({
        start: steps === 0 ? [] : undefined,
        steps,
        budget: isShared(search) ? scaledBudget(search.budget, SHARES[index % SHARES.length]) : search.budget,
      })),
    );
    await this.shortlist(({ budget }) => [{ budget }]);
    this.divideBudget();
    for (const _ of range(this.effort.rounds)) await this.improve();
  }

  bestFor(task: MemoryTask): Chain {
    return this.searches.find((search) => search.task === task)?.best.chain ?? [];
  }

  /** Searches on, once the network's latency is known. */
  async adapt(): Promise<void> {
    for (const search of this.searches) search.rescore();
    await this.improve();
  }

  /** One round of long walks: from the best, and from the ends of other walks. */
  private async improve(): Promise<void> {
    const { walks, steps } = this.effort;
    await this.walk((search) => {
      const { budget, best, ends } = search;
      const others = ends.filter(({ resources }) => memory.shareOf(resources, budget) <= 1);
      const starts = [
        best,
        ...others.filter(({ cost }) => cost > 1.01 * best.cost).sort((a, b) => a.cost - b.cost),
      ];
      return range(walks).map((index) => ({
        start: (starts[index] ?? best).chain,
        steps: LONG_WALK * steps,
        budget,
      }));
    });
    this.divideBudget();
  }

  /** For each core, the best design on its whole trace, in which every component earns its place. */
  async finish(): Promise<Map<MemoryTask, Result>> {
    const taken = new Map(this.sharers.map((search) => [search, search.best.resources]));
    const budgetFor = (search: CoreSearch): memory.Budget => {
      const others = [...taken].filter(([other]) => other !== search).map(([, resources]) => resources);
      return taken.has(search)
        ? bothBudgets(budgetLess(this.shared, others), budgetOf(search.task.written.budget))
        : search.budget;
    };
    // A core's budget can still change as those before it finish. What that adds is then simulated on this thread.
    await this.shortlist((search) => [
      { budget: budgetFor(search) },
      { budget: budgetFor(search), entrants: search.entrants },
    ]);
    const results = new Map<MemoryTask, Result>();
    for (const search of this.searches) {
      const result = await finishSearch(search, budgetFor(search), this.context.parallel);
      if (taken.has(search)) taken.set(search, search.evaluator.resourcesOf(result.chain));
      results.set(search.task, result);
    }
    return results;
  }

  private mostFor(search: CoreSearch): memory.Budget {
    return bothBudgets(
      this.sharers.includes(search) ? this.shared : {},
      budgetOf(search.task.written.budget),
    );
  }

  /** Each sharer gets the design that serves the whole best, and an equal part of what is then left. */
  private divideBudget(): void {
    const { sharers, shared } = this;
    for (const search of this.searches) search.best = search.ranking(this.mostFor(search))[0];
    if (sharers.length < 2) return;
    const optionsOf = (search: CoreSearch) => {
      const scale = bareWaitingOf(search);
      return search
        .ranking(this.mostFor(search))
        .map((scored) => ({ scored, resources: scored.resources, cost: scale * scored.cost }));
    };
    const chosen = allocate(sharers.map(optionsOf), shared);
    const left = budgetLess(
      shared,
      chosen.map(({ resources }) => resources),
    );
    for (const [index, search] of sharers.entries()) {
      const { scored, resources } = chosen[index];
      const more = scaledBudget(left, 1 / sharers.length);
      const own = {
        brams: more.brams === undefined ? undefined : more.brams + resources.brams,
        areaUm2: more.areaUm2 === undefined ? undefined : more.areaUm2 + resources.areaUm2,
      };
      search.best = scored;
      search.budget = bothBudgets(own, this.mostFor(search));
    }
  }

  /** Runs walks side by side, and adds all that they scored to each core's memo. */
  private async walk(
    plan: (search: CoreSearch) => Pick<Walk, 'start' | 'steps' | 'budget'>[],
  ): Promise<void> {
    const walksOf = (search: CoreSearch): Omit<Walk, keyof Grounds>[] => {
      const { length, task } = search;
      const extra = Math.min(MOST_EXTRA_STEPS, Math.max(1, Math.floor(this.effort.records / 2 / length)));
      return (length > 0 ? plan(search) : []).map((own) => ({
        ...own,
        steps: Math.ceil(extra * own.steps * (task.effortShare ?? 1)),
        kinds: this.kinds.filter((kind) => kind !== 'prefetch' || !task.carrier),
        seed: this.context.random.seed(),
      }));
    };
    for (const [search, { scored, best }] of await this.round(WALK_TASK, walksOf, ({ steps }) => steps)) {
      search.evaluator.learn(scored);
      search.ends.push(best);
    }
  }

  private async shortlist(plan: (search: CoreSearch) => Omit<Shortlisting, keyof Grounds>[]): Promise<void> {
    for (const [search, scored] of await this.round(SHORTLIST_TASK, plan, () => SHORTLIST_STEPS))
      search.evaluator.learn(scored);
  }

  /** Runs the jobs of all cores as one batch, so that no worker waits between cores. Results are in the order of the plans. */
  private async round<Own, Output>(
    task: Task<Own & Grounds, Output>,
    plan: (search: CoreSearch) => Own[],
    stepsOf: (own: Own) => number,
  ): Promise<[CoreSearch, Output][]> {
    const jobs = this.searches.flatMap((search) => {
      const { problem, memo } = search.evaluator;
      const known = [...memo.values()];
      return plan(search).map((own, rank) => ({ search, rank, input: { ...own, problem, known } }));
    });
    // A core's first job tends to be its shortest, as the memo knows most around the best design. The longest go first.
    const queue = jobs.toSorted((a, b) => b.rank - a.rank);
    const work = sumOf(jobs, ({ search, input }) => stepsOf(input) * (search.length + STEP_OVERHEAD));
    const inputs = queue.map(({ input }) => input);
    const outputs = await this.context.parallel(task, inputs, work / Math.max(1, jobs.length));
    return jobs.map((job) => [job.search, outputs[queue.indexOf(job)]]);
  }
}
