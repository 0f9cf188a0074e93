import { describe, expect, it } from 'vitest';
import { leastBy, range, sumOf } from '../../compiler/index.js';
import { TaskSchedule } from '../../passes/topology/point-to-point/schedule.js';
import { leastWidths, WidthSearch } from '../../passes/topology/point-to-point/widths.js';
import {
  build,
  designOf,
  expectWorkingRtl,
  fixture,
  itSimulates,
  refusal,
  specOf,
} from '../support/index.js';
import { using } from '../support/network.js';

const task = (core, time, sends = {}, deadline = undefined) => ({
  core,
  time,
  deadline,
  sends: Object.entries(sends).map(([to, volume]) => ({ to, volume })),
});

/** At 1 Hz a time is a number of cycles. The link into core b is 0, and that into c is 1. */
const scheduleOf = (tasks) =>
  new TaskSchedule(tasks, 1, (_, to) => ({ link: to === 'b' ? 0 : 1, latency: 0 }));
const endOf = (schedule, widths, name) =>
  [...schedule.simulate(widths).ends].find(([{ task, transfer }]) => task === name && !transfer)[1];

describe('the task schedule', () => {
  it("stalls a sender for a busy receiver, which delays the sender's next task", () => {
    const schedule = scheduleOf({
      make: task('a', 10, { use: 40 }),
      next: task('a', 5),
      busy: task('b', 50),
      use: task('b', 1),
    });
    // The longest path alone would end `next` at 10 + 10 + 5.
    expect(endOf(schedule, [4], 'next')).toBe(50 + 10 + 5);
  });

  it('reports tasks that wait for each other', () => {
    const tasks = {
      first: task('a', 1, { fourth: 8 }),
      second: task('a', 1),
      third: task('b', 1, { second: 8 }),
      fourth: task('b', 1),
    };
    expect(() => scheduleOf(tasks)).toThrow(/wait for each other/);
  });
});

describe('width synthesis', () => {
  const series = (lengths) => ({
    schedule: scheduleOf({
      one: task('a', 10, { two: 1000 }),
      two: task('b', 10, { three: 600 }),
      three: task('c', 10, {}, 130),
    }),
    lengths,
    floors: [0, 0],
    step: 1,
  });

  it('has bounds below which no other width helps, and which alone are too narrow', () => {
    const problem = series([1, 1]);
    expect(leastWidths(problem)).toEqual([10, 6]);
    expect(
      [
        [9, 4096],
        [4096, 5],
        [10, 6],
      ].map((widths) => problem.schedule.simulate(widths).late.length),
    ).toEqual([1, 1, 1]);
  });

  it('widens the link that gains most for its length first', () => {
    expect(
      [
        [1, 1],
        [1, 9],
      ].map((lengths) => new WidthSearch(series(lengths)).widened[0]),
    ).toEqual([1, 0]);
  });

  it.each([
    [1, 1],
    [1, 5],
    [7, 2],
  ])('meets the deadline within 5%% of the least wire, for lengths %d and %d', (...lengths) => {
    const problem = series(lengths);
    const wire = (widths) => sumOf(widths.keys(), (link) => widths[link] * lengths[link]);
    const all = range(3600).map((code) => [1 + (code % 60), 1 + Math.floor(code / 60)]);
    const best = leastBy(
      all.filter((widths) => problem.schedule.simulate(widths).late.length === 0),
      wire,
    );
    const found = new WidthSearch(problem).trim(true);
    expect(problem.schedule.simulate(found).late).toEqual([]);
    expect(wire(found)).toBeLessThanOrEqual(1.05 * wire(best));
  });
});

describe('point-to-point networks', () => {
  const TASKS = fixture('pipeline-tasks.yaml');

  it('have a port of the chosen width at each end of each link, and more wire for a tighter deadline', async () => {
    const design = await designOf(TASKS);
    const [first, second] = design.links.map(({ widthBits }) => widthBits);
    expect(design.cores.map(({ ports }) => ports.map(({ name, dataBits }) => [name, dataBits]))).toEqual([
      [['adc_to_dsp', first]],
      [
        ['dsp_from_adc', first],
        ['dsp_to_cpu', second],
      ],
      [['cpu_from_dsp', second]],
    ]);
    expect(
      3500 + Math.ceil(65_536 / first) + Math.ceil(16_384 / second) + design.metrics.leastSlackCycles,
    ).toBeCloseTo(10_000, 6);
    expect(design.metrics.leastSlackCycles).toBeGreaterThanOrEqual(0);
    expect(
      (await designOf(TASKS, { set: ['tasks.decide.deadline=50 us'] })).metrics.wireLengthUm,
    ).toBeGreaterThan(design.metrics.wireLengthUm);
  });

  it('name the task whose deadline is impossible', async () => {
    expect(await refusal(TASKS, { set: ['tasks.decide.deadline=30 us'] })).toMatchObject({
      kind: 'unmet',
      message: expect.stringMatching(/task decide ends at 35.2 us/),
    });
  });

  it("turn the tasks' transfers into flows for any other method", async () => {
    const { flows } = await designOf(TASKS, { set: ['network.topology=auto'] });
    expect(flows.map(({ bitsPerSecond }) => bitsPerSecond)).toEqual([65_536e3, 16_384e3]);
  });

  itSimulates(
    'work in RTL, with widths from one bit to over a hundred, parallel flows and a multicast',
    async () => {
      const flows = [
        ['a', 'b', 1],
        ['b', 'c', 5000],
        ['b', 'c', 100],
        ['c', ['a', 'b', 'd'], 300],
        ['d', 'a', 2000],
      ];
      const result = await build(
        specOf(flows, using('point-to-point', { network: { max_router_ports: 2 } })),
      );
      expect(new Set(result.design.links.map(({ widthBits }) => widthBits))).toEqual(
        new Set([1, 117, 7, 46]),
      );
      await expectWorkingRtl(result);
    },
  );
});
