import { fields, type SpecScope, z } from '../../../compiler/index.js';
import { TURN_MODELS } from './problem.js';

export function meshOptions({ cores }: SpecScope) {
  const index = z.int().min(0);
  const tile = z.array(index).min(2).max(3);
  const byCore = <Value extends z.ZodType>(value: Value) =>
    z.record(fields.nameAmong('core', cores) as z.ZodType<string, string>, value).default({});
  return z.strictObject({
    rows: z.int().min(1).max(128).optional().describe('If left out, as few as hold the cores.'),
    columns: z.int().min(1).max(128).optional().describe('If left out, as few as hold the cores.'),
    prune: z.boolean().default(false).describe('Leaves out the links and routers that no flow uses.'),
    routing: z.enum(TURN_MODELS).default('xy').describe('The turns that routes may take within a layer.'),
    link_bandwidth: fields
      .quantity('bandwidth')
      .optional()
      .describe('The most that the mapping may put on a link. If left out, links are widened as needed.'),
    mapper: z
      .enum(['auto', 'annealing', 'branch-and-bound'])
      .default('auto')
      .describe('`auto` anneals, and on a small mesh then tries to prove the result.'),
    queue_limit: z
      .int()
      .min(1)
      .default(200_000)
      .describe('Waiting nodes beyond which branch and bound drops the less promising.'),
    tiles: byCore(tile).describe(
      'Preplaces cores, each `NAME: [column, row]` or `[column, row, layer]`. For a large core, its lower left tile.',
    ),
    spans: byCore(z.tuple([z.int().min(1), z.int().min(1)])).describe(
      'Cores that cover several tiles, each `NAME: [columns, rows]`.',
    ),
    blocked: z.array(tile).default([]).describe('Tiles that hold no core. Their routers remain.'),
  });
}

export type MeshOptions = z.output<ReturnType<typeof meshOptions>>;
