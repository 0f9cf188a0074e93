import { Batch } from '../search/executors/batch.js';

/** Does one job of a batch. Executors start this, through their supervisor. */
export async function job(folder: string, index: number): Promise<void> {
  const batch = new Batch(folder);
  const { work } = batch.order;
  const input = batch.inputOf(index);
  const value =
    work === 'point'
      ? await (await import('./explore-point.js')).evaluatePoint(input)
      : await (await import('../search/executors/searches.js')).answerSearch(work.module, work.name, input);
  batch.settle(index, { kind: 'done', value });
  // A plugin may have left a timer running.
  process.exit(0);
}
