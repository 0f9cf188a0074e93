import { describe, expect, it } from 'vitest';
import { findDeadlock, maxOf, Random, range, sumOf } from '../../compiler/index.js';
import { BranchAndBound } from '../../passes/topology/mesh/branch-and-bound.js';
import { Grid } from '../../passes/topology/mesh/grid.js';
import { annealMapping } from '../../passes/topology/mesh/mapper.js';
import { mayTurn, PathAllocator } from '../../passes/topology/mesh/path-allocation.js';
import { TilePlacement } from '../../passes/topology/mesh/placement.js';
import { allToAll, designOf, refusal, specOf } from '../support/index.js';
import { using } from '../support/network.js';

const UNLIMITED = { queue: Infinity, nodes: Infinity };

function randomProblem(seed, { cores = 6, columns = 3, rows = 2, layers = 1, ...rest } = {}) {
  const random = new Random(seed);
  const traffic = range(2 * cores).map(() => {
    const from = random.below(cores);
    const rate = 1 + random.below(9);
    return {
      from,
      to: (from + 1 + random.below(cores - 1)) % cores,
      weight: rate / 64,
      bitsPerSecond: rate,
      maxDistance: Infinity,
    };
  });
  const tileZones = new Int32Array(columns * rows * layers);
  return {
    size: { columns, rows, layers },
    cores: range(cores).map(() => ({ zone: 0 })),
    tileZones,
    traffic,
    routing: 'xy',
    linkLimit: Infinity,
    ...rest,
  };
}

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) =>
        permutations(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
      );

function bruteForce(problem) {
  const grid = new Grid(problem.size);
  const legal = permutations(range(6)).filter((tileOf) => {
    const allocator = new PathAllocator(grid, 'xy');
    allocator.allocate(problem.traffic, tileOf);
    return allocator.overload(problem.linkLimit) === 0;
  });
  return Math.min(
    ...legal.map((tileOf) =>
      sumOf(problem.traffic, ({ from, to, weight }) => weight * grid.distance(tileOf[from], tileOf[to])),
    ),
  );
}

describe('branch and bound', () => {
  it.each(range(5).flatMap((seed) => [Infinity, 16, 12].map((limit) => [seed, limit])))(
    'equals brute force for graph %d with links of %d',
    (seed, linkLimit) => {
      const problem = randomProblem(seed, { linkLimit });
      const search = new BranchAndBound(problem).search(UNLIMITED);
      expect([search.best?.cost ?? Infinity, search.isComplete]).toEqual([bruteForce(problem), true]);
      expect(search.nodes).toBeLessThan(1000);
    },
  );

  it('brackets the best leaf below every node', () => {
    const search = new BranchAndBound(randomProblem(7));
    const bestBelow = (node) => {
      const best = node.depth === 6 ? node.cost : Math.min(...search.children(node).map(bestBelow));
      expect(search.lowerBound(node)).toBeLessThanOrEqual(best);
      expect(search.completion(node).cost).toBeGreaterThanOrEqual(best);
      return best;
    };
    expect(Math.min(...search.children(search.root).map(bestBelow))).toBe(bruteForce(randomProblem(7)));
  });

  it('claims no proof once it has dropped nodes', () => {
    expect(
      new BranchAndBound(randomProblem(1, { cores: 9, rows: 3 })).search({ queue: 1, nodes: Infinity })
        .isComplete,
    ).toBe(false);
  });

  it.each(['west-first', 'odd-even'])(
    'maps some graph with %s routing on links too narrow for XY',
    (routing) => {
      const isSolved = (seed, linkLimit, model) =>
        new BranchAndBound(randomProblem(seed, { linkLimit, routing: model })).search(UNLIMITED).best !==
        undefined;
      const cases = range(12).flatMap((seed) => [10, 12, 14].map((limit) => [seed, limit]));
      expect(
        cases.some(([seed, limit]) => isSolved(seed, limit, routing) && !isSolved(seed, limit, 'xy')),
      ).toBe(true);
    },
  );
});

describe('annealing', () => {
  it('keeps its cost right over many swaps, with empty tiles, layers and hop limits', () => {
    const problem = randomProblem(3, { cores: 14, columns: 3, rows: 3, layers: 2 });
    for (const [index, limit] of [1, 2, 3].entries()) problem.traffic[index].maxDistance = limit;
    const [placement, fresh] = [new TilePlacement(problem), new TilePlacement(problem)];
    const random = new Random(1);
    placement.load(placement.shuffled(random));
    for (let step = 0; step < 500; step++) {
      const [core, tile] = [random.below(14), random.below(18)];
      placement.swap(core, tile, placement.rise(core, tile));
    }
    fresh.load(placement.tileOf);
    expect(placement.cost).toBeCloseTo(fresh.cost, 9);
  });

  it('reaches the proven optimum', () => {
    const problem = randomProblem(5, { cores: 11, columns: 4, rows: 3 });
    expect(annealMapping({ problem, moves: 3e5, seed: 1 }).cost).toBeCloseTo(
      new BranchAndBound(problem).search(UNLIMITED).best.cost,
      9,
    );
  });
});

describe.each(['xy', 'west-first', 'odd-even'])('%s routing', (routing) => {
  it('gives minimal paths within its turns for every pair of tiles', () => {
    const grid = new Grid({ columns: 5, rows: 4, layers: 1 });
    const traffic = range(400).map((index) => ({
      from: index % 20,
      to: Math.floor(index / 20),
      bitsPerSecond: 1,
    }));
    const headingOf = (from, to) => ({ 1: 'east', '-1': 'west', 5: 'north', '-5': 'south' })[to - from];
    for (const [{ from, to }, path] of new PathAllocator(grid, routing).allocate(traffic, range(20))) {
      const headings = path.slice(1).map((tile, index) => headingOf(path[index], tile));
      const banned = headings
        .slice(1)
        .filter(
          (next, index) =>
            next !== headings[index] && !mayTurn(routing, path[index + 1] % 5, headings[index], next),
        );
      expect([path.length - 1, path.at(-1), banned]).toEqual([grid.distance(from, to), to, []]);
    }
  });

  it('needs no virtual channel on a 3D mesh', async () => {
    const design = await designOf(
      specOf(allToAll(18), using({ method: 'mesh', routing }, { stack: { layers: 2 } })),
      { stopAfter: 'routing' },
    );
    expect([maxOf(design.links, ({ vcs }) => vcs), findDeadlock(design)]).toEqual([1, undefined]);
  });
});

describe('the mesh method', () => {
  const chain = (count, rate = 100) => range(count - 1).map((index) => [`c${index}`, `c${index + 1}`, rate]);
  const meshOf = (flows, options, rest) => specOf(flows, using({ method: 'mesh', ...options }, rest));

  it('says when its result is proven optimal', async () => {
    const metrics = async (mapper) => (await designOf(meshOf(chain(9), { mapper }))).metrics;
    expect(await metrics('auto')).toMatchObject({ mappingCost: 8 * 8e8, mappingProvenOptimal: 1 });
    expect((await metrics('annealing')).mappingProvenOptimal).toBe(0);
  });

  it('keeps preplaced cores and blocked tiles', async () => {
    const { cores } = await designOf(
      meshOf(chain(7), {
        rows: 3,
        columns: 3,
        tiles: { c0: [1, 1] },
        blocked: [
          [0, 0],
          [2, 2],
        ],
      }),
    );
    expect(cores[0].tile).toEqual([1, 1, 0]);
    expect(cores.filter(({ tile }) => ['0,0,0', '2,2,0'].includes(`${tile}`))).toEqual([]);
  });

  it('fits two cores of 2x2 tiles among 28 others on 6x6, with no load between their parts', async () => {
    const large = { area: '4 mm2' };
    const design = await designOf(
      meshOf(
        chain(30),
        { rows: 6, columns: 6, spans: { c3: [2, 2], c20: [2, 2] } },
        { cores: { c3: large, c20: large } },
      ),
    );
    const covered = design.cores.flatMap(
      ({ tile: [column, row], region = { column, row, columns: 1, rows: 1 } }) =>
        range(region.columns * region.rows).map(
          (index) =>
            `${region.column + (index % region.columns)} ${region.row + Math.floor(index / region.columns)}`,
        ),
    );
    expect([covered.length, new Set(covered).size, design.flows.length]).toEqual([36, 36, 29]);
    expect(design.outline.width).toBeLessThan(7000);
  });

  it('keeps a limit on the links at some cost', async () => {
    const flows = [
      ...range(4).map((index) => ['hub', `c${index}`, 100]),
      ['c0', 'c1', 100],
      ['c2', 'c3', 100],
    ];
    const busiest = async (options) => {
      const { links, flows: routed } = await designOf(meshOf(flows, { rows: 3, columns: 3, ...options }));
      return maxOf(
        links.filter(({ from, to }) => /^r_/.test(from) && /^r_/.test(to)),
        ({ name }) => routed.filter(({ route }) => route.some(({ link }) => link === name)).length,
      );
    };
    expect(await busiest({ link_bandwidth: '100 MB/s', routing: 'odd-even' })).toBe(1);
  });

  it('keeps groups, a stated balance and, when pruned, the vertical budget', async () => {
    const stack = { layers: 2, keep_together: [['a', 'c']], area_tolerance: 0.05, max_vertical_links: 0 };
    const { cores } = await designOf(
      meshOf(
        [
          ['a', 'c'],
          ['b', 'd'],
        ],
        { prune: true },
        { stack },
      ),
    );
    expect(cores.map(({ layer }) => layer === cores[0].layer)).toEqual([true, true, false, false]);
  });

  it.each([
    [{ tiles: { c0: [0, 0], c1: [0, 0] } }, /c1 cannot stand at tile/],
    [{ rows: 2, columns: 2, tiles: { c0: [5, 0] } }, /c0 cannot stand at tile/],
    [{ link_bandwidth: '50 MB/s' }, /c0_to_c1.* each need more than/],
    [{ tiles: { c9: [0, 0] } }, /no core named "c9"/],
    [{ rows: 1, columns: 8, spans: { c0: [2, 2] } }, /no free rectangle/],
  ])('refuses %j', async (options, message) => {
    expect((await refusal(meshOf(chain(4), options))).message).toMatch(message);
  });
});
