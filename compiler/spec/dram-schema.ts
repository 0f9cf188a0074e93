import { z } from 'zod';
import { DRAM_POLICIES, MOST_QUEUED_REQUESTS } from '../accesses/dram/plan.js';
import { powerOfTwo, powerOfTwoBytes } from './component-schema.js';
import { quantity } from './fields.js';
import { clockName } from './port-schema.js';
import type { SpecScope } from './scope.js';

const clocks = z.int().min(1).max(64);

const explicitTiming = z.strictObject({
  clock: quantity('frequency').describe("The DRAM's clock, in whose cycles the other values are."),
  cl: clocks.describe('From a read command to its data.'),
  write_latency: clocks.describe('From a write command to its data.'),
  t_rcd: clocks.describe('From an activate to a read or a write.'),
  t_ccd: clocks.describe('Between two reads or writes.'),
  t_rp: clocks.describe("From a precharge to the bank's next activate."),
  t_wr: clocks.describe("From the end of a write's data to the precharge."),
});

export type DramTimingSpec = z.output<typeof explicitTiming>;

/** As in Chen, "Efficient Memory Access and Synchronization in NoC-based Many-core Processors". A clock is half the data rate. */
export const DRAM_PRESETS = {
  'ddr2-400': { clock: 200e6, cl: 3, write_latency: 2, t_rcd: 3, t_ccd: 2, t_rp: 3, t_wr: 3 },
  'ddr2-533': { clock: 800e6 / 3, cl: 4, write_latency: 3, t_rcd: 4, t_ccd: 2, t_rp: 4, t_wr: 4 },
  'ddr2-667': { clock: 1000e6 / 3, cl: 4, write_latency: 3, t_rcd: 4, t_ccd: 2, t_rp: 4, t_wr: 5 },
  'ddr2-800': { clock: 400e6, cl: 6, write_latency: 5, t_rcd: 6, t_ccd: 2, t_rp: 6, t_wr: 6 },
} as const satisfies Record<string, DramTimingSpec>;

const presetNames = Object.keys(DRAM_PRESETS) as (keyof typeof DRAM_PRESETS)[];

/** In seconds, for a DDR2 device of 1 Gbit. */
export const DDR2_REFRESH = { interval: 7.8e-6, t_rfc: 127.5e-9 } as const;

const explicitRefresh = z.strictObject({
  interval: quantity('time').describe('The mean time between two refreshes.'),
  t_rfc: quantity('time').describe('How long one takes.'),
});

const dramFields = z.strictObject({
  size: powerOfTwoBytes(2 ** 10, 2 ** 34)
    .prefault('64 MiB')
    .describe('What it holds: a power of two, of at most 2^24 lines.'),
  policy: z.enum(DRAM_POLICIES).default('round-trip').describe('Which waiting request is served next.'),
  banks: powerOfTwo(32).default(8).describe('A power of two. Consecutive lines lie in consecutive banks.'),
  queue: z.int().min(2).max(MOST_QUEUED_REQUESTS).default(8).describe('The requests that can wait in it.'),
  data_width: powerOfTwo(1024, 4)
    .default(64)
    .describe("The bits of the DRAM's data bus, which carries two words in each of its clocks."),
  timing: z
    .union([z.enum(presetNames), explicitTiming])
    .meta({ title: `${presetNames.join(', ')} or a map` })
    .default('ddr2-800')
    .describe(
      "A preset, or the DRAM's `clock` with `cl`, `write_latency`, `t_rcd`, `t_ccd`, `t_rp` and `t_wr` in cycles of it.",
    ),
  refresh: z
    .union([z.boolean(), explicitRefresh])
    .meta({ title: 'true, false or a map' })
    .optional()
    .describe(
      'True for one of 127.5 ns every 7.8 us, or the times `interval` and `t_rfc`. If left out, it is true with a preset and false otherwise.',
    ),
});

export function dramSchema(scope: SpecScope) {
  return dramFields.extend({
    clock: clockName(scope)
      .optional()
      .describe("One of `clocks`, on which the controller runs; the network's clock if left out."),
  });
}

export type DramSpec = z.output<ReturnType<typeof dramSchema>>;
