import { geometry, leastBy, range, sumOf } from '../../../compiler/index.js';
import type { Site } from '../network/problem.js';

/** The terminals come first among `points`. Each point but the first hangs from its parent. */
export interface SteinerTree {
  points: Site[];
  parents: number[];
  length: number;
}

/** A via loads a wire about as much as this many micrometres of it. */
const UM_PER_LAYER = 150;
const MOST_TERMINALS_SOLVED_EXACTLY = 5;

function distance(a: Site, b: Site): number {
  return geometry.manhattan(a, b) + UM_PER_LAYER * Math.abs(a.layer - b.layer);
}

/** A rectilinear Steiner tree: exact in the plane for a few terminals, and for more a spanning tree with its corners shared. */
export function steinerTree(terminals: Site[]): SteinerTree {
  const shared = withSharedCorners(terminals);
  if (terminals.length <= 3 || terminals.length > MOST_TERMINALS_SOLVED_EXACTLY) return shared;
  return leastBy([shared, overHananGrid(terminals)], ({ length }) => length);
}

/** Prim's algorithm. */
function spanningTree(points: Site[]): SteinerTree {
  const parents = points.map(() => 0);
  const reach = points.map((point) => distance(point, points[0]));
  const outside = range(points.length).slice(1);
  while (outside.length > 0) {
    let nearest = 0;
    for (let slot = 1; slot < outside.length; slot++) {
      if (reach[outside[slot]] < reach[outside[nearest]]) nearest = slot;
    }
    const next = outside[nearest];
    outside.copyWithin(nearest, nearest + 1).pop();
    for (const other of outside) {
      const gap = distance(points[next], points[other]);
      if (gap >= reach[other]) continue;
      reach[other] = gap;
      parents[other] = next;
    }
  }
  return { points, parents, length: sumOf(reach, Number) };
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Some optimal tree has all its Steiner points, two fewer than the terminals at most, where their rows and columns cross. */
function overHananGrid(terminals: Site[]): SteinerTree {
  const layer = median(terminals.map((site) => site.layer));
  const crossings = terminals.flatMap((a) =>
    terminals.flatMap((b) => (a.x === b.x || a.y === b.y ? [] : { x: a.x, y: b.y, layer })),
  );
  const priceOf = ({ points, length }: SteinerTree): number => length + 1e-6 * points.length;
  const extend = (tree: SteinerTree, from: number): SteinerTree => {
    if (tree.points.length >= 2 * terminals.length - 2) return tree;
    let best = tree;
    for (let next = from; next < crossings.length; next++) {
      const longer = extend(spanningTree([...tree.points, crossings[next]]), next + 1);
      if (priceOf(longer) < priceOf(best)) best = longer;
    }
    return best;
  };
  return extend(spanningTree(terminals), 0);
}

/** Wherever two edges of a point overlap, they share the way to the median of their three ends. */
function withSharedCorners(terminals: Site[]): SteinerTree {
  const { points, parents } = spanningTree([...terminals]);
  const corners = points.flatMap((centre, index) => {
    const neighbours = range(points.length).filter(
      (other) => other !== index && (parents[other] === index || parents[index] === other),
    );
    const options = neighbours.flatMap((a) =>
      neighbours.filter((b) => b > a).map((b) => cornerOf(centre, points[a], points[b])),
    );
    const best = options.length > 0 ? leastBy(options, ({ gain }) => -gain) : undefined;
    return best && best.gain > 0 ? best.corner : [];
  });
  const tree = spanningTree([...points, ...corners]);
  const degreeOf = (index: number): number => 1 + tree.parents.filter((parent) => parent === index).length;
  return spanningTree(tree.points.filter((_, index) => index < terminals.length || degreeOf(index) > 2));
}

function cornerOf(centre: Site, a: Site, b: Site): { corner: Site; gain: number } {
  const ends = [centre, a, b];
  const [x, y, layer] = (['x', 'y', 'layer'] as const).map((axis) => median(ends.map((end) => end[axis])));
  const corner = { x, y, layer };
  return {
    corner,
    gain: distance(centre, a) + distance(centre, b) - sumOf(ends, (end) => distance(corner, end)),
  };
}
