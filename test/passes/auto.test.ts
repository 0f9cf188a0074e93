import { describe, expect, it } from 'vitest';
import { rentSpec } from '../../compiler/generate/rent.js';
import { geometry, Random, range, sumOf } from '../../compiler/index.js';
import { Arrangement } from '../../passes/floorplan/arrangement.js';
import { rectIn } from '../../passes/floorplan/packer.js';
import { problemOf } from '../../passes/floorplan/problem.js';
import { wireLengthOf } from '../../passes/floorplan/wires.js';
import { multistage } from '../../passes/topology/auto/multistage.js';
import { Waits } from '../../passes/topology/auto/waits.js';
import { EdgeMaker } from '../../passes/topology/network/rewire.js';
import { allToAll, contextAfter, designOf, specOf } from '../support/index.js';
import { emptyNetwork, networkProblem, using } from '../support/network.js';

const furtherChannels = ({ links }) => sumOf(links, ({ vcs }) => vcs - 1);
const evenly = (cores, rate, ...more) => allToAll(cores, rate).map((flow) => [...flow, ...more]);

describe('auto on dense traffic', () => {
  it('draws less than a mesh and a crossbar, and closes with no further channel', async () => {
    const network = { data_width: 32, max_router_ports: 16 };
    const [ours, ...regular] = await Promise.all(
      ['auto', 'mesh', 'crossbar'].map((method) =>
        designOf(specOf(evenly(16, 10), using(method, { network }))),
      ),
    );
    expect([furtherChannels(ours), ours.metrics.rateMargin]).toEqual([0, 0.05]);
    for (const { metrics } of regular)
      expect(ours.metrics.networkWatts).toBeLessThan(0.8 * metrics.networkWatts);
  });

  it.each([5, 9, 12])(
    'has a multistage network for %d cores, within the limits and free of cycles',
    async (cores) => {
      const flows = evenly(cores, 10, { max_hops: 2 });
      const state = multistage(
        await networkProblem(specOf(flows, { network: { data_width: 32, max_router_ports: 4 } })),
      );
      expect([state.score.breaches, new Waits(state).cost]).toEqual([0, 0]);
      for (const { path, sinks } of state.demands)
        expect(new Set(path.map(({ to }) => to).filter(({ isCore }) => isCore))).toEqual(new Set(sinks));
    },
  );

  it('copies a multicast in it to each destination once', async () => {
    const flows = [['c0', ['c1', 'c4', 'c7'], 10], ...allToAll(9)];
    const { path, sinks } = multistage(await networkProblem(specOf(flows))).demands[0];
    expect(
      path
        .map(({ to }) => to.id)
        .filter((id) => id < 9)
        .sort(),
    ).toEqual(sinks.map(({ id }) => id).sort());
  });

  it('has none if too few stages are allowed', async () => {
    expect(multistage(await networkProblem(specOf(evenly(9, 1, { max_hops: 1 }))))).toBeUndefined();
  });
});

describe('the channels that auto foresees', () => {
  it('are one for a ring of flows, none once a flow goes straight, and one again when that is undone', async () => {
    const state = await emptyNetwork(specOf(range(3).map((core) => [`c${core}`, `c${(core + 2) % 3}`])));
    const maker = new EdgeMaker(state);
    const through = (...cores) =>
      maker.along([cores[0], ...cores.map((core) => state.homeOf(core)), cores.at(-1)]);
    for (const demand of state.demands) {
      const { source, sinks } = demand;
      const between = state.cores.find((core) => core !== source && core !== sinks[0]);
      state.setPath(demand, through(source, between, sinks[0]));
    }
    const waits = new Waits(state);
    const one = waits.cost;
    const undo = state.setPaths(
      new Map([[state.demands[0], through(state.demands[0].source, state.demands[0].sinks[0])]]),
    );
    waits.release(state.demands);
    waits.breakCycles(state.demands, Infinity);
    const straight = waits.cost;
    state.setPaths(undo);
    waits.undo();
    expect([one > 0, straight, waits.cost]).toEqual([true, 0, one]);
  });

  it('leave routing fewer to add for multicasts than after rip-up', async () => {
    const spec = rentSpec({ cores: 20, flows: 48, multicastShare: 0.3 });
    const [ours, ripUp] = await Promise.all(
      ['auto', 'rip-up'].map((method) =>
        designOf({ ...spec, ...using(method) }, { stopAfter: 'routing', effort: 'normal' }),
      ),
    );
    expect(furtherChannels(ours)).toBeLessThan(furtherChannels(ripUp) / 2);
  });
});

describe('tightening', () => {
  it('goes on from the very plan that it is given', async () => {
    const { design, spec } = await contextAfter('floorplan', rentSpec({ cores: 40, flows: 80, layers: 2 }));
    const rects = design.cores.map(geometry.rectOf);
    const { layout } = new Arrangement(problemOf(design, spec), 0, new Random(1), rects);
    expect(range(40).map((core) => rectIn(layout, core))).toEqual(rects);
  });

  it('prices a router at the edge of its busiest core', () => {
    const rects = [0, 100, 200].map((x) => ({ x, y: 0, width: 100, height: 400 }));
    const links = [1, 3, 1].map((weight, block) => ({ blocks: [block, 3], pads: [], weight }));
    const problem = {
      blocks: rects.map(() => ({ layer: 0 })),
      nets: [],
      pads: [],
      routers: { layers: [0], links },
    };
    expect(wireLengthOf(problem, rects)).toBe(50 + 3 * 50 + 150);
  });

  it('lays a chain of soft cores flat against each other, in the same area', async () => {
    const chain = specOf(range(7).map((core) => [`c${core}`, `c${core + 1}`]));
    const first = await designOf(chain, { effort: 'normal', stopAfter: 'floorplan' });
    const { metrics } = await designOf(chain, { effort: 'normal' });
    // Square cores of 1 mm would need 7 mm.
    expect(metrics.linkLengthUm).toBeLessThan(5800);
    expect(metrics.outlineAreaUm2).toBeLessThanOrEqual(1.02 * first.outline.width * first.outline.height);
  });
});
