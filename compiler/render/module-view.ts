import type { Circuit } from '../rtl/circuit.js';
import { type Clocking, clockingOf, clockingOfStatement, leavesOf, readsOf } from '../rtl/dataflow.js';
import { constant, type Expr, type Ref, slice } from '../rtl/expr.js';
import {
  CLOCK,
  type Instance,
  implicitPort,
  type Module,
  type Signal,
  type Statement,
  type Storage,
} from '../rtl/module.js';
import { groupBy, maxOf } from '../support/collections.js';
import type { Dialect } from './dialect.js';

const LONGEST_EXPRESSION = 80;
const LONGEST_COMMENT = 110;
const KEYS_PER_LINE = 8;
/** The values of the attribute `ram_style`, which Yosys and Vivado obey. */
const RAM_STYLES: Partial<Record<Storage['style'], string>> = {
  registers: 'registers',
  'lut-ram': 'distributed',
  'block-ram': 'block',
};

/** Spells out everything in a circuit's modules in one language, so that its template has only to lay the text out. */
export class ModuleViewer {
  private readonly circuit: Circuit;
  private readonly dialect: Dialect;
  private readonly clocking = new Map<Module, Clocking>();

  constructor(circuit: Circuit, dialect: Dialect) {
    this.circuit = circuit;
    this.dialect = dialect;
  }

  view(module: Module): object {
    const timing = this.timingPorts(module, module === this.circuit.top);
    const tables = new Set(
      module.statements.flatMap((statement) => (statement.kind === 'table' ? statement.target.name : [])),
    );
    const internal = module.signals.filter(({ role }) => role === 'wire' || role === 'register');
    const reset = module.innerReset ?? implicitPort(this.circuit.reset.port);
    const { activeLow, synchronous } = this.circuit.reset;
    const unused = this.unused(module, timing).map(this.dialect.expr);
    return {
      name: module.name,
      comment: module.comment.flatMap(commentLines),
      reset: { port: reset.name, activeLow, synchronous: synchronous && !module.isResetAsynchronous },
      ports: this.declarations([...timing, ...module.ports], tables),
      signals: this.declarations(internal, tables),
      components: externalsOf(module).map((external) => ({
        name: external.name,
        ports: this.declarations(
          [...(external.externalClocks ?? []).map(inputBit), ...external.ports],
          tables,
        ),
      })),
      memories: module.memories.map(({ name, width, depth, storage }) => ({
        name,
        depth,
        style: RAM_STYLES[storage.style] ?? '',
        type: this.dialect.typeOf({ width, isVector: width > 1 }),
      })),
      statements: module.statements.map((statement, index, all) => ({
        ...this.statement(statement, reset, all[index - 1]),
        followsWrite: writeOneMemory(statement, all[index - 1]),
        precedesWrite: writeOneMemory(statement, all[index + 1]),
      })),
      unused,
      isUnusedShort: unused.join(', ').length <= LONGEST_EXPRESSION,
    };
  }

  private unused(module: Module, timing: Signal[]): Expr[] {
    const { innerReset, statements } = module;
    const reads = statements.flatMap(readsOf);
    if (innerReset && statements.some((own) => clockingOfStatement(own, this.clocking).reset))
      reads.push(innerReset);
    const needed = this.timingPorts(module, false).map(({ name }) => name);
    return [...timing.filter(({ name }) => !needed.includes(name)), ...unreadBits(module, reads)];
  }

  private timingPorts(module: Module, always: boolean): Signal[] {
    const { clock, reset } = clockingOf(module, this.clocking);
    const names = [
      ...(clock || always ? ['clk'] : []),
      ...(reset || always ? [this.circuit.reset.port] : []),
    ];
    return names.map(inputBit);
  }

  private declarations(signals: Signal[], tables: Set<string>): object[] {
    const typeWidth = maxOf(signals, (signal) => this.dialect.typeOf(signal).length);
    const nameWidth = maxOf(signals, ({ name }) => name.length);
    return signals.map((signal) => ({
      name: signal.name,
      paddedName: signal.name.padEnd(nameWidth),
      type: this.dialect.typeOf(signal),
      paddedType: typeWidth > 0 ? this.dialect.typeOf(signal).padEnd(typeWidth + 1) : '',
      isInput: signal.role === 'input',
      isProcedural: signal.role === 'register' || tables.has(signal.name),
      isSynchroniser: signal.role === 'register' && signal.crossing === 'synchroniser',
      comment: signal.comment ? commentLines(signal.comment) : [],
    }));
  }

  private statement(statement: Statement, reset: Ref, previous?: Statement): object {
    const followsClosely =
      previous?.kind === 'comment' || (previous?.kind === 'assign' && statement.kind === 'assign');
    const details = statement.kind === 'instance' ? this.instance(statement, reset) : this.details(statement);
    return { kind: statement.kind, startsParagraph: !followsClosely, ...details };
  }

  private details(statement: Exclude<Statement, Instance>): object {
    const { expr, condition, element } = this.dialect;
    const guard = (enable: Expr): object => ({
      enable: enable.kind === 'constant' && enable.value === 1n ? '' : expr(enable),
      condition: condition(enable),
    });
    switch (statement.kind) {
      case 'comment':
        return { lines: commentLines(statement.text) };
      case 'assign': {
        const choices = statement.choices.map(({ when, value }) => ({
          when: condition(when),
          value: expr(value),
        }));
        const lines = this.linesOf(statement.otherwise);
        const target = expr(statement.target);
        const length = [target, ...choices.flatMap(Object.values), ...lines].join('').length;
        const isOneLine =
          lines.length === 1 &&
          (choices.length === 0 || (choices.length === 1 && length <= LONGEST_EXPRESSION));
        return { target, choices, lines, isOneLine };
      }
      case 'table':
        return this.table(statement);
      case 'update': {
        const { target, next, enable, reset } = statement;
        return {
          target: expr(target),
          next: this.rightSide(next),
          resetValue: reset ? expr(reset) : '',
          ...guard(enable),
        };
      }
      case 'write':
        return {
          target: element(statement.memory.name, statement.address),
          next: this.rightSide(statement.data),
          resetValue: '',
          ...guard(statement.enable),
        };
      case 'shift':
        return { ...this.shift(statement), ...guard(statement.enable) };
    }
  }

  /** The expression as it follows `<=`: after a space, or if it is long, with an operand to a line. */
  private rightSide(value: Expr): string {
    const lines = this.linesOf(value);
    return lines.length === 1 ? ` ${lines[0]}` : `\n${lines.join('\n')}`;
  }

  private linesOf(value: Expr): string[] {
    const text = this.dialect.expr(value);
    return text.length > LONGEST_EXPRESSION ? this.dialect.lines(value) : [text];
  }

  private table({ target, key, rows, otherwise }: Extract<Statement, { kind: 'table' }>): object {
    const { expr, caseLabel } = this.dialect;
    const spelled = rows.flatMap(({ keys, value }) => {
      const lines = groupBy(keys.entries(), ([index]) => Math.floor(index / KEYS_PER_LINE)).values();
      return Array.from(lines, (line) => ({
        keys: line.map(([, entry]) => caseLabel(entry, key.width)),
        value: expr(constant(value, target.width)),
      }));
    });
    return {
      target: expr(target),
      key: expr(key),
      rows: spelled,
      otherwise: expr(constant(otherwise, target.width)),
    };
  }

  private shift({ name, target, data, address }: Extract<Statement, { kind: 'shift' }>): object {
    const { element, bitAt } = this.dialect;
    return {
      name,
      width: target.width,
      depth: 2 ** address.width,
      targetBit: bitAt(target, `${name}_bit`),
      dataBit: bitAt(data, `${name}_bit`),
      tap: element(`${name}_chain`, address),
    };
  }

  private instance({ name, module, connections, timing }: Instance, ownReset: Ref): object {
    const { clock, reset } = timing ?? { clock: CLOCK, reset: ownReset };
    const ports = [
      ...(module.externalClocks?.map(inputBit) ?? this.timingPorts(module, false)),
      ...module.ports,
    ];
    const isClock = (port: Signal): boolean =>
      module.externalClocks !== undefined || port.name === CLOCK.name;
    const width = maxOf(ports, (port) => this.dialect.formal(port).length);
    const spelled = ports.map((port) => ({
      port: this.dialect.formal(port).padEnd(width),
      value: this.dialect.expr(connections.get(port.name) ?? (isClock(port) ? clock : reset)),
    }));
    return {
      name,
      module: module.name,
      isExternal: module.externalClocks !== undefined,
      connections: spelled,
    };
  }
}

function inputBit(name: string): Signal {
  return { ...implicitPort(name), role: 'input' };
}

function externalsOf({ statements }: Module): Module[] {
  const used = statements.flatMap((statement) => (statement.kind === 'instance' ? statement.module : []));
  return [...new Set(used)].filter(({ externalClocks }) => externalClocks);
}

/** Wraps text for a line comment. Names from a spec may hold anything, and VHDL tools want ASCII. */
export function commentLines(text: string): string[] {
  const unaccented = text.normalize('NFKD').replace(/\p{M}/gu, '');
  const ascii = unaccented.replace(
    /[^ -~]|[\\`]/gu,
    (character) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase()}>`,
  );
  const indent = /^ */.exec(ascii)?.[0] ?? '';
  const lines = ascii.match(new RegExp(`\\S.{0,${LONGEST_COMMENT - 1}}(?= |$)|\\S+`, 'g')) ?? [''];
  return lines
    .map((line, index) => `${indent}${index > 0 && indent ? '  ' : ''}${line}`)
    .map(withoutDirective);
}

// Tools obey comments that begin with these words.
function withoutDirective(line: string): string {
  return line.replace(/^( *)(verilator|synopsys|synthesis|pragma|cadence|ambit|psl|rtl_synthesis)/i, "$1'$2");
}

/** Parts of inputs and wires that nothing reads, which a linter must be told are left so on purpose. */
function unreadBits(module: Module, read: Expr[]): Expr[] {
  const reads = groupBy(leavesOf(read), ({ name }) => name);
  const gapsIn = (signal: Ref): Expr[] => {
    const spans = (reads.get(signal.name) ?? []).toSorted((a, b) => a.low - b.low);
    const gaps: Expr[] = [];
    let covered = 0;
    for (const { low, width } of [...spans, { low: signal.width, width: 0 }]) {
      if (low > covered) gaps.push(slice(signal, covered, low - covered));
      covered = Math.max(covered, low + width);
    }
    return gaps;
  };
  return module.signals.filter(({ role }) => role !== 'output').flatMap(gapsIn);
}

/** In VHDL a memory can have only one driver, so its write ports share a process. */
function writeOneMemory(statement: Statement, other?: Statement): boolean {
  return statement.kind === 'write' && other?.kind === 'write' && statement.memory === other.memory;
}
