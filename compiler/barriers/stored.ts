import { z } from 'zod';
import { type Barrier, SCHEMES } from './types.js';

export const storedBarrier: z.ZodType<Barrier> = z.looseObject({
  name: z.string(),
  scheme: z.enum(SCHEMES),
  members: z.array(z.looseObject({ core: z.string(), router: z.string() })),
  master: z.string().optional(),
  acquires: z.array(z.looseObject({ link: z.string(), after: z.array(z.string()) })),
  releases: z.array(z.string()),
});
