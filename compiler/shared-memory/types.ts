import { z } from 'zod';
import { NAME, SYSTEM_WINDOW } from './microcode/format.js';

/** What a read or a write in one window of the address space does. */
export interface Command {
  name: string;
  window: number;
  isWrite: boolean;
}

export interface Microprogram {
  /** Each as 16 hexadecimal digits. */
  instructions: string[];
  commands: Command[];
}

/** One address space over the local memories of some cores. The flows between them have an `exchange`. */
export interface SharedMemory {
  /** In the order of their numbers. */
  nodes: string[];
  /** Of each local memory, and of its part that starts out shared. */
  bytes: number;
  sharedBytes: number;
  pageBytes: number;
  sparePages: number;
  /** The room for microinstructions in local memory, and in the control store. */
  programRoom: number;
  storeRoom: number;
  idBits: number;
  /** Once it is assembled. */
  microprogram?: Microprogram;
}

export const MOST_NODES = 128;

const power = (least: number, most: number): z.ZodType<number> =>
  z
    .int()
    .min(least)
    .max(most)
    .refine((value) => Number.isInteger(Math.log2(value)), 'a power of two');

export const storedSharedMemory: z.ZodType<SharedMemory> = z.looseObject({
  nodes: z.array(z.string()).min(1).max(MOST_NODES),
  bytes: power(2 ** 12, 2 ** 20),
  sharedBytes: power(2 ** 6, 2 ** 19),
  pageBytes: power(2 ** 6, 2 ** 16),
  sparePages: z.int().min(0),
  programRoom: power(128, 512),
  storeRoom: power(8, 512),
  idBits: z.int().min(1).max(16),
  microprogram: z
    .looseObject({
      instructions: z.array(z.string().regex(/^[0-9a-f]{16}$/)),
      commands: z.array(
        z.looseObject({
          name: z.string().regex(NAME),
          window: z
            .int()
            .min(0)
            .max(SYSTEM_WINDOW - 1),
          isWrite: z.boolean(),
        }),
      ),
    })
    .optional(),
});
