import { z } from 'zod';
import { didYouMean } from '../diagnostics/wording.js';
import { parseBytes } from '../text/addresses.js';
import { type Dimension, exampleOf, formatQuantity, oneOf, parseQuantity } from '../text/units.js';

const LONGEST_NAME = 100;

/** Reports a mistake from inside a schema, with the code and remedy that diagnostics carry. */
export function reject(
  context: z.RefinementCtx,
  problem: { code: string; message: string; remedy: string; path?: (string | number)[] },
): never {
  const { code, message, remedy, path } = problem;
  context.addIssue({ code: 'custom', message, path, params: { code, remedy } });
  return z.NEVER;
}

/** Reports a key that only some maps of a schema need, in the words used for one that all need. */
export function rejectMissing(context: z.RefinementCtx, key: string, expected: string): void {
  context.addIssue({ code: 'custom', message: expected, path: [key], params: { isMissing: true } });
}

// Wide enough for any chip, and narrow enough that no product of two values overflows or vanishes.
const SANE_RANGE: Record<Dimension, [number, number]> = {
  bandwidth: [1e-6, 1e18],
  frequency: [1, 1e12],
  length: [1e-3, 1e7],
  area: [1e-6, 1e14],
  power: [1e-15, 1e6],
  energy: [1e-18, 1e6],
  temperature: [1, 1000],
  'thermal resistance': [1e-6, 1e6],
  conductivity: [1e-9, 1],
  'data size': [1, 1e18],
  time: [1e-15, 1e6],
};

/** A number with a unit, read into bit/s, Hz, um, um2 or W. */
export function quantity(
  dimension: Dimension,
  { allowZero = false, allowNegative = false } = {},
): z.ZodType<number, string | number> {
  const example = exampleOf(dimension);
  const [least, most] = SANE_RANGE[dimension];
  const written = z
    .union([z.string(), z.number()])
    .meta({ title: `${oneOf(dimension)}, such as ${example}` });
  return written.transform((text, context) => {
    const parsed = text === 0 ? { value: 0 } : parseQuantity(String(text), dimension);
    if (!('value' in parsed)) return reject(context, { code: 'spec/bad-quantity', ...parsed });
    const { value } = parsed;
    const size = allowNegative ? Math.abs(value) : value;
    if ((size >= least && size <= most) || (value === 0 && allowZero)) return value;
    const bounds = `${formatQuantity(least, dimension)} and ${formatQuantity(most, dimension)}`;
    const rule =
      size > 0 ? `must lie between ${bounds}` : allowZero ? 'cannot be negative' : 'must be above zero';
    const remedy = `write, for example, ${example}`;
    return reject(context, {
      code: 'spec/out-of-range',
      message: `this ${dimension} ${rule}, but is ${text}`,
      remedy,
    });
  });
}

export function nameFault(text: string): string | undefined {
  if (text.trim() === '') return 'a name cannot be empty';
  if (text.length > LONGEST_NAME) return `a name can have at most ${LONGEST_NAME} characters`;
  return /[\p{Cc}\p{Zl}\p{Zp}]/u.test(text)
    ? 'a name cannot hold line breaks or control characters'
    : undefined;
}

/** Any one-line text. YAML reads `7` as a number and `true` as a boolean, which people mean as names too. */
export const name: z.ZodType<string, string | number | boolean> = z
  .union([z.string(), z.number(), z.boolean()])
  .meta({ title: 'a name' })
  .transform((written, context) => {
    const message = nameFault(String(written));
    return message
      ? reject(context, { code: 'spec/bad-name', message, remedy: 'rename it' })
      : String(written);
  });

/** A name that must be among `known`, when that is given. */
export function nameAmong(what: string, known?: ReadonlySet<string>): typeof name {
  return name.transform((text, context) => {
    if (!known || known.has(text)) return text;
    const message = `there is no ${what} named "${text}"`;
    return reject(context, { code: `spec/unknown-${what}`, message, remedy: didYouMean(text, known) });
  });
}

/** A map of settings that may be left out, or written with no value. */
export function section<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> {
  return z.preprocess((written) => written ?? {}, schema).prefault({});
}

/** Likewise, but absent if its key is. */
export function presence<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema>>> {
  return z.preprocess((written) => (written === null ? {} : written), schema).optional();
}

export const nameKey = z.string().superRefine((text, context) => {
  const message = nameFault(text);
  if (message) reject(context, { code: 'spec/bad-name', message, remedy: 'rename it' });
});

/** A map from names that the user chooses. */
export function namedEntries<Schema extends z.ZodType>(
  entry: Schema,
): z.ZodType<Record<string, z.output<Schema>>> {
  return z.record(nameKey, section(entry));
}

export const point = z.strictObject({
  x: quantity('length', { allowZero: true }),
  y: quantity('length', { allowZero: true }),
});

export const weight = z.number().min(0).max(1e6);

export function someAboveZero(weights: Record<string, number>, context: z.RefinementCtx): void {
  if (Object.values(weights).some((value) => value > 0)) return;
  reject(context, {
    code: 'spec/out-of-range',
    message: 'all the weights are zero',
    remedy: 'raise at least one',
  });
}

/** An address or a size, read exactly. */
export function bytes(title: string): z.ZodType<bigint, string | number> {
  const written = z.union([z.string(), z.number()]).meta({ title });
  return written.transform((text, context) => {
    // The YAML reader hands whole numbers beyond 53 bits over as text, so such a number was written as a float.
    const isRounded = typeof text === 'number' && !Number.isSafeInteger(text) && Number.isInteger(text);
    const parsed = parseBytes(isRounded ? text.toExponential() : String(text));
    return 'value' in parsed ? parsed.value : reject(context, { code: 'spec/bad-quantity', ...parsed });
  });
}

/** One goal by name, or a map of weights. Either becomes a weight for every goal. */
export function objectiveAmong<const Goal extends string>(...goals: Goal[]): z.ZodType<Record<Goal, number>> {
  const byGoal = <Value>(valueFor: (goal: Goal) => Value): Record<string, Value> =>
    Object.fromEntries(goals.map((goal) => [goal, valueFor(goal)]));
  const named = z.enum(goals).transform((chosen) => byGoal((goal) => Number(goal === chosen)));
  const weights = z.strictObject(byGoal(() => weight.default(0))).superRefine(someAboveZero);
  const title = `${goals.join(', ')} or a map of weights`;
  return z.union([named, weights]).meta({ title }) as z.ZodType<Record<Goal, number>>;
}
