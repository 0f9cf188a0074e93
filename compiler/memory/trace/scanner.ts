import { NocsmithError, type Problem, type SourceLocation } from '../../diagnostics/problem.js';
import { hiddenCharacterIn } from './hidden-characters.js';
import { type Cursor, HEXADECIMAL_DIGITS } from './plain-lines.js';
import { halvesOf } from './trace.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const ZERO = 0x30;
const LOWER_CASE = 0x20;
const LOWER_X = 0x78;
/** So many decimal digits fit a double exactly. */
const EXACT_DIGITS = 15;
const LONGEST_EXCERPT = 400;

const DIGITS = HEXADECIMAL_DIGITS;

/**
 * Reads the fields of a trace's lines from its bytes. A block ends with a line break, at which every loop here stops,
 * so none has to look for the end of the block.
 */
export class Scanner implements Cursor {
  readonly warnings: Problem[] = [];
  /** The halves of the number that was read last. */
  high = 0;
  low = 0;
  at = 0;
  line = 1;
  private readonly file: string;
  /** What to do about a line that cannot be read. */
  private readonly remedy: string;
  private bytes: Buffer = Buffer.alloc(0);
  /** Where the field that was read last begins. */
  private fieldAt = 0;

  constructor(file: string, remedy: string) {
    this.file = file;
    this.remedy = remedy;
  }

  begin(block: Buffer): void {
    this.bytes = block;
    this.at = 0;
  }

  /** Passes blank lines and comments. False at the end of the block. */
  findRecord(): boolean {
    while (this.at < this.bytes.length) {
      if (this.bytes[this.at] > HASH || this.hasField()) return true;
      this.skipLine();
    }
    return false;
  }

  /** Passes blanks, and tells whether more than a comment follows on the line. */
  hasField(): boolean {
    const { bytes } = this;
    let { at } = this;
    let code = bytes[at];
    while (code === SPACE || code === TAB) code = bytes[++at];
    this.at = at;
    return code !== LF && code !== CR && code !== HASH;
  }

  /** Passes the blanks before a field that must follow. */
  nextField(what: string): void {
    const { at } = this;
    if (!this.hasField() || this.at === at) throw this.expected(what);
  }

  /** Passes the character `code`, if it is next. */
  skip(code: number): boolean {
    if (this.bytes[this.at] !== code) return false;
    this.at++;
    return true;
  }

  /** Reads one character, and gives a letter in lower case. Digits stay as they are. */
  letter(): number {
    this.fieldAt = this.at;
    const code = this.bytes[this.at++];
    return code > SPACE ? code | LOWER_CASE : code;
  }

  /** Passes `word`, which is in lower case, if it is next in either case. */
  skipWord(word: Uint8Array): boolean {
    const { bytes, at } = this;
    for (let index = 0; index < word.length; index++)
      if ((bytes[at + index] | LOWER_CASE) !== word[index]) return false;
    this.at += word.length;
    return true;
  }

  /** Reads up to 64 bits into `high` and `low`. `0x` may come first. */
  hexadecimal(what: string): void {
    const { bytes } = this;
    const first = this.hasPrefix() ? this.at + 2 : this.at;
    let at = first;
    let low = 0;
    for (let digit = DIGITS[bytes[at]]; digit >= 0; digit = DIGITS[bytes[++at]]) low = (low << 4) | digit;
    if (at === first) throw this.expected(what);
    this.fieldAt = this.at;
    this.at = at;
    this.low = low;
    this.high = at - first > 8 ? this.highDigits(first, at - 8) : 0;
  }

  /** Reads a number that is exact up to 2 ** 53. */
  decimal(what: string): number {
    const { bytes } = this;
    let { at } = this;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO)
      value = 10 * value + digit;
    if (at === this.at) throw this.expected(what);
    this.fieldAt = this.at;
    this.at = at;
    return value;
  }

  /** Reads up to 64 bits into `high` and `low`: in decimal, unless `0x` comes first. */
  decimalAddress(what: string): void {
    if (this.hasPrefix()) {
      this.hexadecimal(what);
      return;
    }
    const value = this.decimal(what);
    this.high = (value / 2 ** 32) | 0;
    this.low = value | 0;
    if (this.at - this.fieldAt <= EXACT_DIGITS) return;
    const exact = BigInt(this.bytes.toString('latin1', this.fieldAt, this.at));
    if (exact >> 64n > 0n) throw this.tooWide();
    [this.high, this.low] = halvesOf(exact);
  }

  /** The hexadecimal number that was read last. */
  get value(): number {
    return this.high === 0 ? this.low >>> 0 : (this.high >>> 0) * 2 ** 32 + (this.low >>> 0);
  }

  /** Passes the end of a record's line, where only a comment may be left. */
  endLine(): void {
    if (this.skip(LF)) this.line++;
    else if (this.hasField()) throw this.expected('the end of the line');
    else this.skipLine();
  }

  skipLine(): void {
    const { bytes } = this;
    let at = this.lineEnd();
    const first = at;
    // CR CR LF, the mark of a file converted twice, is one break; bare CRs are one each.
    while (at + 1 < bytes.length && bytes[at] === CR && at - first < 2) at++;
    this.at = 1 + (bytes[at] === LF ? at : first);
    this.line++;
  }

  /** Notes something about the field that was read last, if it is the first of its kind. */
  warn(code: string, message: string, remedy: string): void {
    if (this.warnings.some((known) => known.code === code)) return;
    this.warnings.push({ code, message, remedy, location: this.locationOf(this.fieldAt, this.at) });
  }

  /** An error about the field that was read last. */
  refusal(message: string, remedy = this.remedy, code = 'trace/bad-line'): NocsmithError {
    const location = this.locationOf(this.fieldAt, this.at);
    return new NocsmithError('input', hiddenCharacterIn(location) ?? { code, message, remedy, location });
  }

  /** An error about what comes next. */
  expected(what: string): NocsmithError {
    const [word] = this.bytes.toString('utf8', this.at, this.lineEnd()).split(/[ \t]/, 1);
    this.fieldAt = this.at;
    this.at += Buffer.byteLength(word);
    return this.refusal(`expected ${what} here`);
  }

  private hasPrefix(): boolean {
    return this.bytes[this.at] === ZERO && (this.bytes[this.at + 1] | LOWER_CASE) === LOWER_X;
  }

  private highDigits(first: number, end: number): number {
    let high = 0;
    for (let at = first; at < end; at++) {
      if (high >>> 28 !== 0) throw this.tooWide();
      high = (high << 4) | DIGITS[this.bytes[at]];
    }
    return high;
  }

  private tooWide(): NocsmithError {
    return this.refusal('this number has more than 64 bits');
  }

  private lineEnd(from = this.at): number {
    const { bytes } = this;
    let at = from;
    while (bytes[at] !== LF && bytes[at] !== CR) at++;
    return at;
  }

  private locationOf(from: number, to: number): SourceLocation {
    const { bytes, file, line } = this;
    const before = bytes.subarray(0, from);
    const start = 1 + Math.max(before.lastIndexOf(LF), before.lastIndexOf(CR));
    const end = Math.min(this.lineEnd(from), from + LONGEST_EXCERPT);
    const column = 1 + bytes.toString('utf8', start, from).length;
    return {
      file,
      line,
      column,
      length: Math.max(1, to - from),
      excerpt: bytes.toString('utf8', start, end),
    };
  }
}
