import { describe, expect, it } from 'vitest';
import { responderFor } from '../../compiler/accesses/memories.js';
import { PACKET_KINDS } from '../../compiler/accesses/packets.js';
import { range } from '../../compiler/index.js';
import { itSimulates } from '../support/index.js';
import { beatsOf, playRandomTraffic, playThresholds, Rigs } from '../support/responders.js';

const CLIENTELE = {
  dataBits: 32,
  lineWords: 4,
  ageBits: 6,
  returnCycles: [1, 4, 2],
  waitBits: 3,
  marksLate: true,
};

const SHAPES = {
  usual: [{ lineBits: 3, queue: 4 }, {}],
  words: [
    { lineBits: 1, queue: 2 },
    { lineWords: 1, ageBits: 4 },
  ],
  alone: [
    { lineBits: 5, queue: 3 },
    { lineWords: 3, dataBits: 64, returnCycles: [2], marksLate: false },
  ],
};

describe('an on-chip memory', () => {
  itSimulates(
    'follows its model in every cycle, keeps the order on each line, and marks late replies',
    async () => {
      const rigs = new Rigs();
      const shapes = Object.entries(SHAPES).map(([name, [plan, changes]]) => [
        name,
        { kind: 'on-chip', ...plan },
        { ...CLIENTELE, ...changes },
      ]);
      for (const shape of shapes) rigs.addMemory(...shape);
      for (const [name, plan, clientele] of shapes) {
        const seen = playRandomTraffic(rigs.scenario(name), plan, clientele, 1000);
        expect(seen.overtaking).toBe(0);
        expect(Math.min(seen.replies, seen.saturated, seen.refused), name).toBeGreaterThan(0);
        expect(seen.urgent > 0).toBe(clientele.marksLate);
      }
      playThresholds(rigs.scenario('usual', 'thresholds'), CLIENTELE, 1);
      await rigs.run(['ghdl']);
    },
  );

  it.each([
    ['read', 1],
    ['read', 4],
    ['write', 1],
    ['write', 4],
  ])('keeps its port busy in every cycle with a queue of two: %ss of %i words', (kind, lineWords) => {
    const model = responderFor({ kind: 'on-chip', lineBits: 4, queue: 2 }, { ...CLIENTELE, lineWords });
    const words = kind === 'write' ? range(lineWords) : [];
    const beats = range(20).flatMap((tag) => beatsOf({ kind: PACKET_KINDS[kind], requester: 0, tag }, words));
    let cycles = 0;
    for (let replies = 0; replies < 20; cycles++) {
      if (model.reply?.isLast) replies++;
      model.tick(model.isReady ? beats.shift() : undefined, true, () => 0);
    }
    expect(cycles).toBe(20 * (lineWords + 1) + 1);
  });
});
