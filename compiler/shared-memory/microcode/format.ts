import { BitRecord } from '../record.js';

// The microinstruction, as the assembler writes it and the engines read it. A word of zeros does nothing and ends.

export const REGISTERS = ['r0', 'r1', 'r2', 'operand'] as const;
const WRITABLE = [...REGISTERS, 'address', 'count', 'home', 'base', 'boundary'] as const;
const SOURCES = ['immediate', ...WRITABLE, 'in', 'word', 'answer', 'self', 'nodes'] as const;
const FLOWS = ['end', 'next', 'goto', 'retry'] as const;

/** The fields that choose among names, each by its place in the list. */
export const CHOICES = {
  arithmetic: ['none', 'move', '+', '-', '&', '|', '^', 'half'],
  left: SOURCES,
  right: SOURCES,
  destination: ['none', ...WRITABLE],
  access: ['none', 'load', 'store', 'll', 'sc', 'lookup'],
  data: SOURCES,
  output: ['none', 'call', 'post', 'ask', 'reply'],
  action: ['none', 'translate', 'advance', 'fail', 'forgive', 'freeze', 'thaw'],
  condition: [
    'always',
    'zero',
    'below',
    'more',
    'last',
    'remote',
    'unmapped',
    'lost',
    'failed',
    'retried',
    'drained',
    'acknowledged',
    'frozen',
    'write_failed',
  ],
  if_true: FLOWS,
  if_false: FLOWS,
} as const;

export type ChoiceField = keyof typeof CHOICES;
export type Choice<Field extends ChoiceField> = (typeof CHOICES)[Field][number];

export const INSTRUCTION = new BitRecord({
  arithmetic: 3,
  left: 4,
  right: 4,
  destination: 4,
  immediate: 13,
  access: 3,
  data: 4,
  output: 3,
  message: 4,
  take: 1,
  step: 1,
  action: 3,
  condition: 4,
  if_true: 2,
  if_false: 2,
  target: 9,
});

export type Field = (typeof INSTRUCTION.names)[number];

export function codeOf<Name extends ChoiceField>(field: Name, choice: Choice<Name>): number {
  return (CHOICES[field] as readonly string[]).indexOf(choice);
}

/** The top four bits of an address choose a window, which has one command for reads and one for writes. */
export const WINDOWS = 16;
/** The hardware serves this one itself: it writes the microprogram and the page table. */
export const SYSTEM_WINDOW = WINDOWS - 1;
export const MESSAGES = 2 ** INSTRUCTION.widths.message;
export const MOST_INSTRUCTIONS = 2 ** INSTRUCTION.widths.target;

/** A program starts with the first instruction of each command, and then of each message. */
export const FIRST_MESSAGE_VECTOR = 2 * WINDOWS;
export const VECTORS = FIRST_MESSAGE_VECTOR + MESSAGES;

export function vectorOf(window: number, isWrite: boolean): number {
  return 2 * window + Number(isWrite);
}

/** Of a command or a message. A command's becomes part of a C name. */
export const NAME = /^[a-z_]\w*$/i;
