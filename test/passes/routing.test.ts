import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findDeadlock, maxOf, range } from '../../compiler/index.js';
import { regroup } from '../../passes/links/regroup.js';
import { allToAll, build, designOf, refusal, ringTopology, specOf } from '../support/index.js';

const mostVcs = ({ links }) => maxOf(links, ({ vcs }) => vcs);
const twoAhead = (count, more = () => ({})) =>
  range(count).map((index) => [`c${index}`, `c${(index + 2) % count}`, 10, more(index)]);

describe('routing', () => {
  it('uses virtual channels where prohibiting a turn would strand a flow', async () => {
    const design = await designOf(specOf(allToAll(5), { network: { topology: ringTopology(5) } }));
    expect([mostVcs(design), findDeadlock(design)]).toEqual([2, undefined]);
  });

  const twoWayRing = (count, rest = {}) =>
    specOf(twoAhead(count), { network: { topology: ringTopology(count, { both_ways: true }), ...rest } });

  it('takes a short detour round a prohibited turn, and adds no channel', async () => {
    const design = await designOf(twoWayRing(5));
    expect(mostVcs(design)).toBe(1);
    expect(design.flows.map(({ route }) => route.length).sort()).toEqual([4, 4, 4, 4, 5]);
  });

  it('prefers a channel to a long detour', async () => {
    const design = await designOf(twoWayRing(10));
    expect([mostVcs(design), design.metrics.meanHops]).toEqual([2, 3]);
  });

  it('takes the long detour when it may not add a channel', async () => {
    const design = await designOf(twoWayRing(10, { max_virtual_channels: 1 }));
    expect([mostVcs(design), maxOf(design.flows, ({ route }) => route.length)]).toEqual([1, 10]);
  });

  it('prints the cycle when nothing can break it', async () => {
    const { kind, message } = await refusal(
      specOf(twoAhead(4), { network: { topology: ringTopology(4, { vcs: 1 }) } }),
    );
    expect(kind).toBe('unmet');
    expect(message).toMatch(
      /r0_to_r1#0 -> r1_to_r2#0 -> r2_to_r3#0 -> r3_to_r0#0 -> r0_to_r1#0 \(flows c0_to_c2/,
    );
  });

  it('keeps pinned routes, and shows the cycle that they would make', async () => {
    const flows = twoAhead(5, (index) => ({ route: [0, 1, 2].map((step) => `r${(index + step) % 5}`) }));
    const { design, warnings } = await build(
      specOf(flows, { network: { topology: ringTopology(5, { both_ways: true }) } }),
    );
    expect([design.metrics.meanHops, mostVcs(design)]).toEqual([3, 2]);
    expect(warnings).toMatchObject([
      { code: 'routing/pinned-cycle', message: expect.stringContaining('r4_to_r0#0') },
    ]);
  });

  it('names a flow that has no path', async () => {
    const topology = { method: 'manual', links: [{ from: 'a', to: 'b' }] };
    expect(
      (
        await refusal(
          specOf(
            [
              ['a', 'b'],
              ['b', 'a'],
            ],
            { network: { topology } },
          ),
        )
      ).message,
    ).toMatch(/flow b_to_a has no path/);
  });

  it('routes all pairs free of deadlock on any strongly connected topology', async () => {
    const chords = fc.array(fc.tuple(fc.nat(6), fc.nat(6)), { maxLength: 10 });
    const property = fc.asyncProperty(chords, async (pairs) => {
      const topology = ringTopology(7);
      topology.links.push(
        ...pairs
          .filter(([from, to]) => from !== to)
          .map(([from, to]) => ({ from: `r${from}`, to: `r${to}` })),
      );
      const design = await designOf(specOf(allToAll(7), { network: { topology, max_router_ports: 16 } }), {
        stopAfter: 'routing',
      });
      expect(findDeadlock(design)).toBeUndefined();
    });
    await fc.assert(property, { seed: 2, numRuns: 40 });
  });
});

describe('link sizing', () => {
  const channelsAfterRegrouping = (...flows) => {
    const passages = flows.map(([from, vc, to, load = 1]) => ({
      load,
      before: { link: from, vc: 0 },
      hop: { link: 'own', vc },
      after: { link: to, vc: 0 },
    }));
    regroup([passages]);
    return passages.map(({ hop }) => hop.vc);
  };

  it('puts flows that come or go the same way in one channel, and empties none', () => {
    const [a, b, c, d] = channelsAfterRegrouping(['w', 0, 'e'], ['w', 1, 'e'], ['w', 0, 'n'], ['w', 0, 'n']);
    expect([a === b, c === d, a === c]).toEqual([true, true, false]);
    const byOrigin = channelsAfterRegrouping(
      ['w', 0, 'e'],
      ['s', 0, 'e'],
      ['s', 1, 'e'],
      ['w', 0, 'e'],
      ['s', 1, 'e'],
      ['w', 0, 'e'],
    );
    expect(byOrigin).toEqual([0, 1, 1, 0, 1, 0]);
    expect(channelsAfterRegrouping(['w', 0, 'e', 0], ['w', 1, 'e', 0])).toEqual([0, 1]);
  });

  it('spreads flows over further channels without joining those that break a cycle', async () => {
    const network = { topology: ringTopology(7), virtual_channels: 4 };
    const design = await designOf(specOf(allToAll(7), { network, passes: { closure: { enabled: false } } }));
    expect([mostVcs(design), findDeadlock(design)]).toEqual([4, undefined]);
  });

  const dumbbell = (trunk = {}) => {
    const spokes = range(3).flatMap((index) => [
      { from: `s${index}`, to: 'left' },
      { from: 'right', to: `d${index}` },
    ]);
    const topology = {
      method: 'manual',
      routers: ['left', 'right'],
      links: [{ from: 'left', to: 'right', ...trunk }, ...spokes],
    };
    return specOf(
      [
        ['s0', 'd0', 300],
        ['s1', 'd1', 200],
        ['s2', 'd2', 100],
      ],
      { network: { topology, data_width: 8 } },
    );
  };

  it('widens a link that its flows would overfill, and no other', async () => {
    const { links } = await designOf(dumbbell());
    expect(links[0]).toMatchObject({ widthBits: 16, vcs: 2, vcLanes: [0, 1] });
    expect(links.slice(1).every(({ widthBits }) => widthBits === 8)).toBe(true);
  });

  it('keeps a pinned width', async () => {
    expect((await designOf(dumbbell({ width: 24 }))).links[0].widthBits).toBe(24);
  });

  it('names the flows on a link that is pinned too narrow', async () => {
    const { kind, message } = await refusal(dumbbell({ width: 8 }));
    expect([kind, message]).toEqual([
      'unmet',
      expect.stringMatching(/s0_to_d0, s1_to_d1, s2_to_d2 put 600 MB\/s .* left_to_right/),
    ]);
  });
});
