import { describe, expect, it } from 'vitest';
import { ChannelMap, pins } from '../../compiler/index.js';
import { CombinationalPaths } from '../../compiler/rtl/dataflow.js';
import { keyOf, Remedies } from '../../passes/closure/remedies.js';
import { build, contextAfter, designOf, expectWorkingRtl, fixture, itSimulates } from '../support/index.js';
import { contended, manager, memory, randomSystem, systemOf } from '../support/systems.js';

const VERILOG = { hdl: ['verilog'] };

async function expectRates(spec, simulators = ['verilator']) {
  const built = await build(spec, simulators.includes('ghdl') ? {} : VERILOG);
  const [verdict] = await expectWorkingRtl(built, simulators);
  expect(JSON.stringify(verdict.scenarios)).toContain('"rates"');
  return verdict;
}

describe('an AXI system meets its rates in RTL', () => {
  itSimulates('the example, whose long bursts fill their paths', async () => {
    const shares = Object.values((await expectRates(fixture('axi-soc.yaml'))).measured);
    expect(shares.length).toBeGreaterThanOrEqual(4);
    expect(Math.min(...shares)).toBeGreaterThanOrEqual(0.95);
  });

  itSimulates.each([
    [41, ['verilator', 'ghdl']],
    [1, ['verilator']],
    [13, ['verilator']],
  ])('random system %i, under %j', async (seed, simulators) => {
    await expectRates(randomSystem(seed), simulators);
  });

  itSimulates("single reads between another's long bursts, beside an APB port that is 90% busy", async () => {
    const { cores, flows, ...rest } = contended(60);
    const apb = systemOf({ mcu: manager(), io: { protocol: 'apb', size: '4 KiB' } }, [
      ['mcu', 'io', 90, 90, { burst: 4 }],
    ]);
    await expectRates({ ...rest, cores: { ...cores, ...apb.cores }, flows: [...flows, ...apb.flows] });
  });
});

describe('a link that carries the writes and the read data of one transfer', () => {
  const crossing = (link, managers = ['cpu']) => {
    const ways = [...managers, 'ram'].flatMap((core) => [
      { from: core, to: 'a' },
      { from: 'b', to: core },
    ]);
    const links = [...ways, { from: 'a', to: 'b', ...link }];
    const network = { topology: { method: 'manual', routers: ['a', 'b'], links } };
    const cores = Object.fromEntries(managers.map((core) => [core, manager()]));
    const flows = managers.map((core) => [core, 'ram']);
    return systemOf({ ...cores, ram: memory() }, flows, { network });
  };

  itSimulates('has a lane for each, so long bursts keep their rate, unless its width is pinned', async () => {
    expect((await expectRates(crossing({}))).measured['long-bursts-1']).toBeGreaterThan(0.95);
    const { dataBits } = await designOf(crossing({}));
    expect((await expectRates(crossing({ width: dataBits }))).measured['long-bursts-1']).toBeLessThan(0.95);
  });

  it('keeps them apart when closure shares out more lanes', async () => {
    const { design, spec } = await contextAfter('closure', crossing({}, ['cpu', 'gpu', 'dma']));
    const shared = design.links.find(({ from, to }) => from === 'a' && to === 'b');
    const steps = new Map([[keyOf('lanes', shared.name), 1]]);
    const widened = new Remedies(design, spec).apply({ steps, detours: new Map() });
    const map = new ChannelMap(widened);
    const lanes = widened.flows
      .filter(({ message }) => message === 'write' || message === 'read-data')
      .map(
        (flow) =>
          `${flow.transfer} ${map.channelsAlong(flow).find(({ link }) => link.name === shared.name).lane}`,
      );
    expect(new Set(lanes).size).toBe(6);
    expect(widened.links.find(({ name }) => name === shared.name).widthBits).toBeGreaterThan(
      shared.widthBits,
    );
  });
});

describe('a bus port', () => {
  it('has no output that follows any input within a cycle', async () => {
    const { design, circuit } = await contextAfter('hardware', fixture('axi-soc.yaml'));
    const reaching = new CombinationalPaths().inputsReaching(circuit.top);
    const outputs = design.cores
      .flatMap(({ ports }) => ports.filter(pins.isBusPort).map(pins.busInterface))
      .flatMap(({ prefix, pins: own }) =>
        own.flatMap(({ name, isInput }) => (isInput ? [] : `${prefix}_${name}`)),
      );
    expect(outputs.length).toBeGreaterThan(100);
    expect(outputs.filter((name) => reaching.get(name).size > 0)).toEqual([]);
  });
});
