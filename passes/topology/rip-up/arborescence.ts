import { leastBy, range } from '../../../compiler/index.js';

export interface Arc {
  from: number;
  to: number;
  weight: number;
}

/** The lightest arcs by which node 0 reaches all `count` nodes (Chu and Liu; Edmonds), if there are any. */
export function minimumArborescence<A extends Arc>(count: number, arcs: A[]): A[] | undefined {
  const entering = range(count).map((node) => arcs.filter(({ from, to }) => to === node && from !== node));
  if (entering.slice(1).some(({ length }) => length === 0)) return undefined;
  const lightest = entering.slice(1).map((choices) => leastBy(choices, ({ weight }) => weight));
  const into = (node: number): A => lightest[node - 1];
  const cycle = findCycle(count, (node) => into(node).from);
  if (!cycle) return lightest;

  // The cycle becomes one node. An arc into it then costs only what it adds over the arc that it would replace.
  const outside = range(count).filter((node) => !cycle.includes(node));
  const contracted = (node: number): number =>
    cycle.includes(node) ? outside.length : outside.indexOf(node);
  const reduced = arcs.map((arc) => ({
    from: contracted(arc.from),
    to: contracted(arc.to),
    weight: arc.weight - (cycle.includes(arc.to) ? into(arc.to).weight : 0),
    original: arc,
  }));
  const chosen = minimumArborescence(outside.length + 1, reduced)?.map(({ original }) => original);
  return chosen && [...chosen, ...cycle.filter((node) => !chosen.some(({ to }) => to === node)).map(into)];
}

function findCycle(count: number, parentOf: (node: number) => number): number[] | undefined {
  for (let start = 1; start < count; start++) {
    const trail: number[] = [];
    let node = start;
    for (; node !== 0 && !trail.includes(node); node = parentOf(node)) trail.push(node);
    if (node !== 0) return trail.slice(trail.indexOf(node));
  }
  return undefined;
}
