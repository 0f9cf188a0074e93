import { describe, expect, it } from 'vitest';
import { rentSpec } from '../../compiler/generate/rent.js';
import { byName, geometry, leastBy, Random, range, sumOf } from '../../compiler/index.js';
import { RecursiveBipartition } from '../../passes/layers/bipartition.js';
import { buildGraph } from '../../passes/layers/graph.js';
import { partition } from '../../passes/layers/multilevel.js';
import { allToAll, build, designOf, refusal, specOf } from '../support/index.js';

const layered = (spec, set = []) => designOf(spec, { stopAfter: 'layers', set });
const layersOf = ({ cores }) => Object.fromEntries(cores.map(({ name, layer }) => [name, layer]));
const chain = (count) => range(count - 1).map((index) => [`c${index}`, `c${index + 1}`]);

function jobOf(count, edges, layers) {
  const filled = (value) => range(count).map(() => value);
  const bounds = {
    least: range(layers).map(() => count / layers),
    most: range(layers).map(() => count / layers),
  };
  return {
    graph: buildGraph({ area: filled(1), heat: filled(0), pin: filled(-1) }, edges),
    bounds,
    starts: 4,
    seed: 1,
  };
}

/** Every way to put two of eight vertices on each of four layers. */
const EVEN_SPLITS = range(4 ** 8)
  .map((code) => range(8).map((vertex) => (code >> (2 * vertex)) & 3))
  .filter((layerOf) => range(4).every((layer) => layerOf.filter((each) => each === layer).length === 2));
const crossings = (edges, layerOf) =>
  sumOf(edges, ([a, b, weight]) => weight * Math.abs(layerOf[a] - layerOf[b]));

describe.each(['multilevel', 'bipartition'])('the %s method', (method) => {
  it.each([2, 3, 4, 5, 6, 7, 8])('keeps %d layers within 10% of the mean area', async (layers) => {
    const { cores } = await layered(rentSpec({ cores: 80, flows: 180, layers, multicastShare: 0 }), [
      `stack.method=${method}`,
    ]);
    const areas = range(layers).map((layer) =>
      sumOf(cores, (core) => (core.layer === layer ? geometry.areaOf(core.shape) : 0)),
    );
    const mean = sumOf(areas, Number) / layers;
    expect(areas.filter((area) => Math.abs(area / mean - 1) > 0.1 + 1e-9)).toEqual([]);
  });

  it('moves hot cores towards the sink as the thermal weight rises', async () => {
    const spec = specOf(chain(8), {
      cores: { c3: { power: '5 W' }, c4: { power: '5 W' }, c0: { layer: 0 } },
      stack: { layers: 4, method },
    });
    const height = async (weight) => {
      const { c3, c4 } = layersOf(await layered(spec, [`floorplan.weights.thermal=${weight}`]));
      return c3 + c4;
    };
    expect([await height(0), await height(10)]).toEqual([3, 1]);
  });

  it('keeps pins and groups', async () => {
    const stack = {
      layers: 3,
      method,
      keep_together: [
        ['c0', 'c8'],
        ['c8', 'c4'],
      ],
    };
    expect(layersOf(await layered(specOf(chain(9), { cores: { c0: { layer: 1 } }, stack })))).toMatchObject({
      c0: 1,
      c4: 1,
      c8: 1,
    });
  });
});

describe('the multilevel method', () => {
  it.each([1, 2, 3, 4, 5])('finds the optimum of small random graph %d', (seed) => {
    const random = new Random(seed);
    const edges = range(14).map(() => [random.below(8), random.below(8), 1 + random.below(9)]);
    const best = leastBy(EVEN_SPLITS, (layerOf) => crossings(edges, layerOf));
    expect(crossings(edges, partition(jobOf(8, edges, 4)).layerOf)).toBe(crossings(edges, best));
  });
});

describe('recursive bipartition', () => {
  it('splits five layers as two and three, then one and two', () => {
    const { splits } = new RecursiveBipartition(
      jobOf(
        20,
        range(19).map((vertex) => [vertex, vertex + 1, 1]),
        5,
      ),
    );
    expect(splits.map(({ low, middle, high }) => [low, middle, high])).toEqual([
      [0, 2, 5],
      [0, 1, 2],
      [2, 3, 5],
      [3, 4, 5],
    ]);
  });

  it('pins cores beside the cut, and so can beat the best ordering of a four-way min-cut', () => {
    const random = new Random(90);
    const graph = range(13).map(() => [random.below(8), random.below(8), 1]);
    const cut = (layerOf) => sumOf(graph, ([a, b]) => Number(layerOf[a] !== layerOf[b]));
    const kWay = leastBy(EVEN_SPLITS, (layerOf) => 1000 * cut(layerOf) + crossings(graph, layerOf));
    const { layerOf, splits } = new RecursiveBipartition(jobOf(8, graph, 4));
    expect(splits[0].pinned.length).toBeGreaterThan(0);
    expect(splits[0].pinned.filter((vertex) => ![1, 2].includes(layerOf[vertex]))).toEqual([]);
    expect(crossings(graph, layerOf)).toBeLessThan(crossings(graph, kWay));
  });
});

describe('limits', () => {
  it('warns when the default balance cannot be had, and fails when a given one cannot', async () => {
    const spec = specOf(chain(3), { stack: { layers: 2 } });
    expect((await build(spec)).warnings).toMatchObject([{ code: 'limit/layer-balance' }]);
    expect((await refusal(spec, { set: ['stack.area_tolerance=0.2'] })).problems[0].remedy).toContain(
      'area_tolerance to 0.34',
    );
  });

  it('refuses a group whose cores are pinned apart', async () => {
    const spec = specOf(chain(4), {
      cores: { c0: { layer: 0 }, c3: { layer: 1 } },
      stack: { layers: 2, keep_together: [['c0', 'c3']] },
    });
    expect(await refusal(spec)).toMatchObject({
      kind: 'unmet',
      message: expect.stringContaining('c0 to layer 0, c3 to layer 1'),
    });
  });

  it('needs no vertical link for two separate applications', async () => {
    const spec = specOf(
      [
        ['a', 'b'],
        ['c', 'd'],
      ],
      { stack: { layers: 2, max_vertical_links: 0 } },
    );
    expect((await designOf(spec)).metrics.verticalLinks).toBe(0);
  });

  it('makes all traffic run one way when there is one link, even at the price of a heavier cut', async () => {
    const flows = [
      ['a', 'b', 100],
      ['c', 'd', 100],
      ['a', 'c', 1],
      ['d', 'b', 1],
    ];
    const design = await designOf(specOf(flows, { stack: { layers: 2, max_vertical_links: 1 } }));
    const cores = byName(design.cores);
    expect([design.metrics.verticalLinks, cores.get('a').layer === cores.get('c').layer]).toEqual([1, true]);
  });

  it.each([0, 1])('names the cause when a budget of %d is impossible', async (budget) => {
    const { kind, problems } = await refusal(
      specOf(allToAll(4), { stack: { layers: 2, max_vertical_links: budget } }),
    );
    expect([kind, problems[0].code, problems[0].remedy]).toEqual([
      'unmet',
      'limit/vertical-links',
      expect.stringContaining('max_vertical_links to 2'),
    ]);
  });
});
