import { z } from 'zod';
import { MOST_NODES } from '../shared-memory/types.js';
import { coresField } from './barrier-schema.js';
import { powerOfTwo, powerOfTwoBytes } from './component-schema.js';
import { quantity, reject } from './fields.js';
import type { SpecScope } from './scope.js';

function checkCount(nodes: string[], context: z.RefinementCtx): void {
  if (nodes.length >= 1 && nodes.length <= MOST_NODES) return;
  const message = `a shared memory has 1 to ${MOST_NODES} nodes, and these are ${nodes.length}`;
  reject(context, { code: 'spec/out-of-range', message, remedy: 'name other cores' });
}

export function sharedMemorySchema(scope: SpecScope) {
  return z.strictObject({
    nodes: coresField(scope, checkCount)
      .prefault('*')
      .describe("The cores that get a local memory and a controller, written as a barrier's `cores` are."),
    size: powerOfTwoBytes(2 ** 12, 2 ** 20)
      .prefault('16 KiB')
      .describe('Of each local memory: a power of two.'),
    shared: powerOfTwoBytes(2 ** 6, 2 ** 19)
      .optional()
      .describe('The top part of each memory that is shared after reset; half if left out.'),
    page: powerOfTwoBytes(2 ** 6, 2 ** 16)
      .prefault('1 KiB')
      .describe('What one entry of a page table maps.'),
    spare_pages: z
      .int()
      .min(0)
      .max(4096)
      .default(16)
      .describe('Entries of each table that start out unmapped.'),
    microcode: z
      .string()
      .min(1)
      .optional()
      .describe('A [microprogram](microcode.md), relative to the spec; the stock one if left out.'),
    program_room: powerOfTwo(512, 128)
      .default(256)
      .describe('Microinstructions that each local memory keeps room for, at 8 bytes each.'),
    control_store: powerOfTwo(512, 8).default(128).describe('Microinstructions that a control store holds.'),
    id_width: z.int().min(1).max(16).default(4).describe('Bits of the AXI IDs.'),
    bandwidth: quantity('bandwidth')
      .prefault('10 MB/s')
      .describe('What each node reads and writes in all the others together, for sizing the network.'),
    burst: z.int().min(1).max(256).default(4).describe('The usual words in such an access.'),
  });
}
