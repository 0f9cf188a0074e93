import { describe, expect, it } from 'vitest';
import { verifyOutput } from '../../compiler/tools/verify.js';
import { build, itWith, refusal, written } from '../support/index.js';
import { manager, memory, systemOf } from '../support/systems.js';

function stacked(stack, rest = {}) {
  const ports = { cpu: manager({ width: 16, clock: 'fast' }), ram: memory({ width: 16 }) };
  const spec = systemOf(ports, [['cpu', 'ram', 20, 10]], { clocks: { fast: '130 MHz' }, ...rest });
  spec.cores.cpu.layer = 0;
  spec.cores.ram.layer = 1;
  return { ...spec, stack: { layers: 2, ...stack } };
}

// The tutorial's test runs whole spares, on one clock, under Verilator.
describe('bus ports with spares', () => {
  /** Runs the fault scenarios alone, by putting them in the place of the plain ones. */
  async function faultVerdict(files, edit = (text) => text) {
    const moved = new Map(Array.from(files, ([path, text]) => [path, edit(text)]));
    for (const [path, text] of files) {
      const name = path.replace(/^testbench\/faults\//, '');
      if (name !== path && name !== 'vhdl/files.f')
        moved.set(name.startsWith('vhdl/') ? name : `testbench/${name}`, edit(text));
    }
    return (await verifyOutput(await written(moved), { faults: false }))[0];
  }

  itWith('ghdl')('a wrong via raises its error, and traffic passes on its duplicate', async () => {
    const { files } = await build(stacked({ spare_vertical_links: 1, spare_share: 0.5 }), { hdl: ['vhdl'] });
    const [sound, unswitched, deaf] = await Promise.all([
      faultVerdict(files),
      // The spare's select is the second control.
      faultVerdict(files, (text) => text.replace(/^-1 1 (\d+) 1$/gm, '-1 1 $1 0')),
      faultVerdict(files, (text) => text.replace(/error_q <= is_wrong or/g, 'error_q <=')),
    ]);
    expect(sound.problem).toBeUndefined();
    expect(sound.scenarios.map(({ name }) => name.replace(/^via-\d+-of-\w+-/, ''))).toEqual([
      'switch-over',
      'clear-errors',
      'raises-error',
      'with-spare',
    ]);
    expect(unswitched.problem.message).toMatch(/with-spare/);
    expect(deaf.problem.message).toMatch(/raises-error.*did not rise/);
  });

  it.each([
    stacked({ reroutes: 1 }),
    stacked({}, { network: { topology: 'mesh', spare_core_links: 'greedy' } }),
  ])('route sets are refused: %#', async (spec) => {
    expect((await refusal(spec)).message).toContain('cannot go with named ports: it needs route sets');
  });
});
