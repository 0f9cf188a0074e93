import { clockPins, FULL_CROSSING_DEPTH } from '../design/pins.js';
import type { Clock } from '../design/port-types.js';
import type { Design } from '../design/types.js';
import { inputPin, type LocalPin, outputPin, Vectors } from '../scenarios/local/vectors.js';
import type { Part } from '../scenarios/part.js';
import { type VectorPart, vectorPart } from '../scenarios/vector-bench.js';
import { maxOf } from '../support/collections.js';
import { scheduleOf } from './dram/schedule.js';
import { memoryClocksOf } from './from-spec.js';
import { type AccessSystem, accessSystemOf } from './system.js';
import { chanceOf, DRAW, seedWordOf, type Workload } from './traffic.js';

const SYSTEM_FOLDER = 'system';
export const COUNT_BITS = 24;

/** Each stays high once a core or a monitor has seen such a thing. */
export const FAULTS = ['wrong_data', 'wrong_reply', 'wrong_age', 'timing_violation'] as const;

/** A workload for the testbench, whose cores can also pause and stall. */
export interface BenchWorkload extends Workload {
  name: string;
  stalls?: boolean;
  /** The frequency of each memory's own clock, over the one that it was built for. */
  detuning?: number;
  /** Prints every round trip. */
  isWatched?: boolean;
}

/** The network with the requesters' interfaces and the memories' controllers. The other part tests it. */
export function systemPartOf({ top, accesses }: Design): Part {
  return {
    name: 'system',
    isSystem: true,
    folder: SYSTEM_FOLDER,
    top: `${top}_system`,
    clocks: memoryClocksOf(accesses),
    benchFiles: () => [],
    scenarios: () => '',
  };
}

function benchPinsOf(design: Design, { requesters }: AccessSystem): LocalPin[] {
  return [
    ...memoryClocksOf(design.accesses).map((clock) => inputPin(clockPins(design, clock).clock)),
    inputPin('seed', 32),
    inputPin(
      'chance',
      DRAW.chance.width + 1,
      'A core with a free tag starts an access in so many of 65,536 cycles.',
    ),
    inputPin('accesses', COUNT_BITS, 'For each core.'),
    inputPin('stalls', undefined, 'Has the cores pause within writes and stall replies.'),
    outputPin('finished'),
    ...FAULTS.map((name) => outputPin(name)),
    ...requesters.flatMap(({ port }) => [
      outputPin(`done_${port}`),
      outputPin(`latency_${port}`, COUNT_BITS),
    ]),
  ];
}

function usualWorkloads(seed: number): BenchWorkload[] {
  return [
    { name: 'light', rate: 0.02, accesses: 6, seed },
    { name: 'saturated', rate: 1, accesses: 48, seed: seed + 1 },
    { name: 'stalling', rate: 0.5, accesses: 16, seed: seed + 2, stalls: true, detuning: 0.61 },
  ];
}

/** Far more than a run takes even if its accesses are served one at a time. */
function patienceFor(
  { requesters, memories, lineWords }: AccessSystem,
  { accesses, rate }: Workload,
  periodOf: (clock: Clock) => number,
): number {
  const service = maxOf(memories, ({ plan, clock }) => {
    const cycles = plan.kind === 'dram' ? scheduleOf(plan.timing, lineWords).write.bankCycles : 0;
    return clock ? (cycles + 2 * lineWords + FULL_CROSSING_DEPTH) * periodOf(clock) : cycles;
  });
  const way = maxOf(memories, ({ clientele }) => maxOf(clientele.returnCycles, Number));
  const cycles = accesses * (20 / rate + requesters.length * 4 * (service + 2 * way + 2 * lineWords + 8));
  return Math.min(2 ** 30, Math.ceil(cycles));
}

function vectorsOf(design: Design, system: AccessSystem, pins: LocalPin[], workload: BenchWorkload): Vectors {
  const vectors = new Vectors(workload.name, pins);
  const periodOf = ({ hz }: Clock): number => design.clockHz / (hz * (workload.detuning ?? 1));
  for (const clock of memoryClocksOf(system))
    vectors.runClock(clockPins(design, clock).clock, periodOf(clock));
  vectors.set('seed', seedWordOf(workload.seed));
  vectors.set('chance', chanceOf(workload));
  vectors.set('accesses', workload.accesses);
  vectors.set('stalls', workload.stalls ?? false);
  for (const { port } of workload.isWatched ? system.requesters : [])
    vectors.watch(`latency_${port}`, `done_${port}`);
  vectors.runUntil('finished', patienceFor(system, workload, periodOf));
  for (const fault of FAULTS) vectors.expect(fault, false);
  return vectors;
}

/** The system with a closed-loop core at each requester's port, and a model of each DRAM. */
export function accessBenchOf(design: Design, workloadsFor = usualWorkloads): VectorPart | undefined {
  const system = design.accesses && accessSystemOf(design);
  if (!system) return undefined;
  const pins = benchPinsOf(design, system);
  const part = {
    name: 'accesses',
    folder: `${SYSTEM_FOLDER}/bench`,
    top: `${design.top}_system_bench`,
    uses: [SYSTEM_FOLDER],
    isBench: true,
    pins,
  };
  return vectorPart(part, (seed) =>
    workloadsFor(seed).map((workload) => vectorsOf(design, system, pins, workload)),
  );
}

export function accessPartsOf(design: Design): Part[] {
  const bench = accessBenchOf(design);
  return bench ? [systemPartOf(design), bench] : [];
}
