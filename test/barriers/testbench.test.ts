import { describe, expect } from 'vitest';
import { barriers } from '../../compiler/index.js';
import { verifyOutput, verifyPart } from '../../compiler/tools/verify.js';
import {
  allToAll,
  build,
  expectLintClean,
  fixture,
  itSimulates,
  ringTopology,
  specOf,
  written,
} from '../support/index.js';
import { meshSpec } from './meshes.mjs';

const EACH_SCHEME = { all: {}, one: { scheme: 'master-slave' }, wide: { scheme: 'broadcast' } };
const NEIGHBOURS = [{ from: 'c', to: 'c', pattern: 'ring', bandwidth: '10 MB/s' }];

async function benchVerdict({ design, files }) {
  return verifyPart(await written(files), barriers.benchPartsOf(design)[0], 'ghdl');
}

describe('the testbench of the barriers', () => {
  itSimulates('passes for the fixture, in the same cycles in both languages', async () => {
    const { design, files } = await build(fixture('barriers.yaml'));
    const folder = await written(files);
    const [vhdl] = await verifyOutput(folder, { simulators: ['ghdl'] });
    const verilog = await verifyPart(folder, barriers.benchPartsOf(design)[0], 'verilator');
    expect([verilog, vhdl]).toMatchObject([verilog, vhdl].map(() => ({ passed: true, warnings: [] })));
    expect(vhdl.services).toEqual([{ name: 'barriers', scenarios: verilog.scenarios }]);
    expect(verilog.scenarios.map(({ name }) => name)).toEqual([
      ...['together-0', 'together-1', 'together-2', 'back-to-back', 'small-skew', 'large-skew'],
      ...['saturated', 'congested', 'blocked'],
    ]);
  });

  itSimulates.each([
    ['a 3D mesh', meshSpec([2, 2, 2], { flows: NEIGHBOURS, barriers: EACH_SCHEME })],
    [
      'a synthesised stack with long links, a multicast and an idle core',
      specOf([...allToAll(3), ['c0', ['c1', 'far'], 10, { max_packet_beats: 2, packet_beats: 2 }]], {
        clock: '1.5 GHz',
        cores: { far: { area: '30 mm2' }, idle: { area: '30 mm2' } },
        stack: { layers: 2 },
        network: { hop_cycles: 2 },
        barriers: EACH_SCHEME,
      }),
    ],
    [
      'a one-way ring of one bit, with an asynchronous reset and awkward names',
      specOf(allToAll(3, 1), {
        network: { topology: ringTopology(3), data_width: 1 },
        reset: { active: 'high', synchronous: false },
        barriers: { '1st step': {}, '1ST-STEP': { scheme: 'master-slave' } },
      }),
    ],
    [
      'cores that share a router which no flow passes',
      specOf([], {
        cores: { a: {}, b: {} },
        network: {
          topology: {
            method: 'manual',
            routers: ['r'],
            links: ['a', 'b'].map((from) => ({ from, to: 'r' })),
          },
        },
        barriers: EACH_SCHEME,
      }),
    ],
    [
      'AXI ports on two clocks',
      {
        name: 'soc',
        clocks: { slow: '100 MHz' },
        cores: {
          cpu: { count: 2, ports: { bus: { protocol: 'axi4-lite', role: 'manager', clock: 'slow' } } },
          ram: { ports: { bus: { protocol: 'axi4-lite', role: 'subordinate', size: '4 KiB' } } },
        },
        flows: [{ from: 'cpu', to: 'ram', read: '1 MB/s' }],
        network: { topology: 'mesh' },
        barriers: { sync: {} },
      },
    ],
  ])('passes on %s', async (_, spec) => {
    const built = await build(spec);
    await expectLintClean(await written(built.files), built.design.top);
    expect((await benchVerdict(built)).problem).toBeUndefined();
  });

  const row = build(meshSpec([3, 1], { flows: NEIGHBOURS, barriers: { sync: {} } }), { hdl: ['vhdl'] });

  itSimulates.each([
    ['a core that is heard twice', 'r_1_0_barriers', ' and not sync_core0_waits_q;', ';', /released_unasked/],
    ['a count that runs ahead', 'r_1_0_barriers', '(3d"3") and', '(3d"2") and', /left_early/],
    [
      'a counter that is cleared',
      'r_0_0_barriers',
      /counter_q <= (.*sync_complete.*);/,
      'counter_q <= "001" when sync_complete else $1;',
      /finished/,
    ],
    [
      'a slot that does not merge',
      'r_1_0_barriers',
      'unsigned(sync_acquire_to_out1_count_q) + ',
      '',
      /finished/,
    ],
    ['wrong data', 'r_1_0', 'out0_data_o <= ', 'out0_data_o <= not ', /data_wrong/],
  ])('catches %s', async (_, module, from, to, message) => {
    const { design, files } = await row;
    const path = `vhdl/mesh_${module}.vhd`;
    const damaged = files.get(path).replace(from, to);
    expect(damaged).not.toBe(files.get(path));
    const { problem } = await benchVerdict({ design, files: new Map([...files, [path, damaged]]) });
    expect(problem).toMatchObject({ code: 'verify/failed', message: expect.stringMatching(message) });
  });
});
