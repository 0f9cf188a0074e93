import { describe, expect, it } from 'vitest';
import { summaryOf } from '../../compiler/cli/summary.js';
import { build, designOf, fixture, refusal, specOf } from '../support/index.js';

const CORES = { pe: { count: 3 }, pe7: {}, dsp_left: {}, dsp_right: {}, 'a*b': {} };

async function membersOf(cores) {
  const spec = { name: 'noc', cores: CORES, barriers: { sync: { cores } } };
  const design = await designOf(spec, { stopAfter: 'routing' });
  return design.barriers[0].members.map(({ core }) => core).join(' ');
}

describe('the barriers key', () => {
  it.each([
    [undefined, 'pe0 pe1 pe2 pe7 dsp_left dsp_right a*b'],
    ['pe', 'pe0 pe1 pe2'],
    ['pe*', 'pe0 pe1 pe2 pe7'],
    ['*_*t', 'dsp_left dsp_right'],
    ['pe1..dsp_left', 'pe1 pe2 pe7 dsp_left'],
    [['a*b', 'pe', 'pe1'], 'pe0 pe1 pe2 a*b'],
  ])('reads the cores %j', async (cores, members) => {
    expect(await membersOf(cores)).toBe(members);
  });

  it.each([
    ['{ cores: [pe, dps] }', 'spec/unknown-core', '"dps" names no core', 11],
    ['{ cores: pe2..pe0 }', 'spec/unknown-core', '"pe2..pe0" names no core', 18],
    ['{ cores: pe0*0 }', 'spec/unknown-core', '"pe0*0" names no core', 18],
    ['{ cores: [pe0, pe0] }', 'spec/out-of-range', 'at least two cores', 11],
    ['{ master: pe0 }', 'spec/conflict', 'has no master', 19],
    ['{ master: dsp, cores: pe, scheme: broadcast }', 'spec/conflict', 'dsp takes no part', 19],
    ['{ master: gpu, scheme: broadcast }', 'spec/unknown-core', 'no core named "gpu"', 19],
  ])('refuses %s', async (barrier, code, message, column) => {
    const { problems } = await refusal(
      `name: noc\ncores: { pe: { count: 3 }, dsp: {} }\nbarriers:\n  sync: ${barrier}\n`,
    );
    expect(problems).toMatchObject([
      { code, message: expect.stringContaining(message), location: { line: 4, column } },
    ]);
  });

  it.each([
    [{ stack: { layers: 2, spare_vertical_links: 1 } }, ['stack', 'spare_vertical_links']],
    [{ network: { topology: 'mesh', spare_core_links: 'greedy' } }, ['network', 'spare_core_links']],
  ])('refuses spares, which it could not use: %j', async (rest, path) => {
    const { problems } = await refusal(specOf([['a', 'b']], { barriers: { sync: {} }, ...rest }));
    expect(problems).toMatchObject([{ code: 'spec/conflict', path }]);
  });

  it('costs nothing while it is absent or empty', async () => {
    for (const barriers of [undefined, {}]) {
      const { design, files } = await build(specOf([['a', ['b', 'c']]], { barriers }));
      const hardware = [...files].filter(([path]) => /\.(v|vhd)$/.test(path));
      expect(design.barriers).toBeUndefined();
      expect(hardware.length).toBeGreaterThan(4);
      expect(hardware.filter((file) => /barrier/i.test(file.join()))).toEqual([]);
    }
  });

  it('has its lines in the summary', async () => {
    const linesOf = async (spec) =>
      summaryOf(await designOf(spec)).filter((line) => line.startsWith('  barrier'));
    expect(await linesOf(fixture('barriers.yaml'))).toEqual([
      '  barrier  step: 9 cores, all-to-all, 6 cycles in an idle network',
      '  barrier  corners: 4 cores, master-slave, 12 cycles in an idle network',
      '  barrier  output: 6 cores, broadcast, 12 cycles in an idle network',
    ]);
    expect(await linesOf(specOf([['a', 'b']], { barriers: { sync: {} } }))).toContain(
      '  barrier  2 routers and 2 links added',
    );
  });
});
