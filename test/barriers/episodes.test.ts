import { describe, expect } from 'vitest';
import { barriers, Random, range, sumOf } from '../../compiler/index.js';
import { build, itWith } from '../support/index.js';
import { trace, vectorOf } from './icarus.mjs';
import { BASELINES, baselineSpec, meshSpec, PUBLISHED, timeBarrier, timeBaseline } from './meshes.mjs';

const it = itWith('iverilog');
const verilogOf = (spec) => build(spec, { hdl: ['verilog'] });
const meshWith = (size, sync, network) => verilogOf(meshSpec(size, { barriers: { sync }, network }));
const valuesOf = (rows, probe) => rows.map((row) => Number(row[probe]));
const isSome = (value) => value > 0;

describe('an episode on a mesh', () => {
  it.each([
    [1, 2, 6, 3],
    [2, 2, 8, 4],
    [2, 4, 10, 6],
    [4, 4, 12, 8],
    [4, 8, 16, 12],
    [8, 8, 20, 16],
  ])('takes the published time on %ix%i', async (columns, rows, masterSlave, allToAll) => {
    for (const [scheme, cycles] of Object.entries({ 'master-slave': masterSlave, 'all-to-all': allToAll })) {
      const built = await meshWith([columns, rows], { scheme });
      const [episode] = await timeBarrier(built);
      const promised = barriers.completionCycles(built.design, built.design.barriers[0]);
      expect([episode.cycles, promised, PUBLISHED[scheme]([columns, rows])]).toEqual([
        cycles,
        cycles,
        cycles,
      ]);
    }
  });

  it.each([
    ['all-to-all', { hop_cycles: 2 }, [3, 4], 2 * 5 + 3],
    ['master-slave', { hop_cycles: 2 }, [3, 4], 2 * 2 * 3 + 5],
    ['all-to-all', {}, [3, 2, 3], 5 + 2],
    ['master-slave', {}, [3, 2, 3], 2 * 3 + 4],
  ])('keeps the formula of %s with %j on %j', async (scheme, network, size, cycles) => {
    const built = await meshWith(size, { scheme }, network);
    expect((await timeBarrier(built))[0].cycles).toBe(cycles);
  });

  it('is late by just what the latest core and its distance come to', async () => {
    const random = new Random(1);
    const delays = range(20).map(() => range(16).map(() => random.below(30)));
    const hops = (a, b) => Math.abs((a % 4) - (b % 4)) + Math.abs((a >> 2) - (b >> 2));
    const lastAt = (own, core) => Math.max(...own.map((delay, other) => delay + hops(other, core)));
    const formulas = {
      'all-to-all': (own, core) => lastAt(own, core) + 2,
      'master-slave': (own, core) => lastAt(own, 5) + hops(5, core) + 4,
    };
    for (const [scheme, formula] of Object.entries(formulas)) {
      const episodes = await timeBarrier(await meshWith([4, 4], { scheme }), { delays });
      expect(episodes.map(({ freedAt }) => freedAt)).toEqual(
        delays.map((own) => range(16).map((core) => formula(own, core))),
      );
    }
  });

  it('follows the 3x3 example: 56 transfers against 144, and the centre first', async () => {
    const [{ transfers, freedAt }] = await timeBarrier(await meshWith([3, 3], {}));
    expect(transfers).toEqual([0, 0, 24, 18, 10, 4, 0, 0]);
    expect(freedAt).toEqual([6, 5, 6, 5, 4, 5, 6, 5, 6]);
    const [unicast] = await timeBaseline(
      await verilogOf(baselineSpec('all-to-all', [3, 3])),
      'all-to-all',
      [3, 3],
    );
    expect(unicast.allTransfers).toBe(144);
  });

  it('brings a 4x4 master 1, 4, 6, 4 and 1 arrivals, and clears the status registers with 15 copies', async () => {
    const built = await meshWith([4, 4], { scheme: 'master-slave' });
    const registers = built.design.routers.map(({ name }) => `dut.u_${name}.u_barriers.sync_port_status_q`);
    const probes = { counter: 'dut.u_r_1_1.u_barriers.sync_counter_q', status: vectorOf(registers) };
    const [{ rows, transfers }] = await timeBarrier(built, { probes });
    const counts = valuesOf(rows, 'counter');
    expect(range(5).map((cycle) => counts[cycle + 2] - counts[cycle + 1])).toEqual([1, 4, 6, 4, 1]);
    expect(sumOf(transfers.slice(6), Number)).toBe(15);
    // A bit for each core and for each link of the tree.
    expect([rows[6].status, rows.at(-1).status]).toEqual([2n ** 31n - 1n, 0n]);
  });

  it.each([
    ['master-slave', ['r_0_0', 'r_0_1', 'r_1_0']],
    ['broadcast', ['r_0_0', 'r_0_1', 'r_0_2', 'r_1_0', 'r_1_2', 'r_2_0', 'r_2_1', 'r_2_2']],
  ])('sends the release of a subset, with %s, to %j', async (scheme, reached) => {
    const others = ['r_0_0', 'r_0_1', 'r_0_2', 'r_1_0', 'r_1_2', 'r_2_0', 'r_2_1', 'r_2_2'];
    const built = await meshWith([3, 3], { scheme, cores: ['c0', 'c3', 'c4'], master: 'c4' });
    const top = built.files.get('verilog/mesh.v');
    const hears = (router) =>
      [
        "1'b0",
        ...(top.match(new RegExp(`\\br_\\d_\\d_to_${router}_valid`, 'g')) ?? []).map((wire) => `dut.${wire}`),
      ].join(' | ');
    const [{ rows, freedAt }] = await timeBarrier(built, {
      probes: Object.fromEntries(others.map((router) => [router, hears(router)])),
    });
    const afterCount = rows.slice(Math.min(...freedAt));
    expect(others.filter((router) => valuesOf(afterCount, router).some(isSome))).toEqual(reached);
    expect(
      top
        .match(/output wire\s+barrier_\w+/g)
        .map((port) => port.split('_')[2])
        .sort(),
    ).toEqual(['c0', 'c3', 'c4']);
  });

  it('has the synchroniser take one remote acquire in a cycle, and a local one beside it', async () => {
    const built = await meshWith([3, 1], { scheme: 'broadcast' });
    const probes = { counter: 'dut.u_r_1_0.u_barriers.sync_counter_q' };
    const [{ rows }] = await timeBarrier(built, { delays: [[0, 2, 0]], probes });
    const counts = valuesOf(rows, 'counter');
    expect(range(5).map((cycle) => counts[cycle + 1] - counts[cycle])).toEqual([0, 0, 0, 2, 1]);
  });
});

describe('a stalled output', () => {
  /** The unit in the second router of a row of four. Its words are a bit of tag above three of count. */
  async function sentEast(words, stalledFor) {
    const { files } = await verilogOf(meshSpec([4, 1], { barriers: { red: {}, blue: {} } }));
    const offered = words.map((word, cycle) => `cycle == ${cycle} ? ${word} :`).join(' ');
    const [rows] = await trace(files, 'mesh_r_1_0_barriers', {
      inputs: {
        in0_valid_i: `cycle >= 0 && cycle < ${words.length}`,
        in0_word_i: `${offered} 0`,
        red_core0_arrive_i: 'cycle == 1',
        out1_taken_i: `out1_valid_o && cycle >= ${stalledFor}`,
      },
      probes: { taken: 'out1_taken_i', word: 'out1_word_o' },
      cycles: 16,
    });
    return valuesOf(
      rows.filter(({ taken }) => taken),
      'word',
    );
  }
  const BLUE = 8;

  it('adds later acquires to the one that waits, and keeps barriers apart', async () => {
    expect(await sentEast([1, BLUE + 2, 2, BLUE + 1], 8)).toEqual([1 + 2 + 1, BLUE + 3]);
  });

  it('holds all that can be owed, which is one less than two episodes', async () => {
    expect(await sentEast([2, 2, 2], 8)).toEqual([7]);
  });

  it('loses nothing that comes as its packet leaves', async () => {
    expect(await sentEast([1, 1, 2, 1], 2)).toEqual([2, 3, 1]);
  });
});

describe('the unicast algorithms', () => {
  it('grow as the thesis says, and the butterfly is the fastest', async () => {
    const timed = async (algorithm, size) =>
      (await timeBaseline(await verilogOf(baselineSpec(algorithm, size)), algorithm, size))[0];
    const large = {};
    for (const algorithm of Object.keys(BASELINES)) large[algorithm] = await timed(algorithm, [4, 4]);
    const { butterfly, ...slower } = large;
    expect(butterfly.cycles).toBeLessThan(Math.min(...Object.values(slower).map(({ cycles }) => cycles)));
    expect(large['all-to-all'].allTransfers).toBe(640);
    // The master takes one packet in a cycle, and sends one.
    const small = await timed('master-slave', [2, 4]);
    expect([small.cycles, large['master-slave'].cycles]).toEqual([2 * 8 + 2, 2 * 16 + 2]);
  });
});
