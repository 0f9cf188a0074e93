import { accessSync, constants, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { failIfAny } from '../diagnostics/problem.js';

export interface ToolResult {
  succeeded: boolean;
  timedOut: boolean;
  /** Standard output and standard error, interleaved. */
  output: string;
}

export interface ToolOptions {
  cwd: string;
  timeoutMs: number;
  env?: Record<string, string>;
  /** Aborting it ends the tool and all that the tool started. */
  signal?: AbortSignal;
}

const MOST_OUTPUT_BYTES = 256 * 1024 * 1024;
/** The other tools have a Debian package of their own name. */
const PACKAGES: Record<string, string> = {
  sbatch: 'slurm-client',
  squeue: 'slurm-client',
  scancel: 'slurm-client',
  scontrol: 'slurm-client',
  sta: 'opensta',
  icepack: 'fpga-icestorm',
};

export function isInstalled(command: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, command), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

export function requireTools(commands: string[]): void {
  const problems = commands
    .filter((command) => !isInstalled(command))
    .map((command) => ({
      code: 'tool/missing',
      message: `${command} is not installed, or not on the PATH`,
      remedy: `on Debian or Ubuntu: sudo apt-get install ${PACKAGES[command] ?? command}`,
    }));
  failIfAny('tool', problems);
}

/** Does `work` in a temporary folder whose path has no space, since Verilator and ABC fail in one that has. */
export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(/\s/.test(tmpdir()) ? '/tmp' : tmpdir(), 'nocsmith-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Runs a tool in a process group of its own, since a plain timeout would leave its children running. */
export async function runTool(
  command: string,
  args: string[],
  { cwd, timeoutMs, env, signal }: ToolOptions,
): Promise<ToolResult> {
  signal?.throwIfAborted();
  const child = execa(command, args, {
    cwd,
    env,
    detached: true,
    reject: false,
    all: true,
    stdin: 'ignore',
    maxBuffer: MOST_OUTPUT_BYTES,
  });
  const endGroup = (): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
  };
  let timedOut = false;
  const timer = setTimeout(
    () => {
      timedOut = true;
      endGroup();
    },
    Math.min(timeoutMs, 2 ** 31 - 1),
  );
  signal?.addEventListener('abort', endGroup);
  process.on('exit', endGroup);
  child.on('exit', endGroup);
  const { failed, all, shortMessage } = await child;
  clearTimeout(timer);
  signal?.removeEventListener('abort', endGroup);
  process.off('exit', endGroup);
  signal?.throwIfAborted();
  return { succeeded: !failed, timedOut, output: all || (shortMessage ?? '') };
}
