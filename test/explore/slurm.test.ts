import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { cli, itWith, scratch } from '../support/index.js';
import { MAX_ARRAY_SIZE, NODES, Slurm, until } from '../support/slurm.mjs';
import {
  explore,
  hasEnded,
  heldIn,
  MOODY,
  project,
  QUICK,
  resultsIn,
  savedIn,
  statusOf,
  treeOf,
} from '../support/sweeps.mjs';

const ON_SLURM = ['--executor', 'slurm'];
const MEMORY_SPEC = `name: solver
cores:
  cpu:
    memory: { trace: { kernel: mm, size: 8 }, budget: { brams: 1 } }
passes: { memory: { steps: 40 } }
`;

it('says that sbatch is missing, before it writes anything', async () => {
  const cwd = project();
  const { exitCode, stderr } = await explore(cwd, 'out', ['--vary', 'seed=1', ...ON_SLURM], { PATH: cwd });
  expect([exitCode, stderr]).toEqual([3, expect.stringContaining('apt-get install slurm-client')]);
  expect(readdirSync(cwd)).not.toContain('out');
});

describe('on a cluster of two nodes', () => {
  const itOnSlurm = itWith('sbatch');
  const slurm = new Slurm();
  let started;
  const ready = () => {
    started ??= slurm.start(scratch());
    return started;
  };
  const isIdle = async () => (await slurm.queue()).length === 0;
  afterAll(() => slurm.stop());

  itOnSlurm("a build's memory search runs as job arrays, and gives the same bytes", async () => {
    const cwd = project({ 'spec.yaml': MEMORY_SPEC });
    const args = ['build', 'spec.yaml', '--effort', 'fast', '--stop-after', 'memory', '-o'];
    const here = cli([...args, 'here', '--jobs', '1'], { cwd });
    await ready();
    // An address's first byte is spelled last.
    expect(slurm.listeners().map((address) => address.slice(-2))).toEqual(['7F', '7F', '7F']);
    const { exitCode, stderr } = await cli([...args, 'there', ...ON_SLURM], { cwd, env: slurm.env });
    expect([exitCode, stderr]).toEqual([0, expect.stringContaining(`of ${MAX_ARRAY_SIZE} jobs`)]);
    await here;
    expect(treeOf(cwd, 'there')).toEqual(treeOf(cwd, 'here'));
    expect(readdirSync(cwd).sort()).toEqual(['here', 'moody.mjs', 'spec.yaml', 'there']);
  });

  itOnSlurm("sbatch's refusal is shown", async () => {
    await ready();
    const args = ['--vary', 'seed=1', ...QUICK, ...ON_SLURM, '--sbatch=--partition=none'];
    const { exitCode, stderr } = await explore(project(), 'out', args, slurm.env);
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/slurm\/refused.*invalid partition/i)]);
  });

  itOnSlurm('a job that cannot start is recorded as lost, once its retries are spent', async () => {
    await ready();
    const cwd = project();
    const args = ['--vary', 'seed=1', ...QUICK, ...ON_SLURM, '--retries', '1'];
    const broken = '--sbatch=--export=ALL,NODE_OPTIONS=--no-such-option';
    const { exitCode, stderr } = await explore(cwd, 'out', [...args, broken], slurm.env);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/lost by Slurm 2 times.*\n.*no-such-option/),
    ]);
    expect(resultsIn(cwd, 'out').points[0].status).toBe('lost');
  });

  itOnSlurm('Ctrl-C cancels the running and the queued jobs', async () => {
    await ready();
    const cwd = project();
    const args = ['--vary', 'seed=1..5', ...MOODY, ...ON_SLURM, '--sbatch=--cpus-per-task=2'];
    const running = explore(cwd, 'out', args, { ...slurm.env, HELD: '1,2,3,4,5' });
    await until(() => heldIn(cwd).length === NODES.length);
    expect(await slurm.queue()).toHaveLength(5);
    running.kill('SIGINT');
    expect((await running).signal).toBe('SIGINT');
    await until(isIdle);
    expect(heldIn(cwd).map(hasEnded)).toEqual([true, true]);
    expect(savedIn(cwd, 'out')).toEqual([]);
  });

  itOnSlurm("a dead node's jobs run again, and the results are those of a local run", async () => {
    await ready();
    const cwd = project();
    const args = ['--vary', 'seed=1..5', ...MOODY];
    const running = explore(cwd, 'there', [...args, ...ON_SLURM], {
      ...slurm.env,
      HELD: '1,2,3,4',
      KILLED: '5',
    });
    await until(() => heldIn(cwd).length === 4);
    const victims = heldIn(cwd).filter(({ node }) => node === 'n2');
    // From the top, so that nothing lives to report: Slurm's step, the supervisor, the job.
    const lineOf = (pid) => [statusOf(statusOf(pid).parent).parent, statusOf(pid).parent, pid];
    slurm.killNode(
      'n2',
      victims.flatMap(({ pid }) => lineOf(pid)),
    );
    writeFileSync(join(cwd, 'go'), '');
    await explore(cwd, 'here', args, { KILLED: '5' });
    const { exitCode, stderr } = await running;
    expect(exitCode).toBe(0);
    expect(stderr).toContain('was lost (NODE_FAIL), and is tried again');
    expect(resultsIn(cwd, 'there').points.map(({ status }) => status)).toEqual([
      'ok',
      'ok',
      'ok',
      'ok',
      'crashed',
    ]);
    expect(treeOf(cwd, 'there')).toEqual(treeOf(cwd, 'here'));
  });

  itOnSlurm('after a kill, the next run takes what was finished meanwhile and cancels the rest', async () => {
    await ready();
    const cwd = project();
    const args = ['--vary', 'seed=1,2', ...MOODY];
    const killed = explore(cwd, 'out', [...args, ...ON_SLURM], { ...slurm.env, HELD: '1', ENDLESS: '2' });
    await until(() => heldIn(cwd).length === 1);
    killed.kill('SIGKILL');
    await killed;
    writeFileSync(join(cwd, 'go'), '');
    await until(() => heldIn(cwd).every(hasEnded));
    const { stderr } = await explore(cwd, 'out', args, slurm.env);
    expect(stderr).toContain('found 1 saved point; 1 to run');
    await until(isIdle);
    expect(readdirSync(join(cwd, 'out')).filter((name) => name.includes('jobs'))).toEqual([]);
  });
});
