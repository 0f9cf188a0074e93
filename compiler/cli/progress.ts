import type { Progress } from '../pipeline/run.js';

/** Runs `work` with a progress bar on standard error, if that is a terminal. */
export async function withProgress<T>(
  work: (onProgress?: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return work();
  const { SingleBar } = await import('cli-progress');
  const bar = new SingleBar({
    format: '[{bar}] {pass}',
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
    fps: 1000,
  });
  bar.start(1, 0, { pass: 'reading' });
  try {
    return await work(({ pass, done, total }) => {
      bar.setTotal(total);
      bar.update(done, { pass });
      bar.render();
    });
  } finally {
    bar.stop();
  }
}
