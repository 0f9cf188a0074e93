import { z } from 'zod';
import { powerOfTwo, powerOfTwoBytes } from './component-schema.js';

export const accessesSchema = z.strictObject({
  line_words: powerOfTwo(32)
    .default(8)
    .describe('The words of `network.data_width` bits that one access reads or writes.'),
  outstanding: z
    .int()
    .min(1)
    .max(64)
    .default(4)
    .describe('The accesses that a core can have under way, each with a tag of its own.'),
  read_share: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('The share of the accesses that are reads, for sizing the network.'),
});

export const ramSchema = z.strictObject({
  size: powerOfTwoBytes(2 ** 8, 2 ** 22)
    .prefault('4 KiB')
    .describe('What it holds: a power of two.'),
});
