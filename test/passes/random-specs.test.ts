import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random, verifyDesign } from '../../compiler/index.js';
import { verifyRtl } from '../../compiler/testing.js';
import { anySpec, anySpecWithSpares } from '../support/arbitraries.js';
import { build, itSimulates } from '../support/index.js';
import { mixedSpec } from '../support/mixed-specs.mjs';

const TOPOLOGIES = [
  'auto',
  'rip-up',
  'mesh',
  { method: 'mesh', prune: true },
  'crossbar',
  'steiner',
  'simulated-allocation',
  { method: 'constraint-driven', lower_bound: false },
  'cmp-aware',
  'point-to-point',
];

describe('random specs', () => {
  it('all build, and pass the verifier once saved and read back', async () => {
    const property = fc.asyncProperty(anySpec(TOPOLOGIES), async (spec) => {
      const { files } = await build(spec, { stopAfter: 'hardware' });
      expect(verifyDesign(JSON.parse(files.get('design.json')))).toEqual([]);
    });
    await fc.assert(property, { seed: 3, numRuns: 120, endOnFailure: true });
  });

  it('all build for any target, with spares and route sets', async () => {
    const property = fc.asyncProperty(anySpecWithSpares(8), async (spec) => {
      const { files } = await build(spec, { hdl: ['verilog'] });
      expect(verifyDesign(JSON.parse(files.get('design.json')))).toEqual([]);
    });
    await fc.assert(property, { seed: 6, numRuns: 25, endOnFailure: true });
  });

  // A slice of the benchmark `random`, in which a seed gives the same spec.
  itSimulates.each([2, 4, 8, 20])(
    'that mix features give RTL that is lint-clean and works (seed %i)',
    async (seed) => {
      const built = await build(mixedSpec(new Random(seed, 'mixed')).spec, { seed, hdl: ['verilog'] });
      await verifyRtl(built, ['verilator']);
    },
  );
});
