import { memoryUnits } from '../../compiler/index.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { build, contextAfter, written } from './index.js';

const [NEAR, FAR] = ['s_axi_cpu_memory', 'm_axi_dram_p'];

/** A top with the subsystem's ports, whose bus goes through the network. The IDs are wider beyond it, so it keeps them. */
function wrapperOf(unit: memoryUnits.Unit, network: string): string {
  const { pins } = memoryUnits.busOf(unit);
  const ports = [
    ...memoryUnits.corePins(unit.kernels[0].subsystem).map((pin) => ({ ...pin, name: `core_${pin.name}` })),
    { name: memoryUnits.ERROR_PIN, width: 1, isInput: false },
  ];
  const declared = [...ports, ...pins.map((pin) => ({ ...pin, name: `m_axi_${pin.name}` }))].map(
    ({ name, width, isInput }) => `${isInput ? 'input' : 'output'} wire [${width - 1}:0] ${name}`,
  );
  const idle = Array.from(network.matchAll(/input +wire +(?:\[\S+ +)?([sm]_axi\w+)/g), ([, name]) => name)
    .filter((name) => !name.startsWith(NEAR) && !name.startsWith(FAR))
    .map((name) => `.${name}(0)`);
  const beyond = (name) => (/^(aw|ar|b|r)id$/.test(name) ? `far_${name}` : `m_axi_${name}`);
  const through = pins.map(({ name }) => `.${NEAR}_${name}(${name}), .${FAR}_${name}(${beyond(name)})`);
  return `module ${unit.top} (input wire clk, input wire rst_n, ${declared});
    ${pins.map(({ name, width }) => `wire [${width - 1}:0] ${name};`).join(' ')}
    wire [15:0] far_awid, far_arid;
    reg [15:0] far_bid, far_rid;
    assign {m_axi_awid, m_axi_arid} = 2'b0;
    always @(posedge clk) begin
      if (m_axi_awvalid) far_bid <= far_awid;
      if (m_axi_arvalid) far_rid <= far_arid;
    end
    subsystem u_subsystem (.clk(clk), .rst_n(rst_n), ${ports.map(({ name }) => `.${name}(${name})`)},
      ${pins.map(({ name }) => `.m_axi_${name}(${name})`)});
    soc u_network (.clk(clk), .rst_n(rst_n), ${[...through, ...idle]});
  endmodule\n`;
}

/** Runs the testbench of core `cpu` with the real network `soc` in place of its delay, and main memory at `dram.p`. */
export async function verifyThroughNetwork(spec) {
  const { design, files } = await build(spec, { hdl: ['verilog'] });
  const { traces } = await contextAfter('memory', spec);
  const [unit] = memoryUnits.unitsOf(design);
  const { EXTENTS, MemoryPlanner } = memoryUnits;
  const scenarios = new MemoryPlanner(unit, traces, 1, { ...EXTENTS, random: EXTENTS.short })
    .plan()
    .map(({ timing, ...rest }) => ({
      ...rest,
      cycles: undefined,
      timing: timing && { ...timing, networkCycles: 0 },
    }));
  const at = (path) => `${unit.folder}/${path}`;
  const list = files.get('verilog/files.f');
  const top = at(`verilog/${unit.top}.v`);
  const subsystem = files.get(top).replace(`module ${unit.top} `, 'module subsystem ');
  for (const name of list.trim().split('\n')) files.set(at(`verilog/${name}`), files.get(`verilog/${name}`));
  files.set(top, subsystem + wrapperOf(unit, files.get('verilog/soc.v')));
  files.set(at('verilog/files.f'), list + files.get(at('verilog/files.f')));
  files.set(at('testbench/scenarios.txt'), memoryUnits.renderMemoryScenarios(unit, scenarios));
  return { design, verdict: await verifyPart(await written(files), memoryUnits.partOf(unit), 'verilator') };
}
