import { memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { chosenBy, picked } from '../../logic/choices.js';
import { held } from '../../logic/registers.js';
import { vectorOf } from '../../logic/vectors.js';
import type { Intake, Ticket } from './intake.js';
import { ageCounter, type WordCounter, wordCounter } from './parts.js';

const { and, any, bit, concat, constant, equal, extend, gate, less, not, or, slice } = rtl;
const { HEADER, PACKET_KINDS } = memoryControllers;

export interface ReplySource {
  depth: number;
  /** An access begins, and takes the next entry. */
  begins: rtl.Expr;
  ticket: Ticket;
  /** The oldest unfinished access can be answered from the next cycle on. */
  finishes: rtl.Expr;
  canFinishAsItBegins: boolean;
}

/** Its vectors have a bit for each entry. */
export interface ReplyQueue {
  hasRoom: rtl.Expr;
  used: rtl.Signal;
  filling: rtl.Signal;
  head: rtl.Signal;
  writes: rtl.Expr;
  sendsWord: rtl.Signal;
  word: WordCounter;
  /** A wire that the memory must drive with the word that a read's reply is at. */
  readWord: rtl.Signal;
}

interface Entry extends Ticket {
  laterAge: rtl.Expr;
}

function rotating(module: rtl.Module, name: string, depth: number, steps: rtl.Expr): rtl.Signal {
  const oneHot = module.register(`${name}_q`, depth);
  module.update(oneHot, concat(slice(oneHot, 0, depth - 1), bit(oneHot, depth - 1)), {
    enable: steps,
    reset: 1,
  });
  return oneHot;
}

function addEntry(module: rtl.Module, name: string, ticket: Ticket, loads: rtl.Expr, step?: rtl.Expr): Entry {
  const { current, later } = ageCounter(module, `${name}_age`, ticket.age, loads, step);
  return {
    requester: held(module, `${name}_requester`, ticket.requester, loads),
    isWrite: held(module, `${name}_is_write`, ticket.isWrite, loads),
    tag: held(module, `${name}_tag`, ticket.tag, loads),
    age: current,
    laterAge: later,
  };
}

function addThresholds(module: rtl.Module, requesters: number, intake: Intake): rtl.Signal[] {
  const sets = module.define('sets_threshold', intake.setsThreshold);
  const value = module.define('in_threshold', intake.threshold);
  return range(requesters).map((requester) => {
    const threshold = module.register(`threshold${requester}_q`, value.width);
    const enable = and(sets, equal(intake.requester, requester));
    module.update(threshold, value, { enable, reset: 2 ** value.width - 1 });
    return threshold;
  });
}

/** A bit for each entry, which is settled as its access finishes. */
function markLate(
  module: rtl.Module,
  thresholds: rtl.Signal[],
  source: ReplySource,
  entries: Entry[],
  unfinished: rtl.Signal,
): rtl.Signal {
  const subject = (name: string, incoming: rtl.Expr, fieldOf: (entry: Entry) => rtl.Expr): rtl.Signal => {
    const choices = source.canFinishAsItBegins ? [{ when: source.begins, value: incoming }] : [];
    return module.select(
      module.wire(name, incoming.width),
      choices,
      chosenBy(unfinished, entries.map(fieldOf)),
    );
  };
  const requester = subject('finishing_requester', source.ticket.requester, (entry) => entry.requester);
  const age = subject('finishing_age', source.ticket.age, (entry) => entry.laterAge);
  const isLate = module.define('is_late', less(picked(module, 'threshold', requester, thresholds), age));
  const urgent = module.register('urgent_q', entries.length);
  const marked = or(and(urgent, not(unfinished)), gate(unfinished, isLate));
  module.update(urgent, marked, { enable: source.finishes, reset: 0 });
  return urgent;
}

function headerOf(isWrite: rtl.Expr, tag: rtl.Expr, dataBits: number): rtl.Expr {
  const kindIf = (kind: number, holds: rtl.Expr): rtl.Expr => gate(constant(kind, HEADER.kind.width), holds);
  const kind = or(kindIf(PACKET_KINDS.write, isWrite), kindIf(PACKET_KINDS.read, not(isWrite)));
  return extend(concat(tag, kind), dataBits);
}

/** Drives the port with the reply to the entry at `head`. */
function addSender(
  module: rtl.Module,
  { dataBits, lineWords }: memoryControllers.Clientele,
  entries: Entry[],
  { head, finished, ends }: Record<'head' | 'finished' | 'ends', rtl.Signal>,
): Pick<ReplyQueue, 'sendsWord' | 'word' | 'readWord'> {
  const atHead = (field: keyof Ticket): rtl.Expr =>
    chosenBy(
      head,
      entries.map((entry) => entry[field]),
    );
  const valid = module.output('out_valid_o', 1, { comment: 'Replies' });
  const sends = module.define('sends_beat', and(valid, module.input('out_ready_i')));
  const isInBody = module.register('out_body_q');
  const sendsWord = module.define('sends_word', and(sends, isInBody));
  const word = wordCounter(module, 'out_word', lineWords, sendsWord);
  const isWrite = module.define('out_is_write', atHead('isWrite'));
  const isLast = module.define('out_is_last', or(isWrite, and(isInBody, word.isLast)));
  const header = headerOf(isWrite, module.define('out_tag', atHead('tag')), dataBits);
  const readWord = module.wire('read_word', dataBits);
  module.update(isInBody, not(isLast), { enable: sends, reset: 0 });
  module.assign(ends, and(sends, isLast));
  module.assign(valid, any(finished));
  module.select(module.output('out_data_o', dataBits), [{ when: isInBody, value: readWord }], header);
  module.assign(module.output('out_last_o'), isLast);
  module.assign(module.output('out_requester_o', entries[0].requester.width), atHead('requester'));
  module.assign(module.output('out_age_o', entries[0].age.width), atHead('age'));
  return { sendsWord, word, readWord };
}

/** The accesses that a memory has begun, which finish and are answered in that order, and its port for replies. */
export function addReplyQueue(
  module: rtl.Module,
  clientele: memoryControllers.Clientele,
  intake: Intake,
  source: ReplySource,
): ReplyQueue {
  const { depth, begins, ticket, finishes } = source;
  module.section(
    'The accesses that have begun lie in a ring, where they go on ageing. Its pointers are one-hot.',
  );
  const ends = module.wire('ends_reply');
  const tail = rotating(module, 'reply_tail', depth, begins);
  const unfinished = rotating(module, 'first_unfinished', depth, finishes);
  const head = rotating(module, 'reply_head', depth, ends);
  const filling = module.define('reply_filling', gate(tail, begins));
  const staying = module.define('reply_staying', not(gate(head, ends)));
  const used = module.register('reply_used_q', depth);
  const finished = module.register('reply_finished_q', depth);
  module.update(used, or(and(used, staying), filling), { reset: 0 });
  module.update(finished, or(and(finished, staying), gate(unfinished, finishes)), { reset: 0 });
  const entries = range(depth).map((index) =>
    addEntry(module, `reply${index}`, ticket, bit(filling, index), intake.step),
  );

  module.section('A reply is a header, and for a read the words of the line.');
  const sender = addSender(module, clientele, entries, { head, finished, ends });
  if (clientele.marksLate) {
    module.section(
      "A reply is urgent if, when its data are ready, it is older than its requester's threshold.",
    );
    const thresholds = addThresholds(module, clientele.returnCycles.length, intake);
    const urgent = markLate(module, thresholds, source, entries, unfinished);
    module.assign(module.output('out_urgent_o'), any(and(urgent, head)));
  }
  const writes = vectorOf(entries.map(({ isWrite }) => isWrite));
  return { ...sender, hasRoom: any(not(used)), used, filling, head, writes };
}
