import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rentSpec } from '../../compiler/generate/rent.js';
import { byName, geometry, groupBy, range, sumOf, verifyDesign } from '../../compiler/index.js';
import { allToAll, build, designOf, fixture, refusal, specOf } from '../support/index.js';

const planned = (spec, options = {}) => designOf(spec, { stopAfter: 'floorplan', ...options });
const hard = (width, height, rest = {}) => ({ width: `${width} um`, height: `${height} um`, ...rest });
const coresOf = (list) => Object.fromEntries(list.map((core, index) => [`c${index}`, core]));
const outlineArea = ({ outline }) => outline.width * outline.height;
const centres = ({ cores }) => new Map(cores.map(({ name, rect }) => [name, geometry.centreOf(rect)]));
const RENT = rentSpec({ cores: 24, flows: 50, multicastShare: 0 });

describe('floorplans', () => {
  const PINWHEEL = [hard(300, 200), hard(300, 200), hard(300, 200), hard(300, 200), hard(100, 100)];

  it('find a pinwheel, which needs turning and is no slicing plan', async () => {
    expect(outlineArea(await planned({ name: 'x', cores: coresOf(PINWHEEL) }, { effort: 'normal' }))).toBe(
      500 * 500,
    );
  });

  it('reshape soft blocks to fill what hard ones leave', async () => {
    const cores = coresOf([hard(1000, 700, { rotate: false }), { area: '0.6 mm2' }, { area: '0.45 mm2' }]);
    expect(outlineArea(await planned({ name: 'x', cores }, { effort: 'normal' })) / 1.75e6).toBeLessThan(
      1.02,
    );
  });

  it('trade area for wire as the weights say', async () => {
    const wire = async (weight) => {
      const design = await planned(RENT, { set: [`floorplan.weights.wire=${weight}`] });
      const at = centres(design);
      return sumOf(
        design.flows,
        ({ from, to, bitsPerSecond }) => bitsPerSecond * geometry.manhattan(at.get(from), at.get(to[0])),
      );
    };
    expect(await wire(3)).toBeLessThan(0.6 * (await wire(0)));
  });

  it('keep hot cores that talk apart when temperature has weight', async () => {
    const cores = coresOf(
      range(18).map((index) => (index < 4 ? { power: '3 W', layer: index % 2 } : { power: '10 mW' })),
    );
    const peak = async (thermal) =>
      (
        await designOf(
          specOf(allToAll(4), { cores, stack: { layers: 2 }, floorplan: { weights: { thermal } } }),
        )
      ).metrics.peakKelvin;
    expect(await peak(3)).toBeLessThan((await peak(0)) - 3);
  });

  it('draw a core to its pad', async () => {
    const floorplan = {
      outline: { width: '3 mm', height: '3 mm' },
      pads: { pin: { x: '3 mm', y: '3 mm' } },
      nets: [{ pins: ['c4', 'pin'] }],
    };
    const design = await planned({
      name: 'x',
      cores: coresOf(range(9).map(() => hard(1000, 1000))),
      floorplan,
    });
    expect(centres(design).get('c4')).toEqual({ x: 2500, y: 2500 });
  });

  it('are legal for any mix of blocks, pins, layers and weights', async () => {
    const side = fc.integer({ min: 20, max: 900 });
    const block = fc.tuple(side, side, fc.constantFrom('turns', 'upright', 'soft', 'pinned'));
    const property = fc.asyncProperty(
      fc.array(block, { minLength: 2, maxLength: 30, size: 'max' }),
      fc.integer({ min: 1, max: 3 }),
      fc.nat(2),
      async (blocks, layers, mode) => {
        const coreOf = ([width, height, kind], index) => {
          if (mode === 0 || kind === 'turns' || kind === 'upright')
            return hard(width, height, { rotate: kind === 'turns' });
          return kind === 'soft'
            ? { area: `${width * height} um2` }
            : hard(width, height, { position: { x: `${index % 6} mm`, y: `${Math.floor(index / 6)} mm` } });
        };
        const weights = { wire: Math.min(mode, 1), thermal: Math.max(0, mode - 1) };
        const spec = specOf(
          blocks.slice(1).map((_, index) => [`c${index >> 1}`, `c${index + 1}`]),
          { cores: coresOf(blocks.map(coreOf)), stack: { layers }, floorplan: { weights } },
        );
        expect(verifyDesign(await designOf(spec))).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 40, endOnFailure: true });
  });
});

describe('a fixed outline', () => {
  const within = (width, height, cores, flows = []) =>
    specOf(flows, {
      cores: coresOf(cores),
      floorplan: { outline: { width: `${width} um`, height: `${height} um` } },
    });

  it('holds the cores, the routers and the via arrays', async () => {
    const design = await designOf({
      ...RENT,
      stack: { layers: 2 },
      floorplan: { outline: { width: '5.5 mm', height: '3.2 mm' } },
    });
    expect(design.outline).toEqual({ x: 0, y: 0, width: 5500, height: 3200 });
    expect(design.viaArrays.length).toBeGreaterThan(0);
  });

  it.each([
    [
      'a block that is too long',
      within(1000, 1000, [hard(1200, 10)]),
      /core c0 \(1.2 mm x 10 um\) does not fit/,
    ],
    [
      'too much area',
      within(1000, 1000, [hard(800, 800), hard(800, 800)]),
      /cover 1.28 mm2, but the outline has 1 mm2/,
    ],
    [
      'blocks that no packing fits',
      within(1000, 1000, [hard(600, 600), hard(600, 600)]),
      /no floorplan was found.*leaves out c\d/,
    ],
    [
      'a pin outside it',
      within(1000, 1000, [hard(600, 600, { position: { x: '0.5 mm', y: '0 mm' } })]),
      /at its pinned position/,
    ],
    [
      'no room for a router',
      within(
        1000,
        1000,
        range(4).map(() => hard(500, 500)),
        allToAll(4),
      ),
      /no room on layer 0 for router/,
    ],
    [
      'pins that clash',
      within(
        2000,
        2000,
        range(2).map(() => hard(600, 600, { position: { x: '0 mm', y: '0 mm' } })),
      ),
      /c0 and c1 are pinned to positions that overlap/,
    ],
  ])('refuses %s', async (_, spec, message) => {
    expect(await refusal(spec)).toMatchObject({
      kind: 'unmet',
      problems: [{ message: expect.stringMatching(message), location: {} }],
    });
  });

  it('has room beside a pinned core, and not only above it', async () => {
    const design = await planned(
      within(4000, 1200, [hard(2000, 1000, { position: { x: '0 mm', y: '0 mm' } }), hard(1000, 1000)]),
    );
    expect(design.cores[1].rect).toMatchObject({ x: 2000, y: 0 });
  });

  it('puts blocks that cannot share it on different layers', async () => {
    const spec = within(
      3600,
      3600,
      [hard(2000, 2000), hard(2000, 2000), hard(2800, 1400), hard(2800, 1400)],
      [
        ['c0', 'c1'],
        ['c2', 'c3'],
      ],
    );
    const { cores } = await planned({ ...spec, stack: { layers: 2 } });
    expect(cores[0].layer).not.toBe(cores[1].layer);
  });

  it('puts cores that are pinned to one position on different layers', async () => {
    const cores = coresOf([...range(2).map(() => ({ position: { x: '0 mm', y: '0 mm' } })), {}, {}]);
    const { cores: placed } = await planned(specOf([['c0', 'c1', 100]], { cores, stack: { layers: 2 } }));
    expect(placed[0].layer).not.toBe(placed[1].layer);
  });
});

describe('placement', () => {
  const STACKED = specOf(allToAll(8), {
    cores: coresOf(range(8).map((index) => ({ layer: index % 4 }))),
    stack: { layers: 4 },
  });

  it('lines via arrays up through the stack, with none on layer 0', async () => {
    const { viaArrays } = await designOf(STACKED, { set: ['network.topology=crossbar'] });
    const stacks = [...groupBy(viaArrays, ({ link }) => link).values()];
    expect(stacks.some(({ length }) => length > 1)).toBe(true);
    expect(
      stacks.filter((arrays) => new Set(arrays.map(({ rect }) => `${rect.x} ${rect.y}`)).size > 1),
    ).toEqual([]);
    expect(
      viaArrays.filter(({ layer, heightVariationUm }) => layer === 0 || heightVariationUm > 1 + 1e-9),
    ).toEqual([]);
  });

  it('keeps the one-way rule: no answer, no skipped layer, and arrays alike', async () => {
    const { cores, routers, links, viaArrays } = await designOf(STACKED, {
      set: ['stack.one_way_vertical_links=true'],
    });
    const nodes = byName([...cores, ...routers]);
    const vertical = links.filter(({ from, to }) => nodes.get(from).layer !== nodes.get(to).layer);
    expect(vertical).toHaveLength(viaArrays.length);
    expect(
      vertical.filter(({ from, to }) => vertical.some((other) => other.from === to && other.to === from)),
    ).toEqual([]);
    expect(new Set(viaArrays.map(({ rect }) => rect.width)).size).toBe(1);
  });

  it('reports a topology that breaks the one-way rule', async () => {
    const { problems } = await refusal(STACKED, {
      set: ['stack.one_way_vertical_links=true', 'network.topology=mesh'],
    });
    expect(problems[0].code).toBe('limit/one-way-vertical-links');
  });

  it('moves the cores less when displacement is penalised', async () => {
    const before = centres(await planned(RENT));
    const movement = async (weight) => {
      const after = centres(await designOf(RENT, { set: [`passes.placement.displacement=${weight}`] }));
      return sumOf(before, ([name, centre]) => geometry.manhattan(centre, after.get(name)));
    };
    expect(await movement(100)).toBeLessThan(0.5 * (await movement(0)));
  });

  it('plans again when the routers are large, and then too moves the cores less for a penalty', async () => {
    const tiny = {
      ...RENT,
      cores: Object.fromEntries(Object.keys(RENT.cores).map((name) => [name, { area: '4000 um2' }])),
    };
    const shares = (design) =>
      new Map(
        Array.from(centres(design), ([name, { x, y }]) => [
          name,
          { x: x / design.outline.width, y: y / design.outline.height },
        ]),
      );
    const before = shares(await planned(tiny));
    const [free, held] = await Promise.all(
      [0, 5].map((weight) => designOf(tiny, { set: [`passes.replan.displacement=${weight}`] })),
    );
    const movement = (design) =>
      sumOf(shares(design), ([name, place]) => geometry.manhattan(place, before.get(name)));
    expect(movement(held)).toBeLessThan(0.5 * movement(free));
    expect(held.metrics.unusedArea).toBeLessThan(0.15);
  });

  it('draws every block of a layer, and its heat', async () => {
    const { design, files } = await build(fixture('camera.yaml'));
    const picture = files.get('floorplan/layer1.svg');
    const blocks = geometry.blocksOf(design).filter(({ layer }) => layer === 1);
    expect(blocks.filter(({ name }) => !picture.includes(`<title>${name}`))).toEqual([]);
    expect(new Set(picture.match(/h-1z" fill="#\w+/g)).size).toBeGreaterThan(20);
  });
});
