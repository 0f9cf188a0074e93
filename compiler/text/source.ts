import { closeSync, openSync, readSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { messageOf, NocsmithError, type Problem, type SourceLocation } from '../diagnostics/problem.js';

const MAX_SOURCE_BYTES = 4 * 1024 * 1024;

/** A decoded text file, with LF line ends, that can place an offset or a line for a diagnostic. */
export class SourceText {
  readonly file: string;
  readonly text: string;
  /** Says so if the encoding had to be guessed. */
  readonly warnings: Problem[] = [];
  private splitLines?: string[];
  private lineStarts?: number[];

  constructor(file: string, content: string | Uint8Array) {
    if (Buffer.byteLength(content) > MAX_SOURCE_BYTES) throw tooLarge(file);
    const encoding = typeof content === 'string' ? undefined : encodingOf(content);
    const text = typeof content === 'string' ? content : new TextDecoder(encoding).decode(content);
    if (text.includes('\0')) throw notText(file);
    this.file = file;
    const whole = text
      .replace(/^\ufeff+/, '')
      .replace(/\r+\n?/g, normalBreaks)
      .normalize('NFC');
    // Text that is pasted from a page or a word processor has no-break spaces, even for its indentation.
    this.text = whole.replace(/[\u00a0\u2007\u202f]/g, ' ');
    if (encoding !== 'windows-1252') return;
    this.warnings.push({
      code: 'file/guessed-encoding',
      message: 'this file is not UTF-8, so it was read as Windows-1252 (Latin-1)',
      remedy: 'if names come out wrong, save it as UTF-8',
      location: this.atOffset(whole.search(/[^\n\t -~]/)),
    });
  }

  static read(file: string): SourceText {
    return new SourceText(file, readBytes(file));
  }

  get lines(): string[] {
    this.splitLines ??= this.text.split('\n');
    return this.splitLines;
  }

  atOffset(offset: number, length = 1): SourceLocation {
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), ({ index }) => index + 1)];
    const index = this.lineStarts.findLastIndex((start) => start <= offset);
    const column = offset - this.lineStarts[index] + 1;
    return { file: this.file, line: index + 1, column, length, excerpt: this.lines[index] };
  }

  /** Points at the first `word` on a line from column `from` on, or else at the whole line. */
  atLine(line: number, word = '', from = 1): SourceLocation {
    const excerpt = this.lines[line - 1] ?? '';
    const found = word === '' ? -1 : excerpt.indexOf(word, from - 1);
    const length = found < 0 ? excerpt.length : word.length;
    return { file: this.file, line, column: Math.max(found, 0) + 1, length, excerpt };
  }
}

// CR CR LF, the mark of a file converted twice, is one break; bare CRs are one each.
function normalBreaks(breaks: string): string {
  return breaks.endsWith('\n') ? '\n' : '\n'.repeat(breaks.length);
}

/** Reads just past the size limit at most, so that a huge file or an endless device is refused at once. */
export function readBytes(file: string): Uint8Array {
  const buffer = Buffer.allocUnsafe(MAX_SOURCE_BYTES + 1);
  return buffer.subarray(0, readInto(file, buffer));
}

function readInto(file: string, buffer: Buffer): number {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    let filled = 0;
    let count: number;
    do {
      count = readSync(descriptor, buffer, filled, buffer.length - filled, null);
      filled += count;
    } while (count > 0 && filled < buffer.length);
    return filled;
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Where a file is that a spec in `folder` names. */
export function pathFrom(folder: string, path: string): string {
  return isAbsolute(path) ? path : join(folder, path);
}

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'a file is in the way',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export function describeFileError(error: unknown): string {
  return FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export function unreadable(file: string, error: unknown): NocsmithError {
  return new NocsmithError('input', {
    code: 'file/unreadable',
    message: `cannot read ${file}: ${describeFileError(error)}`,
    remedy: 'check the path and its permissions',
  });
}

function tooLarge(file: string): NocsmithError {
  return new NocsmithError('input', {
    code: 'file/too-large',
    message: `${file} is larger than the size limit of ${MAX_SOURCE_BYTES / 2 ** 20} MiB`,
    remedy: 'check that this is the right file; a spec of 1,000 cores takes about 200 KiB',
  });
}

function notText(file: string): NocsmithError {
  return new NocsmithError('input', {
    code: 'file/not-text',
    message: `${file} is not a text file`,
    remedy: 'save it as UTF-8 text; export a spreadsheet as CSV',
  });
}

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}
