import { range, sumOf } from '../../../compiler/index.js';

/**
 * The mean wait, in cycles, at each input of a wormhole switch, after Ogras and Marculescu; Infinity if it saturates.
 * `rates[input][output]` is in packets a cycle, and a packet takes `service` cycles.
 */
export function inputWaits(rates: number[][], service: number): number[] {
  const arrivals = rates.map((row) => sumOf(row, Number));
  const contention = (a: number, b: number): number =>
    a === b
      ? 1
      : sumOf(rates[a].keys(), (output) => rates[a][output] * rates[b][output]) / (arrivals[a] * arrivals[b]);
  const inputs = range(rates.length);
  // Waits W solve (I - T C L) W = R, where an input meets the packet in service only if they want the same output.
  const rows = inputs.map((a) => [
    ...inputs.map((b) => Number(a === b) - service * contention(a, b) * arrivals[b]),
    (service ** 2 / 2) * sumOf(inputs, (b) => contention(a, b) * arrivals[b]),
  ]);
  // The matrix keeps positive pivots for exactly as long as the switch is below saturation.
  for (const pivot of inputs) {
    if (!(rows[pivot][pivot] > 0)) return inputs.map(() => Infinity);
    for (const row of rows.filter((_, index) => index !== pivot)) {
      const factor = row[pivot] / rows[pivot][pivot];
      for (const column of row.keys()) row[column] -= factor * rows[pivot][column];
    }
  }
  return inputs.map((input) => rows[input][inputs.length] / rows[input][input]);
}
