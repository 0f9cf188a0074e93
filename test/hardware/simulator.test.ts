import { execa } from 'execa';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { maxOf, Random, range, simulation } from '../../compiler/index.js';
import { benchOf } from '../../compiler/scenarios/bench.js';
import { syntheticTraffic } from '../../compiler/simulate/schedule.js';
import { SIMULATORS } from '../../compiler/tools/simulators.js';
import { anySpec } from '../support/arbitraries.js';
import { allToAll, build, fixture, itWith, ringTopology, scratch, specOf } from '../support/index.js';

const itCompares = itWith('verilator');

/** Near saturation, with packets of mixed lengths, every arbiter and buffer has a say in each arrival. */
function heavyTraffic(design, seed) {
  const random = new Random(seed, 'test');
  const schedule = syntheticTraffic(design, {
    pattern: 'uniform',
    load: 0.5,
    packetBeats: 4,
    cycles: 500,
    random,
  });
  for (const packet of schedule.beats.keys()) schedule.beats[packet] = 1 + random.below(9);
  return schedule;
}

function scenarioFile({ flows }, files, { flow, beats, release, firstOfSender }) {
  const header = files.get('testbench/scenarios.txt').match(/^[GF] .*/gm);
  const packets = Array.from(flow, (own, packet) => {
    const sender = firstOfSender.findLastIndex((first) => first <= packet);
    return `P ${sender} ${flows[own].tdest} ${own} ${beats[packet]} ${release[packet]} -1 -1`;
  });
  return [...header, `S ${packets.length} 1 0 0 1 0 0 0 0 0 heavy`, ...packets, ''].join('\n');
}

/** Each arrival as "packet core cycle". */
async function arrivalsInRtl(design, files, schedule) {
  const flat = Object.fromEntries(
    [...files]
      .filter(([path]) => /^(verilog|testbench)\/[^/]+$/.test(path))
      .map(([path, text]) => [path.split('/')[1], text]),
  );
  const cwd = scratch({ ...flat, 'scenarios.txt': scenarioFile(design, files, schedule) });
  let output;
  const { commands, testbench } = SIMULATORS.verilator;
  const job = { top: design.top, sources: [], bench: testbench(design), writesWaves: false };
  for (const { program, args, env } of commands(job)) {
    ({ stdout: output } = await execa(program, args, { cwd, env: { ...env, LIST_ARRIVALS: '1' } }));
  }
  const { receivers } = benchOf(design);
  const found = output.matchAll(/^arrival heavy (\d+) (\d+) (\d+)$/gm);
  return Array.from(
    found,
    ([, packet, receiver, cycle]) => `${packet} ${receivers[receiver].core.name} ${cycle}`,
  );
}

async function expectSameArrivals({ design, files }, seed = 1) {
  const schedule = heavyTraffic(design, seed);
  const { arrivals, firstArrival } = new simulation.Simulator(design).run(schedule, 1e6);
  const simulated = [...schedule.flow].flatMap((flow, packet) =>
    design.flows[flow].to.map((core, index) => `${packet} ${core} ${arrivals[firstArrival[packet] + index]}`),
  );
  expect(simulated.length).toBeGreaterThan(30);
  expect((await arrivalsInRtl(design, files, schedule)).sort()).toEqual(simulated.sort());
}

const weighAll = {
  name: 'weigh',
  passes: [
    {
      name: 'weigh',
      description: '',
      stage: 'links',
      run: ({ design }) => {
        for (const link of design.links) link.isWeighted = true;
      },
    },
  ],
};

describe("every packet's arrival cycle equals Verilator's", () => {
  const mixed = allToAll(5).map(([from, to], index) => [
    from,
    to,
    5 + 9 * (index % 4),
    { priority: index % 3 ? 'normal' : 'high' },
  ]);
  const multicasts = range(4).map((index) => [
    `c${index}`,
    [`c${(index + 1) % 5}`, `c${(index + 3) % 5}`, `c${(index + 4) % 5}`],
  ]);

  itCompares('on a ring with virtual channels, pipelined links, multicast, classes and weights', async () => {
    const network = { hop_cycles: 2, topology: ringTopology(5) };
    const result = await build(specOf([...mixed, ...multicasts], { network }), { plugins: [weighAll] });
    const { links } = result.design;
    expect([maxOf(links, ({ vcs }) => vcs) > 1, maxOf(links, ({ stages }) => stages)]).toEqual([true, 1]);
    expect([...result.files.keys()]).toContainEqual(expect.stringMatching(/arbiter_\d_urgent_w/));
    await expectSameArrivals(result);
  });

  itCompares('on links of two lanes', async () => {
    const network = { data_width: 32, buffer_depth: 4, topology: ringTopology(5, { width: 64 }) };
    const result = await build(specOf(mixed, { network }));
    expect(maxOf(result.design.links, ({ widthBits }) => widthBits)).toBe(64);
    await expectSameArrivals(result);
  });

  itCompares('where all the rivals for a weighted link are urgent', async () => {
    const flows = [5, 20, 40].map((rate, index) => [`c${index}`, 'sink', rate, { priority: 'high' }]);
    await expectSameArrivals(
      await build(specOf(flows, { network: { topology: 'crossbar' } }), { plugins: [weighAll] }),
    );
  });

  itCompares('with spares and route sets standing by, and buffers in RAM', async () => {
    const set = ['target=ice40', 'targets.ice40.buffers=block-ram', 'clock=500 MHz'];
    await expectSameArrivals(await build(fixture('spares.yaml'), { set, plugins: [weighAll] }));
  });

  itCompares.for(['round-trip', { policy: 'priority', router_cycles: 3 }])(
    'with multicast, under %j',
    async (arbitration) => {
      const network = { hop_cycles: 2, buffer_depth: 8, topology: ringTopology(5), arbitration };
      await expectSameArrivals(await build(specOf([...allToAll(5), ...multicasts], { network })));
    },
  );

  itCompares('on random designs', async () => {
    const topologies = ['auto', 'mesh', 'crossbar', 'steiner', 'cmp-aware', 'point-to-point'];
    const property = fc.asyncProperty(
      anySpec(topologies, 7),
      fc.integer({ min: 1, max: 3 }),
      async (spec, vcs) => {
        await expectSameArrivals(
          await build({ ...spec, network: { ...spec.network, virtual_channels: vcs } }),
          vcs,
        );
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 6, endOnFailure: true });
  });
});
