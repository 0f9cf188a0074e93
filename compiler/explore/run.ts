import { resolve } from 'node:path';
import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { counted, listOf } from '../diagnostics/wording.js';
import { Batch } from '../search/executors/batch.js';
import type { Executor, Mishap, Outcome } from '../search/executors/executor.js';
import { inJobFolder } from '../search/executors/job-folder.js';
import { markAsOwn, takeOver } from './earlier-runs.js';
import type { Origins } from './origins.js';
import type { Plan, Planned } from './plan.js';
import { type Checks, type Point, pointOf, type Request, type Sources } from './records.js';
import type { Swept } from './results.js';
import type { SweepStore } from './store.js';

export interface SweepOptions {
  sources: Sources;
  checks: Checks;
  executor: Executor;
  usesSlurm: boolean;
  timeoutSeconds?: number;
  cache?: string;
  /** Statuses whose saved points run again, and `changed` for those whose sources have changed. */
  redo: string[];
  force: boolean;
  onNote(text: string): void;
}

/** What the job of a point is given. */
export interface PointJob {
  request: Request;
  folder: string;
  cache?: string;
}

/** A missing tool is no verdict on a point, and ends the sweep. */
export type PointAnswer = Point | { missingTools: Problem[] };

const REMEDIES: Record<Mishap['kind'], string> = {
  crashed: 'run its build command to see why, or try again with --redo crashed',
  'timed-out': "raise --timeout; if it was Slurm's limit, raise that and pass --redo timed-out",
  lost: 'run again; on a cluster, check that the nodes see Node, nocsmith and these files at the same paths',
};

/** Runs those points of a plan that its folder does not hold yet. */
export class SweepRun {
  private readonly plan: Plan;
  private readonly store: SweepStore;
  private readonly origins: Origins;
  private readonly options: SweepOptions;
  private readonly done = new Map<string, Point>();
  reused = 0;

  constructor(plan: Plan, store: SweepStore, origins: Origins, options: SweepOptions) {
    this.plan = plan;
    this.store = store;
    this.origins = origins;
    this.options = options;
  }

  /** What is known so far, in the plan's order. */
  get swept(): Swept {
    const points = this.plan.points.flatMap(({ id, settings }) => {
      const point = this.done.get(id);
      return point ? { ...point, settings } : [];
    });
    return { name: this.plan.name, points, pending: this.plan.points.length - points.length };
  }

  run(signal: AbortSignal): Promise<void> {
    return inJobFolder(this.store.folder, async (scratch) => {
      const release = markAsOwn(scratch, this.options.usesSlurm);
      try {
        await takeOver(scratch, (point) => this.salvage(point, scratch));
        await this.runPoints(await this.reuseSaved(), scratch, signal);
      } finally {
        release();
      }
    });
  }

  private async salvage(point: Point, scratch: string): Promise<void> {
    if ((await this.changesSince(point)).length > 0) return;
    if (!this.options.force) this.store.refuseForeignFiles([point.id]);
    this.store.save(point, scratch);
  }

  private async changesSince({ origin, sources }: Point): Promise<string[]> {
    const isOtherSpec = sources.spec !== this.options.sources.spec;
    return isOtherSpec ? ["the spec's path"] : this.origins.changesSince(origin);
  }

  /** Returns the points that are left to run. */
  private async reuseSaved(): Promise<Planned[]> {
    const { redo, force, onNote } = this.options;
    const changes = new Set<string>();
    for (const { id } of this.plan.points) {
      const saved = this.store.read(id);
      if (!saved || !this.answersRequest(saved)) continue;
      const own = await this.changesSince(saved);
      for (const change of own) changes.add(change);
      if (own.length === 0) this.done.set(id, saved);
    }
    if (changes.size > 0 && !redo.includes('changed')) {
      throw new NocsmithError('input', {
        code: 'explore/changed',
        message: `changed since the points in ${this.store.folder} were saved: ${listOf([...changes])}`,
        remedy: 'pass --redo changed to run those points again, or choose another folder with -o',
      });
    }
    const left = this.plan.points.filter(({ id }) => !this.done.has(id));
    if (left.length > 0 && !force) this.store.refuseForeignFiles(left.map(({ id }) => id));
    this.reused = this.done.size;
    if (this.reused > 0) onNote(`found ${counted(this.reused, 'saved point')}; ${left.length} to run`);
    return left;
  }

  private answersRequest(saved: Point): boolean {
    const { checks, redo, timeoutSeconds } = this.options;
    if (saved.status === 'lost' || redo.includes(saved.status)) return false;
    if (saved.status === 'timed-out' && saved.timeoutSeconds !== timeoutSeconds) return false;
    return (
      JSON.stringify(pointOf({ ...saved, checks }, { status: 'ok' }).checks) === JSON.stringify(saved.checks)
    );
  }

  private async runPoints(points: Planned[], scratch: string, signal: AbortSignal): Promise<void> {
    const { executor, sources, checks, cache, timeoutSeconds, onNote } = this.options;
    const jobs: PointJob[] = [];
    for (const { id, recipe, files, problems } of points) {
      const request = { id, recipe, checks, sources, origin: await this.origins.originOf(files) };
      if (problems.length > 0) this.record(pointOf(request, { status: 'invalid', problems }), scratch);
      else jobs.push({ request, folder: resolve(this.store.folder), cache });
    }
    const onOutcome = async (index: number, outcome: Outcome): Promise<void> => {
      this.record(await this.pointFrom(jobs[index].request, outcome as Outcome<PointAnswer>), scratch);
      if (outcome.kind !== 'done' && outcome.log?.trim()) onNote(outcome.log.trim().replace(/^/gm, '    '));
    };
    await executor(Batch.create(scratch, { work: 'point', timeoutSeconds }, jobs), {
      signal,
      onOutcome,
      onNote,
    });
  }

  private async pointFrom(request: Request, outcome: Outcome<PointAnswer>): Promise<Point> {
    if (outcome.kind !== 'done') {
      const { kind, reason } = outcome;
      const problems = [{ code: `job/${kind}`, message: `its process ${reason}`, remedy: REMEDIES[kind] }];
      const timeoutSeconds = kind === 'timed-out' ? this.options.timeoutSeconds : undefined;
      return pointOf(request, { status: kind, problems, timeoutSeconds });
    }
    if ('missingTools' in outcome.value) throw new NocsmithError('tool', outcome.value.missingTools);
    const changes = await this.changesSince(outcome.value);
    if (changes.length === 0) return outcome.value;
    throw new NocsmithError('input', {
      code: 'explore/changed',
      message: `changed while the sweep ran: ${listOf(changes)}`,
      remedy: 'undo the change and run again, or run again with --redo changed',
    });
  }

  private record(point: Point, scratch: string): void {
    const { id, status, problems } = point;
    this.store.save(point, scratch);
    this.done.set(id, point);
    const why = problems.length > 0 ? `: ${problems[0].message.split('\n')[0]}` : '';
    this.options.onNote(`[${this.done.size}/${this.plan.points.length}] ${id} ${status}${why}`);
  }
}
