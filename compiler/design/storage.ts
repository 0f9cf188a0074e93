import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf, NocsmithError } from '../diagnostics/problem.js';
import { validate } from '../spec/issues.js';
import { isRecord } from '../support/collections.js';
import { unreadable } from '../text/source.js';
import { storedDesign } from './stored.js';
import { DESIGN_FORMAT, type Design } from './types.js';

/** JSON with one core, link or flow to a line, so that two builds compare well in a diff. */
export function designToJson(value: Design): string {
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  const lines = fields.map(([key, field]) => {
    if (!Array.isArray(field) || !isRecord(field[0])) return `  "${key}": ${JSON.stringify(field)}`;
    return `  "${key}": [\n${field.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`;
  });
  return `{\n${lines.join(',\n')}\n}\n`;
}

/** Opens a saved design.json and checks its form; `verifyDesign` checks its sense. */
export function readDesign(file: string): Design {
  return checkedForm(file, readJson(file));
}

function checkedForm(file: string, data: unknown): Design {
  if (isRecord(data) && typeof data.format === 'number' && data.format > DESIGN_FORMAT) {
    const message = `${file} has format ${data.format}, and this nocsmith reads up to format ${DESIGN_FORMAT}`;
    throw new NocsmithError('input', {
      code: 'design/newer-format',
      message,
      remedy: 'use a newer nocsmith',
    });
  }
  const { value, problems = [] } = validate(storedDesign, data);
  if (value) return value;
  throw malformed(
    file,
    problems.slice(0, 10).map(({ message }) => message),
  );
}

/** The design in a file that may be a spec instead, even in JSON. One that is called design.json counts even if it is damaged. */
export function readIfDesign(file: string): Design | undefined {
  if (!/\.json$/i.test(file)) return undefined;
  let data: unknown;
  try {
    data = readJson(file);
  } catch (error) {
    if (/design.*\.json$/i.test(basename(file))) throw error;
  }
  return isRecord(data) && 'format' in data ? checkedForm(file, data) : undefined;
}

function readJson(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    throw error instanceof SyntaxError ? malformed(file, [messageOf(error)]) : unreadable(file, error);
  }
}

function malformed(file: string, reasons: string[]): NocsmithError {
  const remedy = 'undo the edit, or build again';
  const problems = reasons.map((reason) => ({
    code: 'design/malformed',
    message: `${file} is not a design: ${reason}`,
    remedy,
  }));
  return new NocsmithError('input', problems);
}
