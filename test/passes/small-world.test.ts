import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  designUnder,
  findDeadlock,
  groupBy,
  maxOf,
  Random,
  range,
  simulation,
  sumOf,
} from '../../compiler/index.js';
import { Layers } from '../../passes/routing/layered.js';
import { Grid } from '../../passes/topology/mesh/grid.js';
import { Features } from '../../passes/topology/small-world/features.js';
import { Graph, hopsOf } from '../../passes/topology/small-world/graph.js';
import { powerLawHistogram } from '../../passes/topology/small-world/problem.js';
import { Reach } from '../../passes/topology/small-world/refine/reach.js';
import { fitTree, predict } from '../../passes/topology/small-world/regression-tree.js';
import { SEARCHES } from '../../passes/topology/small-world/search.js';
import { World } from '../../passes/topology/small-world/world.js';
import {
  allToAll,
  build,
  designOf,
  expectWorkingRtl,
  itSimulates,
  refusal,
  specOf,
} from '../support/index.js';
import { skewedTraffic } from '../support/skewed.mjs';

const CUBE = new Grid({ columns: 4, rows: 4, layers: 4 });

function cubeWorld(grid = CUBE) {
  const count = grid.tiles.length;
  const traffic = new Float64Array(count * count);
  for (const [from, to, share] of skewedTraffic('pairs', count, new Random(1)))
    traffic[from * count + to] = share;
  const histogram = powerLawHistogram(grid, 2.4);
  return new World({ size: grid.size, traffic, limits: [], switchCycles: 3, mostDegree: 7, histogram });
}

describe('the power law', () => {
  it("shares out the mesh's 96 planar links, with fewer long ones for a larger exponent", () => {
    expect(powerLawHistogram(CUBE, 2.4)).toEqual([0, 72, 14, 5, 3, 1, 1]);
    expect(powerLawHistogram(CUBE, 16)).toEqual([0, 96, 0, 0, 0, 0, 0]);
    // Each die has only two pairs that are six apart.
    expect(powerLawHistogram(CUBE, 0).at(-1)).toBe(8);
  });
});

describe('a network under search', () => {
  it.each(Object.keys(SEARCHES))(
    'by %s is always connected, with 144 links, 48 aligned vertical ones and its lengths',
    (search) => {
      const world = cubeWorld();
      const commit = world.commit.bind(world);
      const check = () => {
        const ends = world.graph.neighbours.flatMap((own, a) =>
          own.map((b) => [CUBE.tiles[a], CUBE.tiles[b]]),
        );
        const vertical = ends.filter(([a, b]) => a[2] !== b[2]);
        const lengths = range(7).map(
          (length) => world.links.filter((link) => world.lengthOf(link) === length).length,
        );
        expect([ends.length / 2, vertical.length / 2, lengths]).toEqual([144, 48, world.problem.histogram]);
        expect(vertical.every(([a, b]) => a[0] === b[0] && a[1] === b[1])).toBe(true);
        expect(maxOf(world.graph.neighbours, ({ length }) => length)).toBeLessThanOrEqual(7);
        expect(world.graph.neighbours.every((own) => new Set(own).size === own.length)).toBe(true);
        expect(world.cost()).toBeLessThan(Infinity);
      };
      world.commit = () => {
        commit();
        check();
      };
      SEARCHES[search](world, new Random(1), { evaluations: 1500, gamma: 0 });
      check();
      const costs = world.progress.map(([, cost]) => cost);
      expect(costs).toEqual(costs.toSorted((a, b) => b - a));
      expect(world.evaluations).toBeLessThanOrEqual(1503);
      if (search !== 'none') expect(world.best.cost).toBeLessThan(0.97 * costs[0]);
    },
  );

  it('keeps its distances exact through moves that are kept and taken back', () => {
    const staysExact = (seed) => {
      const world = cubeWorld(new Grid({ columns: 4, rows: 3, layers: 1 + (seed % 2) }));
      const random = new Random(seed);
      world.restart(random);
      for (let step = 0; step < 60; step++) {
        if (world.move(random) < Infinity && random.next() < 0.6) world.commit();
        else world.undo();
      }
      const fresh = new Graph(world.grid, 3);
      for (const link of world.links) fresh.join(...link);
      fresh.measureAll();
      expect(world.graph.distances).toEqual(fresh.distances);
    };
    fc.assert(fc.property(fc.nat(), staysExact), { seed: 1, numRuns: 30 });
  });

  it('has the mean hop count of 3.81 when it is a mesh', () => {
    const world = cubeWorld();
    world.problem.histogram = powerLawHistogram(CUBE, 16);
    world.restart(new Random(1));
    expect(sumOf(world.graph.distances, hopsOf) / (64 * 63)).toBeCloseTo(3.81, 2);
  });

  it('starts cheaper when its links follow the traffic', () => {
    const costWith = (gamma) => {
      const world = cubeWorld();
      world.restart(new Random(1), gamma);
      return world.cost();
    };
    expect(costWith(1)).toBeLessThan(costWith(0));
  });
});

describe('STAGE', () => {
  it('describes a network by 21 features, whose hop bins add up to its mean weighted hops', () => {
    const world = cubeWorld();
    world.restart(new Random(1));
    const features = new Features(world).measure();
    const hops = sumOf(
      world.problem.traffic.entries(),
      ([pair, share]) => share * hopsOf(world.graph.distances[pair]),
    );
    expect(features).toHaveLength(21);
    expect(sumOf(features.slice(9, 17), Number)).toBeCloseTo(hops, 9);
    expect(features.slice(17).every((share) => share >= 0 && share < 1)).toBe(true);
  });

  it('learns from every round, climbs on what it learned, and predicts where descents end', () => {
    const world = cubeWorld(new Grid({ columns: 4, rows: 4, layers: 2 }));
    const rounds = SEARCHES.stage(world, new Random(1), { evaluations: 60_000, gamma: 0 }).slice(0, -1);
    expect(rounds.length).toBeGreaterThan(5);
    expect(rounds.every(({ examples }, index) => examples > (rounds[index - 1]?.examples ?? 0))).toBe(true);
    expect(sumOf(rounds, ({ learnedMoves }) => learnedMoves)).toBeGreaterThan(0);
    const errors = rounds.slice(3).map(({ predicted, reached }) => Math.abs(predicted / reached - 1));
    expect(sumOf(errors, Number) / errors.length).toBeLessThan(0.015);
    expect(world.best.cost).toBeLessThanOrEqual(Math.min(...rounds.map(({ reached }) => reached)));
  });

  it('has a regression tree that finds steps, and stays shallow on noise', () => {
    const random = new Random(1);
    const sample = (labelOf) =>
      range(400)
        .map(() => range(3).map(() => random.next()))
        .map((features) => ({ features, label: labelOf(features) }));
    const stepped = fitTree(sample(([a, , c]) => (a > 0.5 ? 10 : 0) + (c > 0.25 ? 1 : 0)));
    expect(
      [
        [0.9, 0, 0.9],
        [0.9, 1, 0.1],
        [0.1, 0, 0.9],
      ].map((own) => predict(stepped, own)),
    ).toEqual([11, 10, 1]);
    const depthOf = ({ split }) => (split ? 1 + Math.max(depthOf(split.below), depthOf(split.above)) : 0);
    expect(depthOf(fitTree(sample(() => random.next())))).toBe(3);
  });
});

describe('hops along one-way links', () => {
  it('are those of a breadth-first search, and a network in pieces is noticed', () => {
    const agrees = (seed) => {
      const random = new Random(seed);
      const count = 2 + random.below(70);
      const ring = range(count).map((at) => [at, (at + 1) % count]);
      const chords = range(random.below(count)).map(() => [random.below(count), random.below(count)]);
      const arcs = [...ring.slice(seed % 2), ...chords];
      const searched = range(count).map((source) => {
        const hops = new Map([[source, 0]]);
        for (const [at, own] of hops) {
          for (const [from, to] of arcs) if (from === at && !hops.has(to)) hops.set(to, own + 1);
        }
        return range(count).map((goal) => hops.get(goal));
      });
      const reach = new Reach(count);
      const isConnected = reach.measure(...[0, 1].map((end) => Int32Array.from(arcs, (arc) => arc[end])));
      expect(isConnected).toBe(!searched.flat().includes(undefined));
      if (isConnected)
        expect(searched.map((row, a) => row.map((_, b) => reach.hops(a, b)))).toEqual(searched);
    };
    fc.assert(fc.property(fc.nat(), agrees), { seed: 1, numRuns: 20 });
  });
});

describe('layered routing', () => {
  const ring = range(4).flatMap((at) => [
    { from: `c${at}`, to: `r${at}` },
    { from: `r${at}`, to: `c${at}` },
    { from: `r${at}`, to: `r${(at + 1) % 4}` },
  ]);
  const twoAlong = (at) => [
    ring[3 * at],
    ring[3 * at + 2],
    ring[3 * ((at + 1) % 4) + 2],
    ring[3 * ((at + 2) % 4) + 1],
  ];
  const layersOf = (count) => {
    const layers = new Layers(ring, (node) => node.startsWith('r'), count);
    return range(4).map((at) => layers.follow(twoAlong(at))?.map(({ layer }) => layer));
  };

  it('moves up a layer only at the turn that would close a cycle', () => {
    expect(layersOf(2)).toEqual([...range(3).map(() => [0, 0, 0, 0]), [0, 0, 1, 0]]);
    expect(layersOf(1)[3]).toBeUndefined();
  });
});

describe('the small-world topology', () => {
  const skewed = (topology, rest = {}) => {
    const flows = skewedTraffic('partners', 64, new Random(1)).map(([from, to, share]) => [
      `c${from}`,
      `c${to}`,
      30_000 * share,
    ]);
    return specOf(flows, {
      stack: { layers: 4, ...rest.stack },
      network: { data_width: 32, topology },
      passes: { closure: { enabled: false }, ...rest.passes },
    });
  };
  const weightedHops = ({ flows }) => sumOf(flows, (flow) => flow.bitsPerSecond * flow.route.length);
  let built;
  const refinedDesign = () => {
    built ??= designOf(skewed('small-world'));
    return built;
  };
  /** The tiles at the ends of each link between routers. */
  const arcsOf = ({ routers, links }) => {
    const tiles = new Map(routers.map(({ name, tile }) => [name, tile]));
    return links.map(({ from, to }) => [tiles.get(from), tiles.get(to)]).filter(([a, b]) => a && b);
  };

  it('beats a random one and the mesh in cost and in simulated energy-delay product, with as many links', async () => {
    const designs = [];
    for (const own of [{ refine: false }, { search: 'none' }])
      designs.push(await designOf(skewed({ method: 'small-world', ...own })));
    designs.push(await designOf(skewed('mesh')), await refinedDesign());
    const [found, random, mesh, refined] = designs.map((design) => {
      const [{ meanLatency, watts }] = simulation.runExperiment(design, {
        loads: [1],
        packetBeats: 1,
        cycles: 8000,
        seed: 1,
      });
      return {
        edp: meanLatency * watts,
        cost: design.metrics.smallWorldCost,
        hops: weightedHops(design),
        links: design.links.length,
      };
    });
    expect([found.links, random.links, mesh.links, refined.links]).toEqual(
      range(4).map(() => 2 * (144 + 64)),
    );
    expect(found.cost).toBeLessThan(random.cost);
    expect(found.edp).toBeLessThan(Math.min(random.edp, mesh.edp));
    expect(found.hops).toBeLessThan(mesh.hops);
    expect(refined.edp).toBeLessThan(0.85 * found.edp);
  });

  it("is refined within the degree limit and the mesh's vias, and needs only one virtual channel", async () => {
    const design = await refinedDesign();
    const arcs = arcsOf(design);
    const vertical = arcs.filter(([a, b]) => a[2] !== b[2]);
    const crossings = range(3).flatMap((layer) => [
      vertical.filter(([a, b]) => a[2] <= layer && b[2] > layer).length,
      vertical.filter(([a, b]) => b[2] <= layer && a[2] > layer).length,
    ]);
    const degrees = [0, 1].flatMap((end) => [...groupBy(arcs, (arc) => arc[end]).values()]);
    expect(vertical.every(([a, b]) => a[0] === b[0] && a[1] === b[1])).toBe(true);
    expect(vertical.some(([a, b]) => Math.abs(a[2] - b[2]) > 1)).toBe(true);
    expect(Math.max(...crossings)).toBeLessThanOrEqual(16);
    expect(maxOf(degrees, ({ length }) => length)).toBeLessThanOrEqual(7);
    expect(new Set(arcs.map(String)).size).toBe(288);
    expect(maxOf(design.links, ({ vcs }) => vcs)).toBe(1);
    expect(findDeadlock(design)).toBeUndefined();
  });

  it('keeps regular vertical links if asked, and two-way links where there are spares', async () => {
    const flows = skewedTraffic('partners', 18, new Random(1)).map(([from, to, share]) => [
      `c${from}`,
      `c${to}`,
      5000 * share,
    ]);
    const arcsWith = async (own, stack) => {
      const topology = { method: 'small-world', rows: 2, columns: 3, ...own };
      const rest = { stack: { layers: 3, ...stack }, passes: { closure: { enabled: false } } };
      return arcsOf(await designOf(specOf(flows, { ...rest, network: { data_width: 32, topology } })));
    };
    const isTwoWay = (arcs) => arcs.every(([a, b]) => arcs.some(([c, d]) => c === b && d === a));
    const regular = await arcsWith({ vertical_links: 'regular' });
    expect(regular.map(([a, b]) => Math.abs(a[2] - b[2])).filter(Boolean)).toEqual(range(24).map(() => 1));
    expect(isTwoWay(regular)).toBe(false);
    expect(isTwoWay(await arcsWith({}, { spare_vertical_links: 1 }))).toBe(true);
  });

  it('is free of deadlock within four virtual channels, before and after each failure', async () => {
    const rest = {
      stack: { reroutes: 6, wear: { edp_limit: 10 } },
      passes: { 'layered-routing': { shortest: true } },
    };
    const design = await designOf(skewed('small-world', rest));
    expect(design.routeSets).toHaveLength(6);
    for (const under of [design, ...design.routeSets.map((set) => designUnder(design, set))]) {
      expect(findDeadlock(under)).toBeUndefined();
      expect(maxOf(under.links, ({ vcs }) => vcs)).toBeLessThanOrEqual(4);
    }
  });

  it('keeps pinned layers and hop limits, under either placement', async () => {
    for (const placement of ['mapped', 'greedy']) {
      const flows = [...allToAll(8, 5), ['c0', 'c7', 0.001, { max_hops: 2 }]];
      const design = await designOf(
        specOf(flows, {
          stack: { layers: 2 },
          cores: { c3: { layer: 1 }, c4: { layer: 0 } },
          network: { topology: { method: 'small-world', placement, rows: 2, columns: 3 } },
        }),
      );
      expect(['c3', 'c4'].map((name) => design.cores.find((core) => core.name === name).layer)).toEqual([
        1, 0,
      ]);
      expect(design.flows.at(-1).route).toHaveLength(3);
    }
  });

  it.each([1, 2, 3, 5])('builds for %i cores', async (count) => {
    const cores = Object.fromEntries(range(count).map((core) => [`c${core}`, {}]));
    expect(
      (await designOf(specOf(allToAll(count), { cores, network: { topology: 'small-world' } }))).facts,
    ).toContain('analysis');
  });

  it('says so if the degree limit allows no such network', async () => {
    const { problems } = await refusal(
      specOf(allToAll(9), { network: { topology: { method: 'small-world', max_degree: 2 } } }),
    );
    expect(problems).toMatchObject([{ code: 'limit/small-world' }]);
  });

  itSimulates('works in RTL, with a multicast', async () => {
    const flows = [...allToAll(10, 2), ['c0', ['c4', 'c9'], 5]];
    const topology = { method: 'small-world', alpha: 1, rows: 2, columns: 3 };
    await expectWorkingRtl(
      await build(specOf(flows, { stack: { layers: 2 }, network: { data_width: 8, topology } })),
      ['verilator'],
    );
  });
});
