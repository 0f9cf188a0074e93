import {
  type Design,
  type DesignShapes,
  geometry,
  type Link,
  lookUp,
  type PassContext,
  type Point,
  sumOf,
  wattsOf,
} from '../../compiler/index.js';

const SWEEPS = 12;

/** A point that a block is drawn to, with the power that each micrometre between them costs. */
export interface Pull extends Point {
  weight: number;
}

export function wattsPerUm({ costs }: PassContext, shapes: DesignShapes, link: Link): number {
  const cost = costs.link({ lengthUm: 1000, layersCrossed: 0, widthBits: link.widthBits });
  return wattsOf(cost, shapes.channels.loadOf(link)) / 1000 || Number.MIN_VALUE;
}

export function pullCost(point: Point, pulls: Pull[]): number {
  return sumOf(pulls, (pull) => pull.weight * geometry.manhattan(point, pull));
}

/** The point with the least weighted Manhattan distance to the pulls; the middle one where several are as good. */
function weightedMedian(pulls: Pull[]): Point {
  const half = sumOf(pulls, ({ weight }) => weight) / 2;
  const along = (axis: 'x' | 'y', direction: number): number => {
    let passed = 0;
    const sorted = pulls.toSorted((a, b) => direction * (a[axis] - b[axis]));
    for (const pull of sorted) {
      passed += pull.weight;
      if (passed >= half * (1 - 1e-9)) return pull[axis];
    }
    return sorted[0][axis];
  };
  return { x: (along('x', 1) + along('x', -1)) / 2, y: (along('y', 1) + along('y', -1)) / 2 };
}

function weightedMean(pulls: Pull[]): Point {
  const total = sumOf(pulls, ({ weight }) => weight);
  return {
    x: sumOf(pulls, ({ x, weight }) => x * weight) / total,
    y: sumOf(pulls, ({ y, weight }) => y * weight) / total,
  };
}

/** Where each core is, and where each router would best be if nothing were in the way. */
export function idealCentres(
  design: Design,
  pullsOn: (router: string, centreOf: (node: string) => Point) => Pull[],
): Map<string, Point> {
  const middle = geometry.centreOf(geometry.outlineAround(design.cores));
  const centres = new Map(design.cores.map((core) => [core.name, geometry.centreOf(geometry.rectOf(core))]));
  for (const { name, site } of design.routers) centres.set(name, site ?? middle);
  // Medians alone can stick where two routers hold each other, so means spread the routers out first.
  for (const best of [weightedMean, weightedMedian]) {
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const { name } of design.routers.filter(({ site }) => !site)) {
        const pulls = pullsOn(name, (node) => lookUp(centres, node));
        if (pulls.length > 0) centres.set(name, best(pulls));
      }
    }
  }
  return centres;
}
