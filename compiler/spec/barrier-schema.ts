import { z } from 'zod';
import { SCHEMES } from '../barriers/types.js';
import { didYouMean } from '../diagnostics/wording.js';
import { name, nameAmong, namedEntries, reject } from './fields.js';
import type { SpecScope } from './scope.js';

/** Whether a name fits a pattern in which `*` is any text. The earliest place for each piece leaves most room for the rest. */
function fits(text: string, pattern: string): boolean {
  const [first, ...middle] = pattern.split('*');
  const last = middle.pop() ?? '';
  let place = first.length;
  for (const piece of middle) {
    const found = text.indexOf(piece, place);
    if (found < 0) return false;
    place = found + piece.length;
  }
  return text.startsWith(first) && text.slice(place).endsWith(last) && place <= text.length;
}

/** A core's own name wins over a pattern or a range. */
function coresMeant(entry: string, cores: string[]): string[] {
  if (cores.includes(entry)) return [entry];
  if (entry.includes('*')) return cores.filter((core) => fits(core, entry));
  const ends = entry.split('..').map((end) => cores.indexOf(end.trim()));
  return ends.length === 2 && !ends.includes(-1) ? cores.slice(ends[0], ends[1] + 1) : [];
}

function checkMembers(members: string[], context: z.RefinementCtx): void {
  if (members.length >= 2) return;
  const message = 'a barrier needs at least two cores';
  reject(context, { code: 'spec/out-of-range', message, remedy: 'name more, or remove the barrier' });
}

/** Becomes the names of the cores, in the order of the spec. */
export function coresField({ cores }: SpecScope, check = checkMembers): z.ZodType<string[]> {
  const written = z.union([name, z.array(name)]).meta({ title: 'a name or a pattern, or a list of them' });
  return written.transform((entries, context) => {
    if (!cores) return [entries].flat();
    const known = [...cores];
    const chosen = new Set<string>();
    for (const entry of [entries].flat()) {
      const meant = coresMeant(entry, known);
      if (meant.length === 0) {
        const message = `"${entry}" names no core`;
        return reject(context, { code: 'spec/unknown-core', message, remedy: didYouMean(entry, known) });
      }
      for (const core of meant) chosen.add(core);
    }
    const members = known.filter((core) => chosen.has(core));
    check(members, context);
    return members;
  });
}

export function barriersSchema(scope: SpecScope) {
  const barrier = z.strictObject({
    cores: coresField(scope)
      .prefault('*')
      .describe('Who takes part: cores, arrays, patterns such as `dsp*`, and ranges such as `pe0..pe3`.'),
    scheme: z
      .enum(SCHEMES)
      .default('all-to-all')
      .describe('How [arrivals are counted](barriers.md#schemes).'),
    master: nameAmong('core', scope.cores)
      .optional()
      .describe('The member whose router holds the counter; the most central one if left out.'),
  });
  return namedEntries(
    barrier.superRefine(({ cores, scheme, master }, context) => {
      if (master === undefined) return;
      const refuse = (message: string, remedy: string): never =>
        reject(context, { code: 'spec/conflict', message, remedy, path: ['master'] });
      if (scheme === 'all-to-all')
        refuse('an all-to-all barrier has no master', 'remove it, or choose another scheme');
      else if (scope.cores && !cores.includes(master))
        refuse(`${master} takes no part in this barrier`, 'add it to cores, or choose another master');
    }),
  );
}
