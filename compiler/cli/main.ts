#!/usr/bin/env node
import { CommanderError } from 'commander';
import { EXIT_STATUS, NocsmithError } from '../diagnostics/problem.js';
import { reportFailure } from './output.js';
import { createProgram } from './program.js';

// A reader that closes the pipe early, as `head` does, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// With nothing left to run before the command has ended, some plugin's promise will never settle.
const abandoned = new Promise<never>((_, reject) => {
  const problem = {
    code: 'plugin/never-ends',
    message: 'a plugin waits for a promise that nothing will settle',
    remedy: 'make each of its passes and hooks resolve or throw',
  };
  process.once('beforeExit', () => reject(new NocsmithError('input', problem)));
});

try {
  await Promise.race([createProgram().parseAsync(), abandoned]);
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_STATUS.input;
  else process.exitCode = reportFailure(error, process.argv.includes('--json'));
}
