import { leastBy, range, sumOf } from '../../../compiler/index.js';
import type { Operation, TaskSchedule, Timing } from './schedule.js';

// After Hu, Deng and Marculescu, "System-Level Point-to-Point Communication Synthesis Using Floorplanning Information".

export const WIDEST_LINK = 4096;
const MOST_ROUNDS_WITH_NARROWING = 20_000;

export interface WidthProblem {
  schedule: TaskSchedule;
  /** By link. */
  lengths: number[];
  /** What each link's steady traffic needs, whatever the deadlines. */
  floors: number[];
  /** Widths are multiples of this. */
  step: number;
}

/** For each link, the width below which one of its transfers is late even if all others take no time. */
export function leastWidths({ schedule, floors, step }: WidthProblem): number[] {
  const { ends } = schedule.simulate(floors.map(() => Infinity));
  const latestEnds = new Map<Operation, number>();
  const widths = [...floors];
  for (const operation of schedule.operations.toReversed()) {
    const latestEnd = Math.min(operation.deadline, latestEnds.get(operation) ?? Infinity);
    for (const earlier of operation.after)
      latestEnds.set(earlier, Math.min(latestEnds.get(earlier) ?? Infinity, latestEnd - operation.cycles));
    const { transfer } = operation;
    if (!transfer) continue;
    const beats = Math.floor(latestEnd - (ends.get(operation) ?? 0) + 1e-9);
    widths[transfer.link] = Math.max(widths[transfer.link], transfer.bits / Math.max(1, beats));
  }
  return widths.map((width) => Math.min(WIDEST_LINK, Math.max(1, Math.ceil(width / step - 1e-9)) * step));
}

function isWorse(a: Timing, b: Timing): boolean {
  return a.late.length === b.late.length ? a.lateness > b.lateness + 1e-9 : a.late.length > b.late.length;
}

/** Widths that meet every deadline with little wire. The deadlines must be within reach of the widest links. */
export class WidthSearch {
  readonly widths: number[];
  /** The links that were widened, in order. */
  readonly widened: number[] = [];
  private readonly problem: WidthProblem;
  private readonly bounds: number[];
  private readonly volumes: number[];

  constructor(problem: WidthProblem) {
    this.problem = problem;
    this.bounds = leastWidths(problem);
    this.widths = [...this.bounds];
    this.volumes = this.bounds.map((_, link) =>
      sumOf(problem.schedule.operations, ({ transfer }) => (transfer?.link === link ? transfer.bits : 0)),
    );
    this.widen();
  }

  /** The paper stops at the first link that cannot give up a bit; `goesOn` tries the others too. */
  trim(goesOn: boolean): number[] {
    const open = new Set(range(this.widths.length));
    for (;;) {
      const eligible = [...open].filter((link) => this.widths[link] > this.bounds[link]);
      if (eligible.length === 0) return this.widths;
      const link = leastBy(eligible, (candidate) => this.speedUp(candidate));
      if (this.tryNarrowing(link, this.simulate())) continue;
      if (!goesOn) return this.widths;
      open.delete(link);
    }
  }

  private simulate(): Timing {
    return this.problem.schedule.simulate(this.widths);
  }

  /** The time that one more step of width saves, for each micrometre of wire that it adds. */
  private speedUp(link: number): number {
    const width = this.widths[link];
    return (
      (this.volumes[link] / width - this.volumes[link] / (width + this.problem.step)) /
      Math.max(1, this.problem.lengths[link])
    );
  }

  private widen(): void {
    for (let timing = this.simulate(); timing.late.length > 0; timing = this.simulate()) {
      const critical = this.problem.schedule.criticalLinks(timing);
      const candidates = [...critical].filter((link) => this.widths[link] < WIDEST_LINK);
      const link = leastBy(candidates, (candidate) => -this.speedUp(candidate));
      const previous = this.widened.at(-1);
      this.widths[link] = Math.min(WIDEST_LINK, this.widths[link] + this.problem.step);
      if (this.widened.push(link) > MOST_ROUNDS_WITH_NARROWING) continue;
      const idle = range(this.widths.length).filter(
        (other) => !critical.has(other) && other !== previous && this.widths[other] > this.bounds[other],
      );
      if (idle.length > 0)
        this.tryNarrowing(
          leastBy(idle, (other) => this.speedUp(other)),
          this.simulate(),
        );
    }
  }

  private tryNarrowing(link: number, before: Timing): boolean {
    this.widths[link] -= this.problem.step;
    if (!isWorse(this.simulate(), before)) return true;
    this.widths[link] += this.problem.step;
    return false;
  }
}
