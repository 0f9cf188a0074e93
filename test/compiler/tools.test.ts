import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runTool } from '../../compiler/tools/run-tool.js';
import { scratch } from '../support/index.js';

const LEAVES_A_GRANDCHILD = ['-c', 'sleep 600 & echo $! > pid; wait'];

function isRunning(folder) {
  try {
    return !/^\d+ \(.*\) Z/.test(
      readFileSync(`/proc/${readFileSync(join(folder, 'pid'), 'utf8').trim()}/stat`, 'utf8'),
    );
  } catch {
    return false;
  }
}

describe('running a tool', () => {
  it('ends the whole process tree at the time limit', async () => {
    const cwd = scratch();
    const run = runTool('sh', LEAVES_A_GRANDCHILD, { cwd, timeoutMs: 2000 });
    await expect.poll(() => isRunning(cwd)).toBe(true);
    expect(await run).toMatchObject({ succeeded: false, timedOut: true });
    await expect.poll(() => isRunning(cwd)).toBe(false);
  });

  it('ends the whole process tree when it is aborted', async () => {
    const cwd = scratch();
    const controller = new AbortController();
    const run = runTool('sh', LEAVES_A_GRANDCHILD, { cwd, timeoutMs: 600_000, signal: controller.signal });
    await expect.poll(() => isRunning(cwd)).toBe(true);
    controller.abort(new Error('stop'));
    await expect(run).rejects.toThrow('stop');
    await expect.poll(() => isRunning(cwd)).toBe(false);
  });
});
