import { dirname, isAbsolute, join } from 'node:path';
import { NocsmithError, type Problem } from '../diagnostics/problem.js';
import { isProfileFile, userProfile } from '../models/technology/resolve.js';
import { isRecord } from '../support/collections.js';
import { SourceText } from '../text/source.js';
import { validate } from './issues.js';
import { YamlFile } from './yaml.js';

/**
 * Puts the content of a technology file in place of its path, so that the saved design stands alone.
 * The file's mistakes are added to `problems`, placed in that file.
 */
export function withTechnologyInline(spec: unknown, specFile: string, problems: Problem[]): unknown {
  if (!isRecord(spec) || !isProfileFile(spec.technology)) return spec;
  const { technology: path, ...rest } = spec;
  try {
    const file = new YamlFile(SourceText.read(isAbsolute(path) ? path : join(dirname(specFile), path)));
    const mistakes = validate(userProfile, file.data ?? {}).problems ?? [];
    problems.push(...file.problems);
    for (const mistake of mistakes)
      problems.push({ ...mistake, location: file.locate(mistake.path ?? [], mistake.atKey) });
    return mistakes.length === 0 ? { ...spec, technology: file.data ?? {} } : rest;
  } catch (error) {
    if (!(error instanceof NocsmithError)) throw error;
    problems.push(...error.problems.map((problem) => ({ ...problem, path: ['technology'] })));
    return rest;
  }
}
