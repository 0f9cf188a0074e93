import { z } from 'zod';
import { nameAmong, namedEntries, quantity } from './fields.js';
import type { SpecScope } from './scope.js';

export function tasksSchema({ cores, tasks }: SpecScope) {
  const transfer = z.strictObject({
    to: nameAmong('task', tasks).describe('The task that needs the data.'),
    volume: quantity('data size').describe('How much it is sent.'),
  });
  return namedEntries(
    z.strictObject({
      core: nameAmong('core', cores).describe(
        "The core that runs it. A core runs its tasks in the spec's order.",
      ),
      time: quantity('time', { allowZero: true }).describe('How long it computes.'),
      deadline: quantity('time')
        .optional()
        .describe('When it must have finished computing, from the start of the period.'),
      sends: z.array(transfer).default([]).describe('What it sends once it has finished.'),
    }),
  );
}
