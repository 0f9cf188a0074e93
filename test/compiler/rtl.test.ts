import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random, range, renderCircuit, rtl } from '../../compiler/index.js';
import { Circuit } from '../../compiler/rtl/circuit.js';
import { identifierFault, NameScope, portStems, topModuleName } from '../../compiler/rtl/names.js';
import { verifyCircuit } from '../../compiler/rtl/verify.js';
import { expectLintClean, itSimulates, written } from '../support/index.js';

const newCircuit = () => new Circuit('top', { port: 'rst_n', activeLow: true, synchronous: true });

describe('names', () => {
  it('keeps legal port names and mends the others', () => {
    const names = ['input', 'CPU', 'cpu', '3d-engine', '3d_engine', 'décodeur', '_a__b_', '解', '?'];
    expect(portStems(names)).toEqual([
      'input',
      'CPU',
      'cpu_2',
      '3d_engine_2',
      '3d_engine',
      'decodeur',
      'a_b',
      'u89e3',
      'unnamed',
    ]);
  });

  it('gives the top a name that is no keyword and no port', () => {
    expect(['camera', 'module', 'Signal', '263enc', 'clk'].map(topModuleName)).toEqual([
      'camera',
      'module_noc',
      'Signal_noc',
      'n263enc',
      'noc_clk',
    ]);
  });

  it('makes any texts legal and distinct, whatever their case', () => {
    const text = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('reg', 'REG', 'reg_x', 'a', 'A', 'a_2'),
    );
    const property = fc.property(fc.array(text), (texts) => {
      const scope = NameScope.identifiers();
      const names = texts.map((each) => scope.claim(each));
      expect(names.filter(identifierFault)).toEqual([]);
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(names.length);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the RTL IR', () => {
  it('checks widths', () => {
    const { top } = newCircuit();
    const [byte, flag] = [top.input('data', 8), top.input('flag')];
    expect(() => rtl.and(byte, flag)).toThrow(/1 bits wide, but must be 8/);
    expect(() => top.assign(top.wire('narrow', 4), byte)).toThrow(/narrow/);
    expect(() => rtl.slice(byte, 6, 4)).toThrow(/no bits/);
    expect(() => rtl.equal(byte, 256)).toThrow(/does not fit/);
  });

  it('shares identical modules, and keeps the comments of both', () => {
    const circuit = newCircuit();
    const inverter = (name, width) => {
      const module = new rtl.Module(name, [name]);
      module.assign(module.output('y_o', width), rtl.not(module.input('a_i', width)));
      return circuit.add(module);
    };
    expect(inverter('second', 4)).toBe(inverter('first', 4));
    expect(inverter('first', 4).comment).toEqual(['second', 'first']);
    expect(inverter('wider', 5).name).toBe('top_wider');
  });

  it('finds a combinational loop through an instance', () => {
    const circuit = newCircuit();
    const buffer = circuit.shared('buffer', (module) =>
      module.assign(module.output('y_o'), module.input('a_i')),
    );
    const loop = circuit.top.wire('round');
    circuit.top.instantiate('buffer', buffer, { a_i: loop, y_o: loop });
    expect(verifyCircuit(circuit).map(({ message }) => message)).toEqual([
      'in module top, there is a combinational loop: round <- round',
    ]);
  });

  it('finds double drivers and loose ports', () => {
    const circuit = newCircuit();
    const buffer = circuit.shared('buffer', (module) =>
      module.assign(module.output('y_o'), module.input('a_i')),
    );
    const wire = circuit.top.define('twice', rtl.LOW);
    circuit.top.instantiate('buffer', buffer, { y_o: wire });
    expect(verifyCircuit(circuit).map(({ message }) => message)).toEqual([
      'in module top, the wire twice has 2 drivers',
      'in module top, port a_i of u_buffer is not connected',
    ]);
  });
});

/** A random expression, with the value that it must have. */
function randomExpression(random, leaves, width, depth) {
  const mask = 2 ** width - 1;
  const sub = (bits = width) => randomExpression(random, leaves, bits, depth - 1);
  const combine = (make, compute, ...operands) => ({
    expr: make(...operands.map(({ expr }) => expr)),
    value: Number(compute(...operands.map(({ value }) => value))) & mask,
  });
  if (depth === 0) {
    const { expr, value } = random.pick(leaves);
    const low = random.below(expr.width - width + 1);
    const isConstant = random.below(4) === 0;
    return isConstant
      ? { expr: rtl.constant(value & mask, width), value: value & mask }
      : { expr: rtl.slice(expr, low, width), value: (value >> low) & mask };
  }
  const ofAnyWidth = [
    () => combine(rtl.not, (a) => ~a, sub()),
    () => combine(rtl.and, (a, b) => a & b, sub(), sub()),
    () => combine(rtl.or, (a, b) => a | b, sub(), sub()),
    () => combine(rtl.xor, (a, b) => a ^ b, sub(), sub()),
    () => combine(rtl.add, (a, b) => a + b, sub(), sub()),
    () => combine(rtl.subtract, (a, b) => a - b, sub(), sub()),
    () => combine(rtl.gate, (a, b) => a * b, sub(), sub(1)),
  ];
  const ofOneBit = [
    () => combine(rtl.any, (a) => a > 0, sub(3)),
    () => combine(rtl.equal, (a, b) => a === b, sub(2), sub(2)),
    () => combine(rtl.less, (a, b) => a < b, sub(3), sub(3)),
  ];
  const joined = () => combine(rtl.concat, (a, b) => 2 * a + b, sub(width - 1), sub(1));
  return random.pick([...ofAnyWidth, ...(width === 1 ? ofOneBit : [joined, joined])])();
}

describe('the printers', () => {
  itSimulates('give random expressions the same, right value in Verilog and in VHDL', async () => {
    const random = new Random(7);
    const circuit = newCircuit();
    const { top } = circuit;
    const leaves = [0b1011_0010, 0b0110_1101].map((value, index) => ({
      expr: top.define(`leaf${index}`, rtl.constant(value, 8)),
      value,
    }));
    const checks = range(300).map((index) => {
      const { expr, value } = randomExpression(random, leaves, 1 + random.below(5), 3);
      return top.define(`check${index}`, rtl.equal(top.define(`value${index}`, expr), value));
    });
    top.assign(top.output('all_right'), rtl.and(...checks));
    const files = new Map([...renderCircuit(circuit, 'verilog'), ...renderCircuit(circuit, 'vhdl')]);
    files.set(
      'tb.cpp',
      '#include "Vtop.h"\nint main() { Vtop top; top.eval(); return top.all_right ? 0 : 1; }\n',
    );
    files.set(
      'tb.vhd',
      `library ieee; use ieee.std_logic_1164.all; entity tb is end;
       architecture test of tb is signal ok : std_logic; begin
         dut : entity work.top port map ('0', '0', ok);
         process begin wait for 1 ns; assert ok = '1' severity failure; wait; end process;
       end;`,
    );
    const cwd = await written(files);
    await execa('ghdl', ['-a', '--std=08', 'vhdl/top.vhd', 'tb.vhd'], { cwd });
    await execa(
      'verilator',
      ['--cc', '--exe', '--build', '-Wno-UNSIGNED', '-Wno-CMPCONST', 'verilog/top.v', 'tb.cpp'],
      { cwd },
    );
    const runs = [execa('ghdl', ['--elab-run', '--std=08', 'tb'], { cwd }), execa(join(cwd, 'obj_dir/Vtop'))];
    expect((await Promise.all(runs)).map(({ exitCode }) => exitCode)).toEqual([0, 0]);
  });

  it('put a short choice on one line, and a long update on several', () => {
    const circuit = newCircuit();
    const { top } = circuit;
    const count = top.register('count_q', 4);
    const causes = range(4).map((index) => top.input(`a_rather_long_name_of_a_cause${index}`, 4));
    const step = { when: rtl.not(rtl.equal(count, 9)), value: rtl.add(count, 1) };
    const next = top.select(top.wire('next_count', 4), [step], count);
    top.update(count, rtl.or(next, ...causes));
    const verilog = renderCircuit(circuit, 'verilog').get('verilog/top.v');
    expect(verilog).toContain("assign next_count = (count_q != 4'd9) ? count_q + 4'd1 : count_q;");
    expect(verilog).toContain(
      '    count_q <=\n        next_count |\n        a_rather_long_name_of_a_cause0 |\n',
    );
    expect(renderCircuit(circuit, 'vhdl').get('vhdl/top.vhd')).toContain(
      'std_logic_vector(unsigned(count_q) + 1)',
    );
  });

  itSimulates('name exactly the bits that are left unused', async () => {
    const circuit = newCircuit();
    circuit.top.assign(circuit.top.output('middle', 2), rtl.slice(circuit.top.input('word', 8), 3, 2));
    const files = renderCircuit(circuit, 'verilog');
    expect(files.get('verilog/top.v')).toContain('^{clk, rst_n, word[2:0], word[7:5]}');
    await expectLintClean(await written(files), 'top');
  });
});
