// The closed-loop core that stands at every requester's port in the testbench and in the simulator. Each of its tags
// writes a random line of a random memory, and then reads it back.

import { Random } from '../search/random.js';
import type { RequesterStation } from './system.js';

/** What all cores do in one run. */
export interface Workload {
  /** The chance that a core with a free tag starts an access in a cycle. */
  rate: number;
  /** For each core. */
  accesses: number;
  seed: number;
}

/** The fields of a core's random word, which is new in each cycle. */
export const DRAW = {
  chance: { low: 0, width: 16 },
  line: { low: 16, width: 8 },
  memory: { low: 24, width: 8 },
} as const;

export const XORSHIFT = [13, -17, 5] as const;

export function nextRandom(word: number): number {
  const first = word ^ (word << XORSHIFT[0]);
  const second = first ^ (first >>> -XORSHIFT[1]);
  return (second ^ (second << XORSHIFT[2])) >>> 0;
}

/** Even, so that with a core's odd salt it is never the zero that xorshift cannot leave. */
export function seedWordOf(seed: number): number {
  return 2 * new Random(seed, 'accesses').below(2 ** 31);
}

export function saltOf(requester: number): number {
  return 2 * new Random(requester, 'requester').below(2 ** 31) + 1;
}

/** A core starts an access when its `chance` is below this. */
export function chanceOf({ rate }: Workload): number {
  return Math.max(1, Math.round(rate * 2 ** DRAW.chance.width));
}

export function memoryDrawn(draw: number, { memories }: RequesterStation): number {
  return (draw * memories.length) >> DRAW.memory.width;
}

/** The bits of the lines that a core draws from, which all its memories have. */
export function drawnLineBits({ memories }: RequesterStation): number {
  return Math.min(DRAW.line.width, ...memories.map(({ plan }) => plan.lineBits));
}
