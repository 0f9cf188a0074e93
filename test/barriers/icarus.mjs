// Runs generated Verilog under Icarus, which starts at once and can look inside. Shared with the benchmark.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { execa } from 'execa';

function portsOf(source) {
  const ports = source.matchAll(/^\s+(input|output)\s+(?:wire|reg)\s+(\[\d+:0\])?\s*(\w+)/gm);
  return Array.from(ports, ([, role, bits = '', name]) => ({ isInput: role === 'input', bits, name }));
}

function benchOf(source, module, { inputs, logic = '', probes, until = '0', cycles, trials = 1 }) {
  const ports = portsOf(source);
  const own = ports.filter(({ name }) => !['clk', 'rst_n'].includes(name));
  const values = Object.values(probes);
  return `module bench;
  reg clk = 0, rst_n = 0, is_over;
  integer trial = 0, cycle = 0;
  ${own.map(({ bits, name }) => `wire ${bits} ${name};`).join('\n')}
  ${logic}
  ${own.flatMap(({ isInput, name }) => (isInput ? `assign ${name} = ${inputs[name] ?? 0};` : [])).join('\n')}
  ${module} dut (${ports.map(({ name }) => `.${name}(${name})`).join(', ')});
  task tick; begin #1 clk = 1; #1 clk = 0; end endtask
  initial for (trial = 0; trial < ${trials}; trial = trial + 1) begin
    cycle = -1; rst_n = 0; is_over = 0; tick; tick; rst_n = 1;
    for (cycle = 0; cycle < ${cycles} && !is_over; cycle = cycle + 1) begin
      #1 $display("%0d ${values.map(() => '%h').join(' ')}", trial, ${values.join(', ')});
      is_over = ${until};
      tick;
    end
  end
endmodule
`;
}

/**
 * Gives, for each trial and each cycle after reset, the value of every one of `probes`. Those, `inputs` and `until` are
 * Verilog expressions, which may use the ports, `dut`, `trial`, `cycle`, and what `logic` declares.
 */
export async function trace(files, module, plan) {
  const folder = mkdtempSync(join(process.env.NOCSMITH_TEST_SCRATCH ?? tmpdir(), 'icarus-'));
  try {
    for (const [path, text] of files)
      if (path.startsWith('verilog/')) writeFileSync(join(folder, basename(path)), text);
    writeFileSync(join(folder, 'bench.v'), benchOf(files.get(`verilog/${module}.v`), module, plan));
    await execa('iverilog', ['-g2005', '-s', 'bench', '-o', 'bench.vvp', '-c', 'files.f', 'bench.v'], {
      cwd: folder,
    });
    const { stdout } = await execa('vvp', ['-n', 'bench.vvp'], { cwd: folder });
    const trials = [];
    for (const [trial, ...values] of stdout.split('\n').map((line) => line.split(' '))) {
      trials[trial] ??= [];
      trials[trial].push(
        Object.fromEntries(
          Object.keys(plan.probes).map((name, index) => [name, BigInt(`0x${values[index]}`)]),
        ),
      );
    }
    return trials;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A Verilog vector of these bits, the first at the low end. */
export function vectorOf(bits) {
  return `{${bits.toReversed().join(', ')}}`;
}

export function onesIn(value) {
  return value.toString(2).replaceAll('0', '').length;
}
