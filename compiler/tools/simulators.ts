import { availableParallelism } from 'node:os';
import type { Hdl } from '../pipeline/plugin.js';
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
  testbench(top: string): string[];
  /** To run in a folder that holds the sources, `files.f`, the testbench and the scenarios. The last one simulates. */
  commands(top: string, sources: string[]): Command[];
}

const verilator: Simulator = {
  hdl: 'verilog',
  tools: ['verilator', 'make', 'g++'],
  testbench: (top) => [`${top}_tb.cpp`, 'stream_bench.h'],
  commands: (top) => [
    {
      activity: 'building with Verilator',
      program: 'verilator',
      args: [
        ...['--cc', '--exe', '--build', '-j', String(availableParallelism())],
        ...['-Wall', '-Wno-fatal', '--default-language', '1364-2005', '--x-initial', 'unique'],
        // One C++ file of small functions compiles fastest, and the scenarios are too short for optimising to pay.
        ...[
          '--output-split',
          '0',
          '--output-split-cfuncs',
          '500',
          '-MAKEFLAGS',
          'OPT_FAST=-O0 OPT_SLOW=-O0 OPT_GLOBAL=-O0',
        ],
        ...['--prefix', 'Vdut', '--top-module', top, '-f', 'files.f', `${top}_tb.cpp`],
      ],
      env: isInstalled('ccache') ? { OBJCACHE: 'ccache' } : undefined,
    },
    { activity: 'simulating', program: './obj_dir/Vdut', args: ['scenarios.txt'] },
  ],
};

const ghdl: Simulator = {
  hdl: 'vhdl',
  tools: ['ghdl'],
  testbench: (top) => [`${top}_tb.vhd`],
  commands: (top, sources) => [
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
        '--ieee-asserts=disable-at-0',
        '--max-stack-alloc=0',
      ],
    },
  ],
};

export const SIMULATORS = { verilator, ghdl };
export type SimulatorName = keyof typeof SIMULATORS;
