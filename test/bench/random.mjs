import { spawnSync } from 'node:child_process';
import { stringify } from 'yaml';
import { NocsmithError, Random, writeOutput } from '../../dist/compiler/index.js';
import { build } from '../../dist/compiler/testing.js';
import { inScratchFolder } from '../../dist/compiler/tools/run-tool.js';
import { verifyOutput } from '../../dist/compiler/tools/verify.js';
import { mixedSpec } from '../support/mixed-specs.mjs';

const GHDL_EVERY = 10;

/** What the testbenches, the linter and the outside check find wrong with a build. */
async function faultsIn(folder, simulators, checker) {
  const verdicts = await verifyOutput(folder, { simulators });
  const faults = verdicts.flatMap(({ problem, warnings }) => [...warnings, problem?.message ?? []].flat());
  const cycles = verdicts.map(({ scenarios }) => JSON.stringify(scenarios));
  if (faults.length === 0 && new Set(cycles).size > 1) faults.push('the two languages take different cycles');
  const check = checker && spawnSync(process.execPath, [checker, folder], { encoding: 'utf8' });
  return check && check.status !== 0 ? [...faults, check.stdout + check.stderr] : faults;
}

async function outcomeOf(spec, seed, { set, 'check-design': checker }) {
  const usesGhdl = seed % GHDL_EVERY === 0;
  let files;
  try {
    const hdl = usesGhdl ? ['verilog', 'vhdl'] : ['verilog'];
    ({ files } = await build(spec, { seed, hdl, set: ['passes.report.comparison=false', ...(set ?? [])] }));
  } catch (error) {
    if (!(error instanceof NocsmithError) || error.kind === 'internal') throw error;
    return { kind: 'refused', detail: error.problems.map(({ code, message }) => `${code}: ${message}`)[0] };
  }
  const faults = await inScratchFolder(async (folder) => {
    await writeOutput(folder, files);
    return faultsIn(folder, usesGhdl ? ['verilator', 'ghdl'] : ['verilator'], checker);
  });
  return faults.length > 0 ? { kind: 'fault', detail: faults.join('\n') } : { kind: 'passed', usesGhdl };
}

async function random(context) {
  const first = Number(context.options['first-seed'] ?? 1);
  const seeds = context.seeds(580).map((seed) => first + seed - 1);
  const counts = new Map([
    ['passed', 0],
    ['refused', 0],
    ['fault', 0],
  ]);
  const count = (name) => counts.set(name, (counts.get(name) ?? 0) + 1);
  for (const seed of seeds) {
    const { spec, features } = mixedSpec(new Random(seed, 'mixed'));
    if (!features.some((name) => name.includes(context.options.only ?? ''))) continue;
    if (seeds.length === 1) console.log(stringify(spec));
    const { kind, detail, usesGhdl } = await outcomeOf(spec, seed, context.options).catch((error) => ({
      kind: 'fault',
      detail: error.cause?.stack ?? error.stack,
    }));
    console.log(`${seed} ${kind} (${features.join(', ')})${detail ? `: ${detail}` : ''}`);
    count(kind);
    if (usesGhdl) count('passed under GHDL too');
    if (kind === 'passed') for (const feature of features) count(`passed with ${feature}`);
  }
  console.log();
  for (const name of [...counts.keys()].sort()) context.report(name, 'specs', counts.get(name));
  if (counts.get('fault') > 0) process.exitCode = 1;
}

export const benchmarks = {
  random: {
    description: 'Seeded random specs that mix all features, through their testbenches',
    run: random,
  },
};
