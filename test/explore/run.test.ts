import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { execa } from 'execa';
import { beforeAll, describe, expect, it } from 'vitest';
import { SweepStore } from '../../compiler/explore/store.js';
import { CLI, cli, itWith, written } from '../support/index.js';
import { until } from '../support/slurm.mjs';
import {
  explore,
  hasEnded,
  heldIn,
  MOODY,
  project,
  QUICK,
  resultsIn,
  SPEC,
  savedIn,
  treeOf,
} from '../support/sweeps.mjs';

const statusesIn = (cwd, output) => resultsIn(cwd, output).points.map(({ status }) => status);

describe('a sweep', () => {
  const args = [
    '--vary',
    'network.data_width=2,16,64,0',
    '--effort',
    'fast',
    '--hdl',
    'verilog',
    '--set',
    "description=it's $HOME",
  ];
  let cwd;
  let run;
  let points;
  beforeAll(async () => {
    cwd = project({ 'out/notes.txt': 'mine' });
    run = await explore(cwd, 'out', args);
    ({ points } = resultsIn(cwd, 'out'));
  });

  it('records every point, and gives the front as a table, JSON and CSV', () => {
    expect(run.exitCode).toBe(0);
    expect(points.map(({ status, rank }) => `${status} ${rank}`)).toEqual([
      'infeasible undefined',
      'ok 1',
      'ok 2',
      'invalid undefined',
    ]);
    expect(run.stdout).toMatch(new RegExp(`min, estimated.*\\n  ${points[1].id} +16 +[\\d.]+ mW`));
    const rows = parse(readFileSync(join(cwd, 'out/results.csv')), { columns: true });
    expect(rows.map((row) => row['network.data_width'])).toEqual(['2', '16', '64', '0']);
    expect(Number(rows[1]['networkWatts (estimated)'])).toBeCloseTo(points[1].figures.networkWatts.value, 9);
    expect(rows[0].problem).toContain('carries');
    expect(readFileSync(join(cwd, 'out/notes.txt'), 'utf8')).toBe('mine');
  });

  it('gives two commands for a point, which make the same bytes', async () => {
    const { id, commands } = points[2];
    const shell = (command) =>
      execa('sh', ['-c', `nocsmith() { '${process.execPath}' '${CLI}' "$@"; }; ${command}`], {
        cwd: join(cwd, 'out'),
      });
    await Promise.all([shell(commands.rebuild), shell(commands.build.replace(id, '../plain'))]);
    expect(treeOf(cwd, 'out', id)).toEqual(treeOf(cwd, 'plain'));
    expect(JSON.parse(treeOf(cwd, 'plain')['design.json']).dataBits).toBe(64);
  });

  it('is ranked anew without a build, and --strict fails it', async () => {
    const { exitCode, stdout } = await explore(cwd, 'out', [
      ...args,
      '--pareto',
      'max:dataBits',
      '--strict',
      '--json',
    ]);
    expect([exitCode, JSON.parse(stdout)]).toMatchObject([
      1,
      { ok: false, reused: 4, front: [points[2].id] },
    ]);
  });

  it('notices an edited spec, and writes no point that differs', async () => {
    writeFileSync(join(cwd, 'spec.yaml'), SPEC.replace('400', '401'));
    const [resumed, rebuilt] = await Promise.all([
      explore(cwd, 'out', args),
      cli(['rebuild', 'out', points[1].id.slice(0, 5), '-o', 'again'], { cwd }),
    ]);
    expect([resumed.exitCode, resumed.stderr]).toEqual([
      2,
      expect.stringMatching(/explore\/changed.*spec.yaml/),
    ]);
    expect([rebuilt.exitCode, rebuilt.stderr]).toEqual([
      1,
      expect.stringMatching(/explore\/differs.*spec.yaml/),
    ]);
    expect(existsSync(join(cwd, 'again'))).toBe(false);
    const redone = await explore(cwd, 'out', [...args.with(1, 'network.data_width=2'), '--redo', 'changed']);
    expect([redone.exitCode, redone.stderr]).toEqual([1, expect.stringContaining('sends 401 MB/s')]);
  });
});

it('goes on after Ctrl-C and after a kill, grows, and ends as if it had run at one go', async () => {
  const cwd = project();
  const whole = explore(cwd, 'whole', ['--vary', 'seed=1..3', ...MOODY, '--jobs', '3']);
  const start = (seeds, HELD) =>
    explore(cwd, 'out', ['--vary', `seed=${seeds}`, ...MOODY, '--jobs', '1'], { HELD });

  const interrupted = start('1,2', '2');
  await until(() => heldIn(cwd).length === 1);
  expect(savedIn(cwd, 'out')).toHaveLength(1);
  expect((await start('1,2')).stderr).toContain('explore/busy');
  interrupted.kill('SIGINT');
  expect((await interrupted).signal).toBe('SIGINT');
  expect(heldIn(cwd).every(hasEnded)).toBe(true);
  expect(resultsIn(cwd, 'out').pending).toBe(1);

  const killed = start('2,3', '3');
  await until(() => heldIn(cwd).length === 2);
  killed.kill('SIGKILL');
  await until(() => heldIn(cwd).every(hasEnded));

  expect((await start('1..3')).stderr).toContain('found 2 saved points; 1 to run');
  await whole;
  expect(treeOf(cwd, 'out')).toEqual(treeOf(cwd, 'whole'));
});

it('records a process that dies or runs out of memory, and runs it again when asked', async () => {
  const cwd = project();
  const args = ['--vary', 'seed=1..3', ...MOODY];
  const { exitCode, stderr } = await explore(cwd, 'out', args, {
    KILLED: '1',
    GREEDY: '2',
    NODE_OPTIONS: '--max-old-space-size=100',
  });
  expect([exitCode, stderr]).toEqual([0, expect.stringContaining('explore/incomplete')]);
  const { points } = resultsIn(cwd, 'out');
  expect(points.map(({ status, problems }) => [status, problems[0]?.message])).toEqual([
    ['crashed', 'its process was ended by SIGKILL'],
    ['crashed', 'its process ran out of memory'],
    ['ok', undefined],
  ]);
  const [unnamed] = await Promise.all([
    cli(['rebuild', 'out', points[2].id, '-o', 'again'], { cwd }),
    explore(cwd, 'out', [...args.with(1, 'seed=1,3'), '--redo', 'crashed']),
  ]);
  expect(unnamed.stderr).toMatch(/needs-plugins[\s\S]*--plugin \.\/moody\.mjs/);
  expect(statusesIn(cwd, 'out')).toEqual(['ok', 'ok']);
});

it('stops a point at its time limit, and fails if no point is left', async () => {
  const cwd = project();
  const { exitCode } = await explore(cwd, 'out', ['--vary', 'seed=1', ...MOODY, '--timeout', '1'], {
    ENDLESS: '1',
  });
  expect([exitCode, ...statusesIn(cwd, 'out')]).toEqual([1, 'timed-out']);
});

it('saves no point whose spec was edited under it', async () => {
  const cwd = project();
  const running = explore(cwd, 'out', ['--vary', 'seed=1', ...MOODY], { HELD: '1' });
  await until(() => heldIn(cwd).length === 1);
  appendFileSync(join(cwd, 'spec.yaml'), 'clock: 1 GHz\n');
  writeFileSync(join(cwd, 'go'), '');
  expect((await running).stderr).toContain('changed while the sweep ran: spec.yaml');
  expect(savedIn(cwd, 'out')).toEqual([]);
});

it('replaces no foreign file, and keeps out of a build', async () => {
  const cwd = project({ 'out/results.csv': 'mine', 'out/points/ab.json': '{}' });
  const { exitCode, stderr } = await explore(cwd, 'out', ['--vary', 'seed=1', ...QUICK]);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('holds results.csv')]);
  expect(treeOf(cwd, 'out')).toEqual({ 'results.csv': 'mine', points: 'a folder', 'points/ab.json': '{}' });
  expect(() => new SweepStore(join(cwd, 'out')).refuseForeignFiles(['ab'])).toThrow('points/ab.json');
  const built = new SweepStore(await written(new Map([['design.json', '']])));
  expect(() => built.refuseOtherOutput()).toThrow('another nocsmith command');
});

itWith('yosys', 'ghdl')(
  'verifies and implements its points, and ranks by what the tools measure',
  async () => {
    const cwd = project();
    const args = [
      '--vary',
      'network.data_width=16,32',
      '--effort',
      'fast',
      '--sim',
      'ghdl',
      '--synthesis-only',
    ];
    const { stdout } = await explore(cwd, 'out', [...args, '--pareto', 'measured.flipFlops']);
    const { points, front } = resultsIn(cwd, 'out');
    expect(stdout).toContain('min, measured');
    expect(front).toEqual([points[0].id]);
    expect(points[1]).toMatchObject({
      rank: 2,
      checks: { verify: ['ghdl'] },
      figures: { networkWatts: { kind: 'estimated' } },
    });
  },
);

itWith('ghdl')('keeps a point that fails its testbench off the front', async () => {
  const plugin = `const run = ({ files }) => { files.set('testbench/scenarios.txt', 'nonsense'); };
export default { name: 'spoil', apply: (hooks) => hooks.afterPass.tap('spoil', (pass, context) => { if (context.files.has('testbench/scenarios.txt')) run(context); }) };`;
  const cwd = project({ 'spoil.mjs': plugin });
  const args = ['--vary', 'seed=1', '--effort', 'fast', '--hdl', 'vhdl', '--verify', '--plugin', 'spoil.mjs'];
  const { exitCode } = await explore(cwd, 'out', args);
  expect([exitCode, resultsIn(cwd, 'out').front, ...statusesIn(cwd, 'out')]).toEqual([1, [], 'failed']);
});
