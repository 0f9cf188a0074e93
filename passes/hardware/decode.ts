import { range, rtl } from '../../compiler/index.js';
import { vectorOf } from './logic/vectors.js';

type Entries = [key: number, value: bigint][];

const bitOf = (value: number | bigint, index: number): number =>
  Number((BigInt(value) >> BigInt(index)) & 1n);

/**
 * Maps `key` through `values`, taking any other key as one that never comes. A bit that is constant, or follows one
 * bit of the key, takes no logic. The others share a table of as few of the key's bits as tell them apart.
 */
export function decode(
  module: rtl.Module,
  name: string,
  key: rtl.Signal | undefined,
  values: ReadonlyMap<number, number | bigint>,
  width: number,
): rtl.Expr {
  const entries: Entries = Array.from(values, ([own, value]) => [own, BigInt(value)]);
  if (!key || entries.every(([, value]) => value === entries[0][1]))
    return rtl.constant(entries[0][1], width);
  const plain = range(width).map((index) => plainBit(key, entries, index));
  const tabled = range(width).filter((index) => !plain[index]);
  const rest: Entries = entries.map(([own, value]) => [own, gather(value, tabled)]);
  const isWhole = tabled.length === width;
  const table =
    tabled.length > 0 ? narrowTable(module, isWhole ? name : `${name}_part`, key, rest, tabled.length) : key;
  const joined = vectorOf(plain.map((own, index) => own ?? rtl.bit(table, tabled.indexOf(index))));
  return joined.kind === 'concat' ? module.define(name, joined) : joined;
}

function plainBit(key: rtl.Signal, entries: Entries, index: number): rtl.Expr | undefined {
  const [[firstKey, firstValue]] = entries;
  const first = bitOf(firstValue, index);
  if (entries.every(([, value]) => bitOf(value, index) === first)) return rtl.constant(first, 1);
  for (const place of range(key.width)) {
    const flip = first ^ bitOf(firstKey, place);
    if (entries.every(([own, value]) => (bitOf(value, index) ^ bitOf(own, place)) === flip))
      return flip ? rtl.not(rtl.bit(key, place)) : rtl.bit(key, place);
  }
  return undefined;
}

/** The bits of `value` at `places`, packed together. */
function gather(value: number | bigint, places: number[]): bigint {
  return places.reduceRight((packed, place) => 2n * packed + BigInt(bitOf(value, place)), 0n);
}

function narrowTable(
  module: rtl.Module,
  name: string,
  key: rtl.Signal,
  entries: Entries,
  width: number,
): rtl.Signal {
  const keyedBy = (places: number[]): Map<number, bigint> =>
    new Map(entries.map(([own, value]) => [Number(gather(own, places)), value]));
  const suffice = (places: number[]): boolean => {
    const rows = keyedBy(places);
    return entries.every(([own, value]) => rows.get(Number(gather(own, places))) === value);
  };
  let needed = range(key.width);
  for (const place of range(key.width).reverse()) {
    const fewer = needed.filter((other) => other !== place);
    if (suffice(fewer)) needed = fewer;
  }
  const narrow = vectorOf(needed.map((place) => rtl.bit(key, place)));
  return module.table(
    name,
    width,
    narrow === key ? key : module.define(`${name}_key`, narrow),
    keyedBy(needed),
  );
}
