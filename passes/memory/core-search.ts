import { memory, sumOf } from '../../compiler/index.js';
import { meritOf } from './search/bachelor.js';
import { Evaluator, type Scored } from './search/evaluate.js';
import { lengthOf } from './search/recording.js';
import { sampleOf } from './search/sample.js';
import type { MemoryTask } from './task.js';

/** So many designs are carried over when the network's latency changes. */
const RESCORED = 8;

/** The search for one core. */
export class CoreSearch {
  readonly task: MemoryTask;
  evaluator: Evaluator;
  /** What it may take now. */
  budget: memory.Budget = {};
  best: Scored;
  /** Where its walks have ended. */
  readonly ends: Scored[] = [];

  constructor(task: MemoryTask, records: number) {
    const { trace, subsystem, technology, weights } = task;
    this.task = task;
    this.evaluator = new Evaluator({
      subsystem: { ...subsystem },
      technology,
      weights,
      sample: sampleOf(trace, subsystem, records),
    });
    this.best = this.evaluator.score([]);
  }

  /** The accesses in its sample. */
  get length(): number {
    return sumOf(this.evaluator.problem.sample, ({ recording }) => lengthOf(recording));
  }

  /** For the final: the best design, and then the walks' ends. */
  get entrants(): memory.Component[][] {
    return [this.best, ...this.ends].map(({ chain }) => chain);
  }

  /** The designs that are scored in full and fit, the best first. */
  ranking(budget = this.budget): Scored[] {
    const { evaluator } = this;
    return [...evaluator.memo.values()]
      .filter((scored) => evaluator.isComplete(scored) && memory.shareOf(scored.resources, budget) <= 1)
      .map((scored) => ({ scored, merit: meritOf(scored, budget) }))
      .sort((a, b) => a.merit - b.merit)
      .map(({ scored }) => scored);
  }

  /** Starts again from the best few, after the task's subsystem has changed. */
  rescore(): void {
    const runnersUp = this.ranking().slice(0, RESCORED);
    this.evaluator = new Evaluator({ ...this.evaluator.problem, subsystem: { ...this.task.subsystem } });
    this.evaluator.score([]);
    this.best = this.evaluator.score(this.best.chain);
    for (const { chain } of runnersUp) this.evaluator.score(chain);
  }
}
