import { type memoryControllers, range, rtl } from '../../../compiler/index.js';
import { chosenBy } from '../logic/choices.js';
import { held } from '../logic/registers.js';
import { vectorOf } from '../logic/vectors.js';
import { addIntake } from './responder/intake.js';
import { addRam, wordCounter } from './responder/parts.js';
import { addReplyQueue } from './responder/reply-queue.js';

const { and, any, bit, concat, equal, not } = rtl;

/** A RAM behind a network port. The circuit already holds the module that is returned. */
export function onChipMemory(
  circuit: rtl.Circuit,
  { lineBits, queue }: memoryControllers.OnChipPlan,
  clientele: memoryControllers.Clientele,
): rtl.Module {
  const { lineWords, dataBits } = clientele;
  const module = new rtl.Module('on_chip_memory', [
    `A RAM of ${2 ** lineBits} lines of ${lineWords} words of ${dataBits} bits, which answers up to ${queue} requests in their order.`,
    'A write goes to the RAM as it arrives, and a read as it is answered.',
  ]);
  const intake = addIntake(module, clientele, lineBits);
  const replies = addReplyQueue(module, clientele, intake, {
    depth: queue,
    begins: intake.opens,
    ticket: intake,
    finishes: intake.closes,
    canFinishAsItBegins: true,
  });

  module.section("A write's words wait until the earlier reads of its line have been answered.");
  const lines = range(queue).map((index) =>
    held(module, `line${index}`, intake.line, bit(replies.filling, index)),
  );
  const matches = module.define('same_line', vectorOf(lines.map((line) => equal(line, intake.line))));
  const readers = held(
    module,
    'earlier_reads',
    and(matches, replies.used, not(replies.writes)),
    intake.opens,
  );
  const mayWrite = { when: intake.isInBody, value: not(any(and(readers, replies.used))) };
  module.select(intake.ready, [mayWrite], replies.hasRoom);

  module.section('The RAM is read a cycle ahead of the reply.');
  const writtenLine = held(module, 'written_line', intake.line, intake.opens);
  const writtenWord = wordCounter(module, 'in_word', lineWords, intake.takesWord);
  addRam(circuit, module, 'lines', {
    writes: intake.takesWord,
    writeAddress: concat(writtenLine, ...writtenWord.current),
    writeWord: intake.data,
    readAddress: concat(module.define('read_line', chosenBy(replies.head, lines)), ...replies.word.next),
    readWord: replies.readWord,
  });
  return circuit.add(module);
}
