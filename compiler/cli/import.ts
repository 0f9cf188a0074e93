import { existsSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { NocsmithError } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { importTraffic } from '../import/index.js';
import { hashOf } from '../output/manifest.js';
import { applyChanges } from '../output/transaction.js';
import { SourceText } from '../text/source.js';
import { type JsonFlag, printProblems, printResult } from './output.js';

interface ImportFlags extends JsonFlag {
  output: string;
  unit?: string;
  force?: boolean;
}

export async function importFiles(files: string[], flags: ImportFlags): Promise<void> {
  const { output, unit, force } = flags;
  const { specText, cores, flows, assumedUnit, notes, warnings } = importTraffic(
    files.map(SourceText.read),
    unit,
  );
  if (!force && holdsOwnWork(output)) {
    throw new NocsmithError('input', {
      code: 'output/foreign-file',
      message: `${output} exists, and was written or edited by hand`,
      remedy: 'choose another path with -o, or pass --force to replace it',
    });
  }
  await applyChanges(dirname(output), [{ path: basename(output), text: sealed(specText) }]);
  printProblems(warnings, 'warning');
  const lines = [`wrote ${output}: ${counted(cores, 'core')}, ${counted(flows, 'flow')}`];
  if (assumedUnit)
    lines.push(`assumed ${assumedUnit} for bandwidths without a unit${unit ? '' : '; --unit gives another'}`);
  printResult(flags, { ok: true, output, cores, flows, assumedUnit, notes, warnings }, [...lines, ...notes]);
}

/** A first line with a checksum lets a later import tell its own untouched output from someone's work. */
function sealed(text: string): string {
  return `# nocsmith import ${hashOf(text).slice(0, 8)}\n${text}`;
}

function holdsOwnWork(file: string): boolean {
  if (!existsSync(file) || statSync(file).size === 0) return false;
  const { text } = SourceText.read(file);
  return text !== sealed(text.slice(text.indexOf('\n') + 1));
}
