import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memory, Random, range } from '../../compiler/index.js';
import { Workers } from '../../compiler/search/workers.js';
import { traceSchema } from '../../compiler/spec/trace-schema.js';
import { Bachelor, walkDesigns } from '../../passes/memory/search/bachelor.js';
import { Evaluator } from '../../passes/memory/search/evaluate.js';
import { addressIn } from '../../passes/memory/search/guide.js';
import { ALL_KINDS, Mover } from '../../passes/memory/search/moves.js';
import { removalsFrom } from '../../passes/memory/search/places.js';
import { plainCaches } from '../../passes/memory/search/plain-cache.js';
import { sampleOf } from '../../passes/memory/search/sample.js';
import { finalistsOf, scoreShortlist } from '../../passes/memory/search/shortlist.js';
import { WholeTrace } from '../../passes/memory/whole-trace.js';
import { build } from '../support/index.js';
import { cacheOf, PLATFORMS, scratchpadOf, subsystemOf } from '../support/trace-cases.mjs';

const MM = { kernel: 'mm', size: 64 };
const HEAP = { kernel: 'heap', elements: 1024 };
const TECHNOLOGY = { nanometres: 45, clockHz: 250e6, isOneCycle: true };

const traceOf = async (source) => (await memory.loadTrace(traceSchema.parse(source), String)).trace;
const kindsOf = ({ components }) => memory.flattened(components).map(({ kind }) => kind);

async function searched(own, { set = [], ...options } = {}) {
  const spec = { name: 'soc', clock: '250 MHz', cores: { cpu: { memory: own } } };
  const steps = 'passes.memory.steps=6';
  const { design, warnings } = await build(spec, { stopAfter: 'memory', set: [steps, ...set], ...options });
  return { ...design.memories[0], codes: warnings.map(({ code }) => code) };
}

async function problemOf(source) {
  const subsystem = subsystemOf(memory, [], PLATFORMS.FPGA);
  const sample = sampleOf(await traceOf(source), subsystem, 100_000);
  return { subsystem, technology: TECHNOLOGY, weights: { time: 1, writes: 0, energy: 0 }, sample };
}

describe('work that is done ahead on workers', () => {
  const chains = () => [[scratchpadOf(1024, 2), cacheOf(64, 16, 2, 'lru')], [cacheOf(32, 32, 1, 'lru')], []];

  it('leaves a shortlist nothing to simulate, and does not change it', async () => {
    const problem = await problemOf(HEAP);
    const budget = { brams: 4 };
    const listOf = (evaluator) => [plainCaches(evaluator, budget), finalistsOf(evaluator, budget, chains())];
    const informed = new Evaluator(problem);
    for (const entrants of [undefined, chains()])
      informed.learn(scoreShortlist({ problem, budget, known: [], entrants }));
    expect(listOf(informed)).toEqual(listOf(new Evaluator(problem)));
    expect(informed.simulations).toBe(0);
  });

  it('runs the whole trace on this machine, from shared memory, once for each design', async () => {
    const trace = await traceOf(HEAP);
    const task = { trace, subsystem: subsystemOf(memory, []), technology: TECHNOLOGY };
    const workers = new Workers(1, expect.unreachable);
    const ran = [];
    const parallel = async (own, inputs) => {
      ran.push(...structuredClone(await workers.map(own, inputs, 1e9)));
      return ran;
    };
    const [prepared, direct] = [new WholeTrace(task), new WholeTrace(task)];
    await prepared.prepare([...chains(), []], parallel);
    expect(ran).toEqual(chains().map((chain) => direct.outcomeOf(chain)));
    expect(chains().map((chain) => ran.indexOf(prepared.outcomeOf(chain)))).toEqual([0, 1, 2]);
    expect(trace.chunks[0].low.buffer).toBeInstanceOf(SharedArrayBuffer);
  });
});

describe('old bachelor acceptance', () => {
  it('grows less choosy with each rejection, and choosier with each acceptance', () => {
    const bachelor = new Bachelor(1);
    const rise = 2 * bachelor.threshold;
    const rejections = range(100).findIndex(() => bachelor.accepts(rise));
    expect(rejections).toBe(Math.ceil(Math.log(2) / Math.log(1.05)));
    expect(bachelor.accepts(rise)).toBe(false);
  });

  it('takes a walk uphill, and simulates no design again in a second walk', async () => {
    const problem = await problemOf({ kernel: 'qsort', elements: 256 });
    const walk = { problem, budget: { brams: 1 }, start: [], kinds: ALL_KINDS, steps: 150, seed: 1 };
    const first = walkDesigns({ ...walk, known: [] });
    expect(first.uphillSteps).toBeGreaterThan(0);
    const again = walkDesigns({ ...walk, known: first.scored });
    expect([again.best.chain, again.simulations]).toEqual([first.best.chain, 0]);
  });
});

describe('proposals', () => {
  it('put a split at each end of a range at least an eighth of the time', () => {
    const random = new Random(1);
    const draws = range(8000).map(() => addressIn({ start: 4096n, length: 1000n }, random));
    for (const end of [4096n, 5095n]) expect(draws.filter((own) => own === end).length).toBeGreaterThan(1000);
    expect(draws.filter((own) => own < 4096n || own > 5095n)).toEqual([]);
    expect(new Set(draws).size).toBeGreaterThan(300);
  });

  it('are legal and within the budget, reach every kind, and cost the same from a reused miss stream', async () => {
    const problem = await problemOf({ kernel: 'heap', elements: 128 });
    const seen = new Set();
    const walk = (seed, brams) => {
      const evaluator = new Evaluator(problem);
      const mover = new Mover(evaluator, { brams }, new Random(seed));
      let current = evaluator.score([]);
      for (const _ of range(25)) {
        const components = mover.propose(current.chain);
        expect(memory.faultsOf({ ...problem.subsystem, components })).toEqual([]);
        expect(evaluator.resourcesOf(components).brams).toBeLessThanOrEqual(brams);
        const reused = evaluator.score(components, current, Infinity);
        current = new Evaluator(problem).score(components);
        if (evaluator.isComplete(reused)) expect(reused.cost).toBeCloseTo(current.cost, 9);
        for (const kind of kindsOf({ components })) seen.add(kind);
      }
    };
    fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 8 }), walk), { seed: 1, numRuns: 20 });
    expect([...seen].sort()).toEqual(ALL_KINDS.toSorted());
  });

  it('are abandoned early when they are hopeless', async () => {
    const evaluator = new Evaluator(await problemOf(HEAP));
    const good = evaluator.score([{ kind: 'scratchpad', bytes: 4096, base: '0x0', cycles: 2 }]);
    const wholeSample = evaluator.work / 2;
    const bad = evaluator.score([{ kind: 'scratchpad', bytes: 8, base: '0x100000', cycles: 2 }], good);
    expect(evaluator.isComplete(bad)).toBe(false);
    expect(evaluator.work - 2 * wholeSample).toBeLessThan(wholeSample / 4);
  });
});

describe('the search for one core', () => {
  it('drops the cache for a hash table that is far too large for it', async () => {
    const found = await searched({ trace: { kernel: 'hash', probes: 20_000 }, budget: { brams: 64 } });
    expect(kindsOf(found)).not.toContain('cache');
    expect(found.baselineCycles / found.cycles).toBeGreaterThan(4.4);
  });

  it('finds a transform for matrix multiplication, where caches alone fall short', async () => {
    const own = { trace: MM, budget: { brams: 2 } };
    const kinds = (...names) => ({ set: [`passes.memory.kinds=[${names}]`] });
    const found = await searched(own, kinds('cache', 'rotate'));
    expect(kindsOf(found)).toContain('rotate');
    expect(found.brams).toBeLessThanOrEqual(2);
    expect((await searched(own, kinds('cache'))).cycles).toBeGreaterThan(1.05 * found.cycles);
  });

  it('scores its winner on the whole trace, where every component earns its place', async () => {
    const source = { kernel: 'heap', elements: 4096 };
    const found = await searched({ trace: source, budget: { brams: 2 } });
    const trace = await traceOf(source);
    const cyclesOf = (components) => memory.simulate({ ...found, components }, trace).meter.now;
    expect(found.cycles).toBe(cyclesOf(found.components));
    expect(found.cycles).toBeLessThan(found.plainCacheCycles);
    expect(Math.min(...removalsFrom(found.components, 4).map(cyclesOf))).toBeGreaterThan(found.cycles);
  });

  it('wins or ties on its own objective', async () => {
    const trace = { kernel: 'hash', entries: 4096, probes: 6000, write_share: 0.3 };
    const found = {};
    for (const objective of ['time', 'writes', 'energy'])
      found[objective] = await searched({ trace, budget: { brams: 2 }, objective });
    for (const [objective, figure] of Object.entries({
      time: 'cycles',
      writes: 'mainWrites',
      energy: 'joules',
    })) {
      const figures = Object.values(found).map((own) => own[figure]);
      expect(found[objective][figure]).toBeLessThan(1.01 * Math.min(...figures));
    }
    expect(found.writes.mainWrites).toBeLessThan(found.time.mainWrites);
  });

  it('writes nothing to main memory if what is written fits on the chip', async () => {
    const found = await searched({ trace: HEAP, budget: { brams: 2 }, objective: 'writes' });
    expect(found.mainWrites).toBe(0);
  });

  it('keeps to an area, and to a budget of nothing', async () => {
    const small = await searched({ trace: HEAP, budget: { area: '0.02 mm2' } });
    expect(small.areaUm2).toBeLessThanOrEqual(20_000);
    expect(small.components).not.toEqual([]);
    expect((await searched({ trace: HEAP, budget: { brams: 0 } })).brams).toBe(0);
  });

  it('gives the same design on any number of workers', async () => {
    const own = { trace: { kernel: 'qsort', elements: 4096 }, budget: { brams: 2 } };
    expect(await searched(own, { jobs: 2 })).toEqual(await searched(own));
  });

  it('warns when a second trace disagrees', async () => {
    const elsewhere = { kernel: 'heap', elements: 8192 };
    const own = { trace: { kernel: 'heap', elements: 256 }, budget: { brams: 16 } };
    expect((await searched({ ...own, check_trace: elsewhere })).codes).toContain('memory/overfitted');
    expect((await searched({ ...own, check_trace: { ...own.trace, seed: 2 } })).codes).toEqual([]);
  });
});

it('warns of a scratchpad that takes longer to load than it saves', async () => {
  const probing = (probes) => ({ trace: { kernel: 'hash', entries: 1024, probes }, budget: { brams: 1 } });
  expect((await searched(probing(50))).codes).toEqual(['memory/set-up']);
  expect((await searched(probing(5000))).codes).toEqual([]);
});

it('judges nothing that was not searched for, as in a check', async () => {
  const trace = { kernel: 'heap', elements: 256 };
  const own = { trace, check_trace: { kernel: 'heap', elements: 8192 } };
  const codesOf = async (more) =>
    (await searched({ ...own, ...more }, { set: ['passes.memory.steps=0'] })).codes;
  expect(await codesOf({ budget: { brams: 1 } })).toEqual([]);
  expect(await codesOf({ design: [{ scratchpad: { size: '2 KiB' } }] })).toEqual(['memory/overfitted']);
});

it('is compared with caches that fill their lines in whole words of a wide main memory', async () => {
  const trace = { kernel: 'loop', times: 1, body: [{ read: 8, size: '32 B' }] };
  const found = await searched({ trace, budget: { brams: 1 } }, { set: ['memory.main=lpddr'] });
  const { readMiss, recovery } = found.main;
  expect(found.baselineCycles).toBe(8 * 3 + 2 * readMiss + recovery);
  expect(found.plainCache.map(({ kind }) => kind)).toEqual(['adapter', 'cache']);
});
