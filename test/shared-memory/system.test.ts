import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { summaryOf } from '../../compiler/cli/summary.js';
import { findDeadlock, resume, sharedMemory } from '../../compiler/index.js';
import { verifyOutput, verifyPart } from '../../compiler/tools/verify.js';
import {
  build,
  designOf,
  expectLintClean,
  fixture,
  itSimulates,
  itWith,
  refusal,
  scratch,
  specOf,
  written,
} from '../support/index.js';
import { sharedSpec } from '../support/shared-memory-cases.mjs';
import { play, sabotaged } from './support.js';

const FIXTURE = [fixture('shared-memory.yaml'), { file: 'fixtures/shared-memory.yaml' }] as const;

describe('fixtures/shared-memory.yaml', () => {
  itSimulates('passes in both languages', async () => {
    const result = await build(...FIXTURE);
    const folder = await written(result.files);
    const [ghdl] = await verifyOutput(folder, { simulators: ['ghdl'] });
    const verilator = await verifyPart(folder, sharedMemory.sharedBenchOf(result.design), 'verilator');
    expect([ghdl.problem, verilator.problem, ...verilator.warnings]).toEqual([undefined, undefined]);
    expect(verilator.scenarios).toHaveLength(2);
    expect(ghdl.services).toEqual([{ name: 'shared memory', scenarios: verilator.scenarios }]);
    expect(result.inputs).toEqual(['fixtures/microcode/fetch-and-add.mc']);
    expect(summaryOf(result.design)[1]).toContain('16 KiB in 4 nodes of 8 KiB, 12 commands');
  });

  itWith('gcc', 'g++')('has a header that makes the right accesses, from C and from C++', async () => {
    const stopped = await build(FIXTURE[0], { ...FIXTURE[1], stopAfter: 'memory' });
    const { files } = await resume(JSON.parse(stopped.files.get('design.json')), {
      hdl: ['verilog'],
      jobs: 1,
    });
    const cwd = scratch({
      'dsm.h': files.get('system/quad_shared_memory.h'),
      'main.c': `#include <stdio.h>
        #define DSM_LOAD(address) (printf("r %x\\n", (unsigned)(address)), 0u)
        #define DSM_STORE(address, value) printf("w %x %x\\n", (unsigned)(address), (unsigned)(value))
        #include "dsm.h"
        int main(void) {
          const uint32_t image[] = {7u};
          dsm_lock(DSM_SHARED(DSM_NODE_CPU1, 8));
          dsm_write(DSM_SHARED(0, 4), dsm_read(DSM_DATA_START) + 1u);
          dsm_unlock(DSM_SHARED(1, 8));
          dsm_fence();
          dsm_command_fetch_and_add(DSM_SHARED(3, 0));
          dsm_map(DSM_FIRST_SPARE_PAGE, 2, -1024);
          if (dsm_consume(DSM_SHARED(0, 512), DSM_FIRST_BASE, 64, 1) != DSM_FIRST_BASE + 64) return 1;
          return !dsm_load_microprogram(image, 1) || dsm_load_microprogram(image, 513);
        }`,
    });
    const strict = ['-Wall', '-Wextra', '-Werror', '-pedantic'];
    await execa('gcc', ['-std=c99', ...strict, 'main.c', '-o', 'main'], { cwd });
    await execa('g++', [...strict, '-fsyntax-only', '-xc++', 'dsm.h'], { cwd });
    expect((await execa(resolve(cwd, 'main'))).stdout.split('\n')).toEqual([
      'r 10003008',
      'r 8c0',
      'w 2004 1',
      'w 10003008 0',
      'r 30000000',
      'r 80005000',
      'w f0000860 82fffc00',
      'w 20000000 2',
      'r 20002200',
      'w 40000000 1080',
      'w f0000000 7',
    ]);
  });
});

describe('the usual scenarios pass', () => {
  itSimulates.for([
    [
      'on a synthesised network with wide links, ages and barriers, and a control store that thrashes',
      sharedSpec(
        3,
        { control_store: 8, id_width: 1 },
        {
          network: { data_width: 128, arbitration: 'round-trip' },
          barriers: { all: {} },
          reset: { active: 'high' },
        },
      ),
    ],
    ['on one node', sharedSpec(1, { shared: '256 B', page: '64 B', spare_pages: 0 }, { network: {} })],
  ])('%s', async ([, spec]) => {
    const built = await build(spec);
    const { verdict } = await play(built);
    expect(verdict.problem?.message).toBeUndefined();
    expect(verdict.scenarios).toHaveLength(2);
    await expectLintClean(join(await written(built.files), 'system'), 'dsm_system');
  });
});

describe('the testbench', () => {
  itWith('ghdl').for([
    ['wrong_data', /direct_strobes_o <= .*;/, 'direct_strobes_o <= "0110";'],
    ['wrong_response', /rresp_o <= .*;/, 'rresp_o <= "00";'],
    ['wrong_framing', /bid_o <= .*;/, 'bid_o <= "0000";'],
  ])('finds %s', async ([fault, from, to]) => {
    const built = await build(sharedSpec(1, {}, { network: {} }), { hdl: ['vhdl'] });
    expect((await play(sabotaged(built, 'bus_port', from, to))).verdict.problem.message).toContain(fault);
  });
});

describe('requests and replies', () => {
  it('deadlock by the check if they share channels between routers, or the lane of a node', async () => {
    const design = await designOf(sharedSpec(4, {}, { passes: { closure: { enabled: false } } }));
    expect(findDeadlock(design, true)).toBeUndefined();
    for (const hopsOf of [(route) => route.slice(1, -1), (route) => [route[0]]]) {
      const merged = structuredClone(design);
      for (const hop of merged.flows.flatMap(({ route }) => hopsOf(route))) hop.vc = 0;
      expect(findDeadlock(merged, false)).toBeUndefined();
      expect(findDeadlock(merged, true)).toBeDefined();
    }
  });
});

describe('a spec', () => {
  it('without a shared memory gets nothing of one', async () => {
    const { design, files } = await build(specOf([['a', 'b']]), { hdl: ['verilog'] });
    expect(design.sharedMemory).toBeUndefined();
    expect([...files].filter(([path, text]) => /^system\/|dsm_/.test(path) || text.includes('dsm_'))).toEqual(
      [],
    );
  });

  const access = {
    cores: { pe: { count: 2 }, ram: { ram: {} } },
    flows: [{ from: 'pe0', to: 'ram', access: '1 MB/s' }],
  };
  it.for([
    ['names no core', sharedSpec(2, { nodes: 'dsp*' })],
    ['has 1 to 128 nodes', sharedSpec(129)],
    ['has 1 to 128 nodes', sharedSpec(2, { nodes: [] })],
    ['at most half', sharedSpec(2, { shared: '4 KiB' })],
    ['a page is larger', sharedSpec(2, { page: '4 KiB' })],
    ['the control store is larger', sharedSpec(2, { control_store: 256 })],
    ['over half of a local memory', sharedSpec(2, { program_room: 256 })],
    ['busy 282% of the time', sharedSpec(2, { bandwidth: '9 GB/s' })],
    ['cannot read', sharedSpec(2, { microcode: 'missing.mc' })],
    [
      'one that its shared memory takes',
      sharedSpec(2, {}, { cores: { a: { ports: { dsm_reply: { protocol: 'axis' } } }, b: {} } }),
    ],
    ['access cannot go with', sharedSpec(2, {}, access)],
    ['cannot go with shared_memory', sharedSpec(2, {}, { network: { topology: 'point-to-point' } })],
    [
      "all ports are on the network's clock",
      sharedSpec(
        2,
        { nodes: 'pe*' },
        {
          clocks: { slow: '1 MHz' },
          cores: { pe: { count: 2 }, adc: { ports: { out: { protocol: 'axis', clock: 'slow' } } } },
        },
      ),
    ],
    ['checked links', sharedSpec(2, {}, { stack: { layers: 2, error_detection: true } })],
    [
      'do not keep requests and replies apart',
      sharedSpec(2, {}, { stack: { layers: 2, spare_vertical_links: 1 } }),
    ],
  ])('is refused: %s', async ([message, wrong]) => {
    const [problem] = (await refusal(wrong)).problems;
    expect(problem.message).toContain(message);
    expect(problem.location.line).toBeGreaterThan(1);
  });

  it('is refused if its microprogram has no room', async () => {
    const folder = scratch({ 'long.mc': `include stock\ncommand read 9 long\n${'end\n'.repeat(30)}` });
    const { problems } = await refusal(sharedSpec(2, { microcode: 'long.mc' }), {
      file: join(folder, 'spec.yaml'),
    });
    expect(problems).toMatchObject([{ code: 'microcode/too-long', path: ['shared_memory', 'microcode'] }]);
  });
});
