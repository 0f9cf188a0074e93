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

  it('have the same checkers whatever their design, so that ccache compiles those once', async () => {
    const texts = new Map();
    for (const seed of [2, 3, 4, 12, 14]) {
      const { spec } = mixedSpec(new Random(seed, 'mixed'));
      const { files } = await build(spec, {
        hdl: ['verilog'],
        set: ['passes.memory.steps=0', 'passes.report.comparison=false'],
      });
      for (const [path, text] of files) {
        const [name] = /\w+_bench\.(h|cpp)$/.exec(path) ?? [];
        if (name) texts.set(name, (texts.get(name) ?? new Set()).add(text));
      }
    }
    expect(Array.from(texts.values(), ({ size }) => size)).toEqual([1, 1, 1, 1, 1, 1, 1]);
  });

  // A slice of the benchmark `random`, in which a seed gives the same spec.
  itSimulates.each([
    [2, 'verilator', 'verilog'],
    [4, 'verilator', 'verilog'],
    [8, 'verilator', 'verilog'],
    [311, 'verilator', 'verilog'],
    [20, 'ghdl', 'vhdl'],
  ])('that mix features give RTL that works: seed %i under %s', async (seed, simulator, hdl) => {
    const { spec } = mixedSpec(new Random(seed, 'mixed'));
    await verifyRtl(await build(spec, { seed, hdl: [hdl] }), [simulator]);
  });
});
