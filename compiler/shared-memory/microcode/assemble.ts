import { join } from 'node:path';
import { failIfAny, type Problem } from '../../diagnostics/problem.js';
import { didYouMean } from '../../diagnostics/wording.js';
import { range } from '../../support/collections.js';
import { PACKAGE_ROOT } from '../../support/package.js';
import { SourceText } from '../../text/source.js';
import type { Command, Microprogram } from '../types.js';
import {
  codeOf,
  FIRST_MESSAGE_VECTOR,
  INSTRUCTION,
  MESSAGES,
  MOST_INSTRUCTIONS,
  NAME,
  SYSTEM_WINDOW,
  VECTORS,
  vectorOf,
} from './format.js';
import { Instruction, Mistake } from './operations.js';

const MOST_PROBLEMS = 50;

interface Place {
  source: SourceText;
  line: number;
}

export function stockSource(): SourceText {
  return SourceText.read(join(PACKAGE_ROOT, 'templates', 'shared-memory', 'stock.mc'));
}

/** Throws all the mistakes at once, each with its line. */
export function assemble(source: SourceText): Microprogram {
  return new Assembler().run(source);
}

/** The program as it lies in local memory: two words for each instruction, the low one first. */
export function imageOf({ instructions }: Microprogram): number[] {
  return instructions.flatMap((text) => [text.slice(8), text.slice(0, 8)].map((half) => Number(`0x${half}`)));
}

class Assembler {
  private readonly problems: Problem[] = [];
  private readonly body: (Place & { instruction: Instruction })[] = [];
  /** Both give a place in `body`. */
  private readonly labels = new Map<string, number>();
  private readonly entries = new Map<number, Place & { start: number }>();
  private readonly commands = new Map<number, Command>();
  private readonly messages: string[] = [];
  /** A label or a heading that has no instruction yet. */
  private dangling?: Place;
  private isBlank = true;

  run(source: SourceText): Microprogram {
    this.read(source);
    if (this.problems.length === 0) this.checkEnd(source);
    const body = this.body.map((own, index) => this.at(own, () => this.link(own.instruction, index)) ?? {});
    failIfAny('input', this.problems.slice(0, MOST_PROBLEMS));
    const vectors = range(VECTORS).map((vector) => this.vectorFor(vector, body));
    return {
      instructions: [...vectors, ...body].map((own) => INSTRUCTION.pack(own).toString(16).padStart(16, '0')),
      commands: [...this.commands].sort(([a], [b]) => a - b).map(([, command]) => command),
    };
  }

  private at<T>({ source, line }: Place, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const { code, message, remedy, word } = error;
      const column = source.lines[line - 1].search(new RegExp(`\\b${word.replace(/\W/g, '')}\\b`));
      this.problems.push({ code, message, remedy, location: source.atLine(line, word, column + 1) });
      return undefined;
    }
  }

  private read(source: SourceText): void {
    for (const [index, whole] of source.lines.entries()) {
      const place = { source, line: index + 1 };
      const text = whole.split('#')[0].trim();
      if (text === '') continue;
      this.at(place, () => this.readLine(text, place));
      this.isBlank = false;
    }
  }

  private readLine(text: string, place: Place): void {
    const [first, ...rest] = text.split(/\s+/);
    const [, label, after] = /^(\w+)\s*:(.*)$/.exec(text) ?? [];
    if (label !== undefined) {
      this.addLabel(label, place);
      if (after.trim() !== '') this.addInstruction(after, place);
    } else if (first === 'include') this.include(rest);
    else if (first === 'command') this.addCommand(rest, place);
    else if (first === 'message') this.addMessage(rest, place);
    else this.addInstruction(text, place);
  }

  private include(words: string[]): void {
    if (words.join(' ') !== 'stock' || !this.isBlank) {
      const message = 'only the stock microprogram can be included, and only at the start';
      throw new Mistake('syntax', 'include', message, 'write "include stock" before all else');
    }
    this.read(stockSource());
  }

  private addInstruction(text: string, place: Place): void {
    this.dangling = undefined;
    this.body.push({ ...place, instruction: new Instruction(text) });
    if (VECTORS + this.body.length !== MOST_INSTRUCTIONS + 1) return;
    const message = `a microprogram can have ${MOST_INSTRUCTIONS - VECTORS} instructions, and this is one more`;
    throw new Mistake('too-long', '', message, 'let routines share their ends, or leave out the stock ones');
  }

  private addLabel(label: string, place: Place): void {
    if (this.labels.has(label))
      throw new Mistake('duplicate-name', label, `there is a label ${label} already`, 'rename this one');
    this.labels.set(label, this.body.length);
    this.dangling = place;
  }

  private addCommand(words: string[], place: Place): void {
    const [direction, number, name] = words;
    if (words.length !== 3 || !['read', 'write'].includes(direction) || !NAME.test(name)) {
      const remedy = 'write, for example: command read 8 fetch_and_add';
      throw new Mistake('syntax', '', 'a command has read or write, a window and a name', remedy);
    }
    const window = Number(number);
    if (!range(SYSTEM_WINDOW).includes(window)) {
      const message = `${number} is no window from 0 to ${SYSTEM_WINDOW - 1}`;
      throw new Mistake('out-of-range', number, message, 'the stock microprogram leaves 6 and above free');
    }
    const isWrite = direction === 'write';
    const vector = vectorOf(window, isWrite);
    const isNamesake = ([other, command]: [number, Command]): boolean =>
      other !== vector && command.name.toLowerCase() === name.toLowerCase();
    if ([...this.commands].some(isNamesake))
      throw new Mistake('duplicate-name', name, `there is a command ${name} already`, 'rename this one');
    this.addEntry(vector, number, place);
    this.commands.set(vector, { name, window, isWrite });
  }

  private addMessage(words: string[], place: Place): void {
    const [name] = words;
    if (words.length !== 1 || !NAME.test(name))
      throw new Mistake('syntax', '', 'a message has a name', 'write, for example: message add');
    if (!this.messages.includes(name)) this.messages.push(name);
    if (this.messages.indexOf(name) >= MESSAGES)
      throw new Mistake('too-long', name, `there can be ${MESSAGES} messages`, 'let commands share one');
    this.addEntry(FIRST_MESSAGE_VECTOR + this.messages.indexOf(name), name, place);
  }

  /** A file may replace a routine of the stock microprogram, but not one of its own. */
  private addEntry(vector: number, word: string, place: Place): void {
    const earlier = this.entries.get(vector);
    if (earlier?.source === place.source)
      throw new Mistake('duplicate-name', word, `line ${earlier.line} defines this already`, 'remove one');
    this.entries.set(vector, { ...place, start: this.body.length });
    this.dangling = place;
  }

  private checkEnd(source: SourceText): void {
    const last = this.body.at(-1);
    const open = this.dangling ?? (last?.instruction.fallsThrough ? last : undefined);
    this.at(open ?? { source, line: 1 }, () => {
      if (open) throw new Mistake('no-end', '', 'the program runs on past this line', 'finish it with end');
      if (this.commands.size === 0)
        throw new Mistake('syntax', '', 'there is no command', 'write one, or "include stock"');
    });
  }

  private link({ fields, label, message, waits }: Instruction, index: number): Instruction['fields'] {
    const unknown = (what: string, name: string, known: Iterable<string>): Mistake =>
      new Mistake('unknown-name', name, `there is no ${what} "${name}"`, didYouMean(name, known));
    if (label !== undefined && !this.labels.has(label)) throw unknown('label', label, this.labels.keys());
    if (message !== undefined && !this.messages.includes(message))
      throw unknown('message', message, this.messages);
    const target = waits ? index : this.labels.get(label ?? '');
    return {
      ...fields,
      ...(target !== undefined && { target: VECTORS + target }),
      ...(message !== undefined && { message: this.messages.indexOf(message) }),
    };
  }

  /** A copy of the routine's first instruction where that has room for the jump, which saves a cycle. */
  private vectorFor(vector: number, body: Instruction['fields'][]): Instruction['fields'] {
    const start = this.entries.get(vector)?.start;
    if (start === undefined) return {};
    const first = body[start];
    const goto = codeOf('if_true', 'goto');
    if (!this.body[start].instruction.fallsThrough) return first;
    if (first.condition !== codeOf('condition', 'always')) return { if_true: goto, target: VECTORS + start };
    return { ...first, if_true: goto, target: VECTORS + start + 1 };
  }
}
