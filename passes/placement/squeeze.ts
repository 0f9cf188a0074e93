import { geometry, maxOf } from '../../compiler/index.js';
import { type Piece, SIZE_ALONG, sharesLayer } from './die.js';

/** Shrinks the outline along one axis as far as the order of the pieces allows, moving only those that must move. */
export function squeeze(pieces: Piece[], axis: 'x' | 'y'): void {
  const size = SIZE_ALONG[axis];
  const sorted = pieces.toSorted((a, b) => a.rect[axis] - b.rect[axis]);
  const ahead = sorted.map((): number[] => []);
  const earliest = sorted.map(({ rect, isFixed }) => (isFixed ? rect[axis] : 0));
  for (const [index, piece] of sorted.entries()) {
    const lane = { ...piece.rect, [size]: Infinity };
    for (let later = index + 1; later < sorted.length; later++) {
      if (!sharesLayer(piece, sorted[later]) || !geometry.overlaps(lane, sorted[later].rect)) continue;
      ahead[index].push(later);
      earliest[later] = Math.max(earliest[later], earliest[index] + piece.rect[size]);
    }
  }
  const edge = maxOf(sorted.entries(), ([index, { rect }]) => earliest[index] + rect[size]);
  for (const [index, { rect }] of [...sorted.entries()].reverse()) {
    const limit = ahead[index].reduce((least, later) => Math.min(least, sorted[later].rect[axis]), edge);
    rect[axis] = Math.min(rect[axis], Math.max(earliest[index], limit - rect[size]));
  }
}
