import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { leastBy, range } from '../../compiler/index.js';
import { BufferOptimiser, REPEATER_SIZES } from '../../compiler/models/technology/buffering.js';
import { PROFILES } from '../../compiler/models/technology/profiles.js';
import {
  fitRepeater,
  inputCapacitance,
  outputSlew,
  repeaterArea,
  repeaterDelay,
  repeaterLeakage,
} from '../../compiler/models/technology/repeater.js';
import { heightVariationUm, sizeViaArray } from '../../compiler/models/technology/via-array.js';
import { parasiticsOf, resistivityOhmM } from '../../compiler/models/technology/wire.js';
import {
  build,
  designOf,
  expectWorkingRtl,
  itSimulates,
  refusal,
  scratch,
  specOf,
} from '../support/index.js';

const NODE = PROFILES['65nm'];
const line = (lengthUm, rest = {}) => ({ lengthUm, vias: 0, inputSlewNs: 0.05, ...rest });
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe('the repeater model', () => {
  it.each([
    ['65nm', [0.088565, 0.13025, 0.0066, 78.327, 2.389]],
    ['90nm', [0.112755, 0.166625, 0.009, 53.4275, 3.51]],
  ])('gives the worked figures at %s', (node, expected) => {
    const { repeater } = PROFILES[node];
    const timing = [repeaterDelay, outputSlew].map((model) => model(repeater, 2, 0.1, 0.1));
    expect([
      ...timing,
      ...[inputCapacitance, repeaterLeakage, repeaterArea].map((model) => model(repeater, 2)),
    ]).toEqual(close(expected, 6));
  });

  const samplesOf = (repeater, slews = [0.01, 0.1, 0.3, 0.6]) => ({
    timing: [1, 4].flatMap((nmos_um) =>
      slews.flatMap((input_slew_ns) =>
        [0.01, 0.2].map((load_pf) => ({
          nmos_um,
          input_slew_ns,
          load_pf,
          delay_ns: repeaterDelay(repeater, nmos_um, input_slew_ns, load_pf),
          output_slew_ns: outputSlew(repeater, nmos_um, input_slew_ns, load_pf),
        })),
      ),
    ),
    cells: [1, 2, 4].map((nmos_um) => ({
      nmos_um,
      input_pf: inputCapacitance(repeater, nmos_um),
      nmos_leakage_nw: repeater.nmos_leakage_nw[0] + repeater.nmos_leakage_nw[1] * nmos_um,
      pmos_leakage_nw: repeater.pmos_leakage_nw[0] + repeater.pmos_leakage_nw[1] * 2 * nmos_um,
      area_um2: repeaterArea(repeater, nmos_um),
    })),
  });

  it('is recovered from samples by regression', () => {
    const { repeater } = PROFILES['90nm'];
    const fitted = fitRepeater(samplesOf(repeater));
    expect(Object.values(fitted).flat()).toEqual(
      close(
        Object.keys(fitted).flatMap((key) => repeater[key]),
        8,
      ),
    );
  });

  it('is fitted to the samples of a profile, if they are enough', async () => {
    const watts = async (technology) =>
      (await designOf(specOf([['a', 'b']], { technology }))).metrics.linkWatts;
    const { repeater } = PROFILES['90nm'];
    const { source: _, extrapolated: __, ...coefficients } = repeater;
    expect(await watts({ repeater_samples: samplesOf(repeater) })).toBeCloseTo(
      await watts({ repeater: coefficients }),
      12,
    );
    await expect(watts({ repeater_samples: samplesOf(repeater, [0.1]) })).rejects.toThrow(/do not settle/);
  });
});

describe('the wire model', () => {
  const optimiser = new BufferOptimiser(NODE);

  it('has resistance from scattering and from the barrier', () => {
    expect([100, 200].map((width) => 1e8 * resistivityOhmM(width))).toEqual(close([3.232, 2.717], 3));
    expect(parasiticsOf(NODE.wire).kohm).toBeGreaterThan(parasiticsOf({ ...NODE.wire, barrier_nm: 0 }).kohm);
  });

  it('gives the published 70 nm wire', () => {
    const { kohm, groundPf, couplingPf } = parasiticsOf(PROFILES['70nm'].wire);
    expect([(1e6 * kohm) / 46, (1e6 * (groundPf + 2 * couplingPf)) / 192.5]).toEqual(close([1, 1], 1.3));
  });

  it('hands a slow edge on from stage to stage', () => {
    const added = (count) => {
      const delayAt = (inputSlewNs) =>
        optimiser.price(line(1000 * count, { inputSlewNs }), count, 10).delayNs;
      return delayAt(0.4) - delayAt(0.02);
    };
    expect(added(1)).toBeGreaterThan(0);
    expect(added(2)).toBeGreaterThan(1.05 * added(1));
  });

  it.each([500, 5000, 12_000])('buffers %d um as well as an exhaustive search', (lengthUm) => {
    const { least, most } = REPEATER_SIZES;
    const all = range(32).flatMap((count) =>
      range(401).map((step) =>
        optimiser.price(line(lengthUm), count + 1, least * (most / least) ** (step / 400)),
      ),
    );
    const fastest = leastBy(all, ({ delayNs }) => delayNs);
    expect(optimiser.fastest(line(lengthUm)).delayNs / fastest.delayNs).toBeCloseTo(1, 3);
    const frugal = leastBy(
      all.filter(({ delayNs }) => delayNs <= 1.3 * fastest.delayNs),
      ({ joulesPerBit }) => joulesPerBit,
    );
    expect(
      optimiser.leastPower(line(lengthUm), 1.3 * fastest.delayNs).joulesPerBit / frugal.joulesPerBit,
    ).toBeCloseTo(1, 2);
  });

  it('makes the delay of long wires nearly linear in their length', () => {
    expect(optimiser.fastest(line(20_000)).delayNs / optimiser.fastest(line(10_000)).delayNs).toBeCloseTo(
      2,
      1,
    );
  });

  it('trades delay for power along a frontier', () => {
    const { delayNs, joulesPerBit } = optimiser.fastest(line(5000));
    const savings = [1.02, 1.1, 1.5].map(
      (slack) => 1 - optimiser.leastPower(line(5000), slack * delayNs).joulesPerBit / joulesPerBit,
    );
    expect(savings[0]).toBeGreaterThan(0.05);
    expect(savings).toEqual([...new Set(savings)].sort());
  });

  it('is faster and cheaper with double spacing, on a wider bus', () => {
    const spaced = new BufferOptimiser(NODE, 'double-spacing');
    const [single, double] = [optimiser, spaced].map((each) => each.price(line(5000), 3, 20));
    expect(double.delayNs).toBeLessThan(single.delayNs);
    expect(double.joulesPerBit).toBeLessThan(single.joulesPerBit);
    expect([
      spaced.parasitics.couplingPf / optimiser.parasitics.couplingPf,
      spaced.parasitics.pitchUm / optimiser.parasitics.pitchUm,
    ]).toEqual(close([0.5, 1.5], 9));
  });

  it('charges a few percent for three vias on 8 mm', () => {
    const yan = new BufferOptimiser(PROFILES['70nm']);
    const [flat, stacked] = [0, 3].map((vias) => yan.price(line(8000, { vias }), 3, 30));
    expect(stacked.joulesPerBit / flat.joulesPerBit).toBeCloseTo(1.04, 1.5);
    expect(stacked.delayNs / flat.delayNs).toBeCloseTo(1.04, 1.5);
  });
});

describe('long links', () => {
  const far = (rest) =>
    specOf(
      [
        ['a', 'b'],
        ['a', 'c'],
        ['b', 'c'],
      ],
      { cores: { a: { area: '100 mm2' }, b: { area: '100 mm2' } }, ...rest },
    );

  it('get just enough stages that no stretch misses the clock', async () => {
    const reach = new BufferOptimiser(NODE).reachUm(line(0), 0.5 / 3);
    const { links } = await designOf(far({ clock: '3 GHz' }));
    expect(links.some(({ stages }) => stages > 0)).toBe(true);
    expect(links.map(({ stages }) => stages)).toEqual(
      links.map(({ lengthUm }) => Math.ceil(lengthUm / reach) - 1),
    );
    expect((await designOf(far({ clock: '200 MHz' }))).links.every(({ stages }) => stages === 0)).toBe(true);
  });

  itSimulates('still move a beat every cycle', async () => {
    await expectWorkingRtl(await build(far({ clock: '4 GHz' })));
  });

  it('are refused when no wire can meet the clock', async () => {
    expect(await refusal(far({ clock: '100 GHz' }))).toMatchObject({
      kind: 'unmet',
      problems: [{ code: 'limit/clock' }],
    });
  });
});

describe('via arrays', () => {
  it.each([
    [65, 1.142, 1.372],
    [137, 1.372, 1.651],
    [233, 1.603, 1.858],
    [204, 1.551, 1.821],
    [332, 1.741, 1.992],
    [306, 1.697, 1.961],
    [434, 1.821, 2.107],
    [209, 1.551, 1.821],
  ])('of %d wires vary in height as published, one way and both ways', (wires, oneWay, twoWay) => {
    const variations = [wires, 2 * wires].map((count) => heightVariationUm(Math.ceil(Math.sqrt(count)), 10));
    expect(variations).toEqual(close([oneWay, twoWay], 2.7));
  });

  it('are spread until the variation is tolerable', () => {
    const [oneWay, twoWay] = [113, 226].map((wires) => sizeViaArray(wires, 1, 10));
    expect([oneWay.pitchUm, twoWay.pitchUm]).toEqual(close([14.58, 21.21], 2));
    expect((twoWay.widthUm / oneWay.widthUm) ** 2).toBeCloseTo(4.5, 1);
    expect(sizeViaArray(4, 1, 10)).toMatchObject({ pitchUm: 10, heightVariationUm: 0 });
  });
});

describe('profiles', () => {
  const PAIR = specOf([['a', 'b']], { stack: { layers: 2 } });

  it('say where their figures come from, and which are extrapolated', async () => {
    const { design, files } = await build({ ...PAIR, technology: '45nm' });
    expect(design.origins.map(({ extrapolated }) => extrapolated)).toEqual([true, true, false, true]);
    expect(files.get('report.html')).toContain('Carloni');
  });

  it('come from a file beside the spec, which the design then holds', async () => {
    const design = await designOf({ ...PAIR, technology: 'technology.yaml' }, { file: 'fixtures/any.yaml' });
    expect(design.viaArrays[0].pitchUm).toBe(20);
    expect(design.origins[1]).toEqual({
      part: 'thin-metal wire',
      source: 'an invented intermediate layer',
      extrapolated: true,
    });
    expect(design.build.spec.technology.supply_volts).toBe(1.1);
  });

  it.each([
    ['wire:\n  widht_nm: 1', /unknown key "widht_nm"/, 2],
    ['via: {}\nwire: { width_nm: 20, barrier_nm: 10 }', /leaves no copper/, 2],
  ])('have their mistakes placed in their own file: %j', async (text, message, line) => {
    const folder = scratch({ 'mine.yaml': text });
    const { problems } = await refusal(
      { ...PAIR, technology: 'mine.yaml' },
      { file: join(folder, 'spec.yaml') },
    );
    expect(problems).toMatchObject([
      { message: expect.stringMatching(message), location: { file: join(folder, 'mine.yaml'), line } },
    ]);
  });

  it.each([
    ['66nm', /no built-in technology/],
    ['absent.yaml', /cannot read/],
  ])('refuse %s', async (technology, message) => {
    expect(await refusal({ ...PAIR, technology })).toMatchObject({
      kind: 'input',
      problems: [{ message: expect.stringMatching(message), location: {} }],
    });
  });
});
