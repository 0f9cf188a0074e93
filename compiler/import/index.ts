import { failIfAny, NocsmithError, type Problem } from '../diagnostics/problem.js';
import { listOf } from '../diagnostics/wording.js';
import { groupBy } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import { parseUnit } from '../text/units.js';
import { bookshelf } from './bookshelf.js';
import { csv } from './csv.js';
import { edgeList } from './edge-list.js';
import { mnemosyne } from './mnemosyne/index.js';
import { noxim } from './noxim.js';
import { specTextOf } from './spec-text.js';
import { tgff } from './tgff.js';
import type { Imported, ImportedFlow, Importer } from './traffic.js';
import { vtr } from './vtr.js';

const IMPORTERS: Importer[] = [mnemosyne, bookshelf, vtr, tgff, edgeList, noxim, csv];
const DEFAULT_UNIT = 'MB/s';

export interface ImportResult {
  specText: string;
  cores: number;
  flows: number;
  /** The unit that stood in wherever the files state none; absent if they always do. */
  assumedUnit?: string;
  notes: string[];
  warnings: Problem[];
}

/** Turns traffic files into the text of one spec. Cores with the same name or number in several files are one core. */
export function importTraffic(
  sources: SourceText[],
  unit = DEFAULT_UNIT,
  added: Importer[] = [],
): ImportResult {
  const importers = [...added, ...IMPORTERS];
  const parsedUnit = parseUnit(unit, 'bandwidth');
  if (!('value' in parsedUnit)) throw new NocsmithError('input', { code: 'usage/bad-unit', ...parsedUnit });
  failIfAny('input', sources.flatMap(damageIn));
  const problems: Problem[] = [];
  const byFormat = groupBy(sources, (source) => importers.find(({ recognises }) => recognises(source)));
  const parts = [...byFormat].flatMap(([importer, files]) => readAll(importer, files, problems, importers));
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
  warnings.push(...[...sources, ...parts].flatMap((own) => own.warnings ?? []), ...lookAlikes(cores, rows));
  const assumedUnit = flows.some((flow) => flow.unit === undefined) ? unit : undefined;
  const notes = [...new Set(parts.flatMap((part) => part.notes ?? []))];
  const merged: Imported = {
    name: parts[0]?.name,
    cores,
    flows,
    notes,
    coreSettings: new Map(parts.flatMap(({ coreSettings }) => [...(coreSettings ?? [])])),
    floorplan: parts.find(({ floorplan }) => floorplan)?.floorplan,
    memory: parts.find(({ memory }) => memory)?.memory,
  };
  const specText = specTextOf(
    sources.map(({ file }) => file),
    merged,
    assumedUnit,
  );
  return { specText, cores: cores.length, flows: flows.length, assumedUnit, notes, warnings };
}

/** Readers skip rows that they do not know, so these would lose flows without a word. */
function damageIn(source: SourceText): Problem[] {
  if (source.text.trim() === '')
    return [
      {
        code: 'import/nothing-found',
        message: `${source.file} is empty`,
        remedy: 'export it again',
        location: source.atLine(1),
      },
    ];
  const offset = source.text.indexOf('\u001b');
  if (offset < 0) return [];
  const message = "this is a terminal's colour code";
  return [
    {
      code: 'import/syntax',
      message,
      remedy: 'export the file again without colours',
      location: source.atOffset(offset),
    },
  ];
}

function readAll(
  importer: Importer | undefined,
  sources: SourceText[],
  problems: Problem[],
  importers: Importer[],
): Imported[] {
  const known = problems.length;
  const parts = importer?.read(sources, problems) ?? [];
  const empty = sources[importer ? parts.findIndex(({ cores }) => cores.length === 0) : 0];
  if (empty && problems.length === known) {
    const message = importer
      ? `${empty.file} lists no cores or flows`
      : `the format of ${empty.file} is not known`;
    const remedy = importer
      ? 'check that it is the right file'
      : `nocsmith imports ${listOf(importers.map(({ format }) => format))}`;
    problems.push({ code: 'import/nothing-found', message, remedy, location: empty.atLine(1) });
  }
  return parts;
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
