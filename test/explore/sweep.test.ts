import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRegistry } from '../../compiler/compile.js';
import { objectiveIn, rankPoints, refuseSlips } from '../../compiler/explore/objectives.js';
import { Origins } from '../../compiler/explore/origins.js';
import { planSweep } from '../../compiler/explore/plan.js';
import { axisIn, combinationsOf, readSweep } from '../../compiler/explore/sweep.js';
import { valuesIn } from '../../compiler/explore/values.js';
import { writeOutput } from '../../compiler/index.js';
import { sourceOf } from '../../compiler/pipeline/load-plugin.js';
import { checkSbatchOptions } from '../../compiler/search/executors/slurm-commands.js';
import { SourceText } from '../../compiler/text/source.js';
import { scratch } from '../support/index.js';
import { SPEC } from '../support/sweeps.mjs';

async function planOf(flags, source = new SourceText('spec.yaml', SPEC)) {
  const base = { set: [], seed: 1, effort: 'fast', hdl: ['verilog'] };
  return planSweep(source, await createRegistry(), base, combinationsOf(flags.map(axisIn))).points;
}

describe('values', () => {
  it.each([
    ['1, 2,4', ['1', '2', '4']],
    ['1..3,8', ['1', '2', '3', '8']],
    ['3..1:-1', ['3', '2', '1']],
    ['0.1..0.3:0.1', ['0.1', '0.2', '0.3']],
    ['16..128:x2', ['16', '32', '64', '128']],
    ['200..700:250 MHz', ['200 MHz', '450 MHz', '700 MHz']],
    ['1MB/s..2MB/s', ['1 MB/s', '2 MB/s']],
    ['auto,{method: mesh,rows: 2}', ['auto', '{ method: mesh, rows: 2 }']],
    ['[a,b],"c,d",../e.trace', ['[ a, b ]', '"c,d"', '../e.trace']],
  ])('%s', (list, values) => {
    expect(valuesIn(list)).toEqual(values);
  });

  it.each(['', '1,,2', '4..1', '1..4:0', '0..8:x2', '1 MHz..2 GHz', '1..', '1..1000000'])(
    '"%s" is refused',
    (list) => {
      expect(() => valuesIn(list)).toThrow(/empty value|not a range/);
    },
  );

  it('come from a file too, with keys that move together', () => {
    const text =
      'points: [{ a: 1, b: [x, y] }, { a: 2 }]\nvary: { seed: 1..2, c: [{ d: 1 }] }\npareto: [power]';
    const { axes, pareto } = readSweep(join(scratch({ 'sweep.yaml': text }), 'sweep.yaml'));
    expect(pareto).toEqual(['power']);
    expect(combinationsOf(axes).map((point) => Object.values(point).join('|'))).toEqual([
      '1|[ x, y ]|1|{ d: 1 }',
      '1|[ x, y ]|2|{ d: 1 }',
      '2|1|{ d: 1 }',
      '2|2|{ d: 1 }',
    ]);
  });
});

describe('a plan', () => {
  it.each([
    [['stack.layer=1,2'], 'unknown key "layer"'],
    [['network.topology=auto,{ method: mesh, row: 2 }'], 'unknown key "row"'],
    [['cores.aa.area=1 mm2'], 'no core named "aa"'],
    [['flows[2].bandwidth=1 MB/s'], 'no entry 2'],
    [['clock=100,200'], /unit/],
    [['seed=one'], 'the seed cannot be one'],
    [['effort=slow'], 'the effort cannot be slow'],
    [['seed=1', 'seed=2'], 'varied twice'],
    [['seed=1..200', 'clock=1..200 MHz'], '40,000 points'],
    [[], 'nothing is varied'],
  ])('refuses %j', async (flags, cause) => {
    await expect(planOf(flags)).rejects.toThrow(cause);
  });

  it('keeps the points that can be read, and sets a map before a key in it', async () => {
    const points = await planOf(['network.topology.rows=3', 'network.topology=mesh,auto,mseh,mesh']);
    expect(points.map(({ problems }) => problems[0]?.code)).toEqual([
      undefined,
      'spec/unknown-key',
      'spec/unknown-topology',
    ]);
    expect(points[0].recipe.set).toEqual(['network.topology=mesh', 'network.topology.rows=3']);
  });

  it('names a point by its settings alone', async () => {
    const [one] = await planOf(['seed=2', 'stack={layers: 2}']);
    const others = await planOf(['stack={ layers: 2 }', 'seed=1..3']);
    expect(others.map(({ id }) => id === one.id)).toEqual([false, true, false]);
  });

  it('knows the files that each point names', async () => {
    const folder = scratch({ 'spec.yaml': SPEC, 'x.trace': '', 'y.trace': '' });
    const points = await planOf(
      ['cores.a.memory={ trace: x.trace },{ trace: y.trace }'],
      SourceText.read(join(folder, 'spec.yaml')),
    );
    expect(points.map(({ files }) => files.at(-1))).toEqual([
      join(folder, 'x.trace'),
      join(folder, 'y.trace'),
    ]);
  });
});

it("tells a change of an input, of a plugin's import, and of the version", async () => {
  const folder = scratch({ 'a.trace': '1', 'plugin.ts': "import './part.js';", 'part.ts': '' });
  const now = () => Origins.of(folder, [sourceOf('./plugin.ts', folder)]);
  const origin = await (await now()).originOf([join(folder, 'a.trace')]);
  expect(await (await now()).changesSince(origin)).toEqual([]);
  await writeOutput(
    folder,
    new Map([
      ['a.trace', '2'],
      ['part.ts', '// more'],
    ]),
    { force: true },
  );
  expect(await (await now()).changesSince({ ...origin, version: '0.0.1' })).toEqual([
    expect.stringContaining('from 0.0.1'),
    'the plugins',
    expect.stringMatching(/a\.trace$/),
  ]);
});

describe('objectives', () => {
  const point = (id, networkWatts, lifetime, status = 'ok') => ({
    id,
    status,
    figures: { networkWatts: { value: networkWatts }, ...(lifetime && { lifetime: { value: lifetime } }) },
  });
  const points = [
    point('a', 1, 1),
    point('b', 2, 3),
    point('c', 2, 2),
    point('d', 0, 9, 'failed'),
    point('e', 0),
  ];
  const ranks = (...names) => Object.fromEntries(rankPoints(points, names.map(objectiveIn)));

  it('rank the sound points that have every figure, each in its direction', () => {
    expect(ranks('power', 'lifetime')).toEqual({ a: 1, b: 1, c: 2 });
    expect(ranks('power', 'min:lifetime')).toEqual({ a: 1, b: 3, c: 2 });
    expect(ranks('max:power')).toEqual({ a: 2, b: 1, c: 1, e: 3 });
  });

  it.each(['networkwats', 'lut', 'measured.luts'])('%s is refused before any work', (name) => {
    expect(() => refuseSlips([objectiveIn(name)], false)).toThrow(/no figure named|target's tools/);
  });
});

it.each(['--array=0-3', '-J', '--wait', 'short'])('%s is not passed to sbatch', (option) => {
  expect(() => checkSbatchOptions(['--wait-all-nodes=1', option])).toThrow(option);
});
