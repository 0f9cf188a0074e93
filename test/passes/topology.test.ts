import { describe, expect, it } from 'vitest';
import { ChannelMap, maxOf, range } from '../../compiler/index.js';
import { allToAll, designOf, fixture, refusal, ringTopology, specOf } from '../support/index.js';
import { using } from '../support/network.js';

const mostPorts = (design) => {
  const map = new ChannelMap(design);
  return maxOf(design.routers, ({ name }) =>
    Math.max(map.linksInto(name).length, map.linksOutOf(name).length),
  );
};

describe('rip-up', () => {
  it('joins a lone flow by a link, with no router', async () => {
    const design = await designOf(specOf([['a', 'b']], using('rip-up')));
    expect([design.routers.length, design.links.length, design.metrics.meanHops]).toEqual([0, 1, 0]);
  });

  it.each([2, 3, 4])('keeps all-to-all traffic within %d ports', async (ports) => {
    const design = await designOf(
      specOf(allToAll(8), using('rip-up', { network: { max_router_ports: ports } })),
    );
    expect(mostPorts(design)).toBeLessThanOrEqual(ports);
  });

  it('draws less power than a pruned mesh, which draws less than a full one', async () => {
    const watts = async (topology) => {
      const set = [
        `network.topology=${topology}`,
        'stack.max_vertical_links=99',
        'flows.0.max_hops=9',
        'flows.10.max_hops=9',
      ];
      return (await designOf(fixture('camera.yaml'), { set })).metrics.networkWatts;
    };
    const pruned = await watts('{ method: mesh, prune: true }');
    expect(await watts('rip-up')).toBeLessThan(pruned);
    expect(pruned).toBeLessThan(await watts('mesh'));
  });

  it('passes fewer routers when latency is the objective', async () => {
    const hops = async (objective) =>
      (await designOf(specOf(allToAll(10), using('rip-up', { objective })))).metrics.meanHops;
    expect(await hops('latency')).toBeLessThan(await hops('power'));
  });

  it('meets hop limits by sharing routers', async () => {
    const flows = allToAll(6).map((flow) => [...flow, { max_hops: 1 }]);
    expect((await designOf(specOf(flows, using('rip-up')))).routers).toHaveLength(1);
  });

  it('names the flow whose hop limit cannot be met', async () => {
    const { kind, problems } = await refusal(
      specOf(
        [
          ['a', 'b', 1, { max_hops: 0 }],
          ['a', 'c'],
        ],
        using('rip-up'),
      ),
    );
    expect([kind, problems[0].location.excerpt.trim()]).toEqual(['unmet', 'max_hops: 0']);
    expect(problems[0].message).toMatch(/flow a_to_b passes 1 router/);
  });

  const pinnedApart = {
    cores: Object.fromEntries(range(6).map((index) => [`c${index}`, { layer: index % 2 }])),
  };

  it('squeezes traffic between layers into the budget', async () => {
    const design = await designOf(
      specOf(allToAll(6), using('rip-up', { ...pinnedApart, stack: { layers: 2, max_vertical_links: 2 } })),
    );
    expect(design.metrics.verticalLinks).toBe(2);
  });

  it('names the budget when traffic runs both ways over one link', async () => {
    const { kind, message } = await refusal(
      specOf(allToAll(6), using('rip-up', { ...pinnedApart, stack: { layers: 2, max_vertical_links: 1 } })),
    );
    expect([kind, message]).toEqual([
      'unmet',
      expect.stringMatching(/max_vertical_links is 1, and flows \(c0_to_c1, .*\) run between them both ways/),
    ]);
  });
});

describe('mesh', () => {
  const chain = range(8).map((index) => [`c${index}`, `c${index + 1}`, 100]);

  it('maps a chain so that each flow crosses one link', async () => {
    const design = await designOf(specOf(chain, using('mesh')), { effort: 'normal' });
    expect([design.routers.length, design.links.length, design.metrics.meanHops]).toEqual([9, 42, 2]);
    expect(new Set(design.cores.map(({ tile }) => `${tile}`)).size).toBe(9);
  });

  it('drops idle links when pruned', async () => {
    expect(
      (await designOf(specOf(chain, using({ method: 'mesh', prune: true })), { effort: 'normal' })).links,
    ).toHaveLength(24);
  });

  it('keeps pinned cores on their layers', async () => {
    const cores = Object.fromEntries(range(7).map((index) => [`c${index}`, { layer: 1 }]));
    const design = await designOf(specOf(chain, using('mesh', { cores, stack: { layers: 2 } })), {
      stopAfter: 'layers',
    });
    expect(design.cores.slice(0, 7).map(({ tile }) => tile[2])).toEqual([1, 1, 1, 1, 1, 1, 1]);
  });

  it('refuses too few tiles', async () => {
    expect((await refusal(specOf(chain, using({ method: 'mesh', rows: 2, columns: 4 })))).message).toMatch(
      /8 tiles .* 9 cores/,
    );
  });
});

describe('crossbar', () => {
  it('is one router', async () => {
    const design = await designOf(specOf(allToAll(4), using('crossbar')));
    expect([design.routers.length, design.links.length, design.metrics.meanHops]).toEqual([1, 8, 1]);
  });

  it('says how many ports it needs', async () => {
    const { kind, problems } = await refusal(specOf(allToAll(9), using('crossbar')));
    expect([kind, problems[0].remedy]).toEqual(['unmet', expect.stringContaining('max_router_ports to 9')]);
  });
});

describe('manual', () => {
  it.each([
    [{ from: 'r0', to: 'r11' }, 'spec/unknown-node'],
    [{ from: 'c0', to: 'r1' }, 'spec/conflict'],
    [{ from: 'r0', to: 'r2', width: 12 }, 'spec/conflict'],
  ])('refuses the link %j', async (link, code) => {
    const topology = ringTopology(3);
    topology.links.push(link);
    expect(await refusal(specOf(allToAll(3), using(topology)))).toMatchObject({
      kind: 'input',
      problems: [{ code }],
    });
  });

  it('refuses a pinned route over a link that is not there', async () => {
    const flows = [
      ['c0', 'c2', 1, { route: ['r0', 'r2'] }],
      ['c1', 'c0'],
    ];
    expect((await refusal(specOf(flows, using(ringTopology(3))))).message).toMatch(
      /needs a link from r0 to r2/,
    );
  });

  it('puts a router at its pinned position', async () => {
    const topology = {
      ...ringTopology(3),
      routers: { r0: { position: { x: '5 mm', y: '1 mm' } }, r1: {}, r2: {} },
    };
    const { rect } = (await designOf(specOf(allToAll(3), using(topology)))).routers[0];
    expect([rect.x + rect.width / 2, rect.y + rect.height / 2]).toEqual([5000, 1000]);
  });
});
