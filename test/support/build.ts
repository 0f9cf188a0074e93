import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The command-line tests run the built package; all tests put their files under one folder that is removed at the end. */
export default function setup() {
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
  const scratch = mkdtempSync(join(tmpdir(), 'nocsmith-test-'));
  process.env.NOCSMITH_TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
