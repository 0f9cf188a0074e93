import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rentSpec } from '../../compiler/generate/rent.js';
import { leastBy, Random, range, sumOf } from '../../compiler/index.js';
import { Moves } from '../../passes/topology/auto/moves.js';
import { restore, snapshotOf } from '../../passes/topology/network/export.js';
import { bestFusion, byConnections } from '../../passes/topology/network/merge.js';
import { nearbyRouters } from '../../passes/topology/network/path-search.js';
import { rerouteAll } from '../../passes/topology/network/reroute.js';
import { EdgeMaker, neighboursOf } from '../../passes/topology/network/rewire.js';
import { growRoute } from '../../passes/topology/network/routes.js';
import { connectDirectly } from '../../passes/topology/network/start.js';
import { improves, NetworkState } from '../../passes/topology/network/state.js';
import { minimumArborescence } from '../../passes/topology/rip-up/arborescence.js';
import { ripUpAndMerge } from '../../passes/topology/rip-up/index.js';
import { designOf, specOf } from '../support/index.js';
import { coresAt, emptyNetwork, networkProblem } from '../support/network.js';

const RENT = rentSpec({ cores: 16, flows: 36, layers: 2, multicastShare: 0.2 });
const tally = ({ totalHops, excessHops, excessPorts, crossings, routers }) => [
  totalHops,
  excessHops,
  excessPorts,
  [...crossings],
  routers.size,
];

describe('the incremental network', () => {
  it('agrees with a fresh count after thousands of moves, kept or undone', async () => {
    const state = await emptyNetwork({ ...RENT, network: { max_router_ports: 4 } });
    connectDirectly(state);
    const random = new Random(1);
    const moves = new Moves(state, random);
    for (let step = 0; step < 3000; step++) {
      const undo = moves.makeOne(Infinity);
      if (undo && random.next() < 0.7) state.setPaths(undo);
    }
    const fresh = restore(new NetworkState(state.problem), snapshotOf(state));
    expect(tally(state)).toEqual(tally(fresh));
    expect(state.cost).toBeCloseTo(fresh.cost, 9);
  });

  it('is restored exactly by routing a flow and withdrawing it, and is empty without flows', async () => {
    const state = await emptyNetwork(RENT);
    connectDirectly(state);
    const [demand] = state.demands;
    state.setPath(demand, []);
    const before = [tally(state), state.edges.length, expect.closeTo(state.cost, 12)];
    state.setPath(demand, growRoute(state, demand, { candidates: nearbyRouters(state, demand) }));
    state.setPath(demand, []);
    expect([tally(state), state.edges.length, state.cost]).toEqual(before);
    for (const each of state.demands) state.setPath(each, []);
    expect([state.edges, state.routers.size, state.cost]).toEqual([[], 0, expect.closeTo(0, 9)]);
  });
});

describe('path search', () => {
  /** A flow from a to c, beside flows that have built a way through b's router. */
  async function detourCase(more = {}) {
    const flows = [
      ['a', 'c', 1, more],
      ['a', 'x'],
      ['a', 'b'],
      ['x', 'c'],
      ['b', 'c'],
    ];
    const state = await emptyNetwork(
      specOf(flows, { cores: coresAt({ a: [0, 0], b: [1, 0], c: [2, 0], x: [1, 1] }) }),
    );
    const [a, c, x, b] = state.cores;
    const [first, middle, last] = [a, b, c].map((core) => state.homeOf(core));
    const maker = new EdgeMaker(state);
    const ways = [[], [a, first, x], [a, first, middle, b], [x, last, c], [b, middle, last, c]];
    for (const [index, demand] of state.demands.entries()) state.setPath(demand, maker.along(ways[index]));
    return { state, path: growRoute(state, state.demands[0], { candidates: [first, middle, last] }) };
  }

  it('takes a detour over links that exist when new ports cost more', async () => {
    const { path } = await detourCase();
    expect([path.length, path.every(({ demands }) => demands.length > 0)]).toEqual([4, true]);
  });

  it('takes the dearer way when the cheapest breaks the hop limit, and finds none when all do', async () => {
    expect((await detourCase({ max_hops: 2 })).path.map(({ demands }) => demands.length)).toEqual([2, 0, 2]);
    expect((await detourCase({ max_hops: 1 })).path).toBeUndefined();
  });
});

describe('rip-up and merging', () => {
  it('finds the arborescence that brute force does', () => {
    const weights = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 25, maxLength: 25 });
    const property = fc.property(weights, (weight) => {
      const arcs = range(25).map((index) => ({
        from: index % 5,
        to: Math.floor(index / 5),
        weight: weight[index],
      }));
      const choices = range(625).map((code) => [
        0,
        ...range(4).map((node) => Math.floor(code / 5 ** node) % 5),
      ]);
      const trees = choices.filter((parents) =>
        range(5).every((node) => range(5).reduce((at) => parents[at], node) === 0),
      );
      const costOf = (parents) => sumOf([1, 2, 3, 4], (node) => weight[5 * node + parents[node]]);
      expect(sumOf(minimumArborescence(5, arcs), (arc) => arc.weight)).toBe(costOf(leastBy(trees, costOf)));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('lowers the cost with every sweep and every round of merging, and merging lengthens no path', async () => {
    const state = await emptyNetwork(RENT);
    connectDirectly(state);
    const plain = state.score;
    rerouteAll(state);
    expect(improves(state.score, plain)).toBe(true);
    const [swept, lengths] = [state.score, state.demands.map(({ path }) => path.length)];
    expect(byConnections(state, improves)).toBe(true);
    expect(improves(state.score, swept)).toBe(true);
    expect(state.demands.filter(({ path }, index) => path.length > lengths[index])).toEqual([]);
  });

  it('ends with no pair of neighbours worth fusing', async () => {
    const state = ripUpAndMerge(await networkProblem(rentSpec({ cores: 16, flows: 36 })));
    const pairs = [...state.routers].flatMap((a) => neighboursOf(a).map((b) => [a, b]));
    expect(pairs.length).toBeGreaterThan(0);
    expect(pairs.filter(([a, b]) => bestFusion(state, a, b))).toEqual([]);
  });

  it('returns the published router table in the 70 nm profile', async () => {
    const spec = specOf(
      [
        ['a', 'c', 1e-6],
        ['a', 'd', 1e-6],
        ['b', 'c', 1e-6],
      ],
      { technology: '70nm', network: { data_width: 128, topology: 'crossbar' } },
    );
    expect((await designOf(spec)).metrics.routerWatts).toBeCloseTo(0.0069, 9);
  });
});

describe("the Rent's-rule generator", () => {
  it('gives the exponent back, with about a tenth multicast, and repeats for a seed', () => {
    const options = { cores: 256, flows: 600, exponent: 0.65, seed: 3 };
    const { flows } = rentSpec(options);
    const indexOf = (name) => Number(name.slice(4));
    const boundary = (size) =>
      sumOf(flows, ({ from, to, bandwidth }) =>
        Math.floor(indexOf(from) / size) === Math.floor(indexOf([to].flat()[0]) / size)
          ? 0
          : (2 * Number.parseFloat(bandwidth) * size) / 256,
      );
    expect(Math.log(boundary(64) / boundary(1)) / Math.log(64)).toBeCloseTo(0.65, 2);
    expect(flows.filter(({ to }) => Array.isArray(to)).length / flows.length).toBeCloseTo(0.1, 1.2);
    expect([flows.length, rentSpec(options).flows]).toEqual([600, flows]);
  });
});
