import { describe, expect, it } from 'vitest';
import { HeatField, maxOf } from '../../compiler/index.js';
import { specSchema } from '../../compiler/spec/schema.js';
import { HOTSPOT_CASES } from '../support/hotspot.mjs';
import { designOf } from '../support/index.js';

const settingsOf = (thermal) => specSchema().parse({ name: 'x', cores: { a: {} }, thermal }).thermal;
const DIE = { x: 0, y: 0, width: 8000, height: 8000 };

describe('the thermal model', () => {
  it.each(HOTSPOT_CASES)('agrees with HotSpot on $name', async ({ name, spec, kelvins }) => {
    const { cores } = await designOf(spec);
    // HotSpot lumps the overhang of package P into a few nodes, so there it is only roughly right itself.
    expect(maxOf(cores.entries(), ([index, { kelvin }]) => Math.abs(kelvin - kelvins[index]))).toBeLessThan(
      name.endsWith('B') ? 1 : 2,
    );
  });

  it('gives resistances in series for even heat', () => {
    const field = new HeatField(
      settingsOf({ ambient: '300 K', spreader: { side: '1 mm' }, sink: { side: '1 mm' } }),
      2,
      DIE,
    );
    field.add({ rect: DIE, layer: 1, watts: 10 });
    const perArea = 7.9e-3 / 400 + 20e-6 / 4 + 200e-6 / 130 + 10e-6 / 1;
    expect(field.meanOver({ x: 100, y: 5000, width: 700, height: 900 }, 1)).toBeCloseTo(
      300 + 10 * (0.5 + perArea / 64e-6),
      6,
    );
  });

  it('has a fast estimate that is close, and that forgets a source taken away', () => {
    const block = { x: 1000, y: 3000, width: 2500, height: 2000 };
    const [full, fast] = [undefined, 8].map(
      (modes) => new HeatField(settingsOf({ ambient: '300 K' }), 2, DIE, modes),
    );
    for (const field of [full, fast]) field.add({ rect: block, layer: 1, watts: 3 });
    expect((fast.meanOver(block, 1) - 300) / (full.meanOver(block, 1) - 300)).toBeCloseTo(0.96, 1);
    fast.add({ rect: block, layer: 1, watts: -3 });
    expect(fast.meanOver(block, 1)).toBeCloseTo(300, 9);
  });
});
