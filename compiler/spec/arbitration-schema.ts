import { z } from 'zod';
import { isRecord } from '../support/collections.js';
import { reject } from './fields.js';

export const POLICIES = ['round-robin', 'oldest-first', 'round-trip', 'priority'] as const;
export type Policy = (typeof POLICIES)[number];

const PRIORITY_KEYS = [
  'starvation_guard',
  'router_cycles',
  'bypass_cycles',
  'late_responses',
  'idle_banks',
] as const;

/** Settings that `true` asks for with their defaults, and `false` leaves out. */
function switchable<Shape extends z.ZodRawShape>(shape: Shape) {
  const settings = z.strictObject(shape).optional();
  return z
    .preprocess((written) => (written === true ? {} : written === false ? undefined : written), settings)
    .optional();
}

const settings = z.strictObject({
  policy: z
    .enum(POLICIES)
    .default('round-robin')
    .describe('Which packet [goes first](arbitration.md) at a router.'),
  age_bits: z
    .int()
    .min(4)
    .max(24)
    .default(12)
    .describe('The width of the age that travels with every beat. It saturates.'),
  look_ahead: z
    .int()
    .min(0)
    .max(3)
    .default(3)
    .describe(
      "Routers ahead whose buffers count towards a predicted wait, for `round-trip` and for a DRAM's scheduler.",
    ),
  starvation_guard: z
    .union([z.int().min(0), z.literal(false)])
    .meta({ title: 'a number of cycles, or false' })
    .optional()
    .describe(
      'For `priority`: a normal packet that is older by more than so many cycles beats an urgent one. 256 if left out.',
    ),
  router_cycles: z
    .int()
    .min(1)
    .max(15)
    .optional()
    .describe('For `priority`: the cycles that a normal beat spends in each router. 1 if left out.'),
  bypass_cycles: z
    .int()
    .min(1)
    .max(15)
    .optional()
    .describe(
      'For `priority`: the same for an urgent beat. 2 if left out, or `router_cycles` if that is less.',
    ),
  late_responses: switchable({
    factor: z
      .number()
      .min(0.25)
      .max(4)
      .default(1.2)
      .describe("A reply is late beyond this multiple of its requester's mean round trip."),
    period: z
      .int()
      .min(64)
      .max(2 ** 24)
      .default(2000)
      .describe('Cycles between two messages with that threshold to each memory.'),
  }).describe('For `priority`: memories mark late replies as urgent. `true` takes the defaults.'),
  idle_banks: switchable({
    window: z
      .int()
      .min(1)
      .max(65_535)
      .default(200)
      .describe('Cycles after a request for which its requester takes the bank to be busy.'),
  }).describe('For `priority`: requesters mark requests to idle banks as urgent. `true` takes the defaults.'),
});

type Settings = z.output<typeof settings>;

function checkSettings(own: Settings, context: z.RefinementCtx): void {
  const conflict = (key: string, message: string, remedy: string): void =>
    reject(context, { code: 'spec/conflict', message, remedy, path: [key] });
  for (const key of own.policy === 'priority' ? [] : PRIORITY_KEYS) {
    if (own[key] !== undefined)
      conflict(
        key,
        `${key} is for the policy priority, and this is ${own.policy}`,
        'remove it, or write policy: priority',
      );
  }
  if ((own.bypass_cycles ?? 1) > (own.router_cycles ?? 1))
    conflict(
      'bypass_cycles',
      'a bypass cannot be slower than the router',
      'lower it, or raise router_cycles',
    );
  if (Number(own.starvation_guard) >= 2 ** own.age_bits - 1)
    conflict(
      'starvation_guard',
      `no age of ${own.age_bits} bits is older by more than this`,
      'lower it, or raise age_bits',
    );
}

export const arbitrationSchema = z
  .preprocess(
    (written) => (isRecord(written) ? written : { policy: written ?? undefined }),
    settings.superRefine(checkSettings),
  )
  .prefault({})
  .describe('The name of a [policy](arbitration.md), or a map of `policy` and its settings.');
