import { powerOfTwo, rtl, sharedMemory } from '../../../compiler/index.js';
import { hold } from '../logic/registers.js';
import { numberBits } from '../logic/vectors.js';
import { VECTOR_BITS } from './sequencer.js';
import {
  addOutputs,
  addQueue,
  chosen,
  driveCounter,
  fieldsOf,
  inputsOf,
  load,
  type Queue,
  wordOf,
} from './wiring.js';

// The network interface unit, in two halves. Every request gets exactly one packet in reply.

const { add, and, any, bit, concat, constant, equal, extend, gate, less, not, or, slice, subtract } = rtl;
const { codeOf, FIRST_MESSAGE_VECTOR, INSTRUCTION, RESPONSE, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;

/** A node can have one less than 2 to the power of this many posted writes under way. */
const POSTED_BITS = 5;

function isKind(kind: rtl.Signal, name: 'call' | 'post' | 'ask'): rtl.Expr {
  return equal(kind, codeOf('output', name));
}

/** Of `tdest` and `tid`, which number the other nodes. */
function peerBitsOf({ nodes }: Layout): number {
  return numberBits(nodes - 1);
}

interface Beat {
  node: rtl.Signal;
  self: rtl.Signal;
  isLast: rtl.Expr;
  flit: rtl.Expr;
}

/** A stream port behind two registers. Returns its queue, and whether a beat leaves. */
function addOutlet(
  circuit: rtl.Circuit,
  module: rtl.Module,
  layout: Layout,
  name: string,
  { node, self, isLast, flit }: Beat,
): Queue {
  const peerBits = peerBitsOf(layout);
  const peer = module.define('peer', subtract(node, extend(less(self, node), node.width)));
  const queue = addQueue(circuit, module, 'outlet', 2, flit.width + 1 + peerBits);
  module.assign(queue.pushed, concat(slice(peer, 0, peerBits), isLast, flit));
  module.assign(queue.pops, and(queue.hasWord, module.input(`${name}_out_tready_i`)));
  addOutputs(module, {
    [`${name}_out_tvalid`]: queue.hasWord,
    [`${name}_out_tdata`]: slice(queue.head, 0, flit.width),
    [`${name}_out_tlast`]: bit(queue.head, flit.width),
    [`${name}_out_tdest`]: slice(queue.head, flit.width + 1, peerBits),
  });
  return queue;
}

export function requester(circuit: rtl.Circuit, layout: Layout): rtl.Module {
  return circuit.shared('requester', (module) => {
    module.comment.push(
      "Sends engine A's messages, and hands it the answers to its calls. The replies to posts and asks are only",
      'counted, and always taken, so no reply ever waits for a request.',
    );
    const { nodeBits, offsetBits } = layout;
    const pins = inputsOf(module, {
      self: nodeBits,
      a_running: 1,
      a_sends: 1,
      a_kind: 2,
      a_message: INSTRUCTION.widths.message,
      a_home: nodeBits,
      a_address: offsetBits,
      a_data: WORD_BITS,
      a_strobes: 4,
      a_is_last: 1,
      a_takes_answer: 1,
      a_forgives: 1,
      reply_in_tvalid: 1,
      reply_in_tdata: layout.reply.width,
      reply_in_tlast: 1,
    });
    const { a_kind: kind, a_message: message, a_address: offset, a_data: data, a_strobes: strobes } = pins;
    const flit = wordOf(layout.request, { kind, message, offset, data, strobes });
    const outlet = addOutlet(circuit, module, layout, 'request', {
      node: pins.a_home,
      self: pins.self,
      isLast: pins.a_is_last,
      flit,
    });
    module.assign(outlet.pushes, pins.a_sends);
    const inPacket = module.register('in_packet_q');
    load(module, inPacket, [[outlet.pops, not(bit(outlet.head, flit.width))]]);

    module.section('An answer waits for the engine, and is dropped if its routine has ended.');
    const reply = fieldsOf(module, 'reply', layout.reply, pins.reply_in_tdata);
    const hasAnswer = module.define('has_answer', and(pins.reply_in_tvalid, isKind(reply.kind, 'call')));
    const isReady = module.define('is_ready', or(not(hasAnswer), pins.a_takes_answer, not(pins.a_running)));
    const closes = module.define('closes', and(pins.reply_in_tvalid, isReady, pins.reply_in_tlast));
    const opens = module.define('opens', and(pins.a_sends, pins.a_is_last));
    const isCalling = module.register('is_calling_q');
    hold(module, isCalling, and(opens, isKind(kind, 'call')), and(closes, hasAnswer));

    module.section('The posts and the asks that have no reply yet.');
    const [posts, asks] = (['post', 'ask'] as const).map((name) => {
      const counter = module.register(`open_${name}s_q`, name === 'post' ? POSTED_BITS : nodeBits + 1);
      driveCounter(module, counter, and(opens, isKind(kind, name)), and(closes, isKind(reply.kind, name)));
      return counter;
    });
    const hasFailed = module.register('has_failed_q');
    hold(module, hasFailed, and(closes, not(hasAnswer), any(reply.response)), pins.a_forgives);
    addOutputs(module, {
      reply_in_tready: isReady,
      a_can_send: and(outlet.hasRoom, any(not(posts)), any(not(asks))),
      a_answer_valid: or(hasAnswer, not(isCalling)),
      a_answer_data: gate(reply.data, hasAnswer),
      a_answer_response: chosen(
        module,
        'answer_response',
        [[hasAnswer, reply.response]],
        constant(RESPONSE.unmapped, 2),
      ),
      is_calling: isCalling,
      drained: not(any(posts)),
      acknowledged: not(any(asks)),
      write_failed: hasFailed,
      request_sent: and(outlet.pops, not(inPacket)),
      reply_received: closes,
    });
  });
}

function serverInputs(module: rtl.Module, layout: Layout) {
  return inputsOf(module, {
    self: layout.nodeBits,
    boot_writes: 1,
    request_in_tvalid: 1,
    request_in_tdata: layout.request.width,
    request_in_tlast: 1,
    request_in_tid: peerBitsOf(layout),
    b_running: 1,
    b_takes: 1,
    b_requeues: 1,
    b_replies: 1,
    b_reply_data: WORD_BITS,
    b_reply_response: 2,
    b_is_last: 1,
    b_status: 2,
  });
}

type ServerPins = ReturnType<typeof serverInputs>;

/** The request that engine B serves or will serve next. */
interface Intake {
  isBusy: rtl.Signal;
  starts: rtl.Signal;
  isValid: rtl.Signal;
  isLast: rtl.Signal;
  source: rtl.Signal;
  fields: Record<Layout['request']['names'][number], rtl.Signal>;
  waiters: Queue;
  /** For the caller to drive. */
  pops: rtl.Signal;
  finishes: rtl.Signal;
}

function addIntake(circuit: rtl.Circuit, module: rtl.Module, layout: Layout, pins: ServerPins): Intake {
  const { nodeBits, nodes, request } = layout;
  module.section('New requests and requeued ones take turns. The queue has a place for each node.');
  const peer = module.define('sending_peer', extend(pins.request_in_tid, nodeBits));
  const sender = add(peer, extend(not(less(peer, pins.self)), nodeBits));
  const waiters = addQueue(
    circuit,
    module,
    'waiters',
    powerOfTwo(nodes, 2, Infinity),
    nodeBits + request.width,
  );
  const isBusy = module.register('is_busy_q');
  const wasRetry = module.register('was_retry_q');
  const prefersRetry = and(waiters.hasWord, not(and(pins.request_in_tvalid, wasRetry)));
  const isRetry = chosen(module, 'is_retry', [[isBusy, wasRetry]], prefersRetry);
  const head = chosen(module, 'head', [[isRetry, waiters.head]], concat(sender, pins.request_in_tdata));
  const isValid = module.define('head_is_valid', or(isRetry, pins.request_in_tvalid));
  const starts = module.define('starts', and(isValid, not(isBusy), not(pins.boot_writes)));
  const [pops, finishes] = [module.wire('pops'), module.wire('finishes')];
  hold(module, isBusy, starts, finishes);
  load(module, wasRetry, [[starts, isRetry]]);
  module.assign(waiters.pushed, head);
  module.assign(waiters.pops, and(pops, isRetry));
  addOutputs(module, {
    request_in_tready: and(pops, not(isRetry)),
    b_retried: wasRetry,
    request_received: and(starts, not(isRetry)),
  });
  return {
    isBusy,
    starts,
    isValid,
    isLast: module.define('head_is_last', or(isRetry, pins.request_in_tlast)),
    source: module.define('head_source', slice(head, request.width, nodeBits)),
    fields: fieldsOf(module, 'head', request, head),
    waiters,
    pops,
    finishes,
  };
}

export function server(circuit: rtl.Circuit, layout: Layout): rtl.Module {
  return circuit.shared('server', (module) => {
    module.comment.push(
      'Starts engine B on each request, and sends its replies. A request that must wait goes to the tail of a queue.',
      'When a routine has ended, the rest of its request is dropped, and an error finishes a reply that is incomplete.',
    );
    const pins = serverInputs(module, layout);
    const intake = addIntake(circuit, module, layout, pins);
    const { starts, fields, waiters, pops } = intake;

    module.section('How far the request has come.');
    const source = module.register('source_q', layout.nodeBits);
    const kind = module.register('kind_q', 2);
    const [isTouched, isTaken, isAnswered] = ['touched', 'taken', 'answered'].map((name) =>
      module.register(`is_${name}_q`),
    );
    load(module, source, [[starts, intake.source]]);
    load(module, kind, [[starts, fields.kind]]);
    const isOver = module.define('is_over', and(intake.isBusy, not(pins.b_running)));
    const canWait = and(
      not(isTouched),
      intake.isLast,
      not(isKind(kind, 'post')),
      not(pins.b_replies),
      waiters.hasRoom,
    );
    module.assign(waiters.pushes, and(pins.b_requeues, canWait));
    module.assign(pops, and(or(pins.b_takes, isOver, waiters.pushes), intake.isValid, not(isTaken)));

    module.section('The reply.');
    const failure = chosen(
      module,
      'failure',
      [[any(pins.b_status), pins.b_status]],
      constant(RESPONSE.unmapped, 2),
    );
    const response = chosen(module, 'response', [[isOver, failure]], pins.b_reply_response);
    const flit = wordOf(layout.reply, { kind, response, data: gate(pins.b_reply_data, not(isOver)) });
    const isLast = module.define('reply_is_last', or(isOver, pins.b_is_last));
    const outlet = addOutlet(circuit, module, layout, 'reply', {
      node: source,
      self: pins.self,
      isLast,
      flit,
    });
    module.assign(outlet.pushes, and(or(pins.b_replies, isOver), outlet.hasRoom, not(isAnswered)));
    hold(module, isTouched, or(pops, outlet.pushes), starts);
    hold(module, isTaken, and(pops, intake.isLast), starts);
    hold(module, isAnswered, and(outlet.pushes, isLast), starts);
    const isDone = and(isOver, or(isTaken, and(pops, intake.isLast)), or(isAnswered, outlet.hasRoom));
    module.assign(intake.finishes, or(isDone, waiters.pushes));
    addOutputs(module, {
      b_starts: starts,
      b_vector: add(extend(fields.message, VECTOR_BITS), FIRST_MESSAGE_VECTOR),
      b_first_address: fields.offset,
      b_first_home: intake.source,
      b_in_valid: or(isTaken, intake.isValid),
      b_in_data: gate(fields.data, not(isTaken)),
      b_in_strobes: gate(fields.strobes, not(isTaken)),
      b_in_last: or(isTaken, intake.isLast),
      b_can_reply: outlet.hasRoom,
      requeued: waiters.pushes,
      reply_sent: and(outlet.pops, bit(outlet.head, flit.width)),
    });
  });
}
