import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { memory, Random, range, sumOf } from '../../compiler/index.js';
import { scratch } from '../support/index.js';
import { cacheOf, scratchpadOf, subsystemOf } from '../support/trace-cases.mjs';

const { OP } = memory;

async function outcomeOf(text) {
  const file = join(scratch({ trace: text }), 'trace');
  return memory.loadTrace(file, String).then(
    ({ trace }) => trace,
    ({ problems: [{ message, location }] }) => [message, location.line, location.column],
  );
}

const LINES = {
  lackey: (random, address) =>
    `${random.pick(['I  ', ' L ', ' S ', ' M '])}${address},${1 + random.below(12)}`,
  dinero: (random, address) => `${random.below(3)} ${address}${random.pick(['', '', '', ' 4'])}`,
  ms3: (random, address) => `${random.pick('RRWWM')}${address}:${random.pick('1248a')}`,
};

// Only lines that end in LF take the fast path, so CRLF gives the answer to compare with.
describe.each(Object.entries(LINES))('the fast path for %s', (format, lineOf) => {
  function linesOf(random, count) {
    const address = () => range(1 + random.below(16)).map(() => random.pick('0123456789abcdefABCDEF'));
    return [`# format: ${format}`, ...range(count).map(() => lineOf(random, address().join(''))), ''];
  }

  it('reads the same records as the general reader', async () => {
    const lines = linesOf(new Random(1), 9000);
    const fast = await outcomeOf(lines.join('\n'));
    expect(fast.chunks.length).toBeGreaterThan(1);
    expect(fast).toEqual(await outcomeOf(lines.join('\r\n')));
  });

  it('lets no damaged line through', async () => {
    const random = new Random(2);
    let refused = 0;
    for (let round = 0; round < 100; round++) {
      const lines = linesOf(random, 12);
      const characters = [...lines[3]];
      characters.splice(random.below(characters.length), random.below(2), random.pick('0g ,:/@`é'));
      lines[3] = characters.join('');
      const fast = await outcomeOf(lines.join('\n'));
      const general = await outcomeOf(lines.join('\r\n'));
      expect(JSON.stringify(fast) === JSON.stringify(general), lines[3]).toBe(true);
      if (Array.isArray(fast)) refused++;
    }
    expect(refused).toBeGreaterThan(30);
  });
});

describe('the trace builder', () => {
  it('shares the columns that hold one value, and changes no record', () => {
    const highOf = (index) => (index === 300_000 ? 7 : index < 400_000 ? 0 : 9);
    const sizeOf = (index) => (index === 200_000 ? 1 : 4);
    const builder = new memory.TraceBuilder();
    for (let index = 0; index < 700_000; index++) builder.push(OP.READ, highOf(index), index, sizeOf(index));
    const { chunks, records } = builder.finish();
    const isRight = ({ count, low, high, bytes }) =>
      low.subarray(0, count).every((own, at) => high[at] === highOf(own) && bytes[at] === sizeOf(own));
    expect([records, chunks.every(isRight)]).toEqual([700_000, true]);
    for (const column of ['high', 'bytes'])
      expect(new Set(chunks.map((chunk) => chunk[column])).size).toBeLessThan(chunks.length - 3);
  });
});

describe('the kernel for the first levels', () => {
  const { FIELDS, MODE_BITS } = memory.RUN_LAYOUT;

  function randomTrace(random, records) {
    const builder = new memory.TraceBuilder();
    for (let index = 0; index < records; index++) {
      // The kernel has a way of its own for a batch that begins with nothing but words.
      const isPlain = index % 4096 < 1500;
      const op = random.pick([OP.READ, OP.READ, OP.WRITE, ...(isPlain ? [] : [OP.COMPUTE, OP.PRODUCE])]);
      const low = random.below(400) - 200;
      if (op > OP.WRITE)
        builder.push(op, 0, random.below(200) ? random.below(9) : 2 ** (28 + random.below(4)) - 1, 0);
      else builder.push(op, random.below(2), low, random.pick(isPlain ? [0, 1] : [0, 1, 4, 8, 128]));
    }
    return builder.finish();
  }

  function randomRuns(random, count, wordBytes) {
    const runs = new Int32Array(FIELDS * count);
    for (let at = 0; at < runs.length; at += FIELDS) {
      const words = random.pick([1, 1, 1, 4, 32]);
      const low = (random.below(400) - 200) & -(words * wordBytes);
      runs.set(
        [random.pick([0, 3, 2 ** 20]), random.below(2), low, (words << MODE_BITS) | random.below(3)],
        at,
      );
    }
    return runs;
  }

  function randomChain(random, wordBytes, cache) {
    const pads = range(random.below(3)).map((index) => ({
      ...scratchpadOf(random.pick([16, 64]), 2 + index),
      base: random.pick(['0x40', '0xffffffc0', '0x100000000']),
    }));
    const adapter = random.below(2) ? [{ kind: 'adapter', wordBytes: 2 * wordBytes }] : [];
    return [...pads, ...adapter, ...(cache ? [cache] : [scratchpadOf(32, 1)])];
  }

  /** All that the level after the chain hears, with its time, and every count. */
  function outcomeOf(chain, wordBytes, play, portOf) {
    const machine = new memory.Machine(() => 1.1e-12);
    const { meter } = machine;
    const heard = [];
    const end = { access: (...run) => heard.push(meter.now++, ...run) };
    play(portOf(machine.chain(chain, { wordBytes, runBytes: wordBytes }, end)), meter);
    const counts = [...machine.levels.values()].map(({ hits, misses, evictions }) => ({
      hits,
      misses,
      evictions,
    }));
    return { ...meter, rams: meter.joules, counts, heard: heard.join() };
  }

  /** The kernel does not know what is behind a plain object. */
  const hidden = (level) => ({ access: level.access.bind(level) });

  function expectSame(random, wordBytes, cache) {
    const chain = randomChain(random, wordBytes, cache);
    const [trace, runs] = [randomTrace(random, 4500), randomRuns(random, 1100, wordBytes)];
    const play = (port, meter) => {
      memory.replay(trace, wordBytes, port, meter);
      // Too few for the kernel, so the levels themselves go on from its state, and it from theirs.
      memory.playRuns(runs.subarray(0, FIELDS * 20), port, meter);
      memory.playRuns(runs, port, meter);
    };
    const expected = outcomeOf(chain, wordBytes, play, hidden);
    const { heard, ...found } = outcomeOf(chain, wordBytes, play, (level) => level);
    expect({ ...found, heard: heard === expected.heard }, JSON.stringify(chain)).toEqual({
      ...expected,
      heard: true,
    });
    return expected.counts;
  }

  it.each(memory.REPLACEMENTS)('does what the levels do, with a cache under %s', (replace) => {
    const random = new Random(3, replace);
    for (const write of ['back', 'through'])
      for (const ways of [1, 2, 4, 16]) {
        const wordBytes = random.pick([1, 4]);
        const counts = expectSame(
          random,
          wordBytes,
          cacheOf(16, wordBytes * random.pick([2, 8]), ways, replace, write),
        );
        const { hits, evictions } = counts.find((own) => own.evictions !== undefined);
        expect(Math.min(hits, evictions)).toBeGreaterThan(100);
      }
  });

  it('does what the levels do, with scratchpads alone', () => {
    const random = new Random(4);
    for (const wordBytes of [1, 2, 4, 4, 8])
      expect(sumOf(expectSame(random, wordBytes), ({ hits }) => hits)).toBeGreaterThan(100);
  });

  it.each(Object.keys(memory.MAIN_MEMORIES))('does what main memory does: %s', (type) => {
    const random = new Random(6, type);
    for (const keepsRowsOpen of [true, false])
      for (const chain of [[], [scratchpadOf(64, 2), cacheOf(4, 16, 1, 'lru')]]) {
        const written = { ...memory.MAIN_MEMORIES[type], keepsRowsOpen, wordBytes: random.pick([1, 4]) };
        const main = memory.mainMemoryOf(type, written, 250e6);
        const [trace, runs] = [randomTrace(random, 2000), randomRuns(random, 200, 4)];
        const meterOf = (portOf) => {
          const machine = new memory.Machine(() => 1.1e-12);
          const port = portOf(machine.subsystem({ ...subsystemOf(memory, chain), main, networkCycles: 3 }));
          memory.replay(trace, 4, port, machine.meter);
          memory.playRuns(runs.subarray(0, FIELDS * 20), port, machine.meter);
          memory.playRuns(runs, port, machine.meter);
          return memory.readingOf(machine.meter);
        };
        expect(meterOf((level) => level)).toEqual(meterOf(hidden));
      }
  });

  it('takes the accesses that it can, so that the levels see none', () => {
    const machine = new memory.Machine();
    const chain = [scratchpadOf(64, 2), { kind: 'adapter', wordBytes: 8 }, cacheOf(16, 16, 2, 'lru')];
    const port = machine.subsystem(subsystemOf(memory, chain));
    for (const level of machine.levels.values()) level.access = expect.unreachable;
    memory.replay(randomTrace(new Random(5), 1000), 4, port, machine.meter);
    expect(machine.meter.mainReads).toBeGreaterThan(100);
  });
});

describe('a cache', () => {
  it('finds lines of one byte in the upper half of the address space', () => {
    const repeats = new memory.TraceBuilder();
    for (const low of [-1, -1, -2, -2]) repeats.push(OP.READ, 0, low, 1);
    const cache = cacheOf(2, 1, 1, 'lru');
    const { levels } = memory.simulate(subsystemOf(memory, [cache], undefined, 1), repeats.finish());
    expect(levels.get(cache)).toMatchObject({ hits: 2, misses: 2, evictions: 0 });
  });
});
