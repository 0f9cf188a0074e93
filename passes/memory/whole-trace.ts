import { entryOf, memory, type PassContext, range } from '../../compiler/index.js';
import { combined, costOf, keyOf, NOTHING, type Tally, tallyOf } from './search/evaluate.js';
import { isHeldBack, PARTS, partOf } from './search/sample.js';
import type { MemoryTask } from './task.js';

type Chain = memory.Component[];

/** A design's run of a whole trace. */
export interface Outcome {
  /** With their counts of hits and misses. */
  components: Chain;
  meter: memory.Meter;
  total: Tally;
  heldBack: Tally;
  /** Of the parts just before those. */
  besideHeldBack: Tally;
}

export type Part = 'total' | 'heldBack' | 'besideHeldBack';

interface WholeRun {
  subsystem: memory.Subsystem;
  technology: memory.MemoryTechnology;
  trace: memory.Trace;
}

/** It notes the counts in the subsystem's components. */
export function runWholeTrace({ subsystem, technology, trace }: WholeRun): Outcome {
  const { components, wordBytes } = subsystem;
  const prices = new memory.MemoryPrices(technology, subsystem);
  const machine = new memory.Machine(prices.energyOf);
  const { meter } = machine;
  const port = machine.subsystem(subsystem);
  const leakage = prices.leakageWattsOf(components, wordBytes) / technology.clockHz;
  let [total, heldBack, besideHeldBack] = [NOTHING, NOTHING, NOTHING];
  for (const part of range(PARTS)) {
    memory.replay(partOf(trace, part), wordBytes, port, meter);
    const before = total;
    total = tallyOf(meter, meter.computeCycles, leakage);
    const own = combined(total, before, -1);
    if (isHeldBack(part)) heldBack = combined(heldBack, own);
    if (isHeldBack(part + 1)) besideHeldBack = combined(besideHeldBack, own);
  }
  for (const [component, level] of machine.levels) {
    const counts = 'evictions' in level ? { evictions: level.evictions } : {};
    Object.assign(component, { hits: level.hits, misses: level.misses, ...counts });
  }
  return { components, meter: memory.readingOf(meter), total, heldBack, besideHeldBack };
}

const WHOLE_TRACE_TASK = { module: import.meta.url, run: runWholeTrace, sharesMemory: true };

/** Scores designs exactly, each once. */
export class WholeTrace {
  readonly prices: memory.MemoryPrices;
  private readonly task: MemoryTask;
  private readonly subsystem: memory.Subsystem;
  private readonly trace: memory.Trace;
  private readonly outcomes = new Map<string, Outcome>();

  constructor(task: MemoryTask, trace = task.trace) {
    this.task = task;
    this.subsystem = { ...task.subsystem };
    this.trace = trace;
    this.prices = new memory.MemoryPrices(task.technology, task.subsystem);
  }

  outcomeOf(chain: Chain): Outcome {
    return entryOf(this.outcomes, keyOf(chain), () => runWholeTrace(this.runOf(chain)));
  }

  /** Runs these side by side, ahead of their use. Plugins' code is not on the workers, so designs with it are left for then. */
  async prepare(chains: Chain[], parallel: PassContext['parallel']): Promise<void> {
    const isBuiltIn = (chain: Chain): boolean =>
      memory.flattened(chain).every(({ kind }) => kind !== 'plugin');
    const distinct = new Map(chains.filter(isBuiltIn).map((chain) => [keyOf(chain), chain]));
    const unknown = [...distinct].filter(([key]) => !this.outcomes.has(key));
    const runs = unknown.map(([, chain]) => this.runOf(chain));
    const outcomes = await parallel(WHOLE_TRACE_TASK, runs, this.trace.records);
    for (const [index, [key]] of unknown.entries()) this.outcomes.set(key, outcomes[index]);
  }

  costOf(chain: Chain, part: Part = 'total'): number {
    return costOf(this.outcomeOf(chain)[part], this.outcomeOf([])[part], this.task.weights);
  }

  private runOf(chain: Chain): WholeRun {
    const subsystem = { ...this.subsystem, components: structuredClone(chain) };
    return { subsystem, technology: this.task.technology, trace: this.trace };
  }
}
