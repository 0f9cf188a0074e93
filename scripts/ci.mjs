// Installs what is missing, then runs the linter, the type checker and the tests.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages, ROOT, run, succeeds } from './shell.mjs';

// Each command, and the Debian package that holds it. ccache spares each test the compiling of Verilator's runtime.
const TOOLS = {
  verilator: 'verilator',
  ghdl: 'ghdl',
  iverilog: 'iverilog',
  make: 'make',
  cmake: 'cmake',
  ninja: 'ninja-build',
  git: 'git',
  'g++': 'g++',
  ccache: 'ccache',
  yosys: 'yosys',
  'nextpnr-ice40': 'nextpnr-ice40',
  icepack: 'fpga-icestorm',
  sta: 'opensta',
  chromium: 'chromium',
};
const CELL_LIBRARIES = ['osu018', 'osu035'];
const SYSTEMC = 'libsystemc-dev';
const RESULTS = join(ROOT, 'build/test-results.json');

function isInstalled(command) {
  return spawnSync('sh', ['-c', `command -v ${command}`]).status === 0;
}

function hasSystemC() {
  return spawnSync('sh', ['-c', "echo '#include <systemc>' | g++ -E -x c++ - >/dev/null"]).status === 0;
}

function installTools() {
  const missing = Object.keys(TOOLS)
    .filter((tool) => !isInstalled(tool))
    .map((tool) => TOOLS[tool]);
  const absent = CELL_LIBRARIES.filter((name) => !existsSync(`/usr/share/qflow/tech/${name}`));
  missing.push(...absent.map((name) => `qflow-tech-${name}`));
  if (!hasSystemC()) missing.push(SYSTEMC);
  if (missing.length === 0) return;
  if (!isInstalled('apt-get')) {
    console.error(`Please install these tools, which the tests need: ${missing.join(', ')}.`);
    process.exit(3);
  }
  console.log(`About to install these Debian packages with apt-get: ${missing.join(', ')}.`);
  const [command, ...prefix] = [
    ...(process.getuid() === 0 ? [] : ['sudo']),
    'apt-get',
    '-o',
    'DPkg::Lock::Timeout=400',
  ];
  run(command, [...prefix, 'update']);
  run(command, [...prefix, 'install', '-y', '--no-install-recommends', ...missing], {
    DEBIAN_FRONTEND: 'noninteractive',
  });
}

function runTests() {
  mkdirSync(join(ROOT, 'build'), { recursive: true });
  rmSync(RESULTS, { force: true });
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${RESULTS}`];
  const succeeded = succeeds('npx', ['vitest', 'run', ...reporters], { CI: 'true' });
  const { numPassedTests = 0, numFailedTests = 0 } = existsSync(RESULTS)
    ? JSON.parse(readFileSync(RESULTS, 'utf8'))
    : {};
  // A suite that cannot even load fails no single test.
  return { passed: numPassedTests, failed: Math.max(numFailedTests, succeeded ? 0 : 1) };
}

installTools();
installPackages();
const failedChecks = ['lint', 'typecheck'].filter((script) => !succeeds('npm', ['run', script]));
const { passed, failed } = runTests();
for (const script of failedChecks) console.log(`npm run ${script} failed, and counts as one failure`);
console.log(`${passed} passed, ${failed + failedChecks.length} failed`);
process.exitCode = failed + failedChecks.length === 0 ? 0 : 1;
