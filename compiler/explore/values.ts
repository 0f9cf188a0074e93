import { stringify } from 'yaml';
import { NocsmithError } from '../diagnostics/problem.js';
import { YamlFile } from '../spec/yaml.js';
import { range } from '../support/collections.js';
import { SourceText } from '../text/source.js';

export const MOST_POINTS = 10_000;

const NUMBER = String.raw`(-?\d+(?:\.\d+)?)\s*([\p{L}%][\p{L}\d/]*)?`;
const RANGE = new RegExp(String.raw`^${NUMBER}\s*\.\.\s*${NUMBER}(?:\s*:\s*(x)?${NUMBER})?$`, 'u');

export function badSweep(message: string, remedy: string): NocsmithError {
  return new NocsmithError('input', { code: 'explore/bad-sweep', message, remedy });
}

/** One spelling for a value, as `--set` takes it, however it was written. */
export function textOf(value: unknown): string {
  const style = { collectionStyle: 'flow', blockQuote: false, aliasDuplicateObjects: false } as const;
  return stringify(value, { ...style, lineWidth: 0 }).trimEnd();
}

/** The values in `a,b,c`: each a range, or else YAML, whose own commas are left alone. */
export function valuesIn(list: string): string[] {
  return itemsOf(list).flatMap((item) => {
    if (item === '') throw badSweep(`"${list}" has an empty value`, 'write values as in 1,2,4 or 1..4');
    return rangeIn(item) ?? textOf(new YamlFile(new SourceText('--vary', item)).data);
  });
}

function itemsOf(list: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of list.matchAll(/"(?:\\.|[^"\\])*"|'[^']*'|./gs)) {
    depth += Number(token === '[' || token === '{') - Number(token === ']' || token === '}');
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

/** The values of `1..4`, `200..800:100 MHz` or `16..128:x2`. Nothing, if the text is no range. */
export function rangeIn(text: string): string[] | undefined {
  if (!/^-?\d[^/]*\.\./.test(text) && !RANGE.test(text)) return undefined;
  const [, first, firstUnit, last, lastUnit, isFactor, by = '1', stepUnit] = RANGE.exec(text) ?? [];
  const [from, to, step] = [first, last, by].map(Number);
  const units = [...new Set([firstUnit, lastUnit, stepUnit].filter(Boolean))];
  const steps = isFactor ? Math.log(to / from) / Math.log(step) : (to - from) / step;
  if (!(steps >= 0 && steps < MOST_POINTS) || step === 0 || units.length > 1) {
    throw badSweep(
      `"${text}" is not a range of 1 to ${MOST_POINTS} values in one unit`,
      'write it as in 1..4, 200..800:100 MHz or 16..128:x2',
    );
  }
  return range(Math.floor(steps + 1e-9) + 1).map((index) => {
    const value = isFactor ? from * step ** index : from + index * step;
    return [Number.isInteger(value) ? value : Number(value.toPrecision(12)), ...units].join(' ');
  });
}
