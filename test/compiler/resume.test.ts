import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withCachedSearches } from '../../compiler/cache/searches.js';
import { Store } from '../../compiler/cache/store.js';
import { readDesign, resume } from '../../compiler/index.js';
import { WALK_TASK } from '../../passes/memory/search/bachelor.js';
import { subordinate } from '../support/connect.js';
import { allToAll, build, scratch, specOf } from '../support/index.js';
import { applicationOf, loop } from '../support/streaming-cases.mjs';

const VERILOG = { hdl: ['verilog'] };
const STACK = specOf([...allToAll(4, 40), ['c0', ['c1', 'c3']]], {
  stack: { layers: 2, spare_vertical_links: 1 },
});

function saved({ files }) {
  return readDesign(join(scratch({ 'design.json': files.get('design.json') }), 'design.json'));
}

/** The order of the keys in design.json may differ. */
const contentOf = ({ files }) => ({
  ...Object.fromEntries(files),
  'design.json': JSON.parse(files.get('design.json')),
});

function streamingThroughNetwork() {
  const array = { read: 1, write: 1, size: '2 KiB', order: 'random' };
  const spec = applicationOf(
    { a: loop(50, { ...array, produce: 0 }), b: loop(50, { ...array, consume: 0 }) },
    [['a', 'b']],
    1,
  );
  for (const core of Object.values(spec.cores)) core.memory.controller = 'dram';
  const cores = { ...spec.cores, dram: subordinate({ size: '16 MiB' }) };
  return { ...spec, cores, network: { topology: 'mesh' }, passes: { memory: { steps: 1 } } };
}

describe('going on from a saved design', () => {
  it.each([
    [
      'a stack with spares',
      STACK,
      ['layers', 'floorplan', 'topology', 'links', 'spares', 'placement', 'analysis', undefined],
    ],
    ['memories on a mesh', streamingThroughNetwork(), ['memory', 'analysis']],
  ])('gives the files of one whole build of %s', async (_, spec, stages) => {
    const whole = contentOf(await build(spec, VERILOG));
    for (const stopAfter of stages) {
      const resumed = await resume(saved(await build(spec, { stopAfter })), { ...VERILOG, jobs: 1 });
      expect(resumed.reusedPasses).toBeGreaterThan(0);
      expect(contentOf(resumed), stopAfter).toEqual(whole);
    }
  });

  it('takes edits and later options, and refuses those that come too late', async () => {
    const plan = saved(await build(specOf(allToAll(3)), { stopAfter: 'floorplan' }));
    plan.flows[0].bitsPerSecond /= 2;
    const { design } = await resume(plan, { set: ['network.topology=crossbar'], stopAfter: 'routing' });
    expect([design.routers.length, design.flows[0].bitsPerSecond]).toEqual([1, 4e7]);
    const codeOf = (from, set) => resume(from, { set }).catch(({ problems }) => problems[0].code);
    expect(await codeOf(plan, ['clock=1 GHz'])).toBe('design/late-override');
    expect(await codeOf(design, ['network.topology=auto'])).toBe('design/late-override');
    expect(await codeOf(plan, ['network.topology=mesh'])).toBe('design/other-passes');
    plan.cores[0].rect = plan.cores[1].rect;
    expect(await codeOf(plan, [])).toBe('design/geometry');
  });
});

it('takes new options for the passes that a finished design goes through again', async () => {
  const finished = saved(await build(specOf(allToAll(2)), VERILOG));
  const { design } = await resume(finished, { ...VERILOG, set: ['passes.report.comparison=false'] });
  expect(design.build.spec.passes).toEqual({ report: { comparison: false } });
});

describe('the cache', () => {
  const entriesIn = (cache) =>
    readdirSync(cache, { recursive: true })
      .map((path) => join(cache, path))
      .filter((path) => statSync(path).isFile());

  function traced() {
    const folder = scratch({ 'cpu.txt': '0 1004\n0 2000\n' });
    const spec = specOf([['a', 'b']], { cores: { a: { memory: { trace: 'cpu.txt', design: [] } } } });
    const options = { ...VERILOG, file: join(folder, 'soc.yaml'), cache: join(folder, 'cache') };
    return { folder, spec, options };
  }

  it('gives the same files and warnings, until the spec, the seed or a trace changes', async () => {
    const { folder, spec, options } = traced();
    const [first, second] = [await build(spec, options), await build(spec, options)];
    expect([first.reusedPasses, second.reusedPasses > 10, first.warnings.length]).toEqual([0, true, 1]);
    expect({ ...second, reusedPasses: 0 }).toEqual(first);
    expect((await build(spec, { ...options, seed: 2 })).reusedPasses).toBe(0);
    expect((await build(spec, { ...options, set: ['clock=300 MHz'] })).reusedPasses).toBe(0);
    writeFileSync(join(folder, 'cpu.txt'), '0 1004\n');
    expect((await build(spec, options)).design.memories[0].accesses).toBe(1);
  });

  it('gets over damaged entries, and a folder that cannot be written', async () => {
    const { folder, spec, options } = traced();
    const { files } = await build(spec, options);
    for (const entry of entriesIn(options.cache)) writeFileSync(entry, 'damaged'.repeat(9));
    expect(await build(spec, options)).toMatchObject({ files, reusedPasses: 0 });
    const { warnings } = await build(spec, { ...options, cache: join(folder, 'cpu.txt') });
    expect(warnings.map(({ code }) => code)).toContain('cache/unwritable');
  });

  it("never stands in for a plugin's passes or hooks", async () => {
    const { spec, options } = traced();
    let calls = 0;
    const count = () => void calls++;
    const pass = { name: 'mine', passes: [{ name: 'mine', description: '', stage: 'routing', run: count }] };
    for (const _ of [1, 2]) await build(spec, { ...options, plugins: [pass] });
    expect(calls).toBe(2);
    await build(spec, options);
    const watcher = { name: 'watcher', apply: ({ afterPass }) => afterPass.tap('watcher', count) };
    expect((await build(spec, { ...options, plugins: [watcher] })).reusedPasses).toBe(0);
  });

  it('keeps a large search by its inputs', async () => {
    const calls = [];
    const double = async (_, inputs) => inputs.map(({ value }) => 2 * calls.push(value) * value);
    const parallel = withCachedSearches(double, new Store(scratch(), expect.unreachable));
    const search = (value, task = WALK_TASK) => parallel(task, [{ value }], 1e9);
    expect([await search(3), await search(3), await search(4)]).toEqual([[6], [6], [16]]);
    await search(3, { ...WALK_TASK, module: 'file:///plugin.js' });
    expect(calls).toEqual([3, 4, 3]);
    expect(await parallel(WALK_TASK, [{ value: 4 }, { value: 5 }, { value: 3 }], 1e9)).toEqual([16, 40, 6]);
    expect(calls).toEqual([3, 4, 3, 5]);
  });
});
