import type { Tinypool } from 'tinypool';
import { twinOf } from './twins.js';

/** A pure function that a module exports under its own name. Its input and result must be plain data. */
export interface Task<Input, Output> {
  /** The `import.meta.url` of that module. */
  module: string;
  run: (input: Input) => Output;
  /** Its inputs hold much data in shared memory. So it runs only on this machine's threads, and is not cached. */
  sharesMemory?: boolean;
}

/** Runs a task's inputs somewhere else, such as on a cluster, and gives the results in order. @experimental */
export type SearchRunner = <Input, Output>(task: Task<Input, Output>, inputs: Input[]) => Promise<Output[]>;

// Below this much work in all, starting threads costs more than it saves.
const LEAST_SHARED_STEPS = 2e7;

/** Runs independent searches side by side. Results come back in order, so the number of workers never shows in them. */
export class Workers {
  private readonly jobs: number;
  private readonly elsewhere?: SearchRunner;
  private pool?: Tinypool;

  constructor(jobs: number, elsewhere?: SearchRunner) {
    this.jobs = jobs;
    this.elsewhere = elsewhere;
  }

  /** `steps` is a rough count of inner-loop steps for one input; small work stays on this thread. */
  async map<Input, Output>(task: Task<Input, Output>, inputs: Input[], steps: number): Promise<Output[]> {
    const isWorthSharing = inputs.length > 1 && steps * inputs.length >= LEAST_SHARED_STEPS;
    if (isWorthSharing && this.elsewhere && !task.sharesMemory) return this.elsewhere(task, inputs);
    if (!isWorthSharing || this.jobs === 1) return inputs.map((input) => task.run(structuredClone(input)));
    const pool = await this.start(task.module);
    return Promise.all(
      inputs.map((input) => pool.run(input, { filename: twinOf(task.module), name: task.run.name })),
    );
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
    this.pool = undefined;
  }

  private async start(module: string): Promise<Tinypool> {
    const { Tinypool } = await import('tinypool');
    const execArgv = module.endsWith('.ts') ? ['--import', 'jiti/register'] : [];
    this.pool ??= new Tinypool({ minThreads: 0, maxThreads: this.jobs, idleTimeout: 60_000, execArgv });
    return this.pool;
  }
}
