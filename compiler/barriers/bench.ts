import { LANE_STREAK } from '../design/traffic.js';
import type { Design, Flow } from '../design/types.js';
import { inputPin, type LocalPin, outputPin, Vectors } from '../scenarios/local/vectors.js';
import { type VectorPart, vectorPart } from '../scenarios/vector-bench.js';
import { Random } from '../search/random.js';
import { lookUp, maxOf, sumOf } from '../support/collections.js';
import { completionCycles, releaseCycles } from './timing.js';
import type { Barrier } from './types.js';

const EPISODE_BITS = 8;
const SKEW_BITS = 5;
const SEED_BITS = 32;

/** Stage and router buffers are full long before this many cycles of sending. */
const FILLING_CYCLES = 40;
const MOST_START_CYCLES = 100;
const FAULTS = ['left_early', 'released_unasked', 'data_wrong'];

interface Load {
  name: string;
  episodes: number;
  /** A core that is free arrives in one cycle out of `2 ** skew`. */
  skew: number;
  /** How the receivers take the data that every port sends without pause. */
  receivers?: 'ready' | 'hesitant' | 'stalled';
}

const LOADS: Load[] = [
  { name: 'back-to-back', episodes: 8, skew: 0 },
  { name: 'small-skew', episodes: 8, skew: 2 },
  { name: 'large-skew', episodes: 3, skew: SKEW_BITS },
  { name: 'saturated', episodes: 6, skew: 1, receivers: 'ready' },
  { name: 'congested', episodes: 4, skew: 3, receivers: 'hesitant' },
  { name: 'blocked', episodes: 2, skew: 0, receivers: 'stalled' },
];

/** The flows that the bench saturates: those of plain stream ports that may all run together. */
export function backgroundFlowsOf({ flows, clocks }: Design): Flow[] {
  if (clocks?.length) return [];
  return flows.filter(({ flitBits, exclusive }) => flitBits === undefined && exclusive === undefined);
}

function benchPins(barriers: Barrier[]): LocalPin[] {
  const members = sumOf(barriers, (barrier) => barrier.members.length);
  return [
    inputPin(
      'enabled',
      barriers.length,
      'A bit for each barrier, whose cores then go through so many episodes.',
    ),
    inputPin('episodes', EPISODE_BITS),
    inputPin('skew', SKEW_BITS, 'Each bit halves the chance that a free core arrives in a cycle.'),
    inputPin('seed', SEED_BITS),
    inputPin('sending', undefined, 'Every port sends without pause.'),
    inputPin('hesitant', undefined, 'Receivers are ready in half of the cycles, or in none.'),
    inputPin('stalled'),
    outputPin('started', undefined, 'The network is out of reset.'),
    outputPin('releases', members, 'The release of every member of every barrier, the first at the low end.'),
    outputPin('finished', undefined, 'Every core has left its last episode.'),
    outputPin('drained', undefined, 'Every beat that was sent has arrived.'),
    outputPin('delivered', undefined, 'Each of the rest stays high once it has been so.'),
    ...FAULTS.map((name) => outputPin(name)),
  ];
}

class Scenarios {
  private readonly design: Design;
  private readonly barriers: Barrier[];
  private readonly random: Random;
  private readonly longest: number;

  constructor(design: Design, barriers: Barrier[], seed: number) {
    this.design = design;
    this.barriers = barriers;
    this.random = new Random(seed, 'barriers');
    this.longest = maxOf(barriers, (barrier) => completionCycles(design, barrier));
  }

  all(): Vectors[] {
    const hasTraffic = backgroundFlowsOf(this.design).length > 0;
    return [
      ...this.barriers.map((barrier, index) => this.together(barrier, index)),
      ...LOADS.filter(({ receivers }) => hasTraffic || !receivers).map((load) => this.loaded(load)),
    ];
  }

  private start(name: string): Vectors {
    const vectors = new Vectors(name, benchPins(this.barriers));
    vectors.set('seed', this.random.below(2 ** (SEED_BITS - 1)));
    vectors.runUntil('started', MOST_START_CYCLES);
    return vectors;
  }

  /** All arrive at once in an idle network, and each must be released in the very cycle that is promised. */
  private together(barrier: Barrier, index: number): Vectors {
    const vectors = this.start(`together-${index}`);
    const cycles = releaseCycles(this.design, barrier);
    const first = sumOf(this.barriers.slice(0, index), ({ members }) => members.length);
    vectors.set('enabled', 1n << BigInt(index));
    vectors.set('episodes', 1);
    for (let cycle = 0; cycle <= maxOf(cycles.values(), Number); cycle++) {
      const bits = barrier.members.map((member) => Number(lookUp(cycles, member) === cycle));
      vectors.expect('releases', BigInt(`0b${bits.reverse().join('')}`) << BigInt(first));
      vectors.tick();
    }
    vectors.expect('finished', true);
    return this.end(vectors);
  }

  private loaded({ name, episodes, skew, receivers }: Load): Vectors {
    const vectors = this.start(name);
    vectors.set('sending', receivers !== undefined);
    vectors.set('hesitant', receivers === 'hesitant');
    vectors.set('stalled', receivers === 'stalled');
    if (receivers) idle(vectors, FILLING_CYCLES);
    vectors.set('enabled', (1n << BigInt(this.barriers.length)) - 1n);
    vectors.set('episodes', episodes);
    vectors.set('skew', 2 ** skew - 1);
    vectors.runUntil('finished', episodes * this.mostEpisodeCycles(skew));
    for (const input of ['sending', 'hesitant', 'stalled']) vectors.set(input, false);
    vectors.runUntil('drained', this.mostDrainCycles());
    vectors.expect('delivered', receivers !== undefined);
    return this.end(vectors);
  }

  /** A release too many would show within an episode's time. */
  private end(vectors: Vectors): Vectors {
    idle(vectors, this.longest);
    for (const fault of FAULTS) vectors.expect(fault, false);
    return vectors;
  }

  /** At every hop a packet may wait for each other slot, and each of those for every channel of data. */
  private mostEpisodeCycles(skew: number): number {
    const turn = 1 + LANE_STREAK * maxOf(this.design.links, ({ vcs }) => vcs);
    return 2 * this.barriers.length * turn * this.longest + 40 * 2 ** skew;
  }

  /** Time for every buffered beat, and a last packet of every flow, to pass one by one. */
  private mostDrainCycles(): number {
    const { links, flows } = this.design;
    const buffered = sumOf(links, ({ vcs, bufferBeats, stages }) => vcs * (bufferBeats + 2 * stages));
    return 1000 + 4 * buffered + 32 * flows.length;
  }
}

function idle(vectors: Vectors, cycles: number): void {
  for (let cycle = 0; cycle < cycles; cycle++) vectors.tick();
}

/** The bench of a design's barriers, if it has any. */
export function benchPartsOf(design: Design): VectorPart[] {
  const { barriers = [], top } = design;
  if (barriers.length === 0) return [];
  const pins = benchPins(barriers);
  const part = {
    name: 'barriers',
    folder: 'barriers',
    top: `${top}_barrier_bench`,
    uses: [''],
    isBench: true,
    pins,
  };
  return [vectorPart(part, (seed) => new Scenarios(design, barriers, seed).all())];
}
