import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readDesign } from '../design/storage.js';
import { verifyDesign } from '../design/verify/index.js';
import { failIfAny } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { applyChanges } from '../output/transaction.js';
import { pinnedSpec } from '../spec/pin.js';
import { YamlFile } from '../spec/yaml.js';
import { SourceText } from '../text/source.js';
import { type JsonFlag, printResult } from './output.js';
import { refuseExisting } from './spec-file.js';

export async function pin(
  file: string,
  folder: string,
  flags: JsonFlag & { output?: string; force?: boolean },
): Promise<void> {
  const source = SourceText.read(file);
  failIfAny('input', new YamlFile(source).problems);
  const design = readDesign(join(folder, 'design.json'));
  failIfAny('unmet', verifyDesign(design));
  if (flags.output !== undefined && !flags.force) refuseExisting(flags.output);
  const output = flags.output ?? file;
  // A spec that is a link is changed where it really lies.
  const place = existsSync(output) ? realpathSync(output) : output;
  await applyChanges(dirname(place), [{ path: basename(place), text: pinnedSpec(source.text, design) }]);
  const [routers, links] = [design.routers.length, design.links.length];
  printResult(flags, { ok: true, output, routers, links }, [
    `pinned ${counted(routers, 'router')} and ${counted(links, 'link')} in ${output}`,
  ]);
}
