import { NocsmithError } from '../diagnostics/problem.js';

/** Refuses to replace what may be someone's work. `reason` says what is there. */
export function foreignFile(
  reason: string,
  remedy = 'choose another path with -o, or pass --force to replace it',
): NocsmithError {
  return new NocsmithError('input', {
    code: 'output/foreign-file',
    message: `${reason}, so it is not replaced`,
    remedy,
  });
}
