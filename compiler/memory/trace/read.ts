import { NocsmithError, type Problem } from '../../diagnostics/problem.js';
import { detectFormat } from './formats/detect.js';
import type { LineReader } from './formats/format.js';
import { PlainLines } from './plain-lines.js';
import { Recorder } from './recorder.js';
import { Scanner } from './scanner.js';
import { textBlocks } from './text-blocks.js';
import { OP, type Trace } from './trace.js';

/** At up to ten bytes each. */
const MOST_RECORDS = 200_000_000;
const SAMPLED_LINES = 1000;
const MOST_COMMENT_BLOCKS = 64;
const RECORD = /^[ \t]*[^#\s]/m;

export interface LoadedTrace {
  trace: Trace;
  /** The name of the file's format, or of the generator. */
  format: string;
  warnings: Problem[];
}

export async function readTrace(file: string, mostRecords = MOST_RECORDS): Promise<LoadedTrace> {
  const blocks = textBlocks(file);
  try {
    const head = await headOf(blocks);
    const detection = detectFormat(sampleOf(head), file);
    if (!detection) throw noAccesses(`${file} is empty, or starts with nothing but comments`);
    const { format, warnings } = detection;
    const scanner = new Scanner(file, format.remedy);
    const recorder = new Recorder(scanner);
    const readLine = format.reader();
    const plain = format.plain && PlainLines.for(format.plain);
    for (let block: IteratorResult<Buffer> = { value: head }; !block.done; block = await blocks.next()) {
      readBlock(block.value, scanner, recorder, readLine, plain);
      if (recorder.records > mostRecords) throw tooLong(file, mostRecords);
    }
    const trace = recorder.finish();
    if (!hasWork(trace)) throw noAccesses(`the ${format.name} trace ${file} has no read or write of data`);
    return { trace, format: format.name, warnings: [...warnings, ...scanner.warnings] };
  } finally {
    await blocks.return(undefined);
  }
}

/** The first blocks, up to one that has a record. */
async function headOf(blocks: AsyncGenerator<Buffer>): Promise<Buffer> {
  const copies: Buffer[] = [];
  while (copies.length < MOST_COMMENT_BLOCKS) {
    const { done, value } = await blocks.next();
    if (done) break;
    copies.push(Buffer.from(value));
    if (RECORD.test(value.toString('latin1'))) break;
  }
  return copies.length === 1 ? copies[0] : Buffer.concat(copies);
}

/** Every line up to the first record, and some more. */
function sampleOf(block: Buffer): string[] {
  const text = block.toString('utf8');
  const breaks = /\r{0,2}\n|\r/;
  const preamble = text.slice(0, Math.max(0, text.search(RECORD)));
  return text.split(breaks, preamble.split(breaks).length + SAMPLED_LINES);
}

function readBlock(
  block: Buffer,
  scanner: Scanner,
  recorder: Recorder,
  readLine: LineReader,
  plain?: PlainLines,
): void {
  scanner.begin(block);
  plain?.begin(block);
  while (!recorder.hasEnded) {
    if (plain) recorder.takePlainLines(plain);
    if (!scanner.findRecord()) return;
    readLine(scanner, recorder);
  }
  if (!scanner.findRecord()) return;
  scanner.letter();
  scanner.warn(
    'trace/records-ignored',
    'all that follows the end record is ignored',
    'remove that record to read on',
  );
}

function hasWork({ chunks }: Trace): boolean {
  return chunks.some(({ op, count }) => op.subarray(0, count).some((kind) => kind !== OP.COMPUTE));
}

function noAccesses(message: string): NocsmithError {
  return new NocsmithError('input', {
    code: 'trace/empty',
    message,
    remedy:
      'record it again with data accesses, for which lackey needs --trace-mem=yes; instruction fetches do not count',
  });
}

function tooLong(file: string, mostRecords: number): NocsmithError {
  return new NocsmithError('input', {
    code: 'trace/too-long',
    message: `${file} has more than ${mostRecords.toLocaleString('en-US')} records`,
    remedy: 'trace a shorter run, or keep a part of it that is typical',
  });
}
