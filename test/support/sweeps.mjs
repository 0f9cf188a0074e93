import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cli, scratch } from './index.js';

export const SPEC = `name: pair
cores: { a: {}, b: {}, c: {} }
flows:
  - { from: a, to: b, bandwidth: 400 MB/s }
  - { from: c, to: b, bandwidth: 100 MB/s }
`;

/** It misbehaves for the seeds that the environment names. A held point says where it runs, and waits for the file `go`. */
const PLUGIN = `import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

async function run({ design: { build: { seed } } }) {
  const is = (name) => process.env[name]?.split(',').includes(String(seed));
  if (is('KILLED')) process.kill(process.pid, 'SIGKILL');
  for (const hoard = []; is('GREEDY'); ) hoard.push(new Array(1e6).fill(0.5));
  while (is('ENDLESS'));
  if (!is('HELD')) return;
  writeFileSync('draft-' + seed, JSON.stringify({ pid: process.pid, node: process.env.SLURMD_NODENAME }));
  renameSync('draft-' + seed, 'held-' + seed);
  for (let tries = 0; tries < 3000 && !existsSync('go'); tries++) await setTimeout(50);
}

export default { name: 'moody', passes: [{ name: 'moody', description: '', stage: 'memory', run }] };
`;

export const QUICK = ['--effort', 'fast', '--stop-after', 'floorplan'];
export const MOODY = [...QUICK, '--plugin', './moody.mjs'];

export function project(files = {}) {
  return scratch({ 'spec.yaml': SPEC, 'moody.mjs': PLUGIN, ...files });
}

export function explore(cwd, output, args, env = {}) {
  return cli(['explore', 'spec.yaml', '-o', output, ...args], { cwd, env });
}

export function resultsIn(cwd, output) {
  return JSON.parse(readFileSync(join(cwd, output, 'results.json'), 'utf8'));
}

/** Every file's text, and every folder, by path. */
export function treeOf(...path) {
  const folder = join(...path);
  const contentOf = (file) => (statSync(file).isFile() ? readFileSync(file, 'utf8') : 'a folder');
  return Object.fromEntries(
    readdirSync(folder, { recursive: true }).map((own) => [own, contentOf(join(folder, own))]),
  );
}

export function heldIn(cwd) {
  const names = readdirSync(cwd).filter((name) => name.startsWith('held-'));
  return names.map((name) => JSON.parse(readFileSync(join(cwd, name), 'utf8')));
}

export function savedIn(cwd, output) {
  const folder = join(cwd, output, 'points');
  return existsSync(folder) ? readdirSync(folder) : [];
}

/** The state and parent of a process, if it exists. */
export function statusOf(pid) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
    return { state, parent: Number(parent) };
  } catch {
    return undefined;
  }
}

export function hasEnded({ pid }) {
  return (statusOf(pid)?.state ?? 'Z') === 'Z';
}
