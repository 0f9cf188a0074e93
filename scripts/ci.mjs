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
  sbatch: 'slurm-client',
  slurmctld: 'slurmctld',
  slurmd: 'slurmd',
  munged: 'munge',
};
// The tests start daemons of their own, on loopback. These are the packages' services, which are to stay off.
const SERVICES = ['slurmctld', 'slurmd', 'munge'];
const SERVICE_POLICY = '/usr/sbin/policy-rc.d';
const CELL_LIBRARIES = ['osu018', 'osu035'];
const SYSTEMC = 'libsystemc-dev';
const RESULTS = join(ROOT, 'build/test-results.json');

function isInstalled(command) {
  return spawnSync('sh', ['-c', `PATH="$PATH:/usr/sbin"; command -v ${command}`]).status === 0;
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
  const apt = ['apt-get', '-o', 'DPkg::Lock::Timeout=400'];
  const install = [...apt, 'install', '-y', '--no-install-recommends', ...missing];
  const services = SERVICES.filter((name) => missing.includes(name));
  runAsRoot([...apt, 'update']);
  runAsRoot(services.length > 0 ? withoutStarting(services, install) : install);
}

function runAsRoot(words) {
  const [command, ...args] = [...(process.getuid() === 0 ? [] : ['sudo']), ...words];
  run(command, args, { DEBIAN_FRONTEND: 'noninteractive' });
}

/** Debian starts a package's service unless a policy forbids it. A machine that has a policy keeps it. */
function withoutStarting(services, install) {
  const script = `policy=${SERVICE_POLICY}
    if [ ! -e $policy ]; then
      trap 'rm -f $policy' EXIT
      trap 'exit 1' HUP INT TERM
      printf '#!/bin/sh\\nexit 101\\n' > $policy && chmod +x $policy || exit
    fi
    "$@" || exit
    for name in ${services.join(' ')}; do
      update-rc.d $name disable 2>/dev/null
      rm -f /etc/systemd/system/multi-user.target.wants/$name.service
    done
    true`;
  return ['sh', '-c', script, 'sh', ...install];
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
