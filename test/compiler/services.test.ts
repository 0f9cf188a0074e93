import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { resume } from '../../compiler/index.js';
import { build, designOf, scratch } from '../support/index.js';

// What accesses, barriers and the shared memory have in common: names, saved designs, includes, constants and the report.

const QUICK = { passes: { report: { comparison: false } } };
const ACCESSES = {
  name: 'lines',
  cores: { '3d': {}, ddr_dram: {}, ddr: { dram: { size: '1 MiB' } }, table: { ram: { size: '4 KiB' } } },
  flows: [
    ['3d', 'table'],
    ['3d', 'ddr'],
    ['ddr_dram', 'ddr'],
  ].map(([from, to]) => ({ from, to, access: '10 MB/s' })),
  network: { topology: 'crossbar', arbitration: 'oldest-first' },
  ...QUICK,
};
const SHARED = {
  name: 'words',
  target: 'ice40',
  clock: '20 MHz',
  cores: { '1st': {}, n1st: {} },
  shared_memory: { size: '8 KiB' },
  barriers: { go: {} },
  network: { topology: 'crossbar' },
  ...QUICK,
};

const built = {};
beforeAll(async () => {
  built.lines = await build(ACCESSES, { hdl: ['verilog'] });
  built.words = await build(SHARED, { hdl: ['verilog'] });
});

const timingOf = ({ accesses }) => accesses.memories[0].plan.timing;

function cellsOf({ files }) {
  const [section] = /<section id="services">.*?<\/section>/s.exec(files.get('report.html'));
  return Array.from(section.matchAll(/<td>(.*?)<\/td>/g), ([, cell]) => cell).join('|');
}

describe('the services of a network', () => {
  it('join the bench to pins whose names had to change', () => {
    const bench = (top) => built[top].files.get(`system/bench/verilog/${top}_system_bench.v`);
    for (const pin of ['n3d_request_valid', 'ddr_dram_write_data', 'ddr_dram_write_data_2'])
      expect(bench('lines').split(new RegExp(`\\(${pin}\\)`))).toHaveLength(3);
    expect(bench('words')).toMatch(/assign events_1st_dsm = .*n1st_dsm_events}/);
    expect(bench('words')).toMatch(/assign events_n1st_dsm = .*n1st_dsm_events_2}/);
  });

  it('have constants', () => {
    const defines = (top) => built[top].files.get(`constants/${top}.h`).split(/\n#define |\n/);
    expect(defines('lines')).toEqual(
      expect.arrayContaining([
        'LINES_AGE_BITS 12u',
        'LINES_LINES_TABLE 128u',
        'LINES_MEMORY_3D_TO_DDR 1u',
        'LINES_MEMORY_DDR_DRAM_TO_DDR 0u',
      ]),
    );
    expect(defines('words')).toEqual(
      expect.arrayContaining([
        'WORDS_BARRIER_GO_CYCLES 2u',
        'WORDS_DSM_SHARED_N1ST 0x00003000ull',
        'WORDS_DSM_COMMAND_FENCE 0x30000000ull',
        'WORDS_DSM_EVENT_REQUEUED 4u',
      ]),
    );
  });

  it('are in the report', () => {
    expect(cellsOf(built.lines)).toMatch(/^Policy\|oldest-first\|.*\|1 MiB\|round-trip\|8\|3d, ddr_dram\|/);
    expect(cellsOf(built.words)).toMatch(
      /^go\|all-to-all\|\|2\|1st, n1st\|.*\|1\|n1st\|0x0*_?3000\|0x0*_?3fff$/i,
    );
  });

  it('warn of a device without dual-port RAMs', () => {
    expect(built.words.warnings.map(({ code }) => code)).toContain('memory/no-dual-port');
  });

  it.each([
    ['lines', /have no memory/, ({ accesses }) => accesses.memories.splice(0)],
    [
      'lines',
      /accesses the memory other/,
      ({ accesses }) => Object.assign(accesses.memories[0], { core: 'other' }),
    ],
    ['lines', /must be a request/, ({ accesses }) => accesses.memories.pop()],
    ['lines', /no flow that goes back/, ({ flows }) => Object.assign(flows[0], { exchange: undefined })],
    ['lines', /needs sideBits of 8/, ({ arbitration }) => Object.assign(arbitration, { ageBits: 8 })],
    ['lines', /guard is beyond/, ({ arbitration }) => Object.assign(arbitration, { guardCycles: 4095 })],
    ['lines', /bypass is slower/, ({ arbitration }) => Object.assign(arbitration, { bypassCycles: 2 })],
    ['lines', /needs ages/, (design) => Object.assign(design, { arbitration: undefined })],
    ['lines', /only under the policy/, ({ accesses }) => Object.assign(accesses, { bankWindow: 9 })],
    ['lines', /over 1024 cycles/, (design) => Object.assign(timingOf(design), { cl: 1e8 })],
    ['lines', /leave no time/, (design) => Object.assign(timingOf(design).refresh, { interval: 1 })],
    ['words', /node other is no core/, ({ sharedMemory }) => sharedMemory.nodes.push('other')],
    ['words', /2 nodes are named 1st/, ({ sharedMemory }) => sharedMemory.nodes.push('1st')],
    ['words', /need 0 request flows/, ({ sharedMemory }) => sharedMemory.nodes.pop()],
    ['words', /port dsm_request of/, ({ sharedMemory }) => Object.assign(sharedMemory, { bytes: 2 ** 16 })],
    ['words', /page is larger/, ({ sharedMemory }) => Object.assign(sharedMemory, { pageBytes: 2 ** 16 })],
    [
      'words',
      /has 3 microinstructions/,
      ({ sharedMemory }) => sharedMemory.microprogram.instructions.splice(3),
    ],
    [
      'words',
      /has no microprogram/,
      ({ sharedMemory }) => Object.assign(sharedMemory, { microprogram: undefined }),
    ],
  ])('refuse an edited design of %s: %s', async (top, message, edit) => {
    const design = JSON.parse(built[top].files.get('design.json'));
    edit(design);
    await expect(resume(JSON.parse(JSON.stringify(design)), { jobs: 1 })).rejects.toThrow(message);
  });

  it('add the accesses of included specs, and warn of what is left out', async () => {
    const part = `name: part
cores: { cpu: {}, table: { ram: {} } }
flows: [{ from: cpu, to: table, access: 10 MB/s }]
accesses: { line_words: 4 }`;
    const options = { file: join(scratch({ 'part.yaml': part }), 'whole.yaml'), stopAfter: 'memory' };
    const entry = { file: 'part.yaml' };
    const once = await designOf({ name: 'once', include: [entry] }, options);
    const { design, warnings } = await build({ name: 'twice', include: [entry, entry] }, options);
    expect(design.flows[0].bitsPerSecond).toBe(2 * once.flows[0].bitsPerSecond);
    expect(warnings.map(({ code, location }) => [code, location.line])).toEqual([['spec/not-included', 4]]);
  });
});
