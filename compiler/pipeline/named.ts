import { NocsmithError } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';

/** The pass, pipeline or method that `user` asks for by name. */
export function namedBy<T>(user: string, kind: string, name: string, known: ReadonlyMap<string, T>): T {
  const entry = known.get(name);
  if (entry) return entry;
  throw new NocsmithError('input', {
    code: 'pass/unknown',
    message: `${user} names the ${kind} ${name}, which does not exist`,
    remedy: didYouMean(name, known.keys()),
  });
}
