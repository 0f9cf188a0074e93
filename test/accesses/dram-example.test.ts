import { describe, expect } from 'vitest';
import { PACKET_KINDS } from '../../compiler/accesses/packets.js';
import { range, sumOf } from '../../compiler/index.js';
import { itSimulates } from '../support/index.js';
import { beatsOf, offer, Rigs } from '../support/responders.js';

// The scheduling example of Chen, "Efficient Memory Access and Synchronization in NoC-based Many-core Processors",
// figure 3.14. Each request has a requester of its own.
const REQUESTS = [
  { bank: 0, row: 0, issued: 1, arrives: 5, hops: 1, waitBack: 1 },
  { bank: 0, row: 1, issued: 2, arrives: 6, hops: 4, waitBack: 0 },
  { bank: 1, row: 0, issued: 3, arrives: 7, hops: 1, waitBack: 1 },
  { bank: 0, row: 2, issued: 4, arrives: 8, hops: 4, waitBack: 0 },
];

const PUBLISHED = {
  fcfs: { order: [1, 2, 3, 4], activates: [8, 20, 32, 44], trips: [21, 34, 43, 56], ml: 56, lsd: '12.78' },
  history: { order: [1, 3, 2, 4], activates: [8, 12, 20, 32], trips: [21, 34, 23, 44], ml: 44, lsd: '9.23' },
  future: { order: [2, 3, 4, 1], activates: [8, 12, 20, 32], trips: [45, 22, 23, 32], ml: 45, lsd: '9.23' },
  'round-trip': {
    order: [2, 3, 1, 4],
    activates: [8, 12, 20, 32],
    trips: [33, 22, 23, 44],
    ml: 44,
    lsd: '8.90',
  },
};

/** A burst of eight takes four cycles. */
const TIMING = { cl: 4, writeLatency: 3, tRcd: 4, tCcd: 2, tRp: 4, tWr: 4, burst: 4 };
const PLAN = { kind: 'dram', banks: 2, queue: 4, lineBits: 3, timing: TIMING };
const CLIENTELE = {
  dataBits: 32,
  lineWords: 2,
  ageBits: 8,
  returnCycles: REQUESTS.map(({ hops }) => hops),
  waitBits: 1,
  marksLate: false,
};
const WATCHED = ['dram_ready_i', 'dram_activate_o', 'dram_activate_bank_o', 'dram_address_o'];
/** A command is at the port in the cycle after it is chosen. */
const FIRST_CHOICE = 7;

function rigOf(policy) {
  return policy.replace('-', '_');
}

function play(bench) {
  const waits = sumOf(REQUESTS.entries(), ([requester, { waitBack }]) => waitBack << requester);
  if (bench.has('return_waits_i')) bench.set('return_waits_i', waits);
  bench.set('out_ready_i', 1);
  for (const port of ['dram_activate_bank_o', 'dram_address_o']) bench.watch(port, 'dram_activate_o');
  for (const port of ['out_requester_o', 'out_age_o']) bench.watch(port, 'out_valid_o');
  for (const cycle of range(64)) {
    const requester = REQUESTS.findIndex(({ arrives }) => arrives === cycle);
    const { bank, row, issued } = REQUESTS[requester] ?? {};
    const header = { kind: PACKET_KINDS.read, requester, line: row * PLAN.banks + bank, age: cycle - issued };
    offer(bench, requester < 0 ? undefined : beatsOf(header)[0]);
    bench.set('dram_ready_i', cycle >= FIRST_CHOICE);
    bench.tick();
  }
  bench.expect('violation_o', 0);
}

/** A row of the published table, from what the testbench saw. */
function rowOf(policy, seen) {
  const valuesOf = (port) =>
    seen
      .filter(({ pin }) => pin === `${rigOf(policy)}_${port}`)
      .map(({ cycle, value }) => ({ cycle, value: Number(value) }));
  const [banks, rows] = ['dram_activate_bank_o', 'dram_address_o'].map(valuesOf);
  const [requesters, ages] = ['out_requester_o', 'out_age_o'].map(valuesOf);
  const trips = REQUESTS.map(({ issued, hops, waitBack }, requester) => {
    const header = ages[requesters.findIndex(({ value }) => value === requester)];
    expect(header.value).toBe(header.cycle - issued);
    return header.value + hops + waitBack;
  });
  const mean = sumOf(trips, (trip) => trip) / trips.length;
  return {
    order: banks.map(
      ({ value }, index) =>
        1 + REQUESTS.findIndex(({ bank, row }) => bank === value && row === rows[index].value),
    ),
    activates: banks.map(({ cycle }) => cycle),
    trips,
    ml: Math.max(...trips),
    lsd: Math.sqrt(sumOf(trips, (trip) => (trip - mean) ** 2) / trips.length).toFixed(2),
  };
}

describe('the published scheduling example', () => {
  itSimulates('comes out of the RTL exactly, for all four policies and in both languages', async () => {
    const rigs = new Rigs();
    const policies = Object.keys(PUBLISHED);
    for (const policy of policies) rigs.addMemory(rigOf(policy), { ...PLAN, policy }, CLIENTELE, WATCHED);
    for (const policy of policies) play(rigs.scenario(rigOf(policy), 'example'));
    for (const { seen } of await rigs.run(['verilator', 'ghdl']))
      expect(Object.fromEntries(policies.map((policy) => [policy, rowOf(policy, seen)]))).toEqual(PUBLISHED);
  });
});
