import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeOutput } from '../../compiler/index.js';
import { scratch } from '../support/index.js';

const files = (entries) => new Map(Object.entries(entries));

function contents(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(
    paths
      .filter((path) => !path.endsWith('-files.json'))
      .map((path) => [path, readFileSync(join(folder, path), 'utf8')]),
  );
}

describe('writing output', () => {
  it("removes its own stale files, and nobody else's", async () => {
    const folder = scratch({ 'verilog/mine.v': 'mine' });
    await writeOutput(folder, files({ 'verilog/old.v': 'old', 'vhdl/old.vhd': 'old', kept: '1' }));
    await writeOutput(folder, files({ kept: '2' }));
    expect(contents(folder)).toEqual({ 'verilog/mine.v': 'mine', kept: '2' });
    expect(existsSync(join(folder, 'vhdl'))).toBe(false);
  });

  it('keeps a stale file that was edited, and says so', async () => {
    const folder = scratch();
    await writeOutput(folder, files({ stale: 'generated' }));
    writeFileSync(join(folder, 'stale'), 'edited');
    expect(await writeOutput(folder, files({}))).toMatchObject([{ code: 'output/edit-kept' }]);
    expect(contents(folder)).toEqual({ stale: 'edited' });
  });

  it('replaces a foreign file only when forced', async () => {
    const folder = scratch({ 'report.html': 'mine' });
    await expect(writeOutput(folder, files({ a: '', 'report.html': 'new' }))).rejects.toThrow(
      /did not write/,
    );
    expect(contents(folder)).toEqual({ 'report.html': 'mine' });
    await writeOutput(folder, files({ 'report.html': 'new' }), { force: true });
    expect(contents(folder)).toEqual({ 'report.html': 'new' });
  });

  it('puts everything back if one file cannot be written', async () => {
    const folder = scratch();
    await writeOutput(folder, files({ first: 'old', stale: 'old' }));
    mkdirSync(join(folder, 'blocked'));
    await expect(writeOutput(folder, files({ first: 'new', second: 'new', blocked: 'new' }))).rejects.toThrow(
      /cannot write/,
    );
    expect(contents(folder)).toEqual({ first: 'old', stale: 'old' });
  });

  it('does not follow a manifest out of the folder', async () => {
    const folder = scratch();
    await writeOutput(folder, files({ victim: 'text' }));
    const manifest = readFileSync(join(folder, '.nocsmith-files.json'), 'utf8').replace(
      'victim',
      '../victim',
    );
    mkdirSync(join(folder, 'out'));
    writeFileSync(join(folder, 'out/.nocsmith-files.json'), manifest);
    await writeOutput(join(folder, 'out'), files({}));
    expect(contents(folder)).toEqual({ victim: 'text' });
  });

  it('leaves the timestamp of an unchanged file alone', async () => {
    const folder = scratch();
    await writeOutput(folder, files({ same: 'text' }));
    utimesSync(join(folder, 'same'), 1000, 1000);
    await writeOutput(folder, files({ same: 'text', other: '' }));
    expect(statSync(join(folder, 'same')).mtimeMs).toBe(1e6);
  });
});
