export function sumOf<T>(items: Iterable<T>, value: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += value(item);
  return sum;
}

/** The largest value, or `floor` if none is larger. */
export function maxOf<T>(items: Iterable<T>, value: (item: T) => number, floor = 0): number {
  let largest = floor;
  for (const item of items) largest = Math.max(largest, value(item));
  return largest;
}

/** The first item with the least score. */
export function leastBy<T>(items: Iterable<T>, score: (item: T) => number): T {
  let best: T | undefined;
  let least: number | undefined;
  for (const item of items) {
    const itemScore = score(item);
    if (least !== undefined && !(itemScore < least)) continue;
    best = item;
    least = itemScore;
  }
  if (least === undefined) throw new Error('there is nothing to choose from');
  return best as T;
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The value under `key`, which `create` supplies the first time. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

/** The value under a key that must be there. */
export function lookUp<Key, Value>(map: ReadonlyMap<Key, Value>, key: Key): Value {
  const value = map.get(key);
  if (value === undefined) throw new Error(`nothing is known about ${String(key)}`);
  return value;
}

export function byName<T extends { name: string }>(items: Iterable<T>): Map<string, T> {
  const named = new Map<string, T>();
  for (const item of items) named.set(item.name, item);
  return named;
}

/** 0, 1, ... up to but excluding `count`. */
export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let index = 0; index + 1 <= count; index++) numbers.push(index);
  return numbers;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function asRecord(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

/** Where each run of the given lengths begins, and at the end their total. */
export function offsetsOf(lengths: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let index = 0; index < lengths.length; index++) offsets[index + 1] = offsets[index] + lengths[index];
  return offsets;
}

/** The least power of two that is not below `value`, kept between two others. */
export function powerOfTwo(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, 2 ** Math.ceil(Math.log2(value))));
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The connected components of a graph, each in the order of `items`. */
export function connectedGroups<T>(items: readonly T[], areLinked: (a: T, b: T) => boolean): T[][] {
  const left = new Set(items);
  const groups: T[][] = [];
  for (const first of left) {
    const reached = new Set([first]);
    for (const item of reached) {
      left.delete(item);
      for (const other of left) if (areLinked(item, other)) reached.add(other);
    }
    groups.push(items.filter((item) => reached.has(item)));
  }
  return groups;
}

/** By bisection, among items that fail the test up to some place and pass it from there on. Their number, if none passes. */
export function firstIndexWhere<T>(items: ArrayLike<T>, passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
