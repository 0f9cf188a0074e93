import { basename, extname } from 'node:path';
import { Document, isMap, isSeq } from 'yaml';
import { failIfAny, NocsmithError, type Problem } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { groupBy } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import { parseUnit } from '../text/units.js';
import { csv } from './csv.js';
import { edgeList } from './edge-list.js';
import type { Imported, ImportedFlow, Importer } from './traffic.js';

const IMPORTERS: Importer[] = [edgeList, csv];
export const DEFAULT_UNIT = 'MB/s';

export interface ImportResult {
  specText: string;
  cores: number;
  flows: number;
  /** The unit that stood in wherever the files state none; absent if they always do. */
  assumedUnit?: string;
  warnings: Problem[];
}

/** Turns traffic files into the text of one spec. Cores with the same name or number in several files are one core. */
export function importTraffic(sources: SourceText[], unit = DEFAULT_UNIT): ImportResult {
  const parsedUnit = parseUnit(unit, 'bandwidth');
  if (!('value' in parsedUnit)) throw new NocsmithError('input', { code: 'usage/bad-unit', ...parsedUnit });
  const problems: Problem[] = [];
  const parts = sources.map((source) => readOne(source, problems));
  failIfAny('input', problems.slice(0, 50));

  const cores = [...new Set(parts.flatMap((part) => part.cores))];
  const rows = parts.flatMap((part) => part.flows);
  const flows = rows.filter((flow) => !skipReason(flow));
  const warnings = rows.flatMap((flow): Problem | Problem[] => {
    const reason = skipReason(flow);
    return reason
      ? {
          code: 'import/skipped',
          message: `left out a flow that ${reason}`,
          remedy: 'correct the row if it is a mistake',
          location: flow.location,
        }
      : [];
  });
  warnings.push(...sources.flatMap((source) => source.warnings), ...lookAlikes(cores, rows));
  const assumedUnit = flows.some((flow) => flow.unit === undefined) ? unit : undefined;
  const specText = specOf(
    sources.map(({ file }) => basename(file)),
    cores,
    flows,
    assumedUnit,
  );
  return { specText, cores: cores.length, flows: flows.length, assumedUnit, warnings };
}

function readOne(source: SourceText, problems: Problem[]): Imported {
  const importer = IMPORTERS.find(({ recognises }) => recognises(source));
  const known = problems.length;
  const imported = importer?.read(source, problems) ?? { cores: [], flows: [] };
  if (imported.cores.length === 0 && problems.length === known) {
    const message = importer
      ? `${source.file} lists no cores or flows`
      : `the format of ${source.file} is not known`;
    const remedy = importer
      ? 'add a row for each flow'
      : `nocsmith imports ${IMPORTERS.map(({ format }) => format).join(' and ')}`;
    problems.push({ code: 'import/nothing-found', message, remedy, location: source.atLine(1) });
  }
  return imported;
}

/** In a table typed by hand, `DMA` beside `dma` is more often a slip than two cores. */
function lookAlikes(cores: string[], rows: ImportedFlow[]): Problem[] {
  const groups = groupBy(cores, (name) =>
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\p{P}\s]/gu, ''),
  );
  return [...groups.values()]
    .filter((names) => names.length > 1)
    .map((names) => ({
      code: 'import/similar-names',
      message: `these are taken as different cores: ${names.map((name) => `"${name}"`).join(', ')}`,
      remedy: 'if they are one core, spell it one way',
      location: rows.find(({ from, to }) => [from, to].includes(names[1]))?.location,
    }));
}

function skipReason({ from, to, amount }: ImportedFlow): string | undefined {
  if (from === to) return `runs from ${from} to itself, and so needs no network`;
  return Number(amount) === 0 ? 'has no bandwidth' : undefined;
}

function specOf(files: string[], cores: string[], flows: ImportedFlow[], assumedUnit?: string): string {
  const document = new Document({
    name: basename(files[0], extname(files[0])).slice(0, 100),
    cores: new Map(cores.map((core) => [core, {}])),
    flows: flows.map(({ from, to, amount, unit }) => ({
      from,
      to,
      bandwidth: `${Number(amount)} ${unit ?? assumedUnit}`,
    })),
  });
  const list = document.get('flows');
  for (const flow of isSeq(list) ? list.items : []) {
    if (isMap(flow)) flow.flow = true;
  }
  const origin = ` Imported from ${files.join(', ')}: ${counted(cores.length, 'core')}, ${counted(flows.length, 'flow')}.`;
  document.commentBefore =
    origin + (assumedUnit ? `\n Bandwidths without a unit were assumed to be in ${assumedUnit}.` : '');
  return document.toString({ lineWidth: 0 });
}
