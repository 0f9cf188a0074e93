import type { Problem } from '../diagnostics/problem.js';
import { range } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import {
  coreName,
  type Imported,
  type ImportedFlow,
  type Importer,
  readAmount,
  type Word,
  wordRows,
} from './traffic.js';

const MOST_CORES = 100_000;

function read(source: SourceText, problems: Problem[]): Imported {
  const [first, ...rows] = wordRows(source, '#');
  const count = first?.length === 1 && /^\d+$/.test(first[0].text) ? Number(first[0].text) : 0;
  if (count < 1 || count > MOST_CORES) {
    problems.push({
      code: 'import/bad-count',
      message: `an edge list starts with the number of cores, from 1 to ${MOST_CORES}, on a line of its own`,
      remedy: 'add or correct that line',
      location: first?.[0].location ?? source.atLine(1),
    });
    return { cores: [], flows: [] };
  }
  const flows = rows.flatMap((words) => flowOf(words, count, problems) ?? []);
  return { cores: range(count).map((index) => coreName(String(index))), flows };
}

function flowOf(words: Word[], count: number, problems: Problem[]): ImportedFlow | undefined {
  const [from, to, bandwidth, ...rest] = words;
  if (!bandwidth || rest.length > 1 || /^[\d.]/.test(rest[0]?.text ?? '')) {
    const message = `a flow has three values, and this line has ${words.length}`;
    problems.push({
      code: 'import/bad-row',
      message,
      remedy: 'write: source destination bandwidth',
      location: from.location,
    });
    return undefined;
  }
  for (const { text, location } of [from, to].filter(
    (end) => !/^\d+$/.test(end.text) || Number(end.text) >= count,
  )) {
    const remedy = `number the cores from 0 to ${count - 1}, or correct the count at the top`;
    problems.push({
      code: 'import/unknown-core',
      message: `there is no core ${text} among ${count}`,
      remedy,
      location,
    });
  }
  const amount = readAmount(
    [bandwidth, ...rest].map(({ text }) => text).join(' '),
    bandwidth.location,
    problems,
  );
  return amount && { from: coreName(from.text), to: coreName(to.text), ...amount, location: from.location };
}

/** `#` comments, the number of cores, then `source destination bandwidth` on each line. */
export const edgeList: Importer = {
  format: '.app edge lists',
  recognises: ({ file, lines }) => {
    const first = lines.map((line) => line.replace(/#.*/, '').trim()).find(Boolean) ?? '';
    return /\.app$/i.test(file) || (/^\d+$/.test(first) && !/\.[ct]sv$/i.test(file));
  },
  read: (sources, problems) => sources.map((source) => read(source, problems)),
};
