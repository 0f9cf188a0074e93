import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accesses, range, simulation, sumOf } from '../../compiler/index.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { accessSpec, roundTripsSeen } from '../support/access-cases.mjs';
import { build, expectLintClean, itSimulates, refusal, written } from '../support/index.js';
import { playOnSystem } from '../support/vectors.js';

const DRAM = { banks: 2, queue: 3, size: '4 KiB', clock: 'ddr' };

/** The network runs at 400 MHz. */
function specAt(frequency, { dram, ...more } = {}) {
  return accessSpec({
    cores: 2,
    memories: 1,
    rows: 1,
    columns: 3,
    clocks: { ddr: frequency },
    memory: { dram: { ...DRAM, ...dram } },
    accesses: { line_words: 2, outstanding: 3 },
    ...more,
  });
}

describe('a controller on another clock', () => {
  // The cores of the testbench compare every reply's age with their own timing of it.
  itSimulates('returns exact ages in both languages, also off its frequency', async () => {
    const { design, files, warnings } = await build(specAt('267 MHz', { arbitration: 'round-trip' }));
    const folder = await written(files);
    const part = accesses.accessBenchOf(design);
    const [verilator, ghdl] = await Promise.all(
      ['verilator', 'ghdl'].map((simulator) => verifyPart(folder, part, simulator)),
    );
    expect([verilator.problem, ghdl.problem]).toEqual([undefined, undefined]);
    expect(ghdl.scenarios).toEqual(verilator.scenarios);
    await expectLintClean(join(folder, 'system'), 'many_system');
    expect(warnings.map(({ code }) => code)).not.toContain('spec/unused-clock');
    expect(files.get('verilog/many.v')).not.toContain('clk_ddr');
    expect(files.get('system/constraints/many_system.sdc')).toContain(
      'set_input_delay -clock clk_ddr -max $input_delay [get_ports mem0_dram_ready]',
    );
  });

  const marks = { policy: 'priority', late_responses: { period: 64, factor: 0.6 }, idle_banks: true };

  itSimulates.for([
    ['61 MHz', { arbitration: marks }, { active: 'high' }],
    ['400 MHz', { dram: { policy: 'fcfs' } }, { synchronous: false }],
    ['1.1 GHz', { arbitration: { policy: 'oldest-first', age_bits: 6 } }, {}],
  ])('at %s takes as long in the simulator as in the RTL', async ([frequency, options, reset]) => {
    const { design, files } = await build({ ...specAt(frequency, options), reset }, { hdl: ['vhdl'] });
    const workload = { name: 'heavy', rate: 1, accesses: 24, seed: 4, isWatched: true };
    const part = accesses.accessBenchOf(design, () => [workload]);
    const verdict = await verifyPart(await written(files), part, 'ghdl', { seed: 1 });
    expect(verdict.problem).toBeUndefined();
    const seen = roundTripsSeen(verdict, 'heavy').map(([, , latency]) => latency);
    const { meanLatency } = simulation.summariseRoundTrips(simulation.runClosedLoop(design, workload));
    expect(seen).toHaveLength(2 * 24);
    // The clocks' phases differ, and with them the lines that the cores draw.
    expect(Math.abs(sumOf(seen, Number) / seen.length / meanLatency - 1)).toBeLessThan(0.1);
  });

  itSimulates('keeps an age at its largest, however long a beat waits between the clocks', async () => {
    const spec = specAt('500 MHz', {
      cores: 1,
      columns: 2,
      dram: { policy: 'fcfs' },
      accesses: { line_words: 16 },
      arbitration: { policy: 'oldest-first', age_bits: 6 },
    });
    const stalledFor = (cycles) => (vectors) => {
      vectors.runClock('clk_ddr', 0.8);
      vectors.set('mem0_dram_ready', true);
      vectors.set('cpu0_request_valid', true);
      vectors.tick();
      vectors.set('cpu0_request_valid', false);
      for (const _ of range(cycles)) vectors.tick();
      vectors.set('cpu0_reply_ready', true);
      vectors.watch('cpu0_reply_age', 'cpu0_reply_valid');
      for (const _ of range(60)) vectors.tick();
    };
    // The stamps go round in 512 cycles.
    const { seen } = await playOnSystem(spec, { none: stalledFor(0), lap: stalledFor(520) });
    const agesIn = (scenario) => seen(scenario, 'cpu0_reply_age').map(([, age]) => age);
    expect(agesIn('none')[0]).toBeLessThan(63);
    expect(agesIn('lap')).toEqual(range(16).map(() => 63));
  });

  it("counts the DRAM's timing in cycles of that clock", async () => {
    const { design } = await build(specAt('200 MHz'), { stopAfter: 'analysis' });
    expect(design.accesses.memories[0]).toMatchObject({
      clock: { name: 'ddr', hz: 200e6 },
      plan: { timing: { cl: 3, tRcd: 3, refresh: { interval: 1560 } } },
    });
  });

  const spec = specAt('200 MHz');
  const stream = { ports: { x: { protocol: 'axis', clock: 'ddr' } } };

  it.for([
    ['there is no clock named "ddr"', { ...spec, clocks: undefined }],
    ["all ports are on the network's clock", { ...spec, cores: { ...spec.cores, stream } }],
  ])('is refused: %s', async ([message, wrong]) => {
    expect((await refusal(wrong)).problems[0].message).toContain(message);
  });
});
