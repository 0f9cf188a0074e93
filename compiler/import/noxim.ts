import type { Problem } from '../diagnostics/problem.js';
import { entryOf } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import { coreName, coresIn, type Imported, type ImportedFlow, type Importer, wordRows } from './traffic.js';

// Noxim's traffic tables: `src dst [pir [por [t_on [t_off [t_period]]]]]`, with rates in packets a cycle.

/** Noxim's defaults: packets of 8 flits of 32 bits, at 1 GHz, and a rate of 0.01. */
const MEGABYTES_PER_SECOND = (8 * 32 * 1e9) / 8e6;
const DEFAULT_RATE = 0.01;

function read(source: SourceText, problems: Problem[]): Imported {
  const flows = new Map<string, ImportedFlow>();
  for (const words of wordRows(source, '%')) {
    const numbers = words.map(({ text }) => Number(text));
    const [from, to, rate = DEFAULT_RATE, , on, off, period] = numbers;
    const { location } = words[0];
    const share = period === undefined ? 1 : Math.min(1, (off - on) / period);
    if (
      numbers.length > 7 ||
      !numbers.every((value) => value >= 0) ||
      ![from, to].every(Number.isInteger) ||
      rate > 1 ||
      !(share >= 0)
    ) {
      const remedy = 'write: src dst pir por t_on t_off t_period, with pir at most 1 and t_on before t_off';
      problems.push({
        code: 'import/bad-row',
        message: 'this is not a row of a Noxim traffic table',
        remedy,
        location,
      });
      continue;
    }
    const ends = { from: coreName(String(from)), to: coreName(String(to)) };
    const flow = entryOf(flows, `${from} ${to}`, () => ({ ...ends, amount: '0', unit: 'MB/s', location }));
    flow.amount = (Number(flow.amount) + rate * share * MEGABYTES_PER_SECOND).toPrecision(9);
  }
  const notes = [
    "rates are averaged over each row's period, with Noxim's default packets of 8 flits of 32 bits at 1 GHz",
  ];
  return { cores: coresIn([...flows.values()]), flows: [...flows.values()], notes };
}

export const noxim: Importer = {
  format: 'Noxim traffic tables',
  recognises: ({ file, lines }) => {
    const first = lines.find((line) => line.trim() !== '') ?? '';
    return !/\.(app|[ct]sv)$/i.test(file) && /^\s*(%|\d+\s+\d+(\s+[\d.e+-]+){0,5}\s*$)/i.test(first);
  },
  read: (sources, problems) => sources.map((source) => read(source, problems)),
};
