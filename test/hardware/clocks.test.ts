import { describe, expect, it } from 'vitest';
import { FULL_CROSSING_DEPTH } from '../../compiler/design/pins.js';
import { byName, renderCircuit, rtl } from '../../compiler/index.js';
import { findCrossings } from '../../compiler/rtl/crossings.js';
import { verifyCircuit } from '../../compiler/rtl/verify.js';
import { addClockCrossing, addSynchroniser } from '../../passes/hardware/clocks/async-fifo.js';
import { splitIntoDies } from '../../passes/hardware/dies.js';
import {
  clockedTop,
  crossingTop,
  ghdlBench,
  RESETS,
  streamPorts,
  writtenCircuit,
} from '../support/clocks.js';
import { holds } from '../support/formal.js';
import { expectLintClean, itSimulates, itWith } from '../support/index.js';

/** A crossing on layer 0, whose words leave on layer 1, where a register of the top feeds a synchroniser. */
function stack(reset) {
  const { circuit, domains, top } = clockedTop(['a', 'b'], reset);
  const output = circuit.onLayer(1, () => streamPorts(circuit, 'out', 16));
  circuit.onLayer(0, () => {
    const shape = { from: domains.of('a'), to: domains.of(), depth: FULL_CROSSING_DEPTH };
    addClockCrossing(circuit, 'words', shape, streamPorts(circuit, 'in', 16, 1), output);
  });
  circuit.onLayer(1, () => {
    const seen = top.register('seen_q');
    top.update(seen, rtl.HIGH, { enable: rtl.and(output.valid, domains.of().isRunning), reset: 0 });
    addSynchroniser(circuit, 'seen', domains.of('b'), seen, top.output('has_seen'));
    circuit.domains[2].ports.add('has_seen');
  });
  splitIntoDies(circuit, 2);
  return circuit;
}

async function runner(circuit, edit) {
  const bench = await ghdlBench(await writtenCircuit(circuit, edit), 'crossing_bench');
  return async (writer_ps, reader_ps, other_ps) => {
    const [, idle, arrived] = /^(\d+) (\d+)$/m
      .exec(await bench({ writer_ps, reader_ps, other_ps }))
      .map(Number);
    return { idle, arrived };
  };
}

describe('clock domains', () => {
  it('add nothing to a design with one clock', () => {
    const { circuit, domains, top } = clockedTop([]);
    expect([top.signals, top.statements, circuit.domains]).toEqual([[], [], []]);
    expect(domains.of()).toEqual({ isRunning: rtl.HIGH });
  });

  itSimulates.each(RESETS)('are clean under lint, in dies too, with the reset %j', async (reset) => {
    const folder = await writtenCircuit(stack(reset));
    await expectLintClean(folder, 'noc');
  });

  it('mark their synchronisers in both languages', () => {
    const circuit = stack();
    expect(renderCircuit(circuit, 'verilog').get('verilog/noc_synchroniser_4.v')).toContain(
      '(* ASYNC_REG = "TRUE" *)\n  reg  [3:0] first_q;',
    );
    expect(renderCircuit(circuit, 'vhdl').get('vhdl/noc_reset_synchroniser.vhd')).toContain(
      'attribute ASYNC_REG of second_q : signal is "TRUE";',
    );
  });

  it('refuse a clock that has passed through a wire', () => {
    const { circuit, domains, top } = clockedTop(['a']);
    const { clock, reset } = domains.of('a').timing;
    const late = { timing: { clock: top.define('late', clock), reset } };
    addSynchroniser(circuit, 'level', late, domains.of().isRunning, top.wire('level'));
    expect(verifyCircuit(circuit).map(({ message }) => message)).toEqual([
      'in module noc, the clock of u_level must come straight from a port, but late is no input',
    ]);
  });
});

describe('a clock crossing', () => {
  const shape = { depth: FULL_CROSSING_DEPTH, width: 16, others: ['b'] };
  const PERIODS_PS = [
    [1000, 1000, 1000],
    [1000, 1002, 330],
    [1014, 1000, 7010],
    [1000, 1618, 2718],
    [3142, 1000, 998],
    [1000, 23_014, 1500],
    [19_022, 1000, 5000],
  ];

  itSimulates.each([
    ['a synchronous reset', () => crossingTop(shape)],
    ['an asynchronous reset', () => crossingTop({ ...shape, reset: RESETS[1] })],
    ['dies', stack],
  ])('with %s keeps the slower side busy, and loses or keeps no word over resets', async (_, make) => {
    const run = await runner(make());
    for (const periods of PERIODS_PS) {
      const { idle, arrived } = await run(...periods);
      expect(idle).toBe(0);
      expect(arrived).toBeGreaterThan(500);
    }
  });

  itSimulates.each([2, FULL_CROSSING_DEPTH / 2])('of depth %i works, but more slowly', async (depth) => {
    const run = await runner(crossingTop({ ...shape, depth }));
    expect((await run(1000, 1002, 330)).idle).toBeGreaterThan(50);
  });

  itSimulates('would let old words through if a domain did not wait for the slower clock', async () => {
    const hasty = (text) => text.replace(/(after_i +=> )clk_a_hold_n/, '$1clk_hold_n');
    const run = await runner(crossingTop(shape), hasty);
    await expect(run(19_022, 1000, 5000)).rejects.toThrow('wrong word');
  });

  it('refuses a depth that is no power of two', () => {
    expect(() => crossingTop({ ...shape, depth: 6 })).toThrow('must be a power of two');
  });
});

describe('with any clocks and resets, a crossing', () => {
  const itProves = itWith('yosys', 'yosys-abc');
  const prove = async (depth, reset, edit) => {
    const circuit = crossingTop({ depth, width: 1, reset });
    const { top } = circuit;
    for (const [domain, name] of ['read_pointer', 'write_pointer'].entries()) {
      const pointer = byName(top.signals).get(`words_${name}`);
      top.assign(top.output(name, pointer.width), pointer);
      circuit.domains[domain].ports.add(name);
    }
    const folder = await writtenCircuit(circuit, edit);
    return holds(folder, 'crossing', 'noc', { parameters: { DEPTH: depth }, hasFreeClocks: true });
  };

  itProves.each([
    [2, RESETS[0]],
    [2, RESETS[1]],
  ])(
    'of depth %i keeps order, never overflows and moves one bit of a pointer at a time, with the reset %j',
    async (depth, reset) => {
      expect(await prove(depth, reset)).toBe(true);
    },
  );

  itProves.each([
    ['Gray code', /(next_pointer = next_count).*;/, '$1;'],
    ['its limit', 'has_room_q <= ~will_be_full', "has_room_q <= 1'b1"],
    ["waiting for the writer's clock", '(clk_a_hold_n),', '(clk_hold_n),'],
  ])('fails the proof without %s', async (_, right, wrong) => {
    expect(await prove(2, RESETS[0], (text) => text.replace(right, wrong))).toBe(false);
  });
});

describe('the check of crossings', () => {
  /** The faults of a top in which `wire` has its way with a register of clock a, and one of the network's. */
  function faultsOf(wire) {
    const { circuit, domains, top } = clockedTop(['a']);
    const own = top.register('own_q');
    top.update(own, rtl.not(own), { reset: 0 });
    wire({ circuit, domains, top, own, foreign: domains.of('a').isRunning });
    return verifyCircuit(circuit).map(({ message }) => message.replace(/ other than.*/, ''));
  }
  const FOREIGN = 'u_clk_a_running.running_q on clk_a';

  it('finds each path between the domains of a stack', () => {
    const paths = findCrossings(stack())
      .crossings.filter(({ to }) => to.path[0].startsWith('u_die'))
      .map(({ from, to }) => [...from, to].map(({ path }) => path.join('/')).join(' -> '));
    expect(paths).toEqual([
      'u_die0/u_words_reader/pointer_q -> u_die0/u_words_writer/u_read_pointer/first_q',
      'u_die0/u_words_writer/words -> u_die0/u_words_reader/word_q',
      'u_die0/u_words_writer/pointer_q -> u_die0/u_words_reader/u_write_pointer/first_q',
      'u_die1/seen_q -> u_die1/u_seen/first_q',
    ]);
  });

  it.each([
    ['data', ({ top, foreign }) => top.update(top.register('taken_q'), foreign)],
    ['an enable', ({ top, own, foreign }) => top.update(top.register('taken_q'), own, { enable: foreign })],
    [
      'a word that no memory holds',
      ({ top, foreign }) => top.update(top.register('taken_q', 1, { crossing: 'memory' }), foreign),
    ],
    [
      'a gate before a synchroniser',
      ({ top, own, foreign }) =>
        top.update(top.register('taken_q', 1, { crossing: 'synchroniser' }), rtl.and(own, foreign)),
    ],
  ])('refuses %s from another clock', (_, wire) => {
    expect(faultsOf(wire)).toEqual([`${FOREIGN} reaches taken_q on clk`]);
  });

  it('refuses ports and memories on the wrong clock', () => {
    const faults = faultsOf(({ circuit, top, own, foreign }) => {
      top.write(top.memory('words', 1, 1), own, foreign, own);
      top.assign(top.output('seen'), foreign);
      top.update(top.register('taken_q'), top.input('given'));
      circuit.domains[1].ports.add('given');
    });
    expect(faults).toEqual([
      `${FOREIGN} reaches words on clk`,
      'given on clk_a reaches taken_q on clk',
      `${FOREIGN} reaches seen on clk`,
    ]);
  });

  it("refuses another domain's reset", () => {
    const faults = faultsOf(({ circuit, domains, top, own }) => {
      const timing = { clock: domains.of('a').timing.clock, reset: top.innerReset };
      addSynchroniser(circuit, 'level', { timing }, own, top.wire('level'));
    });
    expect(faults[0]).toBe('u_clk_reset.second_q on clk reaches u_level.first_q on clk_a');
  });
});
