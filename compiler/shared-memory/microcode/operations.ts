import { didYouMean } from '../../diagnostics/wording.js';
import { CHOICES, type ChoiceField, codeOf, type Field, INSTRUCTION } from './format.js';

/** What is wrong with a word of a line. */
export class Mistake extends Error {
  readonly code: string;
  readonly word: string;
  readonly remedy: string;

  constructor(code: string, word: string, message: string, remedy: string) {
    super(message);
    this.code = `microcode/${code}`;
    this.word = word;
    this.remedy = remedy;
  }
}

const OPERATORS = ['+', '-', '&', '|', '^'];
const LONE_WORDS = ['take', 'step'] as const;
const FLOW_WORDS = ['if', 'until', ...CHOICES.if_true];
const MOST_IMMEDIATE = 2 ** (INSTRUCTION.widths.immediate - 1) - 1;

/** The operations that write a register besides the adder. */
const ALSO_WRITES: Record<string, string[]> = {
  translate: ['address', 'home'],
  advance: ['home'],
  step: ['count'],
};

const UNITS: Partial<Record<Field, string>> = {
  arithmetic: 'use of the adder',
  immediate: 'number',
  access: 'access to memory',
  data: 'value to store or send',
  output: 'message or reply',
  condition: 'branch',
};

function namesOf(field: ChoiceField): string[] {
  return CHOICES[field].filter((name) => !['none', 'immediate', 'always'].includes(name));
}

/** One line of operations, as the fields of a microinstruction. Labels and messages are still names. */
export class Instruction {
  readonly fields: Partial<Record<Field, number>> = {};
  label?: string;
  message?: string;
  /** It branches to itself. */
  waits = false;
  private readonly written = new Set<string>();
  private words: string[] = [];
  private previous = '';

  constructor(text: string) {
    for (const operation of text.split(',')) {
      this.words = operation.match(/\w+|\S/g) ?? [];
      this.readOperation();
      const [extra] = this.words;
      if (extra !== undefined)
        throw new Mistake('syntax', extra, `"${extra}" is unexpected`, 'put a comma between operations');
    }
    if (this.fields.condition === undefined) this.branch(0, codeOf('if_true', 'next'), 0);
  }

  get fallsThrough(): boolean {
    return [this.fields.if_true, this.fields.if_false].includes(codeOf('if_true', 'next'));
  }

  private readOperation(): void {
    if (this.words[1] === '=') this.readAssignment();
    else if (FLOW_WORDS.includes(this.words[0])) this.readBranch();
    else this.readKeyword(this.next('an operation'));
  }

  private readKeyword(word: string): void {
    const lone = LONE_WORDS.find((own) => own === word);
    const field = (['access', 'output', 'action'] as const).find((own) => namesOf(own).includes(word));
    for (const register of Object.hasOwn(ALSO_WRITES, word) ? ALSO_WRITES[word] : []) this.claim(register);
    if (word === 'test') this.readExpression();
    else if (lone) this.set(lone, 1);
    else if (field) this.readUnitOperation(field, word);
    else {
      const known = [
        'test',
        ...LONE_WORDS,
        ...FLOW_WORDS,
        ...(['access', 'output', 'action'] as const).flatMap(namesOf),
      ];
      throw new Mistake('unknown-name', word, `there is no operation "${word}"`, didYouMean(word, known));
    }
  }

  private readUnitOperation(field: ChoiceField, word: string): void {
    this.set(field, this.codeFor(field, word, 'operation'));
    if (field === 'output' && word !== 'reply') this.message = this.next('the name of a message');
    if (field === 'output' || word === 'store' || word === 'sc') this.readSource('data');
  }

  private readAssignment(): void {
    const register = this.next('a register');
    const code = this.codeFor('destination', register, 'register that can be written');
    this.claim(register);
    this.next('=');
    this.readExpression();
    this.set('destination', code);
  }

  private readExpression(): void {
    if (this.fields.arithmetic !== undefined) throw this.clash('arithmetic');
    const halves = this.accept('half');
    this.readSource('left');
    const operator = halves ? undefined : OPERATORS.find((own) => this.accept(own));
    this.set('arithmetic', this.codeFor('arithmetic', operator ?? (halves ? 'half' : 'move'), 'operator'));
    if (operator) this.readSource('right');
  }

  private readSource(field: 'left' | 'right' | 'data'): void {
    const isNegative = this.accept('-');
    const word = this.next('a register or a number');
    if (!isNegative && !/^\d/.test(word)) {
      this.set(field, this.codeFor(field, word, 'register'));
      return;
    }
    const value = isNegative ? -Number(word) : Number(word);
    if (!(Number.isInteger(value) && value <= MOST_IMMEDIATE && value >= -MOST_IMMEDIATE - 1)) {
      const message = `${word} is no number from ${-MOST_IMMEDIATE - 1} to ${MOST_IMMEDIATE}`;
      throw new Mistake('out-of-range', word, message, 'build a larger one in a register');
    }
    this.set('immediate', value);
    this.set(field, codeOf(field, 'immediate'));
  }

  private readBranch(): void {
    if (this.fields.condition !== undefined) {
      this.next('');
      throw this.clash('condition');
    }
    this.waits = this.accept('until');
    if (!this.waits && !this.accept('if')) {
      this.branch(0, this.readFlow(), 0);
      return;
    }
    const isNegated = this.accept('not');
    const condition = this.codeFor('condition', this.next('a condition'), 'condition');
    const [next, goto] = [codeOf('if_true', 'next'), codeOf('if_true', 'goto')];
    const ways = this.waits ? [next, goto] : [this.readFlow(), this.accept('else') ? this.readFlow() : next];
    const [ifTrue, ifFalse] = isNegated ? ways.reverse() : ways;
    this.branch(condition, ifTrue, ifFalse);
  }

  private readFlow(): number {
    const word = this.next('goto, retry, next or end');
    const code = this.codeFor('if_true', word, 'way to go on named');
    if (word !== 'goto' && word !== 'retry') return code;
    const label = this.next('a label');
    if ((this.label ?? label) !== label)
      throw new Mistake('conflict', label, 'a line can name only one label', 'branch again on the next line');
    this.label = label;
    return code;
  }

  private branch(condition: number, ifTrue: number, ifFalse: number): void {
    Object.assign(this.fields, { condition, if_true: ifTrue, if_false: ifFalse });
  }

  private codeFor(field: ChoiceField, word: string, what: string): number {
    const known = namesOf(field);
    if (known.includes(word)) return (CHOICES[field] as readonly string[]).indexOf(word);
    throw new Mistake('unknown-name', word, `there is no ${what} "${word}"`, didYouMean(word, known));
  }

  private set(field: Field, value: number): void {
    if ((this.fields[field] ?? value) !== value) throw this.clash(field);
    this.fields[field] = value;
  }

  private clash(field: Field): Mistake {
    const message = `a line has room for one ${UNITS[field] ?? field}`;
    return new Mistake('conflict', this.previous, message, 'split the line in two');
  }

  private claim(register: string): void {
    if (this.written.has(register))
      throw new Mistake('conflict', this.previous, `this line writes ${register} twice`, 'split it in two');
    this.written.add(register);
  }

  private accept(word: string): boolean {
    return this.words[0] === word && this.next(word) === word;
  }

  private next(expected: string): string {
    const word = this.words.shift();
    if (word === undefined)
      throw new Mistake('syntax', this.previous, `${expected} is missing here`, 'add it, or remove the rest');
    this.previous = word;
    return word;
  }
}
