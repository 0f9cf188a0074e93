import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { Random, range, readDesign, resume, verifyDesign } from '../../compiler/index.js';
import { pinnedSpec } from '../../compiler/spec/pin.js';
import { allToAll, build, designOf, refusal, ringTopology, specOf, written } from '../support/index.js';
import { meshSpec } from './meshes.mjs';

const planned = (spec) => designOf(spec, { stopAfter: 'links' });
const added = ({ metrics }) => [metrics.barrierRouters, metrics.barrierLinks];

/** Two flows up, which take a vertical link each unless they are made to share one. */
function stackOf(stack, network = {}) {
  const cores = { a: { layer: 0 }, b: { layer: 0 }, c: { layer: 1 }, d: { layer: 1 } };
  const flows = [
    ['a', 'c'],
    ['b', 'd'],
  ];
  return specOf(flows, { cores, network, stack: { layers: 2, ...stack }, barriers: { sync: {} } });
}

describe('planning barriers', () => {
  it('copies acquires along the row and then the column, by their input alone', async () => {
    const { barriers, links } = await planned(meshSpec([3, 3], { barriers: { sync: {} } }));
    const feeders = (to) =>
      barriers[0].acquires
        .find(({ link }) => link === `r_1_1_to_${to}`)
        .after.map((name) => links.find((link) => link.name === name).from)
        .sort();
    expect(feeders('r_2_1')).toEqual(['r_0_1']);
    expect(feeders('r_0_1')).toEqual(['r_2_1']);
    expect(feeders('r_1_2')).toEqual(['r_0_1', 'r_1_0', 'r_2_1']);
    expect(feeders('r_1_0')).toEqual(['r_0_1', 'r_1_2', 'r_2_1']);
  });

  it('puts the master in the middle, or where the spec says', async () => {
    const barriers = { free: { scheme: 'master-slave' }, pinned: { scheme: 'broadcast', master: 'c15' } };
    const design = await planned(meshSpec([4, 4], { barriers }));
    expect(design.barriers.map(({ master }) => master)).toEqual(['r_1_1', 'r_3_3']);
    expect(added(design)).toEqual([0, 0]);
  });

  it('adds only the ways back to a one-way ring', async () => {
    const network = { topology: ringTopology(4) };
    expect(added(await planned(specOf(allToAll(4), { network, barriers: { sync: {} } })))).toEqual([0, 3]);
  });

  it('gives a router to a core with no flows, and none to an outsider', async () => {
    const rest = { cores: { idle: {}, outsider: {} }, network: { topology: 'crossbar' } };
    const design = await planned(
      specOf(allToAll(3), { ...rest, barriers: { sync: { cores: ['c*', 'idle'] } } }),
    );
    expect(design.barriers[0].members.map(({ router }) => router)).toEqual([
      ...range(3).map(() => 'crossbar'),
      'r_idle',
    ]);
    expect(added(design)).toEqual([1, 2]);
  });

  it('leaves a router that has no ports to spare', async () => {
    const network = { topology: 'crossbar', max_router_ports: 3 };
    const barriers = { sync: { cores: ['c0', 'idle'] } };
    const design = await planned(specOf(allToAll(3), { cores: { idle: {} }, network, barriers }));
    expect(design.barriers[0].members.map(({ router }) => router)).toEqual(['r_c0', 'r_idle']);
  });

  it.each(['auto', { method: 'simulated-allocation', feedback: true }])(
    'has %j run again if the flows took the vertical links',
    async (topology) => {
      const { design, warnings } = await build(stackOf({ max_vertical_links: 2 }, { topology }), {
        stopAfter: 'analysis',
      });
      expect(warnings.map(({ code }) => code)).toContain('barriers/network-remade');
      expect([design.metrics.verticalLinks, design.limits.verticalLinks]).toEqual([2, 2]);
    },
  );

  it.each([
    [{ max_vertical_links: 1 }, 'limit/vertical-links'],
    [{ one_way_vertical_links: true }, 'limit/one-way-vertical-links'],
  ])('refuses a stack with no way there and back: %j', async (stack, code) => {
    const { kind, problems } = await refusal(stackOf(stack));
    expect(kind).toBe('unmet');
    expect(problems).toMatchObject([{ code, path: ['barriers', 'sync'] }]);
  });

  it('keeps every limit on random networks, or says which it cannot keep', async () => {
    const methods = ['auto', 'rip-up', 'steiner', 'simulated-allocation', { method: 'mesh', prune: true }];
    const random = new Random(1);
    const outcomes = [];
    for (const topology of [...methods, ...methods]) {
      const cores = range(6).map((core) => `c${core}`);
      const barrierOf = (scheme) => [
        scheme,
        { scheme, cores: random.shuffled(cores).slice(random.below(5)) },
      ];
      const spec = specOf(random.shuffled(allToAll(6)).slice(0, 2 + random.below(8)), {
        cores: Object.fromEntries(cores.map((core) => [core, {}])),
        stack: { layers: 1 + random.below(2), max_vertical_links: 3 },
        network: { topology, max_router_ports: 3 + random.below(3) },
        barriers: Object.fromEntries(['all-to-all', 'master-slave', 'broadcast'].map(barrierOf)),
      });
      outcomes.push(await planned(spec).then(verifyDesign, ({ kind }) => kind));
    }
    const built = outcomes.filter((outcome) => outcome !== 'unmet');
    expect(built.length).toBeGreaterThan(7);
    expect(built.flat()).toEqual([]);
  });

  it('adds nothing more to a network that was pinned', async () => {
    const spec = stringify(specOf([['a', 'b']], { cores: { idle: {} }, barriers: { sync: {} } }));
    const design = await designOf(spec);
    expect(added(design)).toEqual([3, 4]);
    expect(added(await designOf(pinnedSpec(spec, design)))).toEqual([0, 0]);
  });

  it('goes on from a saved design to the same hardware', async () => {
    const spec = meshSpec([3, 1], { barriers: { all: {}, one: { scheme: 'master-slave' } } });
    const folder = await written((await build(spec, { stopAfter: 'routing' })).files);
    const hardwareOf = ({ files }) => [...files].filter(([path]) => /^(barriers|verilog)\//.test(path));
    expect(hardwareOf(await resume(readDesign(join(folder, 'design.json')), { jobs: 1 }))).toEqual(
      hardwareOf(await build(spec)),
    );
  });
});

describe('the verifier', () => {
  const barriers = { all: {}, one: { scheme: 'master-slave' } };
  const sound = planned(meshSpec([3, 2], { barriers }));
  const relay = (barrier, name) => barrier.acquires.find(({ link }) => link === name);

  it.each([
    ['does not reach r_2_0', ([all]) => relay(all, 'r_1_0_to_r_2_0').after.pop()],
    ['reaches r_0_0 twice', ([all]) => relay(all, 'r_1_0_to_r_0_0').after.push('r_0_0_to_r_1_0')],
    ['acquires cannot pass', ([all]) => relay(all, 'r_1_0_to_r_0_0').after.push('r_0_0_to_r_0_1')],
    ['has no router nowhere', ([all]) => Object.assign(all.members[0], { router: 'nowhere' })],
    ['the release does not reach', ([, one]) => one.releases.pop()],
    ['is no link between routers', ([, one]) => one.releases.push('c0_to_r_0_0')],
    ["the master is no member's router", ([, one]) => Object.assign(one, { master: undefined })],
    [
      'no acquire comes the other way',
      ([, one]) => one.releases.splice(one.releases.indexOf('r_1_1_to_r_0_1'), 1, 'r_0_0_to_r_0_1'),
    ],
    ['needs the service barrier', (_, { links }) => Object.assign(links.at(-1), { services: [] })],
  ])('finds that: %s', async (message, damage) => {
    const design = structuredClone(await sound);
    damage(design.barriers, design);
    expect(verifyDesign(design)).toContainEqual(
      expect.objectContaining({ code: 'design/barriers', message: expect.stringContaining(message) }),
    );
  });
});
