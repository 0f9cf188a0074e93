import type { Problem } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import type { SourceText } from '../text/source.js';
import { type Imported, type ImportedFlow, type Importer, type Word, wordRows } from './traffic.js';

// Task graphs from TGFF (Dick, Rhodes and Wolf). Each task becomes a core, and each arc a flow.

interface Section {
  name: string;
  number: string;
  rows: Word[][];
}

function sectionsOf(source: SourceText, problems: Problem[]): Section[] {
  const sections: Section[] = [];
  let open: Section | undefined;
  for (const row of wordRows(source, '#')) {
    const [{ text }, number] = row;
    if (text.startsWith('@') && row.at(-1)?.text.endsWith('{')) {
      open = { name: text.toUpperCase(), number: number?.text.replace('{', '') ?? '', rows: [] };
      sections.push(open);
    } else if (text === '}') open = undefined;
    else open?.rows.push(row);
  }
  if (open) {
    const location = source.atLine(source.lines.length);
    problems.push({
      code: 'import/syntax',
      message: `${open.name} ${open.number} is never closed`,
      remedy: 'check that the file is whole',
      location,
    });
  }
  return sections;
}

function rowsStarting({ rows }: Section, keyword: string): Word[][] {
  return rows.filter(([{ text }]) => text.toUpperCase() === keyword);
}

function after(row: Word[], keyword: string): string {
  const index = row.findLastIndex(({ text }) => text.toUpperCase() === keyword);
  return index < 0 ? '' : (row[index + 1]?.text ?? '');
}

function read(source: SourceText, problems: Problem[]): Imported {
  const sections = sectionsOf(source, problems);
  const graphs = sections.filter((section) => rowsStarting(section, 'TASK').length > 0);
  const table =
    sections.find(({ name }) => name === '@COMMUN_QUANT') ??
    sections.find(({ name }) => name.startsWith('@COMMUN'));
  const values = new Map(
    table?.rows.filter(({ length }) => length > 1).map(([type, value]) => [type.text, Number(value.text)]),
  );
  const allTasks = graphs.flatMap((graph) => rowsStarting(graph, 'TASK').map((row) => row[1]?.text));
  const hasRepeats = new Set(allTasks).size < allTasks.length;
  const imported: Imported = { cores: [], flows: [], notes: [noteOn(table)] };
  for (const graph of graphs) {
    const nameOf = (task: string): string => (hasRepeats ? `graph${graph.number}_${task}` : task);
    const tasks = rowsStarting(graph, 'TASK').flatMap((row) => row[1]?.text ?? []);
    const period = Number(rowsStarting(graph, 'PERIOD')[0]?.[1]?.text ?? 1);
    imported.cores.push(...tasks.map(nameOf));
    for (const row of rowsStarting(graph, 'ARC')) {
      const [from, to] = [after(row, 'FROM'), after(row, 'TO')];
      const { location } = row[0];
      const unknown = [from, to].find((task) => !tasks.includes(task));
      const value = table ? values.get(after(row, 'TYPE')) : 1;
      if (unknown !== undefined)
        problems.push({
          code: 'import/unknown-core',
          message: `this graph has no task "${unknown}"`,
          remedy: didYouMean(unknown, tasks),
          location,
        });
      else if (value === undefined || !(value >= 0 && period > 0)) {
        problems.push({
          code: 'import/bad-row',
          message: `${table?.name} has no number for this arc's type, or the period is not one`,
          remedy: 'correct the TYPE, the table or the PERIOD',
          location,
        });
      } else
        imported.flows.push({
          from: nameOf(from),
          to: nameOf(to),
          ...rateOf(value, period, table),
          location,
        });
    }
  }
  return imported;
}

function rateOf(value: number, period: number, table?: Section): Pick<ImportedFlow, 'amount' | 'unit'> {
  return table?.name === '@COMMUN_QUANT'
    ? { amount: (value / period).toPrecision(9), unit: 'b/s' }
    : { amount: String(value) };
}

function noteOn(table?: Section): string {
  if (!table) return 'the file gives no volumes, so every arc is a flow of 1';
  if (table.name === '@COMMUN_QUANT')
    return "an arc's bandwidth is its quantity in bits over its graph's period in seconds";
  return `the file gives no volumes, so an arc's bandwidth is the first value for its type in ${table.name} ${table.number}`;
}

export const tgff: Importer = {
  format: 'TGFF task graphs',
  recognises: ({ file, text }) => /\.tgff$/i.test(file) || /^@(HYPERPERIOD|TASK_GRAPH)\b/m.test(text),
  read: (sources, problems) => sources.map((source) => read(source, problems)),
};
