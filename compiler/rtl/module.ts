import { entryOf } from '../support/collections.js';
import { constant, type Expr, expectWidth, HIGH, type Ref } from './expr.js';
import { NameScope } from './names.js';

export interface Signal extends Ref {
  role: 'input' | 'output' | 'wire' | 'register';
  /** Printed on the line above a port. */
  comment?: string;
}

export interface Memory {
  name: string;
  width: number;
  depth: number;
}

export interface Choice {
  when: Expr;
  value: Expr;
}

export interface TableRow {
  keys: number[];
  value: number | bigint;
}

export type Statement =
  | { kind: 'comment'; text: string }
  /** The value of the first choice that holds, or else `otherwise`. */
  | { kind: 'assign'; target: Signal; choices: Choice[]; otherwise: Expr }
  | { kind: 'table'; target: Signal; key: Ref; rows: TableRow[]; otherwise: number | bigint }
  | { kind: 'update'; target: Signal; next: Expr; enable: Expr; reset?: Expr }
  | { kind: 'write'; memory: Memory; address: Ref; data: Expr; enable: Expr }
  /** Inputs take signals, slices or constants, and outputs take wires. Clock and reset are connected unasked. */
  | { kind: 'instance'; name: string; module: Module; connections: Map<string, Expr> };

/**
 * One module of the RTL IR, with the methods that build it. Names are made legal and distinct as they are declared.
 * A module gets a clock and a reset port if it, or anything in it, needs them.
 */
export class Module {
  name: string;
  /** The lines of its opening comment. */
  readonly comment: string[];
  readonly signals: Signal[] = [];
  readonly memories: Memory[] = [];
  readonly statements: Statement[] = [];
  private readonly names = NameScope.identifiers();

  constructor(name: string, comment: string[] = []) {
    this.name = name;
    this.comment = comment;
    for (const reserved of ['clk', 'rst', 'rst_n', 'unused_signals', name]) this.names.claim(reserved);
  }

  get ports(): Signal[] {
    return this.signals.filter(({ role }) => role === 'input' || role === 'output');
  }

  /** With `isVector`, a port of one bit is still declared with a range. */
  input(name: string, width = 1, options: { isVector?: boolean; comment?: string } = {}): Signal {
    return this.declare('input', name, width, options);
  }

  output(name: string, width = 1, options: { isVector?: boolean; comment?: string } = {}): Signal {
    return this.declare('output', name, width, options);
  }

  /** A wire that `assign`, `select` or an instance's output drives later. */
  wire(name: string, width = 1): Signal {
    return this.declare('wire', name, width);
  }

  /** A wire that gives a value a name. */
  define(name: string, value: Expr): Signal {
    const wire = this.wire(name, value.width);
    this.assign(wire, value);
    return wire;
  }

  assign(target: Signal, value: Expr): void {
    this.select(target, [], value);
  }

  /** Drives `target` with the value of the first choice that holds, or else with `otherwise`. */
  select(target: Signal, choices: Choice[], otherwise: Expr): Signal {
    for (const { when } of choices) expectWidth(when, 1, `a condition of ${target.name}`);
    for (const { value } of [...choices, { value: otherwise }])
      expectWidth(value, target.width, `the value of ${target.name}`);
    this.statements.push({ kind: 'assign', target, choices, otherwise });
    return target;
  }

  /** A wire that looks `key` up in constant `values`. Keys with no value give the commonest one. */
  table(name: string, width: number, key: Ref, values: ReadonlyMap<number, number | bigint>): Signal {
    const rows = new Map<number | bigint, TableRow>();
    for (const [entry, value] of values) {
      constant(entry, key.width);
      constant(value, width);
      entryOf(rows, value, () => ({ keys: [], value })).keys.push(entry);
    }
    const commonest = [...rows.values()].reduce((best, row) =>
      row.keys.length >= best.keys.length ? row : best,
    );
    rows.delete(commonest.value);
    if (rows.size === 0) return this.define(name, constant(commonest.value, width));
    const target = this.wire(name, width);
    this.statements.push({
      kind: 'table',
      target,
      key,
      rows: [...rows.values()],
      otherwise: commonest.value,
    });
    return target;
  }

  /** Flip-flops that `update` drives later. */
  register(name: string, width = 1): Signal {
    return this.declare('register', name, width);
  }

  /** A register without a `reset` value has no reset logic. */
  update(
    target: Signal,
    next: Expr,
    { enable = HIGH, reset }: { enable?: Expr; reset?: number | bigint } = {},
  ): void {
    expectWidth(next, target.width, `the next value of ${target.name}`);
    expectWidth(enable, 1, `the enable of ${target.name}`);
    const resetValue = reset === undefined ? undefined : constant(reset, target.width);
    this.statements.push({ kind: 'update', target, next, enable, reset: resetValue });
  }

  /** A memory of `2 ** addressBits` words, written at the clock edge and read without one. */
  memory(name: string, width: number, addressBits: number): Memory {
    const memory = { name: this.names.claim(name), width, depth: 2 ** addressBits };
    // VHDL names the array's type after it.
    this.names.claim(`${memory.name}_t`);
    this.memories.push(memory);
    return memory;
  }

  read(memory: Memory, address: Ref): Expr {
    expectWidth(address, Math.log2(memory.depth), `the read address of ${memory.name}`);
    return { kind: 'read', width: memory.width, memory: memory.name, address };
  }

  write(memory: Memory, address: Ref, data: Expr, enable: Expr): void {
    expectWidth(address, Math.log2(memory.depth), `the write address of ${memory.name}`);
    expectWidth(data, memory.width, `the data of ${memory.name}`);
    expectWidth(enable, 1, `the write enable of ${memory.name}`);
    this.statements.push({ kind: 'write', memory, address, data, enable });
  }

  /** `module` must be one that the circuit has returned from `add` or `shared`. */
  instantiate(name: string, module: Module, connections: Record<string, Expr>): void {
    const entries = Object.entries(connections).map(([port, value]): [string, Expr] => {
      const isSimple = value.kind === 'ref' || value.kind === 'slice' || value.kind === 'constant';
      return [port, isSimple ? value : this.define(`${name}_${port.replace(/_i$/, '')}`, value)];
    });
    this.statements.push({
      kind: 'instance',
      name: this.names.claim(`u_${name}`),
      module,
      connections: new Map(entries),
    });
  }

  /** Starts a commented paragraph. */
  section(text: string): void {
    this.statements.push({ kind: 'comment', text });
  }

  private declare(
    role: Signal['role'],
    wanted: string,
    width: number,
    options: { isVector?: boolean; comment?: string } = {},
  ): Signal {
    if (!Number.isInteger(width) || width < 1) throw new Error(`${wanted} cannot be ${width} bits wide`);
    const isVector = width > 1 || (options.isVector ?? false);
    const signal: Signal = {
      kind: 'ref',
      role,
      name: this.names.claim(wanted),
      width,
      isVector,
      comment: options.comment,
    };
    this.signals.push(signal);
    return signal;
  }
}
