import {
  ChannelMap,
  type Design,
  DesignShapes,
  type Flow,
  leastBy,
  type PassContext,
  sumOf,
} from '../../compiler/index.js';
import { Judge, type Verdict } from './judge.js';
import { keyOf, type Plan, REMEDIES, Remedies, type Remedy } from './remedies.js';

const MOST_ROUNDS = 24;
/** A remedy is taken alone only if it cuts the shortfall by this share; otherwise all are taken together. */
const USEFUL_SHARE = 0.25;
/** Beats times links that shrinking may simulate. It bounds the effort on a large design, whatever the machine. */
const SHRINKING_WORK = { fast: 5e6, normal: 6e7, high: 6e8 };
const MOST_SHRINKING_VERDICTS = { fast: 24, normal: 120, high: 600 };
/** Beyond this work for one verdict, remedies are not compared one by one. */
const MOST_WORK_TO_COMPARE = 4e6;

export interface Attempt {
  plan: Plan;
  design: Design;
  verdict: Verdict;
}

/** Grows a design until its simulation serves every flow, and then takes back what it can. */
export class Closer {
  private readonly context: PassContext;
  private readonly remedies: Remedies;
  private readonly judge: Judge;

  constructor(context: PassContext, margin: number) {
    this.context = context;
    this.remedies = new Remedies(context.design, context.spec);
    this.judge = new Judge(context.design, margin);
  }

  /** The first attempt that serves every flow, or else the nearest. */
  grow(): Attempt {
    let current = this.attempt({ steps: new Map(), detours: new Map() });
    let best = current;
    for (let round = 0; round < MOST_ROUNDS && current.verdict.shortfall > 0; round++) {
      const next = this.nextAttempt(current);
      if (!next) break;
      current = next;
      if (current.verdict.shortfall < best.verdict.shortfall) best = current;
    }
    return best;
  }

  /** Takes steps back in batches, and halves a batch that turns out to be needed. */
  shrink(closed: Attempt): Attempt {
    const { effort } = this.context;
    let verdicts = Math.min(MOST_SHRINKING_VERDICTS[effort], 8 + SHRINKING_WORK[effort] / this.judge.work);
    let best = closed;
    const keys = [...closed.plan.steps.keys()];
    const batches = REMEDIES.toReversed().map((remedy) => keys.filter((key) => key.startsWith(remedy)));
    for (const batch of batches) {
      const open = batch.filter((key) => (best.plan.steps.get(key) ?? 0) > 0);
      if (open.length === 0) continue;
      if (verdicts-- <= 0) break;
      const smaller = this.attempt(stepped(best.plan, open, -1), true);
      const half = Math.ceil(open.length / 2);
      if (smaller.verdict.shortfall === 0) best = smaller;
      if (best === smaller) batches.push(open);
      else if (open.length > 1) batches.push(open.slice(0, half), open.slice(half));
    }
    return best;
  }

  private attempt(plan: Plan, isHasty = false): Attempt {
    const design = this.remedies.apply(plan);
    return { plan, design, verdict: this.judge.verdictOn(design, isHasty) };
  }

  private nextAttempt(current: Attempt): Attempt | undefined {
    const failing = current.verdict.misses.map(({ flow }) => flow);
    // What holds a flow up may lie on the route of another that it meets, so those are helped when its own is not enough.
    const options = [failing, neighboursOf(current.design, failing)].map((flows) =>
      REMEDIES.map((remedy) => this.openSteps(current.plan, remedy, flows)),
    );
    const choices = options
      .find((all) => all.slice(1).some(({ length }) => length > 0))
      ?.filter(({ length }) => length > 0);
    if (!choices) return this.detoured(current);
    const alone =
      this.judge.work > MOST_WORK_TO_COMPARE
        ? []
        : choices.map((keys) => this.attempt(stepped(current.plan, keys, 1)));
    const gainOf = ({ verdict }: Attempt): number => 1 - verdict.shortfall / current.verdict.shortfall;
    const useful = alone.filter((attempt) => gainOf(attempt) >= USEFUL_SHARE);
    const area = this.areaOf(current.design);
    if (useful.length > 0)
      return leastBy(useful, (attempt) => (this.areaOf(attempt.design) - 0.98 * area) / gainOf(attempt) ** 2);
    // Weights can hurt a flow as well as help one, so they are taken only on their own merit.
    const together = choices.flat().filter((key) => !key.startsWith('weights'));
    return this.attempt(stepped(current.plan, together, 1));
  }

  private openSteps({ steps }: Plan, remedy: Remedy, flows: Flow[]): string[] {
    const names = new Set(flows.flatMap(({ route }) => route.map(({ link }) => link)));
    const links = this.context.design.links.filter((link) => names.has(link.name));
    return links
      .filter((link) => (steps.get(keyOf(remedy, link.name)) ?? 0) < this.remedies.mostSteps(remedy, link))
      .map(({ name }) => keyOf(remedy, name));
  }

  /** The last resort, when the links themselves may not grow: the worst flow that can leave its busiest link does. */
  private detoured({ plan, design, verdict }: Attempt): Attempt | undefined {
    const routers = new Set(design.routers.map(({ name }) => name));
    const inner = new Set(
      design.links.filter(({ from, to }) => routers.has(from) && routers.has(to)).map(({ name }) => name),
    );
    for (const { flow } of verdict.misses.toSorted((a, b) => b.worst - a.worst)) {
      const links = flow.route.map(({ link }) => link).filter((link) => inner.has(link));
      if (plan.detours.has(flow.name) || links.length === 0) continue;
      const detour = this.remedies.detourFor(
        flow,
        leastBy(links, (link) => -(verdict.occupancy.get(link) ?? 0)),
      );
      if (detour) return this.attempt({ ...plan, detours: new Map(plan.detours).set(flow.name, detour) });
    }
    return undefined;
  }

  private areaOf(design: Design): number {
    const shapes = new DesignShapes(design);
    return sumOf(design.routers, (router) => this.context.costs.router(shapes.router(router)).areaUm2);
  }
}

function stepped(plan: Plan, keys: string[], by: number): Plan {
  const steps = new Map(plan.steps);
  for (const key of keys) steps.set(key, (steps.get(key) ?? 0) + by);
  return { ...plan, steps };
}

/** The flows that share a link with any of `flows`, themselves included. */
function neighboursOf(design: Design, flows: Flow[]): Flow[] {
  const map = new ChannelMap(design);
  const links = new Set(flows.flatMap((flow) => map.channelsAlong(flow)).map(({ link }) => link));
  return [...new Set([...links].flatMap((link) => map.channelsOf(link)).flatMap((channel) => channel.flows))];
}
