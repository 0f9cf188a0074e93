import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';
import { sharedSourcesOf } from '../scenarios/testbenches.js';
import { isInstalled } from './run-tool.js';

export interface Command {
  /** What it does, to finish "while ...". */
  activity: string;
  program: string;
  args: string[];
  env?: Record<string, string>;
}

export interface Simulator {
  hdl: Hdl;
  tools: string[];
  /** Its files in the `testbench` folder. */
  testbench(design: Design): string[];
  /** Whether `verify` runs it without being asked to. */
  isDefault: boolean;
  /** To run in a folder that holds the sources, `files.f`, the testbench and the scenarios. The last one simulates. */
  commands(job: Job): Command[];
}

export interface Job {
  top: string;
  sources: string[];
  /** The testbench's files. */
  bench: string[];
  writesWaves: boolean;
  /** Whether addresses may be undefined for a while, as those are that come out of a RAM before it is cleared. */
  readsBlankRams?: boolean;
}

export const WAVES_FILE = 'waves.vcd';

/**
 * One C++ file of small functions compiles fastest, and the scenarios are too short for optimising to pay.
 * A split of 0 should mean none, but Verilator 5.006 then gives every constant table a file of its own.
 */
const QUICK_BUILD = [
  '--output-split',
  '1000000000',
  '--output-split-cfuncs',
  '500',
  '-MAKEFLAGS',
  'OPT_FAST=-O0 OPT_SLOW=-O0 OPT_GLOBAL=-O0',
];

function verilated(suffix: string, mode: string[], isDefault: boolean): Simulator {
  const testbench = (design: Design): string[] => [design.top + suffix, ...sharedSourcesOf(design)];
  // A driver among the model's own sources saves parsing Verilator's headers twice. But the model becomes an archive,
  // in which the linker would not look for SystemC's `sc_main`.
  const joinsModel = !mode.includes('--sc');
  return {
    hdl: 'verilog',
    tools: ['verilator', 'make', 'g++'],
    isDefault,
    testbench,
    commands: ({ top, bench, writesWaves }) => [
      {
        activity: 'building with Verilator',
        program: 'verilator',
        args: [
          ...mode,
          ...['--exe', '--build', '-j', String(availableParallelism())],
          ...['-Wall', '-Wno-fatal', '--default-language', '1364-2005', '--x-initial', 'unique'],
          ...QUICK_BUILD,
          ...(writesWaves ? ['--trace'] : []),
          ...['--prefix', 'Vdut', '--top-module', top, '-f', 'files.f'],
          ...bench.filter((file) => file.endsWith('.cpp') && !(joinsModel && file === top + suffix)),
        ],
        env: {
          ...(joinsModel ? { VM_FAST: basename(top + suffix, '.cpp') } : {}),
          ...(isInstalled('ccache') ? { OBJCACHE: 'ccache', CCACHE_DEPEND: '1' } : {}),
        },
      },
      { activity: 'simulating', program: './obj_dir/Vdut', args: ['scenarios.txt'] },
    ],
  };
}

const verilator = verilated('_tb.cpp', ['--cc'], true);
const systemc = verilated('_sc_tb.cpp', ['--sc', '--pins-bv', '2'], false);

const ghdl: Simulator = {
  hdl: 'vhdl',
  tools: ['ghdl'],
  isDefault: true,
  testbench: ({ top }) => [`${top}_tb.vhd`],
  commands: ({ top, sources, writesWaves, readsBlankRams }) => [
    {
      activity: 'analysing with GHDL',
      program: 'ghdl',
      args: ['-a', '--std=08', ...sources, `${top}_tb.vhd`],
    },
    {
      activity: 'simulating',
      program: 'ghdl',
      args: [
        '--elab-run',
        '--std=08',
        `${top}_tb`,
        '--assert-level=error',
        `--ieee-asserts=${readsBlankRams ? 'disable' : 'disable-at-0'}`,
        '--max-stack-alloc=0',
        ...(writesWaves ? [`--vcd=${WAVES_FILE}`] : []),
      ],
    },
  ],
};

export const SIMULATORS = { verilator, ghdl, systemc };
export type SimulatorName = keyof typeof SIMULATORS;
