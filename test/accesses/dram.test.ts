import { describe, expect } from 'vitest';
import { itSimulates } from '../support/index.js';
import { playRandomTraffic, playThresholds, Rigs } from '../support/responders.js';

const CLIENTELE = {
  dataBits: 32,
  lineWords: 2,
  ageBits: 7,
  returnCycles: [1, 9, 4],
  waitBits: 3,
  marksLate: true,
};
const TIMING = { cl: 4, writeLatency: 3, tRcd: 4, tCcd: 2, tRp: 4, tWr: 5, burst: 2 };
const SHORTEST = { cl: 1, writeLatency: 1, tRcd: 1, tCcd: 1, tRp: 1, tWr: 1, burst: 1 };

/** Each policy, and between them the corners of every size. */
const SHAPES = {
  fcfs: [
    { policy: 'fcfs', queue: 3, timing: { ...TIMING, cl: 9, tRp: 1 } },
    { lineWords: 3, marksLate: false },
  ],
  interleaved: [
    {
      policy: 'interleaved',
      banks: 2,
      queue: 5,
      timing: { ...SHORTEST, refresh: { interval: 16, tRfc: 1 } },
    },
    { lineWords: 1, ageBits: 5 },
  ],
  history: [{ policy: 'history', timing: { ...TIMING, writeLatency: 7, tCcd: 3 } }, { ageBits: 6 }],
  future: [{ policy: 'future', banks: 8, lineBits: 18, timing: { ...TIMING, burst: 5 } }, { dataBits: 64 }],
  trip: [{ queue: 8, timing: { ...TIMING, refresh: { interval: 90, tRfc: 11 } } }, { lineWords: 4 }],
  single: [
    { banks: 1, queue: 2, lineBits: 2 },
    { returnCycles: [0], waitBits: 0, ageBits: 6 },
  ],
};

describe('a DRAM controller', () => {
  itSimulates('follows its model in every cycle, within the timing and in order on each line', async () => {
    const rigs = new Rigs();
    const shapes = Object.entries(SHAPES).map(([name, [plan, changes]]) => [
      name,
      { kind: 'dram', policy: 'round-trip', banks: 4, queue: 4, lineBits: 5, timing: TIMING, ...plan },
      { ...CLIENTELE, ...changes },
    ]);
    for (const shape of shapes) rigs.addMemory(...shape);
    for (const [name, plan, clientele] of shapes) {
      const seen = playRandomTraffic(rigs.scenario(name), plan, clientele, 1400);
      expect(seen.overtaking > 0, name).toBe(plan.policy !== 'fcfs');
      expect(Math.min(seen.replies, seen.saturated, seen.refused), name).toBeGreaterThan(0);
      expect(seen.urgent > 0, name).toBe(clientele.marksLate);
    }
    // A cycle in the queue, one to choose, and then tRCD, CL and the burst.
    playThresholds(rigs.scenario('history', 'thresholds'), CLIENTELE, 2 + 4 + 4 + 2);
    await rigs.run(['ghdl']);
  });
});
