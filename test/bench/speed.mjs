import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inScratchFolder } from '../../dist/compiler/tools/run-tool.js';
import { BenchError } from './support.mjs';

const CLI = fileURLToPath(new URL('../../dist/bundle/nocsmith.js', import.meta.url));
const MEMORY_SPEC = fileURLToPath(new URL('../../fixtures/memory.yaml', import.meta.url));
const REPORT_USAGE = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('usage', JSON.stringify(process.resourceUsage())));`;

function timed(args) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const wall = (performance.now() - started) / 1000;
  if (status !== 0) throw new BenchError(stdout + stderr);
  const usage = JSON.parse(/^usage (.*)$/m.exec(stderr)?.[1] ?? '{}');
  return { wall, cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6, mebibytes: usage.maxRSS / 1024 };
}

function medianOf(runs) {
  return runs.toSorted((a, b) => a.wall - b.wall)[runs.length >> 1];
}

/** The run of median wall time, each in a new process. */
function typical(count, args) {
  return medianOf(Array.from({ length: count }, () => timed(args)));
}

function building(spec, folder, ...flags) {
  return ['--import', REPORT_USAGE, CLI, 'build', spec, '-o', join(folder, 'out'), '--force', ...flags];
}

function generated(folder, cores, layers) {
  const spec = join(folder, `rent${cores}.yaml`);
  timed([CLI, 'generate', '--cores', cores, '--layers', layers, '-o', spec, '--force'].map(String));
  return spec;
}

const SIZES = [
  { name: 'VOPD, 16 cores', goal: 1, runs: 5 },
  { name: '16 cores', cores: 16, layers: 1, goal: 1, runs: 5 },
  { name: '100 cores', cores: 100, layers: 1, goal: 10, runs: 3 },
  { name: '300 cores', cores: 300, layers: 2, goal: 30, runs: 1 },
  { name: '1000 cores', cores: 1000, layers: 4, goal: 100, runs: 1 },
];

function builds(context) {
  return inScratchFolder(async (folder) => {
    const [bare, help] = [
      ['-e', '0'],
      [CLI, '--help'],
    ].map((args) => typical(21, args).wall);
    context.report('--help', 'wall seconds', help, bare, 'bare Node');
    for (const { name, cores, layers, goal, runs } of context.chosen(SIZES)) {
      const spec = cores ? generated(folder, cores, layers) : join(folder, 'vopd.yaml');
      if (!cores) writeFileSync(spec, context.imported(['vopd.app'], 'MB/s'));
      const { wall, cpu, mebibytes } = typical(runs, building(spec, folder, '--jobs', '2'));
      context.report(name, 'wall seconds', wall, goal, 'the goal');
      context.report(name, 'CPU seconds', cpu);
      context.report(name, 'peak MiB', mebibytes, 2048, 'the goal');
      if (context.options['check-design']) timed([context.options['check-design'], join(folder, 'out')]);
    }
  });
}

function workers(context) {
  return inScratchFolder(async (folder) => {
    const cases = [
      {
        name: 'floorplan, 30 cores',
        spec: generated(folder, 30, 1),
        flags: ['--effort', 'high', '--stop-after', 'floorplan'],
      },
      {
        name: 'topology, 30 cores',
        spec: generated(folder, 30, 1),
        flags: ['--effort', 'high', '--stop-after', 'topology'],
      },
      { name: 'memory.yaml', spec: MEMORY_SPEC, flags: ['--stop-after', 'memory'] },
      {
        name: 'floorplan, 100 cores',
        spec: generated(folder, 100, 1),
        flags: ['--effort', 'high', '--stop-after', 'floorplan'],
      },
    ];
    for (const { name, spec, flags } of context.chosen(cases)) {
      // In turn, as the machine's speed drifts.
      const rounds = Array.from({ length: 3 }, () =>
        ['1', '2'].map((jobs) => timed(building(spec, folder, ...flags, '--jobs', jobs))),
      );
      const [one, two] = [0, 1].map((side) => medianOf(rounds.map((round) => round[side])));
      context.report(name, 'wall seconds with one worker', one.wall, two.wall, 'two workers');
      context.report(name, 'CPU seconds with one worker', one.cpu, two.cpu, 'two workers');
    }
  });
}

export const benchmarks = {
  speed: { description: 'Whole builds from the command line, of 16 to 1,000 cores', run: builds },
  workers: { description: 'Searches with one worker and with two', run: workers },
};
