import { counted } from '../diagnostics/wording.js';
import { importTraffic } from '../import/index.js';
import { SourceText } from '../text/source.js';
import { type JsonFlag, printProblems, printResult } from './output.js';
import { writeSpec } from './spec-file.js';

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
  await writeSpec(output, specText, force);
  printProblems(warnings, 'warning');
  const lines = [`wrote ${output}: ${counted(cores, 'core')}, ${counted(flows, 'flow')}`];
  if (assumedUnit)
    lines.push(`assumed ${assumedUnit} for bandwidths without a unit${unit ? '' : '; --unit gives another'}`);
  printResult(flags, { ok: true, output, cores, flows, assumedUnit, notes, warnings }, [...lines, ...notes]);
}
