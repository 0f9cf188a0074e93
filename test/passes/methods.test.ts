import { describe, expect, it } from 'vitest';
import { rentSpec } from '../../compiler/generate/rent.js';
import {
  byName,
  ChannelMap,
  geometry,
  groupBy,
  leastBy,
  maxOf,
  Random,
  range,
  sumOf,
} from '../../compiler/index.js';
import { routerCounts } from '../../passes/topology/cmp-aware/index.js';
import { freeRectangles } from '../../passes/topology/constraint-driven/sites.js';
import { Allocator } from '../../passes/topology/simulated-allocation/allocator.js';
import { inputWaits } from '../../passes/topology/simulated-allocation/queueing.js';
import { PartitionPricer } from '../../passes/topology/steiner/partition.js';
import {
  affinityTree,
  cluster,
  decompose,
  exact,
  perturb,
  restrictedPerturb,
} from '../../passes/topology/steiner/searches.js';
import { steinerTree } from '../../passes/topology/steiner/tree.js';
import { allToAll, build, designOf, refusal, specOf } from '../support/index.js';
import { coresAt, emptyNetwork, using } from '../support/network.js';

const RENT = rentSpec({ cores: 18, flows: 40, layers: 2 });
const withTopology = (spec, topology, set = []) =>
  designOf(spec, { set: [`network.topology=${JSON.stringify(topology)}`, ...set] });
const SYNTHESISED = ['auto', 'rip-up', 'simulated-allocation', 'steiner', 'constraint-driven', 'cmp-aware'];

describe.each(SYNTHESISED)('%s', (method) => {
  it('keeps to the port limit and the vertical budget', async () => {
    const design = await withTopology(RENT, method, [
      'network.max_router_ports=3',
      'stack.max_vertical_links=3',
    ]);
    const map = new ChannelMap(design);
    expect(
      maxOf(design.routers, ({ name }) => Math.max(map.linksInto(name).length, map.linksOutOf(name).length)),
    ).toBeLessThanOrEqual(3);
    expect(design.metrics.verticalLinks).toBeLessThanOrEqual(3);
  });

  it('keeps to hop and latency limits', async () => {
    const limits = [{ max_hops: 1 }, { max_cycles: 1 }, { max_latency: '4 ns' }];
    const flows = allToAll(8).map((flow, index) => (index % 20 === 0 ? [...flow, limits[index / 20]] : flow));
    const design = await designOf(specOf(flows, using(method, { passes: { closure: { enabled: false } } })));
    expect([0, 20, 40].map((index) => design.flows[index].route.length - 1)).toEqual([
      1,
      1,
      expect.toBeOneOf([1, 2]),
    ]);
  });

  it('loads a shared link once for a multicast', async () => {
    const cores = coresAt({ a: [0, 0], b: [9, 0], c: [9, 0.2], d: [9, 0.4] });
    const [together, apart] = await Promise.all(
      [[['a', ['b', 'c', 'd'], 100]], ['b', 'c', 'd'].map((to) => ['a', to, 100])].map((flows) =>
        designOf(specOf(flows, using(method, { cores, network: { data_width: 16 } }))),
      ),
    );
    expect(together.metrics.maxLinkLoad).toBeCloseTo(0.1, 9);
    expect(together.metrics.networkWatts).toBeLessThan(apart.metrics.networkWatts);
  });
});

describe('auto', () => {
  it('draws less power than every named method, and far less than a pruned mesh', async () => {
    const watts = async (topology) => (await withTopology(RENT, topology)).metrics.networkWatts;
    const ours = (await designOf(RENT, { effort: 'normal' })).metrics.networkWatts;
    for (const method of SYNTHESISED.slice(1)) expect(ours).toBeLessThan(await watts(method));
    expect(ours).toBeLessThan(0.7 * (await watts({ method: 'mesh', prune: true })));
  });

  it('does best on whichever objective it is given', async () => {
    const results = await Promise.all(
      ['area', 'latency'].map((objective) => designOf({ ...RENT, objective })),
    );
    const weightedHops = ({ flows }) =>
      sumOf(flows, ({ route, bitsPerSecond }) => route.length * bitsPerSecond);
    expect(results[0].metrics.networkAreaUm2).toBeLessThan(results[1].metrics.networkAreaUm2);
    expect(weightedHops(results[1])).toBeLessThan(weightedHops(results[0]));
  });

  it('warns of a missed target_hops, and refuses a missed latency', async () => {
    const flows = (limit) => [
      ['a', 'b', 1, limit],
      ['a', 'c'],
    ];
    expect((await build(specOf(flows({ target_hops: 0 })))).warnings).toMatchObject([
      { code: 'limit/target-hops' },
    ]);
    expect((await refusal(specOf(flows({ max_latency: '1 ns' })))).problems[0].code).toBe('limit/latency');
  });
});

describe('simulated allocation', () => {
  it('gives the M/D/1 wait for one input, more when two share an output, and no end when saturated', () => {
    expect(inputWaits([[0.05]], 8)).toEqual([expect.closeTo((0.05 * 64) / (2 * (1 - 0.4)), 12)]);
    expect(inputWaits([[0.05], [0.05]], 8)[0]).toBeGreaterThan(
      2 *
        inputWaits(
          [
            [0.05, 0],
            [0, 0.05],
          ],
          8,
        )[0],
    );
    expect(inputWaits([[0.07], [0.07]], 8)).toEqual([Infinity, Infinity]);
  });

  it('withdraws from complete and from partial routings, stops as told, and keeps the best', async () => {
    const state = await emptyNetwork(RENT);
    const settings = {
      weights: { cost: 1, latency: 0, vias: 0 },
      usesQueueing: false,
      routeChance: 0.8,
      mostRoutings: 60,
      patience: 1000,
      capacity: 1e10,
      packetBeats: 8,
    };
    const allocator = new Allocator(state, settings);
    const costs = [];
    const noteComplete = allocator.noteComplete.bind(allocator);
    allocator.noteComplete = () => costs.push(state.cost) && noteComplete();
    allocator.walk(new Random(1));
    allocator.finish();
    expect(allocator.trace.join()).toMatch(/route,withdraw.*complete,withdraw/);
    // The greedy routing that it starts from, and then its own.
    expect(costs).toHaveLength(1 + 60);
    expect(state.cost).toBeLessThanOrEqual(Math.min(...costs));
  });

  it('plans the floor again between allocations, unless feedback is off', async () => {
    const passesOf = async (feedback) => {
      const passes = [];
      await designOf(specOf(allToAll(4), using({ method: 'simulated-allocation', feedback })), {
        onProgress: ({ pass }) => passes.push(pass),
      });
      return passes.filter((pass) => ['topology', 'refit'].includes(pass)).join(' ');
    };
    expect([await passesOf(true), await passesOf(false)]).toEqual([
      'topology refit topology refit topology',
      'topology',
    ]);
  });
});

describe('steiner', () => {
  const sites = (...points) => points.map(([x, y]) => ({ x, y, layer: 0 }));

  it('joins a cross through its middle, and shares corners among many terminals', () => {
    expect(steinerTree(sites([0, 1], [2, 1], [1, 0], [1, 2]))).toMatchObject({
      length: 4,
      points: { 4: { x: 1, y: 1 } },
    });
    expect(steinerTree(sites([0, 1], [2, 1], [1, 0], [10, 1], [12, 1], [11, 0])).length).toBe(14);
  });

  /** Prices partitions by a plain function, so that the searches can be followed. */
  function toyPricer(flowCount, costOfGroup) {
    const groupOf = range(flowCount).map((flow) => [flow]);
    const apply = (groups) => {
      for (const group of groups) for (const flow of group) groupOf[flow] = group;
      return sumOf(new Set(groupOf), costOfGroup);
    };
    return {
      flowCount,
      apply,
      neighbours: () => range(flowCount).map((flow) => range(flowCount).filter((other) => other !== flow)),
    };
  }
  const cheapest = (results) => leastBy(results, ({ cost }) => cost);

  it('visits 52 partitions of five flows, and 203 of six', () => {
    expect([5, 6].map((count) => exact(toyPricer(count, () => 1)).length)).toEqual([52, 203]);
  });

  it.each([cluster, decompose])('goes through every level, even uphill: %#', (search) => {
    const levels = search(toyPricer(4, ({ length }) => [0, 1, 3, 4, 2][length]));
    expect([levels.length, cheapest(levels).cost]).toEqual([4, 2]);
  });

  it('reaches by PERTURB a partition that the affinity tree rules out for the others', () => {
    const costs = { '0,1': 1.9, '1,2': 1.9, '2,3': 1.9, '0,3': 1.95, '0,1,3': 0.1 };
    const pricer = () => toyPricer(4, (group) => costs[group.join()] ?? group.length ** 2);
    expect(affinityTree(pricer())).toEqual([
      [0, 1],
      [1, 2],
      [2, 3],
    ]);
    expect(cheapest(perturb(pricer(), new Random(1))).partition).toContainEqual([0, 1, 3]);
    const groups = [decompose, restrictedPerturb]
      .flatMap((search) => search(pricer(), new Random(1)))
      .flatMap(({ partition }) => partition);
    expect(groups.filter((group) => group.at(-1) - group[0] >= group.length)).toEqual([]);
  });

  it('is never better by a heuristic than by EXACT', async () => {
    const state = await emptyNetwork(rentSpec({ cores: 6, flows: 5 }));
    const [best, ...others] = [exact, cluster, decompose, perturb, restrictedPerturb].map(
      (search) => cheapest(search(new PartitionPricer(state), new Random(1))).cost,
    );
    expect(others.filter((cost) => cost < best - 1e-9)).toEqual([]);
  });

  it('puts two long, light, parallel flows on one trunk only when wires leak much', async () => {
    const cores = coresAt({ a: [0, 0], b: [8, 0], c: [0, 0.2], d: [8, 0.2] });
    const routers = async (technology) =>
      (
        await designOf(
          specOf(
            [
              ['a', 'b', 1],
              ['c', 'd', 1],
            ],
            using('steiner', { cores, technology }),
          ),
        )
      ).routers.length;
    expect([await routers('65nm'), await routers({ repeater: { nmos_leakage_nw: [0, 1e6] } })]).toEqual([
      0, 2,
    ]);
  });

  it('refuses EXACT for many flows', async () => {
    expect(
      (await refusal(specOf(allToAll(4), using({ method: 'steiner', search: 'exact' })))).message,
    ).toMatch(/at most 10 flows, not 12/);
  });
});

describe('constraint-driven', () => {
  const driven = (options, rest) =>
    using({ method: 'constraint-driven', lower_bound: false, ...options }, rest);

  it('slices the free area into rectangles', () => {
    const free = freeRectangles({ width: 10, height: 10 }, [
      { x: 0, y: 0, width: 4, height: 10 },
      { x: 6, y: 3, width: 2, height: 2 },
    ]);
    expect([free.length, sumOf(free, ({ width, height }) => width * height)]).toEqual([4, 56]);
  });

  it('merges eight sources through a tree of 2x2 routers, unless the hop limit is too tight for one', async () => {
    const spec = (more) =>
      specOf(
        range(8).map((index) => [`c${index}`, 'memory', 10, more]),
        driven({}, { network: { max_router_ports: 2 } }),
      );
    expect((await designOf(spec({}))).routers).toHaveLength(7);
    expect((await refusal(spec({ max_hops: 2 }))).problems[0].code).toBe('limit/hops');
  });

  it('joins a lone pair directly only if the library allows it', async () => {
    const routers = async (direct_links) =>
      (await designOf(specOf([['a', 'b']], driven({ direct_links })))).routers.length;
    expect([await routers(true), await routers(false)]).toEqual([0, 1]);
  });

  it("relays a way that is longer than the library's links, or says that it cannot", async () => {
    const spec = (site_density) =>
      specOf(
        [['a', 'b']],
        driven({ max_link_length: '2.5 mm', site_density }, { cores: coresAt({ a: [0, 0], b: [6, 0] }) }),
      );
    const { links } = await designOf(spec(30));
    expect([links.length, maxOf(links, ({ lengthUm }) => lengthUm) <= 2600]).toEqual([3, true]);
    expect((await refusal(spec(0))).problems[0].code).toBe('limit/library');
  });

  it('needs no virtual channel when it avoids deadlock itself', async () => {
    const channels = async (avoid_deadlock) => {
      const design = await designOf(
        specOf(
          range(12).flatMap((from) =>
            range(12).flatMap((to) =>
              [1, 2, 3].includes((to - from + 12) % 12) ? [[`c${from}`, `c${to}`, 1]] : [],
            ),
          ),
          driven(
            { avoid_deadlock },
            { network: { max_router_ports: 3 }, passes: { routing: { max_detour: 0 } } },
          ),
        ),
        { stopAfter: 'routing' },
      );
      return maxOf(design.links, ({ vcs }) => vcs);
    };
    expect(await channels(true)).toBe(1);
    expect(await channels(false)).toBeGreaterThan(1);
  });

  it('reports a bound that is tight for lone flows, and below the cost otherwise', async () => {
    const gap = async (flows) =>
      (await designOf(specOf(flows, driven({ lower_bound: true })))).metrics.lowerBoundGap;
    expect(
      await gap([
        ['a', 'b'],
        ['c', 'd'],
      ]),
    ).toBeCloseTo(0, 5);
    expect(await gap([...allToAll(4), ['c0', ['c1', 'c2']]])).toSatisfy(
      (value) => value > 0.01 && value < 0.8,
    );
  });

  it('builds a bus that every flow crosses, and refuses one that is overloaded', async () => {
    const bus = (rate) =>
      specOf(allToAll(4, rate), driven({ library: 'bus' }, { network: { data_width: 16 } }));
    const { flows } = await designOf(bus(10));
    expect(new Set(flows.map(({ route }) => route[1].link)).size).toBe(1);
    expect((await refusal(bus(100))).message).toMatch(/put 1.2 GB\/s on the bus/);
  });

  it('loads a link with the heaviest of some exclusive flows, not with their sum', async () => {
    const flows = [
      ['cpu', 'a', 300, { exclusive: 'one' }],
      ['cpu', 'b', 200, { exclusive: 'one' }],
    ];
    const design = await designOf(specOf(flows, driven({})));
    expect([design.dataBits, design.metrics.maxLinkLoad, design.flows[0].exclusive]).toEqual([8, 0.6, 'one']);
  });
});

describe('cmp-aware', () => {
  const FLAT = rentSpec({ cores: 20, flows: 44, multicastShare: 0 });

  it('tries 4, 5 and 6 routers for 20 cores', () => {
    expect(routerCounts(20, 5, 6)).toEqual([4, 5, 6]);
  });

  it('joins routers by a tree, or with fewer hops and more links point to point', async () => {
    const [tree, direct] = await Promise.all(
      ['spanning-tree', 'point-to-point'].map((links) =>
        withTopology(FLAT, { method: 'cmp-aware', links, max_routers: 4 }),
      ),
    );
    const pairsOf = ({ routers, links }) => {
      const isRouter = byName(routers);
      return groupBy(
        links.filter(({ from, to }) => isRouter.has(from) && isRouter.has(to)),
        ({ from, to }) => [from, to].sort().join(),
      ).size;
    };
    expect(pairsOf(tree)).toBe(tree.routers.length - 1);
    expect(pairsOf(direct)).toBeGreaterThan(pairsOf(tree));
    expect(direct.metrics.meanHops).toBeLessThan(tree.metrics.meanHops);
  });

  it('makes the topology before any floorplan, and keeps the one-way rule', async () => {
    const spec = rentSpec({ cores: 24, flows: 50, layers: 4 });
    const early = await designOf(spec, { set: ['network.topology=cmp-aware'], stopAfter: 'topology' });
    expect([early.routers.length > 0, early.cores.some(({ rect }) => rect)]).toEqual([true, false]);
    const design = await withTopology(spec, 'cmp-aware');
    expect([
      design.limits.oneWayVerticalLinks,
      new Set(design.viaArrays.map((via) => geometry.rectOf(via).width)).size,
    ]).toEqual([true, 1]);
  });
});
