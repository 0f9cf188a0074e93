import { describe, expect, it } from 'vitest';
import { pins } from '../../compiler/index.js';
import { CombinationalPaths } from '../../compiler/rtl/dataflow.js';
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
  const crossing = (link) => {
    const ways = ['cpu>a', 'ram>a', 'b>cpu', 'b>ram'].map((way) => way.split('>'));
    const links = [...ways.map(([from, to]) => ({ from, to })), { from: 'a', to: 'b', ...link }];
    const network = { topology: { method: 'manual', routers: ['a', 'b'], links } };
    return systemOf({ cpu: manager(), ram: memory() }, [['cpu', 'ram']], { network });
  };

  itSimulates('has a lane for each, so long bursts keep their rate, unless its width is pinned', async () => {
    expect((await expectRates(crossing({}))).measured['long-bursts-1']).toBeGreaterThan(0.95);
    const { dataBits } = await designOf(crossing({}));
    expect((await expectRates(crossing({ width: dataBits }))).measured['long-bursts-1']).toBeLessThan(0.95);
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
