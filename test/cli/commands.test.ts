import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { range } from '../../compiler/index.js';
import { cli, fixture, itSimulates, scratch, specOf } from '../support/index.js';

const inFolder = (files = {}) => {
  const cwd = scratch({ 'ring.yaml': fixture('ring.yaml'), ...files });
  return { cwd, run: (...args) => cli(args, { cwd }), read: (path) => readFileSync(join(cwd, path), 'utf8') };
};

describe('build', () => {
  it('gives the same bytes for any number of workers, and others for another seed', async () => {
    const flows = range(150).map((index) => [
      `c${index % 60}`,
      `c${(index * 7 + 1 + Math.floor(index / 60)) % 60}`,
      1 + index,
    ]);
    const { run, read } = inFolder({
      'big.yaml': stringify(
        specOf(
          flows.filter(([from, to]) => from !== to),
          { stack: { layers: 2 } },
        ),
      ),
    });
    const hashes = async (...flags) => {
      const folder = flags.join('');
      await run('build', 'big.yaml', '-o', `./${folder}`, ...flags);
      return read(`${folder}/.nocsmith-files.json`);
    };
    const alone = await hashes('--jobs', '1');
    expect(await hashes('--jobs', '3')).toBe(alone);
    expect(await hashes('--seed', '2')).not.toBe(alone);
  });

  it('prints JSON on standard output, for success and for failure', async () => {
    const { run } = inFolder();
    const done = await run('build', 'ring.yaml', '-o', 'out', '--hdl', 'vhdl', '--json');
    expect(JSON.parse(done.stdout)).toMatchObject({
      ok: true,
      top: 'ring',
      provenance: { networkWatts: 'estimated' },
    });
    expect(
      JSON.parse(done.stdout).files.filter((path) => /^(verilog|testbench)\/.*\.(v|cpp)$/.test(path)),
    ).toEqual([]);
    const failed = await run('build', 'ring.yaml', '-o', 'out', '--set', 'clock=1 MHz', '--json');
    expect([failed.exitCode, JSON.parse(failed.stdout).errors[0].code]).toEqual([1, 'limit/port-bandwidth']);
  });

  it.each([
    [['build', 'typos.yaml', '-o', 'out'], /^typos\.yaml:3:1: error/],
    [['build', 'absent.yaml', '-o', 'out'], /there is no such file/],
    [['build', 'ring.yaml', '-o', 'ring.yaml'], /cannot write/],
    [['build', 'ring.yaml', '-o', 'out', '--hdl', 'vhld'], /did you mean "vhdl"/],
    [['build', 'ring.yaml', '-o', 'out', '--plugin', 'absent.ts'], /cannot load plugin/],
    [['build', 'ring.yaml'], /--output/],
    [['verify', '.'], /design\.json/],
    [['biuld'], /Did you mean build/],
  ])('exits 2 without a stack trace for %j', async (args, message) => {
    const { exitCode, stdout, stderr } = await inFolder({ 'typos.yaml': fixture('bad/typos.yaml') }).run(
      ...args,
    );
    expect([exitCode, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('leaves the previous output intact when it fails or is interrupted', async () => {
    const interrupter = `export default { name: 'stop', passes: [{ name: 'stop', description: '', stage: 'emit',
      run: () => new Promise(() => { process.kill(process.pid, 'SIGINT'); setTimeout(() => {}, 60000); }) }] };`;
    const { run, read } = inFolder({ 'stop.mjs': interrupter });
    await run('build', 'ring.yaml', '-o', 'out');
    const before = [read('out/design.json'), read('out/verilog/ring.v')];
    expect(
      (await run('build', 'ring.yaml', '-o', 'out', '--set', 'network.max_virtual_channels=1')).exitCode,
    ).toBe(1);
    expect(
      (await run('build', 'ring.yaml', '-o', 'out', '--set', 'network.data_width=64', '--plugin', 'stop.mjs'))
        .signal,
    ).toBe('SIGINT');
    expect([read('out/design.json'), read('out/verilog/ring.v')]).toEqual(before);
  });

  it('says so when a plugin never finishes', async () => {
    const { run } = inFolder({
      'hang.mjs':
        "export default { name: 'hang', apply: (hooks) => hooks.beforePass.tapPromise('x', () => new Promise(() => {})) };",
    });
    expect(await run('build', 'ring.yaml', '-o', 'out', '--plugin', 'hang.mjs')).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('plugin/never-ends'),
    });
  });

  it.each(['ts', 'js', 'mjs'])('loads a .%s plugin where nocsmith is not installed', async (extension) => {
    const { run, read } = inFolder({ [`table.${extension}`]: fixture('plugins/link-table.ts') });
    const { stderr } = await run(
      'build',
      'ring.yaml',
      '-o',
      'out',
      '--plugin',
      `table.${extension}`,
      '--set',
      'passes.link-table.warn_above=0.15',
    );
    expect(stderr).toContain('warning[link-table/busy]: link rn_to_re is busy');
    expect(read('out/links.csv')).toContain('rn_to_re,0.200');
  });
});

describe('verify', () => {
  itSimulates('passes in a path with a space, and fails once the RTL is damaged', async () => {
    const { cwd, run, read } = inFolder();
    await run('build', 'ring.yaml', '-o', 'my out');
    expect(await run('verify', 'my out', '--seed', '9')).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/verilator: passed.*\nghdl: passed/),
    });
    writeFileSync(
      join(cwd, 'my out/vhdl/ring_ingress_1.vhd'),
      read('my out/vhdl/ring_ingress_1.vhd').replace('<= tdata_i', '<= not tdata_i'),
    );
    expect(await run('verify', 'my out', '--sim', 'ghdl', '--seed', '9')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('seed 9'),
    });
  });

  itSimulates('fails when a tool runs out of time', async () => {
    const { run } = inFolder();
    await run('build', 'ring.yaml', '-o', 'out');
    expect(await run('verify', 'out', '--sim', 'verilator', '--timeout', '0.01')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('timed out'),
    });
  });

  it('exits 3 with the install command when a tool is missing', async () => {
    const { cwd, run } = inFolder();
    await run('build', 'ring.yaml', '-o', 'out');
    const { exitCode, stderr } = await cli(['verify', 'out', '--sim', 'ghdl'], { cwd, env: { PATH: cwd } });
    expect([exitCode, stderr]).toEqual([3, expect.stringContaining('apt-get install ghdl')]);
  });
});

describe('check', () => {
  it('prints the cycle in a design that was edited by hand', async () => {
    const { cwd, run, read } = inFolder();
    await run('build', 'ring.yaml', '-o', 'out');
    writeFileSync(join(cwd, 'out/design.json'), read('out/design.json').replaceAll('"vc":1', '"vc":0'));
    expect(await run('check', 'out/design.json')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('rn_to_re#0 -> re_to_rs#0'),
    });
  });
});

describe('import', () => {
  it('says which unit it assumed, and never replaces a spec that was edited', async () => {
    const { cwd, run, read } = inFolder();
    const args = ['import', resolve('fixtures/import/radio.csv'), '-o', 'specs/radio.yaml'];
    expect((await run(...args)).stdout).toContain('assumed MB/s');
    expect((await run(...args, '--unit', 'kB/s')).stdout).toContain('assumed kB/s');
    appendFileSync(join(cwd, 'specs/radio.yaml'), 'clock: 1 GHz\n');
    expect((await run(...args)).exitCode).toBe(2);
    expect(read('specs/radio.yaml')).toContain('clock: 1 GHz');
    await run('build', 'specs/radio.yaml', '-o', 'out');
    expect(existsSync(join(cwd, 'out/verilog/radio.v'))).toBe(true);
  });
});

describe('generate', () => {
  it('writes a spec that passes check', async () => {
    const { run } = inFolder();
    await run('generate', '--cores', '20', '--layers', '2', '-o', 'rent.yaml');
    expect((await run('check', 'rent.yaml')).stdout).toBe('rent.yaml: ok, 20 cores, 46 flows');
  });
});

describe('passes and schema', () => {
  it('lists every pass under its plugin', async () => {
    const { passes } = JSON.parse(
      (await cli(['passes', '--json', '--plugin', 'fixtures/plugins/link-table.ts'])).stdout,
    );
    expect(passes).toContainEqual(
      expect.objectContaining({ name: 'routing', plugin: 'nocsmith:routing', needs: ['topology'] }),
    );
    expect(passes).toContainEqual(expect.objectContaining({ name: 'link-table', plugin: 'link-table' }));
  });

  it('prints a JSON Schema that requires only a name and cores', async () => {
    expect(JSON.parse((await cli(['schema'])).stdout)).toMatchObject({
      required: ['name', 'cores'],
      additionalProperties: false,
    });
  });
});
