import { range, sumOf } from './collections.js';

export type Observation = [features: number[], value: number];

/** The coefficients with the least squared error, by Gram-Schmidt; nothing if the observations do not settle them. */
export function leastSquares(observations: Observation[]): number[] | undefined {
  const count = observations[0]?.[0].length;
  if (count === undefined) return undefined;
  const dot = (a: number[], b: number[]): number => sumOf(a.keys(), (row) => a[row] * b[row]);
  const columns = range(count + 1).map((column) =>
    observations.map(([features, value]) => features[column] ?? value),
  );
  const scales = columns.map((column) => dot(column, column));
  const shares = range(count).map(() => new Array<number>(count + 1).fill(0));
  for (const pivot of range(count)) {
    const norm = dot(columns[pivot], columns[pivot]);
    if (!(norm > 1e-16 * scales[pivot])) return undefined;
    for (let later = pivot + 1; later <= count; later++) {
      const share = dot(columns[pivot], columns[later]) / norm;
      shares[pivot][later] = share;
      columns[later] = columns[later].map((value, row) => value - share * columns[pivot][row]);
    }
  }
  const solution = new Array<number>(count).fill(0);
  for (const pivot of range(count).reverse()) {
    solution[pivot] =
      shares[pivot][count] - sumOf(solution.keys(), (later) => shares[pivot][later] * solution[later]);
  }
  return solution;
}
