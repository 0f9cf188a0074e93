import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RequesterModel } from '../../compiler/accesses/requester-model.js';
import { accesses, findDeadlock, range, simulation, sumOf } from '../../compiler/index.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { accessSpec, roundTripsSeen } from '../support/access-cases.mjs';
import {
  build,
  cli,
  designOf,
  expectLintClean,
  expectWorkingRtl,
  fixture,
  itSimulates,
  refusal,
  written,
} from '../support/index.js';

const SMALL = { cores: 4, memories: 2, rows: 2, columns: 3, accesses: { line_words: 2, outstanding: 3 } };
const DRAM = { dram: { banks: 2, queue: 3, size: '4 KiB' } };
const BOTH_SCHEMES = {
  policy: 'priority',
  late_responses: { period: 64, factor: 0.6 },
  idle_banks: { window: 40 },
};

describe('fixtures/fair-dram.yaml', () => {
  itSimulates('passes in both languages, and is simulated from the command line', async () => {
    const result = await build(fixture('fair-dram.yaml'));
    const [verilator, ghdl] = await expectWorkingRtl(result);
    expect(verilator.services[0].scenarios).toHaveLength(3);
    expect(ghdl.services).toEqual(verilator.services);
    const folder = await written(result.files);
    await expectLintClean(join(folder, 'system'), 'fair_dram_system');
    const { stdout } = await cli([
      'simulate',
      folder,
      '--pattern',
      'accesses',
      '--sweep',
      '0.01:0.51:0.5',
      '--json',
    ]);
    const [light, heavy] = JSON.parse(stdout).points;
    expect(heavy.meanLatency).toBeGreaterThan(1.5 * light.meanLatency);
  });
});

describe('every round trip in the simulator equals that in the RTL', () => {
  itSimulates.for([
    [
      'by round trip, over pipelined links',
      { memory: DRAM, arbitration: 'round-trip', network: { hop_cycles: 2, buffer_depth: 8 } },
    ],
    [
      'by age, which saturates',
      { memory: { ram: { size: '256 B' } }, arbitration: { policy: 'oldest-first', age_bits: 4 } },
    ],
    [
      'with both priority schemes and the bypass',
      {
        memory: DRAM,
        arbitration: { ...BOTH_SCHEMES, router_cycles: 5, starvation_guard: 12 },
        network: { buffer_depth: 8, virtual_channels: 4 },
      },
    ],
    [
      'with no ages, on a synthesised network',
      { memory: { dram: { ...DRAM.dram, policy: 'fcfs' } }, network: { topology: 'auto' } },
    ],
  ])('%s', async ([, options]) => {
    const { design, files } = await build(accessSpec({ ...SMALL, ...options }), { hdl: ['vhdl'] });
    const workload = { name: 'heavy', rate: 0.3, accesses: 24, seed: 4, isWatched: true };
    const part = accesses.accessBenchOf(design, () => [workload]);
    const verdict = await verifyPart(await written(files), part, 'ghdl', { seed: 1 });
    expect(verdict.problem).toBeUndefined();
    const { roundTrips } = simulation.runClosedLoop(design, workload);
    const simulated = roundTrips.map(({ requester, entered, returned }) => [
      `cpu${requester}`,
      returned,
      returned - entered,
    ]);
    expect(roundTripsSeen(verdict, 'heavy')).toEqual(simulated);
    expect(simulated).toHaveLength(4 * 24);
  });
});

describe('the testbench of the accesses', () => {
  itSimulates.for([
    ['wrong_data', 'requester', /reply_data_o <= in_data_i/, 'reply_data_o <= not in_data_i'],
    ['wrong_age', 'requester', /reply_age_o <= in_age_i/, "reply_age_o <= in_age_i(11 downto 1) & '0'"],
    ['finished is still low', 'requester', /write_ready_o <= .*;/, "write_ready_o <= '0';"],
  ])('finds %s', async ([fault, module, from, to]) => {
    const { design, files } = await build(
      accessSpec({ ...SMALL, cores: 1, memories: 1, rows: 1, columns: 2, memory: DRAM }),
      { hdl: ['vhdl'] },
    );
    const path = `system/vhdl/many_system_${module}.vhd`;
    files.set(path, files.get(path).replace(from, to));
    const { problem } = await verifyPart(await written(files), accesses.accessBenchOf(design), 'ghdl');
    expect(problem.message).toContain(fault);
  });
});

describe('a requester', () => {
  it('marks its first request to a bank, and another only after a quiet window', async () => {
    const design = await designOf(accessSpec({ ...SMALL, memory: DRAM, arbitration: BOTH_SCHEMES }));
    const model = new RequesterModel(accesses.accessSystemOf(design), 0, {
      rate: 0.1,
      accesses: 1e6,
      seed: 1,
    });
    const lastSent = new Map();
    const marks = [];
    let isHeader = true;
    for (const cycle of range(3000)) {
      const beat = model.hasBeat ? model.beatAt(cycle) : undefined;
      if (beat?.kind === 2) {
        // A fixed round trip of 100 cycles, times the factor in 64ths.
        expect([beat.line, beat.isUrgent]).toEqual([Math.floor((100 * 38) / 64), true]);
        model.tick(cycle, beat);
        continue;
      }
      if (beat && isHeader) {
        const bank = `${beat.requester} ${beat.line % 2}`;
        expect(beat.isUrgent).toBe(cycle - (lastSent.get(bank) ?? -Infinity) > 40);
        lastSent.set(bank, cycle);
        marks.push(beat.isUrgent);
      }
      if (beat) isHeader = beat.isLast;
      model.tick(cycle, beat, beat?.isLast ? { tag: beat.tag, age: 100 } : undefined);
    }
    expect(new Set(marks)).toEqual(new Set([true, false]));
  });
});

describe('over several seeds', () => {
  const figuresOf = async (options, rate, count = 150, seeds = 3) => {
    const design = await designOf(accessSpec(options));
    const runs = range(seeds).map((seed) =>
      simulation.summariseRoundTrips(simulation.runClosedLoop(design, { rate, accesses: count, seed })),
    );
    return new Proxy(
      {},
      {
        get: (_, figure) => (figure === 'then' ? undefined : sumOf(runs, (run) => run[figure]) / runs.length),
      },
    );
  };
  const onChip = {
    cores: 9,
    memories: 9,
    rows: 3,
    columns: 3,
    layers: 2,
    memory: { ram: {} },
    accesses: { line_words: 1, outstanding: 16 },
  };

  it('round-trip arbitration cuts the worst latency and its spread at saturation, and changes little at a light load', async () => {
    const [fair, plain] = await Promise.all(
      ['round-trip', 'round-robin'].map((arbitration) => figuresOf({ ...onChip, arbitration }, 1)),
    );
    expect(fair.worstLatency).toBeLessThan(0.8 * plain.worstLatency);
    expect(fair.latencyDeviation).toBeLessThan(0.85 * plain.latencyDeviation);
    const light = await Promise.all(
      ['round-trip', 'round-robin'].map((arbitration) => figuresOf({ ...onChip, arbitration }, 0.05)),
    );
    expect(light[0].meanLatency / light[1].meanLatency).toBeCloseTo(1, 1);
  });

  const withDram = (policy, more) => ({
    cores: 14,
    memories: 2,
    rows: 4,
    columns: 4,
    memory: { dram: { policy } },
    accesses: { line_words: 4, outstanding: 2 },
    ...more,
  });

  it('the round-trip scheduler has less spread under overload than fcfs and future, and all are alike at a light load', async () => {
    const under = (rate, count) =>
      Promise.all(
        ['round-trip', 'fcfs', 'future', 'history'].map((policy) => figuresOf(withDram(policy), rate, count)),
      );
    const [own, fcfs, future] = await under(0.2);
    expect(own.latencyDeviation).toBeLessThan(0.9 * Math.min(fcfs.latencyDeviation, future.latencyDeviation));
    const light = (await under(0.001, 10)).map(({ meanLatency }) => meanLatency);
    expect(Math.max(...light) / Math.min(...light)).toBeLessThan(1.1);
  });

  it('the round-trip scheduler has the least worst case and spread of all, where requesters are far apart', async () => {
    // On a small mesh with few banks, chance conflicts of banks hide what it gains over history.
    const inRow = (policy) => ({
      cores: 11,
      memories: 1,
      rows: 1,
      columns: 12,
      memory: { dram: { policy, banks: 32, queue: 32, refresh: false } },
      accesses: { line_words: 8, outstanding: 16 },
      network: { hop_cycles: 2, buffer_depth: 8 },
    });
    // A tenth more than the DRAM's bus can carry.
    const rate = 1.1 / 8 / 11;
    const policies = ['round-trip', 'fcfs', 'interleaved', 'history', 'future'];
    const [own, ...others] = await Promise.all(
      policies.map((policy) => figuresOf(inRow(policy), rate, 12, 20)),
    );
    for (const other of others) {
      expect(own.worstLatency).toBeLessThan(0.99 * other.worstLatency);
      expect(own.latencyDeviation).toBeLessThan(0.99 * other.latencyDeviation);
    }
  });

  const slow = (more) =>
    withDram('interleaved', {
      arbitration: { policy: 'priority', router_cycles: 5, ...more },
      network: { buffer_depth: 8 },
    });

  it('marking requests to idle banks makes the banks less idle, by the bypass and not by the order', async () => {
    const memory = { dram: { policy: 'interleaved', queue: 16 } };
    const [base, marked, unhurried] = await Promise.all(
      [{}, { idle_banks: true }, { idle_banks: true, bypass_cycles: 5 }].map((more) =>
        figuresOf({ ...slow(more), memory }, 0.2, 150, 5),
      ),
    );
    expect(marked.bankIdleShare).toBeLessThan(base.bankIdleShare - 0.01);
    expect(marked.urgentRequestShare).toBeLessThan(0.5);
    expect(Math.abs(unhurried.bankIdleShare - base.bankIdleShare)).toBeLessThan(0.01);
  });

  it('marking late replies shortens the tail, with a minority of them marked', async () => {
    const [base, marked] = await Promise.all(
      [{}, { late_responses: { period: 200, factor: 1 } }].map((more) => figuresOf(slow(more), 0.2)),
    );
    expect(marked.p99Latency).toBeLessThan(base.p99Latency);
    expect(marked.urgentReplyShare).toBeGreaterThan(0.01);
    expect(marked.urgentReplyShare).toBeLessThan(0.5);
  });
});

describe('requests and replies', () => {
  it('deadlock by the check if they share their channels', async () => {
    const design = await designOf(
      accessSpec({ cores: 8, memories: 8, rows: 4, columns: 4, memory: { ram: {} } }),
    );
    expect(findDeadlock(design, true)).toBeUndefined();
    for (const hop of design.flows.flatMap(({ route }) => route)) hop.vc = 0;
    expect(findDeadlock(design, false)).toBeUndefined();
    expect(findDeadlock(design, true)).toBeDefined();
  });
});

describe('a spec with accesses', () => {
  const spec = accessSpec({ ...SMALL, memory: DRAM });
  const withFlow = (flow) => ({ ...spec, cores: { ...spec.cores, other: {} }, flows: [...spec.flows, flow] });

  it.for([
    ['other is no memory', withFlow({ from: 'cpu0', to: 'other', access: '1 MB/s' })],
    ['carries accesses, and nothing else', withFlow({ from: 'other', to: 'cpu0', bandwidth: '1 MB/s' })],
    ['accesses mem0 already', withFlow({ from: 'cpu0', to: 'mem0', access: '1 MB/s' })],
    ['which makes no accesses', withFlow({ from: 'mem1', to: 'mem0', access: '1 MB/s' })],
    [
      'packet_beats is not for a flow with access',
      withFlow({ from: 'other', to: 'mem0', access: '1 MB/s', packet_beats: 2 }),
    ],
    ['no core accesses the memory', { ...spec, flows: [] }],
    ['at least 32 bits', { ...spec, network: { data_width: 16 } }],
    ['cannot go with accesses', { ...spec, network: { topology: 'point-to-point' } }],
  ])('is refused: %s', async ([message, wrong]) => {
    expect((await refusal(wrong)).problems[0].message).toContain(message);
  });
});
