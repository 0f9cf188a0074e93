import { NocsmithError } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { byName, lookUp } from '../support/collections.js';
import { namedBy } from './named.js';
import { type Pass, type Pipeline, STAGES, type Stage } from './plugin.js';

export interface Step {
  pass: Pass;
  /** The facts that hold once the pass has run. */
  facts: string[];
}

const MOST_ATTEMPTS_AT_NEEDS = 8;

/**
 * Orders a build before anything runs: the pipeline's passes, with those that no pipeline names put in by stage,
 * and with a provider run again wherever a fact is needed after it was undone.
 */
export function schedule(pipeline: Pipeline, passes: Pass[], named: ReadonlySet<string>): Step[] {
  const known = byName(passes);
  const find = (name: string, user: string): Pass => namedBy(user, 'pass', name, known);
  const order = pipeline.passes.map((name) => find(name, `pipeline ${pipeline.name}`));
  const joining = passes.filter(({ name }) => !named.has(name) && !pipeline.passes.includes(name));
  for (const pass of joining) {
    for (const name of pass.before ?? []) find(name, `pass ${pass.name}`);
  }
  checkNeeds([...order, ...joining], passes);
  for (const pass of providersFirst(joining)) order.splice(slotFor(pass, order), 0, pass);

  const timeline = new Timeline(order);
  for (const pass of order) timeline.add(pass);
  return timeline.steps;
}

/** The steps up to the last one that belongs to `stage` or settles it; failing that, those of the earlier stages. */
export function stepsThrough(steps: Step[], stage: Stage): Step[] {
  const own = steps.findLastIndex(({ pass }) => pass.stage === stage || pass.provides?.includes(stage));
  const earlier = steps.findLastIndex(({ pass }) => rank(pass.stage) < rank(stage));
  return steps.slice(0, 1 + (own >= 0 ? own : earlier));
}

function rank(stage: Stage): number {
  return STAGES.indexOf(stage);
}

function failure(code: string, message: string, remedy: string): NocsmithError {
  return new NocsmithError('input', { code, message, remedy });
}

function feeds(provider: Pass, pass: Pass): boolean {
  return provider !== pass && (pass.needs ?? []).some((fact) => provider.provides?.includes(fact));
}

function checkNeeds(included: Pass[], all: Pass[]): void {
  const provided = new Set(included.flatMap(({ provides = [] }) => provides));
  for (const pass of included) {
    const fact = pass.needs?.find((needed) => !provided.has(needed));
    if (fact === undefined) continue;
    const outsider = all.find(({ provides }) => provides?.includes(fact));
    const why = outsider
      ? `only pass ${outsider.name} provides, and it is not in this pipeline`
      : 'no pass provides';
    throw failure(
      'pass/missing-need',
      `pass ${pass.name} needs "${fact}", which ${why}`,
      didYouMean(fact, provided),
    );
  }
}

function circular(chain: Pass[]): NocsmithError {
  const names = chain.map(({ name }) => name).join(' -> ');
  return failure(
    'pass/circular-need',
    `these passes each wait for the next: ${names}`,
    'drop one of their needs or "before" entries',
  );
}

function providersFirst(passes: Pass[]): Pass[] {
  const sorted = new Set<Pass>();
  const visit = (pass: Pass, chain: Pass[]): void => {
    if (sorted.has(pass)) return;
    if (chain.includes(pass)) throw circular([...chain.slice(chain.indexOf(pass)), pass]);
    const earlier = passes.filter((other) => feeds(other, pass) || other.before?.includes(pass.name));
    for (const other of earlier) visit(other, [...chain, pass]);
    sorted.add(pass);
  };
  for (const pass of passes) visit(pass, []);
  return [...sorted];
}

/** At the end of its stage, but after whatever it needs and ahead of whatever it must precede. */
function slotFor(pass: Pass, order: Pass[]): number {
  const firstProviders = (pass.needs ?? []).map((fact) =>
    order.findIndex(({ provides }) => provides?.includes(fact)),
  );
  const lastPredecessor = order.findLastIndex(({ before }) => before?.includes(pass.name));
  const earliest = 1 + Math.max(lastPredecessor, ...firstProviders);
  const follower = order.findIndex(({ name }) => pass.before?.includes(name));
  if (follower >= 0 && follower < earliest)
    throw circular([pass, ...new Set([order[earliest - 1], order[follower]]), pass]);
  const endOfStage = 1 + order.findLastIndex(({ stage }) => rank(stage) <= rank(pass.stage));
  return Math.min(Math.max(endOfStage, earliest), follower >= 0 ? follower : Infinity);
}

class Timeline {
  readonly steps: Step[] = [];
  private readonly order: Pass[];
  /** Each fact that holds, and the pass that settled it. */
  private readonly holding = new Map<string, Pass>();

  constructor(order: Pass[]) {
    this.order = order;
  }

  add(pass: Pass, waiting: Pass[] = []): void {
    if (waiting.includes(pass)) throw circular([...waiting.slice(waiting.indexOf(pass)), pass]);
    this.settleNeeds(pass, [...waiting, pass]);
    for (const fact of pass.invalidates ?? []) this.undo(fact);
    for (const fact of pass.provides ?? []) this.holding.set(fact, pass);
    this.steps.push({ pass, facts: [...this.holding.keys()] });
  }

  private settleNeeds(pass: Pass, waiting: Pass[]): void {
    const needs = pass.needs ?? [];
    const providers: Pass[] = [];
    for (;;) {
      const fact = needs.find((needed) => !this.holding.has(needed));
      if (fact === undefined) return;
      const [provider] = this.order.filter(({ provides }) => provides?.includes(fact));
      if (providers.push(provider) > MOST_ATTEMPTS_AT_NEEDS * needs.length)
        throw circular([...new Set(providers), providers[0]]);
      this.add(provider, waiting);
    }
  }

  private undo(fact: string): void {
    if (!this.holding.delete(fact)) return;
    for (const other of [...this.holding.keys()]) {
      if (this.holding.has(other) && lookUp(this.holding, other).needs?.includes(fact)) this.undo(other);
    }
  }
}
