import type { Expr, Ref } from '../rtl/expr.js';
import { type Dialect, separated } from './dialect.js';

// An expression of one bit is always a std_logic, and any other a std_logic_vector.

const OPERATORS = { and: 'and', or: 'or', xor: 'xor', concat: '&', add: '+', subtract: '-' };

function literal(value: bigint | number, width: number): string {
  if (width === 1) return `'${value}'`;
  return value < 1024 ? `${width}d"${value}"` : `${width}x"${value.toString(16)}"`;
}

function scalarOrVector({ name, width, isVector }: Ref): string {
  return isVector && width === 1 ? `${name}(0)` : name;
}

function element(memory: string, address: Ref): string {
  const vector =
    address.width === 1 ? `unsigned'(0 => ${scalarOrVector(address)})` : `unsigned(${address.name})`;
  return `${memory}(to_integer(${vector}))`;
}

function print(expr: Expr): string {
  switch (expr.kind) {
    case 'ref':
      return scalarOrVector(expr);
    case 'constant':
      return literal(expr.value, expr.width);
    case 'slice':
      return `${expr.of.name}(${expr.width > 1 ? `${expr.low + expr.width - 1} downto ` : ''}${expr.low})`;
    case 'read':
      return element(expr.memory, expr.address);
    case 'not':
      return `not ${primary(expr.operand)}`;
    case 'any':
      return `or ${typed(expr.operand)}`;
    case 'parity':
      return `xor ${typed(expr.operand)}`;
    case 'gate':
      return `${typed(expr.left)} and ${primary(expr.right)}`;
    case 'equal':
      return `${typed(expr.left)} ?= ${typed(expr.right)}`;
    case 'less':
      return `${unsigned(expr.left)} ?< ${unsigned(expr.right)}`;
    case 'add':
    case 'subtract':
      return `std_logic_vector(${arithmetic(expr.kind, expr.left, expr.right)})`;
    default:
      return expr.operands.map(operand).join(` ${OPERATORS[expr.kind]} `);
  }
}

function primary(expr: Expr): string {
  return ['ref', 'constant', 'slice', 'read', 'add', 'subtract'].includes(expr.kind)
    ? print(expr)
    : `(${print(expr)})`;
}

function operand(expr: Expr): string {
  return expr.kind === 'not' ? print(expr) : primary(expr);
}

/** Literals and concatenations take their type from the context, which an overloaded operator does not give. */
function typed(expr: Expr): string {
  const isSelfTyped = (inner: Expr): boolean => {
    if (inner.kind === 'constant' || inner.kind === 'concat') return false;
    if (inner.kind === 'not') return isSelfTyped(inner.operand);
    return !('operands' in inner) || inner.operands.some(isSelfTyped);
  };
  if (isSelfTyped(expr)) return primary(expr);
  return `${expr.width === 1 ? 'std_logic' : 'std_logic_vector'}'(${print(expr)})`;
}

/** The left operand gives the width, so a small constant on the right can be a plain number. */
function arithmetic(kind: 'add' | 'subtract', left: Expr, right: Expr): string {
  const isSmall = right.kind === 'constant' && right.value < 1024;
  return `${unsigned(left)} ${OPERATORS[kind]} ${isSmall ? right.value : unsigned(right)}`;
}

function unsigned(expr: Expr): string {
  if (expr.kind === 'add' || expr.kind === 'subtract')
    return `(${arithmetic(expr.kind, expr.left, expr.right)})`;
  return expr.kind === 'constant' ? `unsigned'(${print(expr)})` : `unsigned(${typed(expr)})`;
}

export const VHDL: Dialect = {
  folder: 'vhdl',
  extension: 'vhd',
  typeOf: ({ width, isVector }) => (isVector ? `std_logic_vector(${width - 1} downto 0)` : 'std_logic'),
  expr: print,
  condition: (expr) => `${typed(expr)} = '1'`,
  lines: (expr) =>
    'operands' in expr ? separated(expr.operands.map(operand), ` ${OPERATORS[expr.kind]}`) : [print(expr)],
  caseLabel: (value, width) => (width === 1 ? `'${value}'` : `"${value.toString(2).padStart(width, '0')}"`),
  element,
  bitAt: ({ name, isVector }, index) => (isVector ? `${name}(${index})` : name),
  formal: scalarOrVector,
};
