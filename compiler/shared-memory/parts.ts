import { systemPartOf } from '../accesses/parts.js';
import type { Design } from '../design/types.js';
import { inputPin, type LocalPin, outputPin, Vectors } from '../scenarios/local/vectors.js';
import type { Part } from '../scenarios/part.js';
import { type VectorPart, vectorPart } from '../scenarios/vector-bench.js';
import { maxOf, range, sumOf } from '../support/collections.js';
import { EVENTS, Layout, WORD_BITS } from './layout.js';
import { usualScenarios } from './scenarios.js';
import { type Scenario, STEP } from './script.js';

export const LATENCY_BITS = 24;

/** Each stays high once a core has seen such a thing. */
export const FAULTS = ['wrong_data', 'wrong_response', 'wrong_framing', 'script_too_long'] as const;

/** The network with the nodes' controllers and memories. The other part tests it. */
export function sharedSystemOf(design: Design): Part {
  return { ...systemPartOf(design), name: 'the shared memory' };
}

function benchPinsOf({ stems }: Layout): LocalPin[] {
  return [
    inputPin('load', undefined, 'Adds a step to the script of every core.'),
    inputPin('run'),
    inputPin('stalls', undefined, 'Has the cores pause and stall at random.'),
    outputPin('finished'),
    ...FAULTS.map((name) => outputPin(name)),
    ...stems.flatMap((stem) => [
      inputPin(`step_${stem}`, STEP.width),
      outputPin(`done_${stem}`),
      outputPin(`latency_${stem}`, LATENCY_BITS),
      outputPin(`signature_${stem}`, WORD_BITS),
      outputPin(`has_event_${stem}`),
      outputPin(`events_${stem}`, EVENTS.length + 1, 'With write_failed at the top.'),
    ]),
  ];
}

/** Far more than a run takes, even if its accesses are served one at a time and no microcode is resident. */
function patienceFor({ layout, cores }: Scenario): number {
  const steps = cores.flatMap((core) => core.steps);
  const cycles = sumOf(steps, ({ delay = 0, len = 0 }) => delay + 8 * len + 100 + 4 * layout.nodes);
  return Math.min(2 ** 30, layout.words + cycles);
}

function vectorsOf(scenario: Scenario, pins: LocalPin[]): Vectors {
  const { stems } = scenario.layout;
  const vectors = new Vectors(scenario.name, pins);
  vectors.set('load', true);
  // One step more, which halts.
  for (const index of range(1 + maxOf(scenario.cores, ({ steps }) => steps.length))) {
    for (const { node, steps } of scenario.cores)
      vectors.set(`step_${stems[node]}`, STEP.pack(steps[index] ?? {}));
    vectors.tick();
  }
  vectors.set('load', false);
  vectors.tick();
  vectors.expect('script_too_long', false);
  vectors.set('stalls', scenario.stalls);
  vectors.set('run', true);
  for (const stem of scenario.isWatched ? stems : []) {
    vectors.watch(`latency_${stem}`, `done_${stem}`);
    vectors.watch(`signature_${stem}`, `done_${stem}`);
    vectors.watch(`events_${stem}`, `has_event_${stem}`);
  }
  vectors.runUntil('finished', patienceFor(scenario));
  for (const fault of FAULTS) vectors.expect(fault, false);
  return vectors;
}

/** The system with a scripted core at each node. */
export function sharedBenchOf(design: Design, scenariosFor = usualScenarios): VectorPart | undefined {
  if (!design.sharedMemory) return undefined;
  const layout = new Layout(design.sharedMemory);
  const pins = benchPinsOf(layout);
  const { folder, top } = sharedSystemOf(design);
  const part = {
    name: 'shared memory',
    folder: `${folder}/bench`,
    top: `${top}_bench`,
    uses: [folder],
    isBench: true,
    pins,
  };
  return vectorPart(part, (seed) => scenariosFor(layout, seed).map((scenario) => vectorsOf(scenario, pins)));
}

export function sharedMemoryPartsOf(design: Design): Part[] {
  const bench = sharedBenchOf(design);
  return bench ? [sharedSystemOf(design), bench] : [];
}
