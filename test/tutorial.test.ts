import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { CLI, fixture, itWith, scratch } from './support/index.js';

/** Each command, with the text that the page shows after it. There, `...` stands for anything. */
const STEPS = Array.from(
  readFileSync('docs/tutorial.md', 'utf8').matchAll(/```sh\n([^`]+)```\n(?:\n```text\n([^`]+)```)?/g),
  ([, command, shown = '']) => ({ command, pieces: shown.split(/\.\.\.|\n/).map((piece) => piece.trim()) }),
);

itWith('verilator')('the commands of the tutorial run, and print what it shows', async () => {
  const cwd = scratch({ 'fixtures/flagship.yaml': fixture('flagship.yaml') });
  const define = `nocsmith() { '${process.execPath}' '${CLI}' "$@"; }`;
  expect(STEPS.map(({ command }) => command.split(' ')[1])).toEqual([
    'build',
    'verify',
    'simulate',
    'explore',
    'rebuild',
  ]);
  const run = async ({ command, pieces }) => {
    const { stdout, stderr } = await execa('sh', ['-ec', `${define}\n${command}`], { cwd });
    for (const piece of pieces) expect(stdout).toContain(piece);
    expect(stderr).not.toContain('warning');
  };
  const inTurn = async (steps) => {
    for (const step of steps) await run(step);
  };
  await run(STEPS[0]);
  await Promise.all([inTurn(STEPS.slice(1, 3)), inTurn(STEPS.slice(3))]);

  const design = JSON.parse(readFileSync(join(cwd, 'build/vision/design.json'), 'utf8'));
  expect(design.links.filter(({ spareFor }) => spareFor)).toHaveLength(2);
  expect(design.memories[0].cycles).toBeLessThan(design.memories[0].baselineCycles);
  const faults = readFileSync(join(cwd, 'build/vision/testbench/faults/scenarios.txt'), 'utf8');
  expect(faults.match(/ dead-\w+-(raises-error|with-spare)$/gm)).toHaveLength(4);
  expect(existsSync(join(cwd, 'build/chosen/verilog/vision.v'))).toBe(true);
});
