import { describe, expect } from 'vitest';
import { range } from '../../compiler/index.js';
import { itWith } from '../support/index.js';
import { playOnSystem, topologyOf } from '../support/vectors.js';

const itPlays = itWith('ghdl');

/** Cycles from one read to the next, and reads from one threshold to the next. */
const [SLOT, READS] = [100, 6];

/** `home` reads the DRAM, as a cache would, and `onward` is its port towards `core`. Each leg passes two routers. */
const SPEC = {
  name: 'directed',
  clock: '100 MHz',
  cores: { home: {}, ddr: { dram: { size: '4 KiB', policy: 'fcfs', refresh: false } }, onward: {}, core: {} },
  flows: [
    { from: 'home', to: 'ddr', access: '1 kB/s' },
    { from: 'onward', to: 'core', bandwidth: '1 kB/s' },
  ],
  accesses: { line_words: 1, outstanding: 1 },
  network: {
    topology: topologyOf('home r1 r2 ddr', 'onward r1', 'r2 core'),
    arbitration: {
      policy: 'priority',
      router_cycles: 5,
      late_responses: { period: SLOT * READS, factor: 1 },
    },
  },
  passes: { closure: { enabled: false } },
};

/** A read for each of the delays, for which the DRAM keeps it waiting once it has arrived. */
const reading = (delays) => (vectors) => {
  const [asked, arrived] = [10, 21];
  vectors.set('home_reply_ready', true);
  for (const pin of ['home_reply_urgent', 'home_reply_age']) vectors.watch(pin, 'home_reply_valid');
  for (const delay of delays) {
    for (const cycle of range(SLOT)) {
      vectors.set('home_request_valid', cycle === asked);
      vectors.set('ddr_dram_ready', cycle >= arrived + delay);
      vectors.tick();
    }
  }
};

const periodsOf = (count, delay) => range(count * READS).map(() => delay);

async function repliesAfter(delays) {
  const { seen } = await playOnSystem(SPEC, { reads: reading(delays) });
  const [marks, ages] = ['urgent', 'age'].map((pin) => seen('reads', `home_reply_${pin}`));
  return marks.map(([, mark], index) => ({ mark, age: ages[index][1] }));
}

describe('a late reply', () => {
  itPlays(
    'is one that is a cycle older than the threshold, and it is hurried on both legs back',
    async () => {
      // The threshold is a whole round trip, which has two routers and a header beat more than the way to the data.
      const wayBack = 2 * 5 + 1;
      const replies = await repliesAfter([...periodsOf(1, 0), wayBack, wayBack + 1]);
      const threshold = replies[0].age;
      const [onTime, late] = replies.slice(-2);
      expect(onTime).toEqual({ mark: 0, age: threshold + wayBack });
      expect(late).toEqual({ mark: 1, age: threshold + 1 + 2 * 2 + 1 });

      const passingOn =
        ({ mark, age }) =>
        (vectors) => {
          vectors.set('m_axis_core_tready', true);
          vectors.set('s_axis_onward_tvalid', true);
          vectors.set('s_axis_onward_tlast', true);
          vectors.set('sent_urgent_onward', mark);
          vectors.set('sent_age_onward', age);
          vectors.tick();
          vectors.set('s_axis_onward_tvalid', false);
          vectors.runUntil('m_axis_core_tvalid', 20);
          vectors.expect('received_urgent_core', mark);
          vectors.expect('received_age_core', age + 2 * (mark ? 2 : 5));
        };
      await playOnSystem(SPEC, { onTime: passingOn(onTime), late: passingOn(late) });
    },
  );

  itPlays('is judged by a threshold that follows the load within a few periods, up and down', async () => {
    const slow = 30;
    const delays = [...periodsOf(2, 0), ...periodsOf(5, slow), ...periodsOf(4, 0), slow];
    const marks = (await repliesAfter(delays)).map(({ mark }) => mark);
    const markedIn = (period) => marks.slice(period * READS, (period + 1) * READS).filter(Boolean).length;
    expect(range(12).map(markedIn)).toEqual([0, 0, READS, READS, READS, READS, 0, 0, 0, 0, 0, 1]);
  });
});
