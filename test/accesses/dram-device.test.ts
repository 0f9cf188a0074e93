import { describe } from 'vitest';
import { range } from '../../compiler/index.js';
import { DRAM_VIOLATIONS, dramDevice } from '../../passes/hardware/accesses/dram/index.js';
import { itSimulates } from '../support/index.js';
import { Rigs } from '../support/responders.js';

const refresh = { interval: 30, tRfc: 6 };
const TIMING = { cl: 5, writeLatency: 2, tRcd: 4, tCcd: 4, tRp: 3, tWr: 2, burst: 3, refresh };
const PLAN = { kind: 'dram', policy: 'fcfs', banks: 2, queue: 2, lineBits: 20, timing: TIMING };
const CLIENTELE = {
  dataBits: 32,
  lineWords: 2,
  ageBits: 8,
  returnCycles: [1],
  waitBits: 0,
  marksLate: false,
};
const STROBES = ['activate', 'read', 'write', 'precharge', 'refresh', 'read_enable', 'write_enable'];

// Each gives a list of events: a cycle, and the values of inputs in it.
const activate = (cycle, bank = 0, address = 0) => [[cycle, { activate: 1, activate_bank: bank, address }]];
const precharge = (cycle) => [[cycle, { precharge: 1 }]];
const refreshAt = (cycle) => [[cycle, { refresh: 1 }]];
const read = (cycle, bank = 0, firstWord = 6) => [
  [cycle, { read: 1, column_bank: bank }],
  ...range(2).map((word) => [cycle + firstWord + word, { read_enable: 1 }]),
];
const write = (cycle, bank = 0, firstWord = 2, data = 0) => [
  [cycle, { write: 1, column_bank: bank }],
  ...range(2).map((word) => [cycle + firstWord + word, { write_enable: 1, write_data: data + word }]),
];

/** The rule, and commands that just keep it if `early` is 0, and break it alone if it is 1. */
const CASES = [
  ['tRCD', (early) => [activate(0), read(4 - early)]],
  ['tRCD', (early) => [activate(0, 1), write(4 - early, 1)]],
  ['data', (early) => [activate(0), read(4, 0, 6 - early)]],
  ['data', (early) => [activate(0), write(4, 0, 2 + early)]],
  ['data', (early) => [activate(0), read(4), write(10 - early)]],
  ['data', (early) => [activate(0), read(4), precharge(7 - early)]],
  ['tRP', (early) => [activate(0), precharge(8), activate(11 - early)]],
  ['tRP', (early) => [activate(0), precharge(8), refreshAt(11 - early)]],
  ['tCCD', (early) => [activate(0), activate(1, 1), read(4), read(8 - early, 1)]],
  ['tWR', (early) => [activate(0), write(4), precharge(11 - early)]],
  ['state', (early) => [activate(0), activate(9, 1 - early)]],
  ['state', (early) => [activate(0), read(4, early)]],
  ['state', (early) => [activate(0, early), precharge(9)]],
  ['state', (early) => [activate(0, early), early ? [] : precharge(5), refreshAt(9)]],
  ['refresh', (early) => [refreshAt(0), activate(6 - early)]],
  ['refresh', (early) => [refreshAt(59 + early)]],
];

function play(bench, lists, atCycle = () => {}) {
  const events = lists.flat();
  for (const cycle of range(Math.max(...events.map(([at]) => at)) + 4)) {
    const values = Object.fromEntries(STROBES.map((strobe) => [strobe, 0]));
    for (const [at, own] of events) if (at === cycle) Object.assign(values, own);
    for (const [pin, value] of Object.entries(values)) bench.set(`dram_${pin}_i`, value);
    atCycle(cycle);
    bench.tick();
  }
}

/** Rows 0 and 1 are apart, but row 8 lies beyond the stored bits, and falls on row 0. */
function playStorage(bench) {
  const access = (start, row, command) => [activate(start, 0, row), command, precharge(start + 11)];
  const accesses = [
    ...access(0, 0, write(4, 0, 2, 50)),
    ...access(14, 1, write(18, 0, 2, 70)),
    ...access(28, 8, read(32)),
    ...access(42, 1, read(46)),
  ];
  const words = { 38: 50, 39: 51, 52: 70, 53: 71 };
  play(bench, accesses, (cycle) => bench.expect('dram_read_data_o', words[cycle] ?? 0));
  bench.expect('violation_o', 0);
}

describe('the DRAM of the testbenches', () => {
  itSimulates(
    'stores its lowest lines, and reports each rule that is broken, even by one cycle',
    async () => {
      const rigs = new Rigs();
      rigs.expose('device', dramDevice(rigs.circuit, PLAN, CLIENTELE, 4));
      playStorage(rigs.scenario('device', 'storage'));
      for (const [index, [rule, commands]] of CASES.entries()) {
        for (const early of [0, 1]) {
          const bench = rigs.scenario('device', `${index}-${early ? 'breaks' : 'keeps'}-${rule}`);
          play(bench, commands(early));
          bench.expect('violation_o', early << DRAM_VIOLATIONS.indexOf(rule));
        }
      }
      await rigs.run(['ghdl']);
    },
  );
});
