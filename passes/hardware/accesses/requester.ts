import { type accesses, memoryControllers, rtl } from '../../../compiler/index.js';
import { held, hold } from '../logic/registers.js';
import { addCorePins, type CorePins } from './core-port.js';
import { addThresholds, isForIdleBank } from './marks.js';
import { ageCounter, wordCounter } from './responder/parts.js';

const { and, concat, constant, equal, extend, gate, not, or, slice } = rtl;
const { HEADER, PACKET_KINDS } = memoryControllers;

/** What is on offer to the network while `when` is 1. */
interface Offer {
  when: rtl.Expr;
  valid: rtl.Expr;
  data: rtl.Expr;
  last: rtl.Expr;
  memory: rtl.Expr;
  urgent: rtl.Expr;
}

function headerOf(dataBits: number, kind: rtl.Expr, tag: rtl.Expr, line: rtl.Expr): rtl.Expr {
  return extend(
    concat(extend(line, HEADER.line.width), extend(tag, HEADER.tag.width), extend(kind, HEADER.kind.width)),
    dataBits,
  );
}

/** Turns a core's requests into packets, and the packets that come back into replies. It holds no beat. */
export function requesterInterface(
  circuit: rtl.Circuit,
  system: accesses.AccessSystem,
  station: accesses.RequesterStation,
): rtl.Module {
  const module = new rtl.Module('requester', [
    `Joins a core to the network, for reads and writes of lines of ${system.lineWords} words.`,
    "A write's words follow its request. A read's reply is its words, and a write's is one beat without data.",
  ]);
  const pins = addCorePins(module, system, station, 'interface');
  addRequests(module, system, station, pins);
  addReplies(module, system, pins);
  return circuit.add(module);
}

function addRequests(
  module: rtl.Module,
  system: accesses.AccessSystem,
  station: accesses.RequesterStation,
  pins: CorePins,
): void {
  const { dataBits, lineWords, ageBits, lateResponses, bankWindow } = system;
  const ready = module.input('out_ready_i');
  module.section('A request is the header of its packet.');
  const isWriting = module.register('is_writing_q');
  const isAnnouncing = lateResponses && module.register('is_announcing_q');
  const isIdle = module.define('is_idle', not(or(isWriting, isAnnouncing ?? rtl.LOW)));
  const sendsHeader = module.define('sends_header', and(isIdle, pins.request_valid, ready));
  const sendsWord = module.define('sends_word', and(isWriting, pins.write_valid, ready));
  const word = wordCounter(module, 'word', lineWords, sendsWord);
  hold(module, isWriting, and(sendsHeader, pins.request_is_write), and(sendsWord, word.isLast));
  module.assign(pins.request_ready, and(isIdle, ready));
  module.assign(pins.write_ready, and(isWriting, ready));

  const isUrgent = bankWindow ? isForIdleBank(module, station, pins, sendsHeader, bankWindow) : rtl.LOW;
  const header: Offer = {
    when: isIdle,
    valid: pins.request_valid,
    data: headerOf(dataBits, pins.request_is_write, pins.request_tag, pins.request_line),
    last: not(pins.request_is_write),
    memory: pins.request_memory,
    urgent: isUrgent,
  };
  const offers: Offer[] = [
    {
      when: isWriting,
      valid: pins.write_valid,
      data: pins.write_data,
      last: word.isLast,
      memory: held(module, 'memory', pins.request_memory, sendsHeader),
      urgent: bankWindow ? held(module, 'is_urgent', isUrgent, sendsHeader) : rtl.LOW,
    },
  ];
  if (lateResponses && isAnnouncing && pins.reply_age) {
    const endsPacket = or(and(sendsHeader, header.last), and(sendsWord, word.isLast));
    const { memory, threshold } = addThresholds(module, lateResponses, {
      isAnnouncing,
      isTaken: ready,
      isBetweenPackets: or(endsPacket, and(isIdle, not(pins.request_valid))),
      age: pins.reply_age,
      samples: module.define('ends_reply', and(pins.reply_valid, pins.reply_ready, pins.reply_last)),
      memories: station.memories.length,
    });
    const data = headerOf(dataBits, constant(PACKET_KINDS.threshold, HEADER.kind.width), rtl.LOW, threshold);
    offers.push({ when: isAnnouncing, valid: rtl.HIGH, data, last: rtl.HIGH, memory, urgent: rtl.HIGH });
  }

  module.section('To the network.');
  const marks = lateResponses || bankWindow ? (['urgent'] as const) : [];
  for (const field of ['valid', 'data', 'last', 'memory', ...marks] as const) {
    const choices = offers.map((offer) => ({ when: offer.when, value: offer[field] }));
    module.select(module.output(`out_${field}_o`, header[field].width), choices, header[field]);
  }
  if (ageBits === 0) return;
  const age = ageCounter(module, 'age', constant(1, ageBits), sendsHeader);
  module.assign(module.output('out_age_o', ageBits), gate(age.current, isWriting));
}

function addReplies(module: rtl.Module, { dataBits, ageBits }: accesses.AccessSystem, pins: CorePins): void {
  const valid = module.input('in_valid_i');
  const ready = module.output('in_ready_o');
  const data = module.input('in_data_i', dataBits);
  const last = module.input('in_last_i');
  module.section("From the network. The header of a read's reply goes no further.");
  const isInBody = module.register('is_in_body_q');
  const isShown = module.define('is_shown', or(isInBody, last));
  module.assign(ready, or(not(and(valid, isShown)), pins.reply_ready));
  module.update(isInBody, not(last), { enable: and(valid, ready), reset: 0 });
  const tag = slice(data, HEADER.tag.low, pins.reply_tag.width);
  const heldTag = held(module, 'tag', tag, and(valid, not(isInBody)));
  module.assign(pins.reply_valid, and(valid, isShown));
  module.assign(
    pins.reply_is_write,
    and(not(isInBody), equal(slice(data, HEADER.kind.low, HEADER.kind.width), PACKET_KINDS.write)),
  );
  module.select(pins.reply_tag, [{ when: isInBody, value: heldTag }], tag);
  module.assign(pins.reply_data, data);
  module.assign(pins.reply_last, last);
  if (pins.reply_age) module.assign(pins.reply_age, module.input('in_age_i', ageBits));
  if (pins.reply_urgent) module.assign(pins.reply_urgent, module.input('in_urgent_i'));
}
