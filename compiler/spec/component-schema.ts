import { z } from 'zod';
import { LEAST_CYCLES, LONGEST_LINE_BYTES } from '../memory/structure.js';
import { type Component, REPLACEMENTS } from '../memory/types.js';
import { formatSize, parseBytes } from '../text/addresses.js';
import { bytes, reject } from './fields.js';

// A pinned memory design. What depends on a component's place, such as the word size there, is checked later.

const LARGEST_RAM = 2 ** 28;
export const WIDEST_WORD_BYTES = 128;

export function hexadecimal(value: bigint): string {
  return `0x${value.toString(16)}`;
}

export const address = bytes('an address, such as 0x8000_0000');

export function powerOfTwoBytes(least: number, most: number): z.ZodType<number, string | number> {
  const bounds = [least, most].map((bound) => formatSize(BigInt(bound))).join(' to ');
  return bytes(`a power of two from ${bounds}`).transform((size, context) => {
    const value = Number(size);
    if (value >= least && value <= most && Number.isInteger(Math.log2(value))) return value;
    const message = `${formatSize(size)} is not a power of two from ${bounds}`;
    return reject(context, { code: 'spec/out-of-range', message, remedy: 'round it to one' });
  });
}

export function powerOfTwo(most: number, least = 1): z.ZodType<number, number> {
  return z
    .int()
    .min(least)
    .max(most)
    .superRefine((value, context) => {
      if (Number.isInteger(Math.log2(value))) return;
      reject(context, {
        code: 'spec/out-of-range',
        message: `${value} is not a power of two`,
        remedy: 'round it to one',
      });
    })
    .meta({ title: `a power of two from ${least} to ${most}` });
}

/** Bytes with a sign, within the 32 bits that components change. */
const distance = z
  .union([z.string(), z.number()])
  .meta({ title: 'bytes, such as -64 B' })
  .transform((written, context) => {
    const [, sign, size] = /^\s*([+-]?)(.*)$/s.exec(String(written)) ?? [];
    const parsed = parseBytes(size);
    if (!('value' in parsed)) return reject(context, { code: 'spec/bad-quantity', ...parsed });
    if (parsed.value > 0n && parsed.value < 2n ** 32n)
      return Number(sign === '-' ? -parsed.value : parsed.value);
    return reject(context, {
      code: 'spec/out-of-range',
      message: 'this must be above zero and below 4 GiB in size',
      remedy: 'change it',
    });
  });

const cyclesFrom = (least: number): z.ZodType<number> => z.int().min(least).max(64).default(least);

const inner: z.ZodType<Component[]> = z.lazy(() => chainSchema).default([]);

const KINDS = {
  cache: z
    .strictObject({
      lines: powerOfTwo(2 ** 22),
      line: powerOfTwoBytes(2, LONGEST_LINE_BYTES),
      ways: powerOfTwo(64).default(1),
      replace: z.enum(REPLACEMENTS).default('lru'),
      write: z.enum(['back', 'through']).default('back'),
      cycles: cyclesFrom(LEAST_CYCLES.cache),
    })
    .transform(({ lines, line, ...rest }): Component => ({ kind: 'cache', lines, lineBytes: line, ...rest })),
  scratchpad: z
    .strictObject({
      size: powerOfTwoBytes(2, LARGEST_RAM),
      base: address.prefault(0),
      cycles: cyclesFrom(LEAST_CYCLES.scratchpad),
    })
    .transform(
      ({ size, base, cycles }): Component => ({
        kind: 'scratchpad',
        bytes: size,
        base: hexadecimal(base),
        cycles,
      }),
    ),
  prefetch: z
    .strictObject({ stride: distance })
    .transform(({ stride }): Component => ({ kind: 'prefetch', stride })),
  split: z
    .strictObject({ at: address, low: inner, high: inner })
    .transform(({ at, low, high }): Component => ({ kind: 'split', at: hexadecimal(at), low, high })),
  offset: z
    .strictObject({ by: distance, inner })
    .transform((own): Component => ({ kind: 'offset', amount: own.by, inner: own.inner })),
  xor: z
    .strictObject({ mask: distance, inner })
    .transform((own): Component => ({ kind: 'xor', amount: own.mask >>> 0, inner: own.inner })),
  rotate: z
    .strictObject({ by: z.int().min(-31).max(31), inner })
    .transform((own): Component => ({ kind: 'rotate', amount: own.by, inner: own.inner })),
  plugin: z
    .looseObject({ name: z.string() })
    .transform(({ name, ...options }): Component => ({ kind: 'plugin', name, options })),
  adapter: z
    .strictObject({ word: powerOfTwoBytes(1, WIDEST_WORD_BYTES) })
    .transform(({ word }): Component => ({ kind: 'adapter', wordBytes: word })),
};

const component = z
  .strictObject(KINDS)
  .partial()
  .transform((written, context) => {
    const given = Object.values(written);
    if (given.length === 1) return given[0];
    const remedy = `make each a list entry of its own, with one of: ${Object.keys(KINDS).join(', ')}`;
    return reject(context, {
      code: 'spec/conflict',
      message: `this entry holds ${given.length} components`,
      remedy,
    });
  });

export const chainSchema: z.ZodType<Component[]> = z.array(component).max(32);
