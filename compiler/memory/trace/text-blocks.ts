import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, NocsmithError } from '../../diagnostics/problem.js';
import { unreadable } from '../../text/source.js';

// Streams a file of any size as blocks of whole lines. It reads once and in order, so the file may be a named pipe.

/** Small enough for the processor's cache, and several buffers of this size are touched. */
const READ_BYTES = 1 << 18;
const SNIFFED_BYTES = 1024;
const LONGEST_LINE_BYTES = 1 << 16;
const [LF, CR] = Buffer.from('\n\r');
const LAST_BREAK = Buffer.from('\n');
const UTF8_MARK = 'efbbbf';
const GZIP_MARK = '1f8b';
const OTHER_ARCHIVES = { xz: 'fd377a585a', bzip2: '425a68', zstd: '28b52ffd', zip: '504b0304' };

/** A piece may be overwritten by the next. */
type Pieces = AsyncIterable<Buffer>;

/** Each block ends with a line break, and is overwritten by the next. */
export async function* textBlocks(file: string): AsyncGenerator<Buffer> {
  try {
    yield* wholeLines(decoded(await unpacked(stored(file)), file), file);
  } catch (error) {
    if (error instanceof NocsmithError) throw error;
    const isGzipFault = (error as NodeJS.ErrnoException).code?.startsWith('Z_');
    throw isGzipFault ? damagedGzip(file, error) : unreadable(file, error);
  }
}

async function* stored(file: string): Pieces {
  const handle = await open(file);
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  try {
    // A pipe may have to wait. A file is read on this thread, as handing a block to another costs more than reading it.
    const mayWait = !(await handle.stat()).isFile();
    for (;;) {
      const bytesRead = mayWait
        ? (await handle.read(buffer, 0, READ_BYTES, null)).bytesRead
        : readSync(handle.fd, buffer);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

async function* copied(pieces: Pieces): Pieces {
  for await (const piece of pieces) yield Buffer.from(piece);
}

/** Looks at the first `READ_BYTES` or more, and gives a stream that still has them. */
async function withHead(pieces: Pieces): Promise<[head: Buffer, all: Pieces]> {
  const iterator = pieces[Symbol.asyncIterator]();
  const first: Buffer[] = [];
  for (let bytes = 0; bytes < READ_BYTES; bytes += first[first.length - 1].length) {
    const { done, value } = await iterator.next();
    if (done) break;
    first.push(Buffer.from(value));
  }
  const head = first.length === 1 ? first[0] : Buffer.concat(first);
  async function* all(): Pieces {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

function startsWith(bytes: Buffer, hexadecimal: string): boolean {
  return bytes.toString('hex', 0, hexadecimal.length / 2) === hexadecimal;
}

async function unpacked(pieces: Pieces): Promise<Pieces> {
  const [head, all] = await withHead(pieces);
  if (!startsWith(head, GZIP_MARK)) return all;
  // A failure destroys the last stream with its error, and so reaches the reader.
  return pipeline(copied(all), createGunzip({ chunkSize: READ_BYTES }), () => {});
}

/** As UTF-8. Windows PowerShell writes UTF-16 when it redirects output. */
async function* decoded(pieces: Pieces, file: string): Pieces {
  const [head, all] = await withHead(pieces);
  const encoding = wideEncodingOf(head);
  const decoder = encoding && new TextDecoder(encoding);
  let isFirst = true;
  for await (const piece of all) {
    const text = decoder ? Buffer.from(decoder.decode(piece, { stream: true })) : piece;
    if (isFirst) refuseBinary(text, file);
    yield isFirst && startsWith(text, UTF8_MARK) ? text.subarray(UTF8_MARK.length / 2) : text;
    isFirst = false;
  }
}

function wideEncodingOf([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : undefined;
}

function refuseBinary(head: Buffer, file: string): void {
  const archive = Object.entries(OTHER_ARCHIVES).find(([, mark]) => startsWith(head, mark))?.[0];
  const nulAt = head.subarray(0, SNIFFED_BYTES).indexOf(0);
  if (!archive && nulAt < 0) return;
  throw new NocsmithError('input', {
    code: 'trace/not-text',
    message: archive
      ? `${file} is packed with ${archive}`
      : `${file} is not a text file: line ${lineAt(head, nulAt)} has a NUL byte`,
    remedy: `a trace is one text file, plain or packed with gzip; ${archive ? 'unpack' : 'convert'} it first`,
  });
}

function lineAt(text: Buffer, at: number): number {
  return text.toString('latin1', 0, at).split(/\r*\n|\r/).length;
}

async function* wholeLines(pieces: Pieces, file: string): Pieces {
  let buffer = Buffer.alloc(0);
  let held = 0;
  for await (const piece of pieces) {
    const filled = held + piece.length;
    if (filled > buffer.length) buffer = Buffer.concat([buffer.subarray(0, held)], 2 * filled);
    buffer.set(piece, held);
    const end = endOfLines(buffer.subarray(0, filled));
    if (end > 0) yield buffer.subarray(0, end);
    held = buffer.copy(buffer, 0, end, filled);
    if (held > LONGEST_LINE_BYTES) throw endlessLine(file);
  }
  if (held > 0) yield Buffer.concat([buffer.subarray(0, held), LAST_BREAK]);
}

/** A CR at the very end may be the first half of a CRLF, so it does not count. */
function endOfLines(bytes: Buffer): number {
  const last = bytes.lastIndexOf(LF);
  return 1 + (last >= 0 ? last : bytes.subarray(0, -1).lastIndexOf(CR));
}

function endlessLine(file: string): NocsmithError {
  return new NocsmithError('input', {
    code: 'trace/long-line',
    message: `${file} has a line of more than ${LONGEST_LINE_BYTES / 1024} KiB`,
    remedy: 'put one record on each line',
  });
}

function damagedGzip(file: string, error: unknown): NocsmithError {
  const isCut = (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR';
  return new NocsmithError('input', {
    code: 'trace/bad-gzip',
    message: `${file} is a gzip file that is ${isCut ? 'cut short' : `damaged: ${messageOf(error)}`}`,
    remedy: 'copy or record it again; gzip --test checks a file',
  });
}
