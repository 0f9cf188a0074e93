import { memory, sumOf } from '../../../compiler/index.js';
import { lengthOf, play, Recorder, type Recording } from './recording.js';
import type { Segment } from './sample.js';

type Chain = memory.Component[];

/** What the objectives count. */
export interface Tally {
  time: number;
  writes: number;
  energy: number;
}

/** All that a search for one subsystem needs, as plain data for a worker thread. */
export interface SearchProblem {
  /** With no components. */
  subsystem: memory.Subsystem;
  technology: memory.MemoryTechnology;
  weights: Tally;
  sample: Segment[];
}

export interface Scored {
  chain: Chain;
  /** 1 for the empty subsystem. */
  cost: number;
  resources: memory.Resources;
  /** The cost up to the end of each segment. A design that was abandoned has fewer, and only a guess for `cost`. */
  progress: number[];
}

/** Where another objective ties, the faster design wins. */
const TIME_AS_TIE_BREAK = 1e-3;
/** A design is abandoned once it is further behind the current one than so much of what the rest of the sample costs. */
const HOPE = 0.15;
/** Or once it has lost so many segments and won none, by margins that would add up to more than the slack. */
const LOSSES = 4;
/** Or once it has taken so many times as long as no components at all, warming up included. */
const THRASHING = 3;

export function keyOf(chain: Chain): string {
  return JSON.stringify(chain);
}

/** The weighted sum, with each term as a share of its value for the empty subsystem. */
export function costOf(tally: Tally, empty: Tally, weights: Tally): number {
  const used = {
    ...weights,
    time: Math.max(weights.time, TIME_AS_TIE_BREAK * (weights.writes + weights.energy)),
  };
  const terms = (['time', 'writes', 'energy'] as const).filter((term) => empty[term] > 0);
  return (
    sumOf(terms, (term) => (used[term] * tally[term]) / empty[term]) /
    (sumOf(terms, (term) => used[term]) || 1)
  );
}

/** Reads a meter. `leakage` is in joules for each cycle. */
export function tallyOf(meter: memory.Meter, computeCycles: number, leakage: number): Tally {
  return {
    time: meter.now - computeCycles,
    writes: meter.mainWrites,
    energy: meter.joules + leakage * meter.now,
  };
}

export function combined(a: Tally, b: Tally, sign = 1): Tally {
  return {
    time: a.time + sign * b.time,
    writes: a.writes + sign * b.writes,
    energy: a.energy + sign * b.energy,
  };
}

export const NOTHING: Tally = { time: 0, writes: 0, energy: 0 };

/** Scores designs on a sample. It simulates none twice, and replays the misses of an unchanged start of the chain. */
export class Evaluator {
  readonly problem: SearchProblem;
  readonly prices: memory.MemoryPrices;
  readonly memo: Map<string, Scored>;
  /** What the scored part of the sample takes with no components. */
  readonly empty: Tally;
  private readonly emptyTimes: number[];
  simulations = 0;
  /** The accesses played so far. */
  work = 0;
  /** By the key of a start of the current design: what comes out of it, for each segment. */
  private readonly streams = new Map<string, Recording[]>();

  constructor(problem: SearchProblem, known: Scored[] = []) {
    this.problem = problem;
    this.prices = new memory.MemoryPrices(problem.technology, problem.subsystem);
    this.memo = new Map(known.map((scored) => [keyOf(scored.chain), scored]));
    const run = [...this.tallies([], 0)];
    this.empty = run.at(-1)?.scored ?? NOTHING;
    this.emptyTimes = run.map(({ cycles }) => cycles);
  }

  resourcesOf(chain: Chain): memory.Resources {
    return this.prices.resourcesOf(chain, this.problem.subsystem.wordBytes);
  }

  isComplete({ progress, cost }: Scored): boolean {
    return progress.length === this.problem.sample.length && cost < Infinity;
  }

  /** With `rival`, a design that falls far behind that one plus `slack` is abandoned. */
  score(chain: Chain, rival?: Scored, slack = 0): Scored {
    const key = keyOf(chain);
    const known = this.memo.get(key);
    if (known && (this.isComplete(known) || (rival && known.cost > rival.cost + slack))) return known;
    this.simulations++;
    const scored: Scored = { chain, cost: 0, resources: this.resourcesOf(chain), progress: [] };
    for (const { scored: tally, cycles } of this.tallies(
      chain,
      rival ? sharedStart(chain, rival.chain) : 0,
    )) {
      scored.cost = costOf(tally, this.empty, this.problem.weights);
      const segment = scored.progress.push(scored.cost) - 1;
      const isThrashing = this.problem.weights.time > 0 && cycles > THRASHING * this.emptyTimes[segment];
      if (!rival || !(isThrashing || isHopeless(scored.progress, rival, slack))) continue;
      scored.cost = isThrashing ? Infinity : scored.cost + rival.cost - rival.progress[segment];
      break;
    }
    this.memo.set(key, scored);
    return scored;
  }

  /** What it has scored that is not among `known`. */
  scoredBeyond(known: Scored[]): Scored[] {
    const old = new Set(known);
    return [...this.memo.values()].filter((own) => !old.has(own));
  }

  /** Takes over what another has scored on the same problem, where that got further. */
  learn(found: Scored[]): void {
    for (const scored of found) {
      const key = keyOf(scored.chain);
      const old = this.memo.get(key);
      if (!old || old.progress.length < scored.progress.length) this.memo.set(key, scored);
    }
  }

  /** What comes out of the start of a chain, or out of as much of it as has no prefetcher. */
  streamAfter(start: Chain): Recording[] {
    const length = sharedStart(start, start);
    if (length === 0) return this.problem.sample.map(({ recording }) => recording);
    const usable = start.slice(0, length);
    const known = this.streams.get(keyOf(usable));
    if (known) return known;
    const entering = this.streamAfter(usable.slice(0, -1));
    const machine = new memory.Machine(this.prices.energyOf);
    const recorder = new Recorder(machine.meter);
    const level = machine.chain(usable.slice(-1), this.trafficAfter(usable.slice(0, -1)), recorder);
    const stream = entering.map((recording) => {
      this.play(recording, level, machine);
      return recorder.take();
    });
    this.streams.set(keyOf(usable), stream);
    return stream;
  }

  /** Frees the streams that the design which is now current cannot use. */
  keepStreamsOf(chain: Chain): void {
    const useful = new Set(chain.map((_, index) => keyOf(chain.slice(0, index + 1))));
    for (const key of [...this.streams.keys()].filter((own) => !useful.has(own))) this.streams.delete(key);
  }

  /** After each segment: the total of the scored ones so far, and the cycles of all. */
  private *tallies(chain: Chain, reused: number): Iterable<{ scored: Tally; cycles: number }> {
    const { subsystem, sample, technology } = this.problem;
    const start = chain.slice(0, reused);
    const stream = this.streamAfter(start);
    const machine = new memory.Machine(this.prices.energyOf);
    const rest = memory.builtChain({ ...subsystem, components: chain }).slice(reused);
    const level = machine.chain(rest, this.trafficAfter(start), machine.exit(subsystem));
    const leakage = this.prices.leakageWattsOf(chain, subsystem.wordBytes) / technology.clockHz;
    let total = NOTHING;
    for (const [index, { isScored, computeCycles }] of sample.entries()) {
      const before = tallyOf(machine.meter, 0, leakage);
      this.play(stream[index], level, machine);
      if (isScored)
        total = combined(total, combined(tallyOf(machine.meter, computeCycles, leakage), before, -1));
      yield { scored: total, cycles: machine.meter.now };
    }
  }

  private play(recording: Recording, level: memory.Level, { meter }: memory.Machine): void {
    this.work += lengthOf(recording);
    play(recording, level, meter);
  }

  private trafficAfter(start: Chain): ReturnType<typeof memory.trafficAfter> {
    const { wordBytes } = this.problem.subsystem;
    return memory.trafficAfter(start, { wordBytes, runBytes: wordBytes });
  }
}

function isHopeless(progress: number[], rival: Scored, slack: number): boolean {
  const lags = progress.map((cost, segment) => cost - rival.progress[segment]);
  const [lag, done] = [lags[lags.length - 1], rival.progress[lags.length - 1]];
  if (lag > slack + HOPE * (rival.cost - done)) return true;
  const changes = lags.map((own, segment) => own - (lags[segment - 1] ?? 0));
  const losses = changes.filter((change) => change > 0).length;
  return losses >= LOSSES && changes.every((change) => change >= 0) && lag * rival.cost > slack * done;
}

/** How many components two chains begin with alike, up to the first that holds a prefetcher. */
function sharedStart(chain: Chain, other: Chain): number {
  const differs = (component: memory.Component, index: number): boolean =>
    keyOf([component]) !== keyOf(other.slice(index, index + 1)) ||
    memory.flattened([component]).some(({ kind }) => kind === 'prefetch');
  const first = chain.findIndex(differs);
  return first < 0 ? chain.length : first;
}
