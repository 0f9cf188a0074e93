import {
  byName,
  type Core,
  type Design,
  entryOf,
  geometry,
  groupBy,
  lookUp,
  maxOf,
  NocsmithError,
  range,
  wording,
} from '../../compiler/index.js';
import { UNPINNED } from './graph.js';

/** Sets of cores, by name, that must share a layer. */
export type Ties = string[][];

/** Cores that the vertical budget forces onto one layer: with no link, all that talk; with one, all that talk in a circle. */
export function tiesFromBudget({ cores, flows, limits }: Design): Ties {
  if ((limits.verticalLinks ?? Infinity) > 1) return [];
  if (limits.verticalLinks === 0) return flows.map(({ from, to }) => [from, ...to]);
  const sent = groupBy(flows, ({ from }) => from);
  const reachedFrom = (start: string): Set<string> => {
    const reached = new Set([start]);
    for (const core of reached) {
      for (const next of (sent.get(core) ?? []).flatMap(({ to }) => to)) reached.add(next);
    }
    return reached;
  };
  const reach = new Map(cores.map(({ name }) => [name, reachedFrom(name)]));
  return flows.flatMap(({ from, to }) =>
    to.filter((core) => lookUp(reach, core).has(from)).map((core) => [from, core]),
  );
}

/** Every core in exactly one group, with ties that overlap joined. */
export function groupsOf(cores: Core[], ties: Ties): Core[][] {
  const known = byName(cores);
  const groupOf = new Map<Core, Core[]>();
  for (const tie of ties) {
    const parts = new Set(
      tie.map((name) => lookUp(known, name)).map((core) => entryOf(groupOf, core, () => [core])),
    );
    if (parts.size === 1) continue;
    const joined = [...parts].flat();
    for (const core of joined) groupOf.set(core, joined);
  }
  return [...new Set(cores.map((core) => groupOf.get(core) ?? [core]))];
}

/** Refuses a group whose cores are pinned to different layers. `key` in `stack` is what ties them together. */
export function checkPins(groups: Core[][], key: string, reasonFor: (group: Core[]) => string): void {
  const problems = groups.flatMap((group) => {
    const pinned = group.filter((core) => core.pinned.layer !== undefined);
    if (pinned.every((core) => core.pinned.layer === pinned[0].pinned.layer)) return [];
    const places = wording.listOf(pinned.map(({ name, pinned: { layer } }) => `${name} to layer ${layer}`));
    return {
      code: 'limit/clashing-pins',
      message: `cores that must share a layer are pinned apart (${places}): ${reasonFor(group)}`,
      remedy: `remove one of these pins, or relax stack.${key}`,
      path: ['stack', key],
    };
  });
  if (problems.length > 0) throw new NocsmithError('unmet', problems);
}

/** Each group's pinned layer. Groups that cannot share one, by their positions or their sizes, take the lowest that is free. */
export function pinsOf(groups: Core[][], { layers, limits: { outline } }: Design): number[] {
  const pins = groups.map((group) => maxOf(group, ({ pinned }) => pinned.layer ?? UNPINNED, UNPINNED));
  const isAwkward = (core: Core): boolean =>
    core.pinned.position !== undefined || (outline !== undefined && core.shape.kind === 'hard');
  const awkward = groups.map((group) => group.filter(isAwkward));
  const candidates = range(groups.length).filter((group) => awkward[group].length > 0);
  const clash = (a: number, b: number): boolean =>
    a !== b && awkward[a].some((one) => awkward[b].some((other) => !canShareLayer(one, other, outline)));
  for (const group of candidates.filter((candidate) => pins[candidate] === UNPINNED)) {
    const taken = candidates.filter((other) => clash(group, other)).map((other) => pins[other]);
    if (taken.length > 0) pins[group] = range(layers).find((layer) => !taken.includes(layer)) ?? 0;
  }
  return pins;
}

function canShareLayer(a: Core, b: Core, outline: Design['limits']['outline']): boolean {
  const [placeOfA, placeOfB] = [a, b].map(geometry.pinnedRectOf);
  if (placeOfA && placeOfB) return !geometry.overlaps(placeOfA, placeOfB);
  if (!outline || a.shape.kind === 'soft' || b.shape.kind === 'soft') return true;
  const [one, other] = [a.shape, b.shape].map(({ width, height, rotate }) => {
    const turns = [{ width, height }, ...(rotate ? [{ width: height, height: width }] : [])];
    return turns.filter((size) => size.width <= outline.width && size.height <= outline.height);
  });
  return one.some((p) =>
    other.some((q) => p.width + q.width <= outline.width || p.height + q.height <= outline.height),
  );
}
