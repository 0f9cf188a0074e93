import { responderFor } from '../accesses/memories.js';
import { type RequestBeat, RequesterModel, type RoundTrip } from '../accesses/requester-model.js';
import type { AccessBeat, Responder } from '../accesses/responder.js';
import { type AccessSystem, accessSystemOf } from '../accesses/system.js';
import type { Workload } from '../accesses/traffic.js';
import type { Design, Flow } from '../design/types.js';
import { NocsmithError } from '../diagnostics/problem.js';
import { lookUp } from '../support/collections.js';
import { type Ends, NEVER } from './ends.js';
import { Fabric } from './fabric.js';
import type { Ranking, Watch } from './ranking.js';
import { Run } from './run.js';

export interface ClosedLoopTrace {
  cycles: number;
  /** In the order in which they came back. */
  roundTrips: RoundTrip[];
  /** For each bank of each DRAM, the share of the cycles in which no request waited for it. */
  bankIdleShares: number[];
}

/** A beat in the network. */
interface Travelling {
  beat: RequestBeat;
  flow: Flow;
}

/** Runs closed-loop cores against the memories until every access has come back. The design's other flows are idle. */
export function runClosedLoop(design: Design, workload: Workload): ClosedLoopTrace {
  const fabric = new Fabric(design);
  const system = accessSystemOf(design, fabric.map);
  if (!system) {
    const remedy = 'give the spec flows with access, or use another pattern';
    throw new NocsmithError('input', {
      code: 'simulate/no-flows',
      message: 'this design has no accesses',
      remedy,
    });
  }
  const ends = new ClosedEnds(design, fabric, system, workload);
  const run = new Run(fabric, ends);
  ends.lookAheadWith(run.ranking);
  const cycles = run.until(NEVER);
  const bankIdleShares = ends.responders.flatMap(({ idleShare = [] }) => idleShare);
  return { cycles, roundTrips: ends.roundTrips, bankIdleShares };
}

/** The senders are the requesters, and then the memories. */
class ClosedEnds implements Ends {
  readonly releases: Int32Array;
  readonly stalls: Uint8Array;
  readonly roundTrips: RoundTrip[] = [];
  readonly responders: Responder[];
  private readonly system: AccessSystem;
  private readonly requesters: RequesterModel[];
  private readonly stations: { core: string; flows: Flow[] }[];
  private readonly numberOf: Map<string, number>;
  private readonly entryOf: Map<Flow, number>;
  private readonly memoryOutputs: number[];
  private readonly wanted: number;
  /** By a word's number. Those that have arrived are used again. */
  private readonly travelling: Travelling[] = [];
  private readonly spare: number[] = [];
  /** By sender, in this cycle. */
  private readonly taken: (RequestBeat | undefined)[];
  private readonly received: (AccessBeat | undefined)[];
  private waitFor: ((requester: number) => number)[];

  constructor(design: Design, fabric: Fabric, system: AccessSystem, workload: Workload) {
    this.system = system;
    this.requesters = system.requesters.map((_, number) => new RequesterModel(system, number, workload));
    this.responders = system.memories.map(({ plan, clientele, clock }) =>
      responderFor(plan, clientele, clock && design.clockHz / clock.hz),
    );
    this.stations = [...system.requesters, ...system.memories];
    this.numberOf = new Map(this.stations.map(({ core }, number) => [core, number]));
    this.entryOf = new Map(design.flows.map((flow, index) => [flow, fabric.entries[index]]));
    this.memoryOutputs = system.memories.map(({ core }) =>
      fabric.outputs.findLastIndex(({ channel }) => channel.link.to === core),
    );
    this.wanted = workload.accesses * this.requesters.length;
    this.releases = new Int32Array(this.stations.length).fill(NEVER);
    this.stalls = new Uint8Array(fabric.outputs.length);
    this.taken = this.stations.map(() => undefined);
    this.received = this.stations.map(() => undefined);
    this.waitFor = system.memories.map(() => () => 0);
  }

  get isOver(): boolean {
    return this.roundTrips.length === this.wanted;
  }

  lookAheadWith(ranking?: Ranking): void {
    if (!ranking) return;
    this.waitFor = this.system.memories.map(({ returnBuffers }) => {
      const watches: Watch[][] = returnBuffers.map((buffers) => ranking.watch(buffers));
      return (requester) => ranking.waitAt(watches[requester]);
    });
  }

  offer(sender: number, cycle: number): number {
    return lookUp(this.entryOf, this.stations[sender].flows[this.beatOf(sender, cycle).requester]);
  }

  take(sender: number, cycle: number): number {
    const beat = this.beatOf(sender, cycle);
    const number = this.spare.pop() ?? this.travelling.length;
    this.taken[sender] = beat;
    this.travelling[number] = { beat, flow: this.stations[sender].flows[beat.requester] };
    return 2 * number + Number(beat.isLast);
  }

  birthOf(word: number): number {
    return this.travelling[word >> 1].beat.birth;
  }

  isUrgent(word: number): boolean {
    return this.travelling[word >> 1].beat.isUrgent;
  }

  receive(word: number, _destination: number, cycle: number): void {
    const { beat, flow } = this.travelling[word >> 1];
    const age = Math.min(2 ** this.system.ageBits - 1, cycle - beat.birth);
    // Spreading the beat would take a third of the simulation's time.
    const { kind, tag, line, isLast, isUrgent } = beat;
    this.received[lookUp(this.numberOf, flow.to[0])] = {
      requester: flow.tid[0],
      kind,
      tag,
      line,
      isLast,
      age,
      isUrgent,
    };
    this.spare.push(word >> 1);
  }

  tick(cycle: number): void {
    const { taken, received, releases, requesters } = this;
    for (const [number, requester] of requesters.entries()) {
      const roundTrip = requester.tick(
        cycle,
        taken[number],
        received[number]?.isLast ? received[number] : undefined,
      );
      if (roundTrip) this.roundTrips.push(roundTrip);
      releases[number] = requester.hasBeat ? 0 : NEVER;
    }
    for (const [memory, responder] of this.responders.entries()) {
      const number = requesters.length + memory;
      responder.tick(received[number], taken[number] !== undefined, this.waitFor[memory]);
      releases[number] = responder.reply ? 0 : NEVER;
      this.stalls[this.memoryOutputs[memory]] = Number(!responder.isReady);
    }
    taken.fill(undefined);
    received.fill(undefined);
  }

  private beatOf(sender: number, cycle: number): RequestBeat {
    if (sender < this.requesters.length) return this.requesters[sender].beatAt(cycle);
    const { reply } = this.responders[sender - this.requesters.length];
    if (!reply) throw new Error('a memory was asked for a beat that it does not have');
    const { requester, kind, tag, line, isLast, isUrgent, age } = reply;
    return { requester, kind, tag, line, isLast, isUrgent, birth: cycle - age };
  }
}
