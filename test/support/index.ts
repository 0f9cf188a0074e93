import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { implementOutput, range, writeOutput } from '../../compiler/index.js';
import { build } from '../../compiler/testing.js';
import { isInstalled } from '../../compiler/tools/run-tool.js';
import { verifyOutput } from '../../compiler/tools/verify.js';

export { allToAll, build, refusal, specOf } from '../../compiler/testing.js';

export const CLI = resolve('dist/bundle/nocsmith.js');

export function fixture(name) {
  return readFileSync(join('fixtures', name), 'utf8');
}

/** A fresh folder that holds `files`. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(process.env.NOCSMITH_TEST_SCRATCH, 'case-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export function cli(args, options = {}) {
  return execa(process.execPath, [CLI, ...args], { reject: false, ...options });
}

export async function designOf(spec, options = {}) {
  return (await build(spec, { stopAfter: 'analysis', ...options })).design;
}

/** Cores on a one-way ring of routers, which no choice of turns can keep both connected and free of deadlock. */
export function ringTopology(count, link = {}) {
  const links = range(count).flatMap((index) => [
    { from: `c${index}`, to: `r${index}`, both_ways: true },
    { from: `r${index}`, to: `r${(index + 1) % count}`, ...link },
  ]);
  return { method: 'manual', routers: range(count).map((index) => `r${index}`), links };
}

/** Runs a test that needs tools. Without them it is skipped on a desk, but under CI it runs, and so fails. */
export function itWith(...tools) {
  return it.skipIf(!process.env.CI && !tools.every(isInstalled));
}

export const itSimulates = itWith('verilator', 'ghdl');

export async function written(files) {
  const folder = scratch();
  await writeOutput(folder, files);
  return folder;
}

export async function expectLintClean(folder, top) {
  const args = ['--lint-only', '-Wall', '--top-module', top, '-f', 'files.f'];
  const { all } = await execa('verilator', args, { cwd: join(folder, 'verilog'), all: true, reject: false });
  expect(all).toBe('');
}

/** The RTL must be clean under lint and pass its testbenches, taking the same cycles in both languages. */
export async function expectWorkingRtl({ design, files }, simulators = ['verilator', 'ghdl']) {
  const folder = await written(files);
  await expectLintClean(folder, design.top);
  const verdicts = await verifyOutput(folder, { simulators });
  expect(verdicts.map(({ problem }) => problem?.message)).toEqual(simulators.map(() => undefined));
  expect(verdicts.at(-1).scenarios).toEqual(verdicts[0].scenarios);
  return verdicts;
}

/** Runs a build's tools, and gives their figures by name too. */
export async function measure(folder, options) {
  const result = await implementOutput(folder, options);
  const byName = (kind) => Object.fromEntries(result.figures.map((figure) => [figure.name, figure[kind]]));
  return { ...result, measured: byName('measured'), estimated: byName('estimated') };
}

/** What a pass at the end of a stage sees. */
export async function contextAfter(stage, spec) {
  let seen;
  const run = (context) => {
    seen = context;
  };
  await build(spec, {
    stopAfter: stage,
    plugins: [{ name: 'look', passes: [{ name: 'look', description: '', stage, run }] }],
  });
  return seen;
}
