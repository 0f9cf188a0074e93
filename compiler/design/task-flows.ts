import { NocsmithError } from '../diagnostics/problem.js';
import type { Spec } from '../spec/schema.js';
import { entryOf, maxOf } from '../support/collections.js';

/** A flow for each pair of cores whose tasks exchange data, unless the spec lists one: the volume over the period. */
export function flowsOfTasks({ tasks, flows, period }: Spec): Spec['flows'] {
  const listed = new Set(flows.filter(({ to }) => to.length === 1).map(({ from, to }) => `${from}\n${to}`));
  const volumes = new Map<string, { from: string; to: string[]; bits: number }>();
  for (const { core: from, sends } of Object.values(tasks)) {
    for (const { to: task, volume } of sends) {
      const to = tasks[task].core;
      if (from !== to && !listed.has(`${from}\n${to}`))
        entryOf(volumes, `${from}\n${to}`, () => ({ from, to: [to], bits: 0 })).bits += volume;
    }
  }
  const seconds = period ?? maxOf(Object.values(tasks), ({ deadline = 0 }) => deadline);
  if (seconds > 0 || volumes.size === 0)
    return Array.from(volumes.values(), ({ from, to, bits }) => ({ from, to, bandwidth: bits / seconds }));
  throw new NocsmithError('input', {
    code: 'spec/missing-key',
    message: 'the tasks send data, but nothing says how often',
    remedy: 'add a period, or give a task a deadline',
    path: ['tasks'],
  });
}
