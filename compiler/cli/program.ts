import { Command, InvalidArgumentError, Option } from 'commander';
import { didYouMean } from '../diagnostics/wording.js';
import { EFFORTS, HDLS, STAGES } from '../pipeline/plugin.js';
import { VERSION } from '../support/package.js';

// Each command's code is loaded only when it runs, so that `--help` is quick.

const SIMULATORS = ['verilator', 'ghdl', 'systemc'];

function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number, ${most < Infinity ? `from ${least} to ${most}` : `${least} or more`}.`,
    );
  };
}

function aboveZero(text: string): number {
  if (Number(text) > 0 && Number(text) < Infinity) return Number(text);
  throw new InvalidArgumentError('Give a number above zero.');
}

function steps(text: string): number[] {
  const [from, to, step, ...rest] = text.split(':').map(Number);
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(from > 0 && step > 0 && count >= 1 && count <= 1000) || rest.length > 0) {
    throw new InvalidArgumentError(
      'Give three numbers above zero, such as 0.05:0.5:0.05, for at most 1000 loads.',
    );
  }
  return Array.from({ length: count }, (_, index) => Number((from + index * step).toPrecision(12)));
}

function fraction(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 up to, but not including, 1.');
}

function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function someOf(choices: readonly string[]): (text: string, earlier?: string[]) => string[] {
  return (text, earlier = []) => {
    const chosen = text.split(',').map((name) => name.trim());
    const unknown = chosen.find((name) => !choices.includes(name));
    if (unknown !== undefined)
      throw new InvalidArgumentError(`"${unknown}" is not known: ${didYouMean(unknown, choices)}`);
    return [...new Set([...earlier, ...chosen])];
  };
}

function withJson(command: Command, description: string): Command {
  return command.description(description).option('--json', 'print the result as JSON');
}

function withPlugins(command: Command): Command {
  return command
    .option('--plugin <file-or-package>', 'load a plugin (.ts or .js); may be repeated', repeated)
    .option('--config <file>', 'load the plugins that this file lists (default: NOCSMITH_CONFIG)');
}

function withWarningOptions(command: Command): Command {
  return command
    .option('--warnings-as-errors', 'fail on any warning, and write nothing')
    .option('--ignore-warning <code>', 'leave out the warnings with this code; may be repeated', repeated);
}

function withSpecOptions(command: Command): Command {
  return withPlugins(command)
    .option('--target <name>', "the technology, in place of the spec's")
    .option(
      '--set <key=value>',
      'override a key of the spec, such as network.topology=mesh; may be repeated',
      repeated,
    );
}

function cacheOption(): Option {
  return new Option('--cache <folder>', 'keep the results of the slow passes there').env('NOCSMITH_CACHE');
}

function withBuildOptions(command: Command): Command {
  return withWarningOptions(withSpecOptions(command))
    .requiredOption('-o, --output <folder>', 'where to write')
    .option('--hdl <languages>', `${HDLS.join(', ')}, or both with a comma (default: both)`, someOf(HDLS))
    .addOption(new Option('--effort <level>', 'how long to search (default: normal)').choices(EFFORTS))
    .option('--seed <n>', 'seed for the searches and the test scenarios (default: 1)', wholeNumber(0))
    .addOption(
      new Option('--stop-after <stage>', 'leave the design as it is after this stage').choices(STAGES),
    )
    .addOption(cacheOption())
    .addOption(new Option('--executor <name>', 'where jobs run (default: local)').choices(['local', 'slurm']))
    .option('--sbatch <option>', 'pass one option on, as in --sbatch=--mem=4G; may be repeated', repeated)
    .option('--retries <n>', 'how often a job that Slurm loses is tried again (default: 3)', wholeNumber(0));
}

export function createProgram(): Command {
  const program = new Command('nocsmith')
    .description('Compiles a YAML description of an application into a network-on-chip, as Verilog and VHDL.')
    .version(VERSION)
    .showHelpAfterError('(run with --help for usage)')
    .exitOverride();
  const command = (usage: string, description: string): Command =>
    withJson(program.command(usage), description);

  command('init [folder]', 'write a small spec to start from, and its schema for editors')
    .option('--name <name>', 'of the design and its file', 'soc')
    .action(async (folder, flags) => (await import('./init.js')).init(folder, flags));

  withBuildOptions(
    command(
      'build <spec>',
      'compile a spec, or go on from a design.json, into RTL, testbenches and a report',
    ),
  )
    .option(
      '--jobs <n>',
      'worker threads; the output does not depend on it (default: all cores)',
      wholeNumber(1),
    )
    .option(
      '--job-folder <folder>',
      "with Slurm: a folder that the nodes share, for the jobs' files (default: .)",
    )
    .option('--depfile <file>', 'list the files that were read, for Make or Ninja')
    .option('--depfile-target <path>', 'what depends on them (default: design.json in the output)')
    .option('--spec-folder <folder>', "with a design.json: where its spec's paths start from")
    .option('--force', 'replace files in the folder that nocsmith did not write')
    .action(async (spec, flags) => (await import('./build.js')).build(spec, flags));

  command(
    'pin <spec> <folder>',
    "write a build's network and floorplan into its spec, so that later edits keep them",
  )
    .option('-o, --output <spec>', 'write a new spec, and leave this one as it is')
    .option('--force', 'replace that new spec even if it exists')
    .action(async (spec, folder, flags) => (await import('./pin.js')).pin(spec, folder, flags));

  command('verify <folder>', "run a build's testbenches")
    .option(
      '--sim <simulators>',
      'verilator, ghdl or systemc, with commas (default: the first two, as far as their languages were built)',
      someOf(SIMULATORS),
    )
    .option('--no-faults', 'do not break the links and switches that have spares')
    .option('--waves <folder>', 'write a VCD file there for each simulator')
    .option('--seed <n>', 'use fresh scenarios from this seed', wholeNumber(0))
    .option('--timeout <seconds>', 'time limit for each run of a tool (default: 900)', aboveZero)
    .action(async (folder, flags) => (await import('./verify.js')).verify(folder, flags));

  command(
    'simulate <folder>',
    "simulate a build's network, cycle for cycle as its RTL runs, with no outside tool",
  )
    .addOption(
      new Option(
        '--pattern <name>',
        "the spec's own traffic, a synthetic pattern over its flows, or closed-loop cores that make accesses",
      )
        .choices(['spec', 'uniform', 'transpose', 'bit-complement', 'neighbour', 'hotspot', 'accesses'])
        .default('spec'),
    )
    .option(
      '--load <x>',
      "a factor on the spec's bandwidths (default: 1), or for a pattern beats or accesses for each core and cycle (default: 0.1)",
      aboveZero,
    )
    .addOption(
      new Option('--sweep <from:to:step>', 'simulate at each of these loads')
        .argParser(steps)
        .conflicts('load'),
    )
    .option('--packet-beats <n>', 'packet length for a pattern', wholeNumber(1, 4096), 4)
    .option('--cycles <n>', 'cycles to measure', wholeNumber(100, 1e8), 20_000)
    .option('--accesses <n>', 'accesses for each closed-loop core', wholeNumber(1, 1e6), 1000)
    .option('--seed <n>', 'seed for the traffic', wholeNumber(0), 1)
    .option('-o, --output <folder>', 'also write JSON, CSV and, for a sweep, an SVG plot')
    .option('--force', 'replace files in that folder that nocsmith did not write')
    .action(async (folder, flags) => (await import('./simulate.js')).simulate(folder, flags));

  withPlugins(
    command('implement <folder>', "run the target's tools on a build, and check its clock and budget"),
  )
    .option('-o, --output <folder>', 'where to write the results (default: implement/ in the build)')
    .option('--synthesis-only', 'leave out placement, routing and timing')
    .option('--verify', "run the build's testbench on the synthesised netlist")
    .option('--seed <n>', 'seed for placement', wholeNumber(0, 2 ** 31 - 1), 1)
    .option('--timeout <seconds>', 'time limit for each run of a tool (default: 900)', aboveZero)
    .option('--force', 'replace files among the results that nocsmith did not write')
    .action(async (folder, flags) => (await import('./implement.js')).implement(folder, flags));

  withSpecOptions(
    command('fit [spec]', "fit a target's cost model to what its tools make of random networks"),
  )
    .requiredOption('-o, --output <file>', 'the YAML file to write')
    .option(
      '--samples <n>',
      'networks to build; a fifth are held back to judge the fit',
      wholeNumber(10, 1000),
      50,
    )
    .option('--synthesis-only', 'leave out placement, routing and timing')
    .option('--seed <n>', 'seed for the networks', wholeNumber(0), 1)
    .option('--jobs <n>', 'tools to run at once (default: all cores)', wholeNumber(1, 1024))
    .option('--timeout <seconds>', 'time limit for each run of a tool (default: 900)', aboveZero)
    .option('--force', 'replace the file even if it was written or edited by hand')
    .action(async (spec, flags) => (await import('./fit.js')).fit(spec, flags));

  withWarningOptions(
    withPlugins(command('import <files...>', 'turn traffic tables or a floorplanning problem into a spec')),
  )
    .requiredOption('-o, --output <spec>', 'the spec to write')
    .option('--unit <unit>', 'unit of the bandwidths, where the files state none (default: MB/s)')
    .option('--force', 'replace the spec even if it was written or edited by hand')
    .action(async (files, flags) => (await import('./import.js')).importFiles(files, flags));

  command(
    'assemble [file]',
    "check a shared memory's microprogram, by default the stock one, and list its commands",
  )
    .option('--image', 'print its words instead, as a C initialiser')
    .action(async (file, flags) => (await import('./assemble.js')).assembleFile(file, flags));

  command('generate', "write a spec with random traffic that follows Rent's rule")
    .requiredOption('-o, --output <spec>', 'the spec to write')
    .requiredOption('--cores <n>', 'how many cores', wholeNumber(2, 10_000))
    .option('--flows <n>', 'how many flows (default: 2.3 for each core)', wholeNumber(1, 30_000))
    .option('--layers <n>', 'dies in the stack', wholeNumber(1, 16), 1)
    .option('--exponent <share>', "Rent's exponent", fraction, 0.7)
    .option(
      '--multicast-share <share>',
      'about this share of the flows have several destinations',
      fraction,
      0.1,
    )
    .option('--seed <n>', 'seed', wholeNumber(0), 1)
    .option('--force', 'replace the spec even if it was written or edited by hand')
    .action(async (flags) => (await import('./generate.js')).generate(flags));

  withWarningOptions(
    withSpecOptions(command('check <file>', 'check a spec, or a saved design.json, without building')),
  ).action(async (file, flags) => (await import('./inspect.js')).check(file, flags));
  withPlugins(
    command('passes', 'list the passes, topology methods and targets, and what else plugins add'),
  ).action(async (flags) => (await import('./inspect.js')).listPasses(flags));
  withPlugins(command('schema', 'print the JSON Schema of a spec')).action(async (flags) =>
    (await import('./inspect.js')).printSchema(flags),
  );
  addSweepCommands(program);
  addPluginCommands(program.command('plugin').description('write and check plugins'));
  return program;
}

function addSweepCommands(program: Command): void {
  withBuildOptions(
    withJson(
      program.command('explore <spec>'),
      'build a spec at many settings, and find the Pareto front; or rank a results.json anew',
    ),
  )
    .option(
      '--vary <key=values>',
      'a key of the spec, seed or effort, with values as in 1,2,4 or 1..4 or 16..128:x2; may be repeated',
      repeated,
    )
    .option('--sweep <file>', 'read the keys and values from a YAML file')
    .option('--pareto <figures>', 'the objectives, with commas; min: or max: before one sets its direction')
    .option('--verify', "run each point's testbenches")
    .option('--sim <simulators>', 'verify with these: verilator, ghdl, systemc', someOf(SIMULATORS))
    .option('--implement', "run the target's tools on each point, for the figures measured.NAME")
    .option('--synthesis-only', 'implement, but leave out placement, routing and timing')
    .option('--jobs <n>', 'points at a time (default: all cores, or with Slurm all points)', wholeNumber(1))
    .option('--timeout <seconds>', 'time limit for each point (default: none)', aboveZero)
    .option(
      '--redo <which>',
      'run saved points again: changed, or statuses such as crashed',
      someOf(['changed', 'crashed', 'timed-out', 'failed', 'infeasible', 'invalid', 'ok']),
    )
    .option('--dry-run', 'check and list the points, and run none')
    .option('--strict', 'exit with 1 unless every point is ok')
    .option('--force', 'replace files in the folder that nocsmith did not write')
    .action(async (spec, flags) => (await import('./explore.js')).explore(spec, flags));

  withPlugins(withJson(program.command('rebuild <sweep> <point>'), 'build a point of a sweep, byte for byte'))
    .requiredOption('-o, --output <folder>', 'where to write')
    .option('--jobs <n>', 'worker threads (default: all cores)', wholeNumber(1))
    .addOption(cacheOption())
    .option('--force', 'replace files in the folder that nocsmith did not write')
    .action(async (sweep, point, flags) =>
      (await import('./explore-rebuild.js')).rebuild(sweep, point, flags),
    );

  program
    .command('job <folder> <index>', { hidden: true })
    .action(async (folder, index) => (await import('./job.js')).job(folder, Number(index)));
}

function addPluginCommands(parent: Command): void {
  withJson(
    parent.command('new <file>'),
    'write a working plugin, and list it in the config file if there is one',
  )
    .option('--config <file>', 'that config file (default: NOCSMITH_CONFIG, or nocsmith.config.yaml here)')
    .action(async (file, flags) => (await import('./plugin.js')).newPlugin(file, flags));
  withWarningOptions(
    withPlugins(
      withJson(parent.command('check <file>'), 'type-check a plugin against this version, then load it'),
    ),
  ).action(async (file, flags) => (await import('./plugin.js')).checkPlugin(file, flags));
}
