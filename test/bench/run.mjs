// npm run bench -- NAME --data DIR. Each benchmark prints ours beside the reference figure, and their ratio.

import { parseArgs } from 'node:util';
import * as arrays from './arrays.mjs';
import * as axi from './axi.mjs';
import * as banks from './banks.mjs';
import * as barriers from './barriers.mjs';
import * as fairness from './fairness.mjs';
import * as floorplan from './floorplan.mjs';
import * as layers from './layers.mjs';
import * as layouts from './layouts.mjs';
import * as mapping from './mapping.mjs';
import * as memoryHardware from './memory-hardware.mjs';
import * as memorySearch from './memory-search.mjs';
import * as physics from './physics.mjs';
import * as random from './random.mjs';
import * as report from './report.mjs';
import * as sharedMemory from './shared-memory.mjs';
import * as simulation from './simulation.mjs';
import * as spares from './spares.mjs';
import * as speed from './speed.mjs';
import * as streaming from './streaming.mjs';
import { BenchError, Context } from './support.mjs';
import * as targets from './targets.mjs';
import * as topology from './topology.mjs';
import * as traces from './traces.mjs';

const BENCHMARKS = {
  ...floorplan.benchmarks,
  ...layers.benchmarks,
  ...physics.benchmarks,
  ...mapping.benchmarks,
  ...topology.benchmarks,
  ...simulation.benchmarks,
  ...targets.benchmarks,
  ...spares.benchmarks,
  ...axi.benchmarks,
  ...traces.benchmarks,
  ...layouts.benchmarks,
  ...banks.benchmarks,
  ...memorySearch.benchmarks,
  ...memoryHardware.benchmarks,
  ...streaming.benchmarks,
  ...arrays.benchmarks,
  ...barriers.benchmarks,
  ...report.benchmarks,
  ...speed.benchmarks,
  ...fairness.benchmarks,
  ...random.benchmarks,
  ...sharedMemory.benchmarks,
};

function usage() {
  const lines = Object.entries(BENCHMARKS).map(
    ([name, { description }]) => `  ${name.padEnd(18)}${description}`,
  );
  return `usage: npm run bench -- NAME... [--data DIR] [--only TEXT] [--seeds N] [--first-seed N] [--set KEY=VALUE] [--gpmetis PATH] [--booksim PATH] [--ms3 PATH] [--stream-test PATH] [--check-design PATH]\n${lines.join('\n')}`;
}

async function main() {
  const text = { type: 'string' };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      data: text,
      only: text,
      seeds: text,
      'first-seed': text,
      'check-design': text,
      gpmetis: text,
      booksim: text,
      ms3: text,
      'stream-test': text,
      set: { ...text, multiple: true },
    },
  });
  if (positionals.length === 0 || positionals.some((name) => !Object.hasOwn(BENCHMARKS, name)))
    throw new BenchError(usage());
  for (const name of positionals) {
    console.log(`\n${name}: ${BENCHMARKS[name].description}\n`);
    await BENCHMARKS[name].run(new Context(values));
  }
}

await main().catch((error) => {
  if (!(error instanceof BenchError) && !error.code?.startsWith('ERR_PARSE_ARGS')) throw error;
  console.error(error.message);
  process.exitCode = 2;
});
