#!/usr/bin/env node
import { CommanderError } from 'commander';
import { EXIT_STATUS } from '../diagnostics/problem.js';
import { reportFailure } from './output.js';
import { createProgram } from './program.js';

// A reader that closes the pipe early, as `head` does, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_STATUS.input;
  else process.exitCode = reportFailure(error, process.argv.includes('--json'));
}
