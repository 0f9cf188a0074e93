import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CombinationalPaths } from '../../compiler/rtl/dataflow.js';
import {
  allToAll,
  build,
  expectWorkingRtl,
  fixture,
  itSimulates,
  ringTopology,
  specOf,
  written,
} from '../support/index.js';

const AWKWARD = [
  'input',
  'signal',
  'CPU',
  'cpu',
  '3d-engine',
  'décodeur',
  'a */ b',
  'verilator lint_off',
  'x'.repeat(100),
];

describe('generated networks work in both languages', () => {
  itSimulates.each([
    ['the example', fixture('camera.yaml')],
    ['two cores and one flow', specOf([['a', 'b']])],
    ['no flows at all', specOf([], { cores: { alone: {} } })],
    [
      'an idle core on a full mesh',
      specOf(allToAll(3), { cores: { idle: {} }, network: { topology: 'mesh' } }),
    ],
    [
      'all-to-all traffic on 3-port routers, 8 bits wide',
      specOf(allToAll(7), { network: { max_router_ports: 3, data_width: 8 } }),
    ],
    [
      'awkward names, 48 bits wide',
      specOf(
        AWKWARD.flatMap((name, index) =>
          [1, 2].map((step) => [name, AWKWARD[(index + step) % AWKWARD.length]]),
        ),
        { name: 'entity', network: { data_width: 48 } },
      ),
    ],
    [
      'virtual channels through pipeline stages, with an asynchronous, active-high reset',
      specOf(allToAll(4), {
        reset: { active: 'high', synchronous: false },
        network: { topology: ringTopology(4), hop_cycles: 2, data_width: 100 },
      }),
    ],
    [
      'links of several lanes',
      specOf(allToAll(4, 100), { network: { topology: ringTopology(4), data_width: 8, buffer_depth: 2 } }),
    ],
    [
      'one bit, and parallel flows',
      specOf(
        [
          ['a', 'b', 1],
          ['a', 'b', 2],
          ['a', 'b', 3],
        ],
        { network: { data_width: 1 } },
      ),
    ],
  ])('%s', async (_, spec) => {
    await expectWorkingRtl(await build(spec));
  });

  itSimulates('from the Makefile alone', async () => {
    const folder = await written((await build(fixture('ring.yaml'))).files);
    const { stdout } = await execa('make', [], { cwd: join(folder, 'testbench') });
    expect(stdout.match(/^PASS/gm)).toHaveLength(2);
  });
});

describe('the generated RTL', () => {
  it('has no combinational path through a router', async () => {
    let routers = [];
    const apply = (hooks) =>
      hooks.afterPass.tap('look', (_, { circuit }) => {
        routers = circuit.modules.filter(({ comment }) => /router|stage/.test(comment[0]));
      });
    await build(specOf(allToAll(4), { network: { topology: ringTopology(4) } }), {
      plugins: [{ name: 'look', apply }],
    });
    expect(routers.length).toBeGreaterThan(0);
    for (const router of routers) {
      const reaching = new CombinationalPaths().inputsReaching(router);
      const pairs = router.ports
        .filter(({ role }) => role === 'output')
        .flatMap(({ name }) => [...reaching.get(name)].map((input) => `${input} ${name}`));
      // A link's own `ready`, which is a register, may steer what is put on that same link.
      expect(pairs.filter((pair) => !/^(out\d+)_\w*ready_i \1_/.test(pair))).toEqual([]);
    }
  });

  it('waives no lint rule, and lists every file in compile order', async () => {
    const { files } = await build(fixture('camera.yaml'));
    const verilog = [...files].filter(([path]) => path.endsWith('.v'));
    expect(verilog.filter(([, text]) => text.includes('lint_off'))).toEqual([]);
    expect(files.get('verilog/files.f').trim().split('\n')).toEqual(
      verilog.map(([path]) => path.replace('verilog/', '')),
    );
    expect(verilog.at(-1)[0]).toBe('verilog/camera.v');
  });

  it('keeps names as text in the report', async () => {
    const { files } = await build(specOf([['<script>', 'a&b']]));
    expect(files.get('report.html')).toContain('&lt;script&gt;');
    expect(files.get('report.html')).not.toContain('<script>');
  });
});
