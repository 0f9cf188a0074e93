import { counted } from '../diagnostics/wording.js';
import { type RentOptions, rentSpec } from '../generate/rent.js';
import { yamlOf } from '../import/spec-text.js';
import { type JsonFlag, printResult } from './output.js';
import { writeSpec } from './spec-file.js';

interface GenerateFlags extends JsonFlag, Omit<RentOptions, 'flows'> {
  output: string;
  flows?: number;
  force?: boolean;
}

const FLOWS_PER_CORE = 2.3;

export async function generate(flags: GenerateFlags): Promise<void> {
  const { output, cores, flows = Math.round(FLOWS_PER_CORE * cores), seed } = flags;
  await writeSpec(
    output,
    yamlOf(rentSpec({ ...flags, flows }), [`Traffic by Rent's rule, from seed ${seed}.`]),
    flags.force,
  );
  printResult(flags, { ok: true, output, cores, flows }, [
    `wrote ${output}: ${counted(cores, 'core')}, ${counted(flows, 'flow')}`,
  ]);
}
