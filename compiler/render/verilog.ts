import type { Expr } from '../rtl/expr.js';
import { type Dialect, separated } from './dialect.js';

const OPERATORS = { and: '&', or: '|', xor: '^', equal: '==', less: '<', add: '+', subtract: '-' };

function literal(value: bigint | number, width: number): string {
  if (width === 1) return `1'b${value}`;
  return value < 1024 ? `${width}'d${value}` : `${width}'h${value.toString(16)}`;
}

function print(expr: Expr): string {
  switch (expr.kind) {
    case 'ref':
      return expr.name;
    case 'constant':
      return literal(expr.value, expr.width);
    case 'slice':
      return `${expr.of.name}[${expr.width > 1 ? `${expr.low + expr.width - 1}:` : ''}${expr.low}]`;
    case 'read':
      return `${expr.memory}[${expr.address.name}]`;
    case 'not':
      if (expr.operand.kind === 'equal')
        return `${nested(expr.operand.left)} != ${nested(expr.operand.right)}`;
      return `~${nested(expr.operand)}`;
    case 'any':
    case 'parity':
      return `${expr.kind === 'any' ? '|' : '^'}${expr.operand.kind === 'not' ? `(${print(expr.operand)})` : nested(expr.operand)}`;
    case 'concat':
      return `{${expr.operands.map(print).join(', ')}}`;
    case 'gate':
      return `${nested(expr.left)} & {${expr.width}{${print(expr.right)}}}`;
    case 'and':
    case 'or':
    case 'xor':
      return expr.operands.map(nested).join(` ${OPERATORS[expr.kind]} `);
    default:
      return `${nested(expr.left)} ${OPERATORS[expr.kind]} ${nested(expr.right)}`;
  }
}

function nested(expr: Expr): string {
  const bindsTightly = ['ref', 'constant', 'slice', 'read', 'concat', 'not'].includes(expr.kind);
  const isUnequal = expr.kind === 'not' && expr.operand.kind === 'equal';
  return bindsTightly && !isUnequal ? print(expr) : `(${print(expr)})`;
}

function lines(expr: Expr): string[] {
  if (!('operands' in expr)) return [print(expr)];
  if (expr.kind !== 'concat') return separated(expr.operands.map(nested), ` ${OPERATORS[expr.kind]}`);
  const last = expr.operands.length - 1;
  return expr.operands.map(
    (operand, index) => `${index === 0 ? '{' : ' '}${print(operand)}${index === last ? '}' : ','}`,
  );
}

export const VERILOG: Dialect = {
  folder: 'verilog',
  extension: 'v',
  typeOf: ({ width, isVector }) => (isVector ? `[${width - 1}:0]` : ''),
  expr: print,
  condition: nested,
  lines,
  caseLabel: literal,
  element: (memory, address) => `${memory}[${address.name}]`,
  bitAt: ({ name, isVector }, index) => (isVector ? `${name}[${index}]` : name),
  formal: ({ name }) => name,
};
