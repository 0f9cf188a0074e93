import { describe, expect, it } from 'vitest';
import { maxOf, range, simulation, sumOf, URGENT_STREAK } from '../../compiler/index.js';
import { verifyOutput } from '../../compiler/tools/verify.js';
import { Judge } from '../../passes/closure/judge.js';
import {
  allToAll,
  build,
  designOf,
  expectWorkingRtl,
  itSimulates,
  refusal,
  ringTopology,
  specOf,
  written,
} from '../support/index.js';

const OPEN = { set: ['passes.closure.enabled=false'] };

// A port of 32 bits at 500 MHz carries 2000 MB/s.
const at32Bits = (flows, network = {}) =>
  specOf(flows, { clock: '500 MHz', network: { data_width: 32, ...network } });
const busy = (network) =>
  at32Bits(
    allToAll(5, 425).map((flow, index) => [...flow, { packet_beats: 4 + 6 * (index % 3) }]),
    network,
  );
const missesOf = (design) =>
  new Judge(design, 0).verdictOn(design).misses.map(({ flow, kind }) => `${flow.name} ${kind}`);
const bufferBeats = ({ links }) => sumOf(links, (link) => link.bufferBeats * link.vcs);

describe('closure', () => {
  it.each(['auto', 'crossbar', 'mesh'])(
    'serves flows that fit every link of %s, yet block one another',
    async (topology) => {
      const [open, closed] = [await designOf(busy({ topology }), OPEN), await designOf(busy({ topology }))];
      expect(missesOf(open)).not.toEqual([]);
      expect([missesOf(closed), closed.metrics.rateMargin]).toEqual([[], 0.05]);
    },
  );

  it('holds for traffic that it did not see', async () => {
    const design = await designOf(busy({ topology: 'crossbar' }));
    const [{ flows }] = simulation.runExperiment(design, {
      loads: [1],
      packetBeats: 4,
      cycles: 40_000,
      seed: 77,
    });
    expect(maxOf(flows, (flow) => 1 - flow.achievedBitsPerSecond / flow.askedBitsPerSecond)).toBeLessThan(
      0.01,
    );
  });

  it('adds nothing to a network that needs nothing', async () => {
    const spec = at32Bits(allToAll(4, 20));
    expect((await designOf(spec)).links).toEqual((await designOf(spec, OPEN)).links);
  });

  it('grows only where the traffic is heavy', async () => {
    const spec = busy({ topology: 'crossbar', max_router_ports: 8 });
    const quiet = specOf([
      ['p', 'q'],
      ['r', 'q'],
    ]);
    const { links } = await designOf({
      ...spec,
      cores: { ...spec.cores, ...quiet.cores },
      flows: [...spec.flows, ...quiet.flows],
    });
    const from = (pattern) => ({ links: links.filter((link) => pattern.test(link.from)) });
    expect(bufferBeats(from(/^[pr]$/))).toBe(4);
    expect(bufferBeats(from(/^c\d$/))).toBeGreaterThan(10);
  });

  it('states the smaller margin of a port that is nearly full', async () => {
    expect((await designOf(at32Bits([['a', 'b', 1940]]))).metrics.rateMargin).toBeCloseTo(0.01, 2);
  });

  it('runs long enough to see long bursts fall behind', async () => {
    const pairs = [
      ['a', 'c', 4096],
      ['a', 'd', 1000],
      ['b', 'c', 700],
      ['b', 'd', 3000],
    ];
    const flows = pairs.map(([from, to, beats]) => [
      from,
      to,
      950,
      { packet_beats: beats, burst_packets: 4 },
    ]);
    const design = await designOf(at32Bits(flows, { topology: 'crossbar' }), OPEN);
    expect(missesOf(design)).toContain('a_to_c bandwidth');
  });

  it('leaves a pinned buffer depth alone', async () => {
    const { links } = await designOf(busy({ topology: 'mesh', buffer_depth: 16 }));
    expect([...new Set(links.map((link) => link.bufferBeats))]).toEqual([16]);
  });

  it('names the flows, the bottleneck and a remedy when it cannot close', async () => {
    const links = range(5).map((index) => ({ from: `c${index}`, to: 'hub', both_ways: true, vcs: 1 }));
    const { kind, problems } = await refusal(
      busy({ buffer_depth: 2, topology: { method: 'manual', routers: ['hub'], links } }),
    );
    expect([kind, problems[0].code]).toEqual(['unmet', 'limit/rate']);
    expect(problems[0].message).toMatch(
      /flow c\d_to_c\d does not get its bandwidth.*bottleneck is link \S+, held \d+%/,
    );
    expect(problems[0].remedy).toContain('data_width to 64');
  });

  it('takes another route when no link may grow', async () => {
    const ends = Object.entries({ a: 'left', b: 'left', x: 'right', y: 'right' }).map(([from, to]) => ({
      from,
      to,
      both_ways: true,
    }));
    const inner = [
      { from: 'left', to: 'right', width: 32, vcs: 1 },
      { from: 'left', to: 'side' },
      { from: 'side', to: 'right' },
    ];
    const topology = { method: 'manual', routers: ['left', 'right', 'side'], links: [...ends, ...inner] };
    const spec = at32Bits(
      [
        ['a', 'x', 1090],
        ['b', 'y', 900],
      ],
      { buffer_depth: 2, topology },
    );
    const design = await designOf(spec);
    expect(missesOf(design)).toEqual([]);
    expect(design.flows.map(({ route }) => route.length).sort()).toEqual([3, 4]);
  });
});

describe('latency bounds and classes', () => {
  const crowd = (more) =>
    at32Bits(
      [
        ...range(5).map((index) => [`c${index}`, 'sink', 300, { packet_beats: 16 }]),
        ['cpu', 'sink', 50, { packet_beats: 2, ...more }],
      ],
      { topology: 'crossbar' },
    );
  const simulated = (design, load = 1) =>
    simulation.runExperiment(design, { loads: [load], packetBeats: 4, cycles: 8000, seed: 1 })[0].flows;

  it('refuses a bound that queueing breaks, and meets it once the flow goes first', async () => {
    const { problems } = await refusal(crowd({ max_cycles: 24 }));
    expect([problems[0].code, problems[0].remedy]).toEqual([
      'limit/latency',
      expect.stringContaining('priority: high'),
    ]);
    const design = await designOf(crowd({ max_cycles: 24, priority: 'high' }));
    expect(simulated(design).at(-1).worstLatency).toBeLessThanOrEqual(24);
  });

  const BOUNDED = ['a', 'c', 10, { packet_beats: 1, max_cycles: 4 }];
  const LONG = ['b', 'c', 100, { packet_beats: 64 }];
  const inGroup = (exclusive, [from, to, rate, more]) => [from, to, rate, { ...more, exclusive }];
  const heavier = range(6).map((index) => ['a', `d${index}`, 200]);

  it.each([
    ['that it meets only now and then', [BOUNDED, LONG]],
    [
      'in another exclusive group',
      [inGroup('g', BOUNDED), inGroup('g', heavier[0]), inGroup('h', LONG), inGroup('h', ['b', 'd0', 1])],
    ],
    [
      'when it is the seventh of its own group',
      [LONG, ...[BOUNDED, ...heavier].map((flow) => inGroup('g', flow))],
    ],
  ])('sees a bound broken by a long packet %s', async (_, flows) => {
    const { message } = await refusal(at32Bits(flows, { topology: 'crossbar' }));
    expect(message).toMatch(/a_to_c takes up to 6\d cycles/);
  });

  it('does not starve the ordinary class, however much the urgent one offers', async () => {
    const design = await designOf(
      at32Bits(
        [
          ['a', 'sink', 1500, { priority: 'high' }],
          ['b', 'sink', 200],
        ],
        { topology: 'crossbar' },
      ),
    );
    const [urgent, ordinary] = simulated(design, 5).map((flow) => flow.achievedBitsPerSecond);
    expect(urgent / ordinary).toBeCloseTo(URGENT_STREAK, 1);
  });
});

describe('the rate scenarios', () => {
  itSimulates('pass in the RTL of a closed design', async () => {
    const [{ scenarios }] = await expectWorkingRtl(await build(busy({ topology: ringTopology(5) })));
    expect(scenarios.map(({ name }) => name)).toContain('rates-2');
  });

  itSimulates('fail in both testbenches on the same network without closure', async () => {
    const claimClosed = (context) => context.measure('rateMargin', 0, 'simulated');
    const skip = (hooks) =>
      hooks.passes.tap('skip', (all) =>
        all.map((pass) => (pass.name === 'closure' ? { ...pass, run: claimClosed } : pass)),
      );
    const { files } = await build(busy({ topology: 'crossbar' }), {
      ...OPEN,
      plugins: [{ name: 'skip', apply: skip }],
    });
    const verdicts = await verifyOutput(await written(files));
    const miss = expect.stringMatching(/rates-1.*flow c\d_to_c\d misses its bandwidth/);
    expect(verdicts.map(({ problem }) => problem?.message)).toEqual([miss, miss]);
  });
});
