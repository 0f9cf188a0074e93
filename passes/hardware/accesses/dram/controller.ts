import { memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { chosenBy } from '../../logic/choices.js';
import { elapsed } from '../../logic/registers.js';
import { numberOf, vectorOf } from '../../logic/vectors.js';
import { addIntake, type Intake } from '../responder/intake.js';
import { addRam, burstCursor, wordCounter } from '../responder/parts.js';
import { addReplyQueue, type ReplyQueue } from '../responder/reply-queue.js';
import { addCommands, addRefresh, type Start } from './commands.js';
import { addDramPins, type DramPins } from './pins.js';
import { addRequestQueue, type RequestQueue, type Slot } from './request-queue.js';
import { addScheduler } from './scheduler.js';

const { add, and, any, concat, equal, extend, gate, not, or } = rtl;

/** Whether the chosen access's burst would keep clear of the one before. */
function isBusClear(
  module: rtl.Module,
  { read, write }: memoryControllers.DramSchedule,
  { begins, isWrite }: Start,
): rtl.Expr {
  const allows = (name: string, gap: 'nextRead' | 'nextWrite'): rtl.Expr =>
    elapsed(module, name, [
      { when: and(begins, isWrite), cycles: write[gap] },
      { when: begins, cycles: read[gap] },
    ]);
  return or(
    and(not(isWrite), allows('read_gap', 'nextRead')),
    and(isWrite, allows('write_gap', 'nextWrite')),
  );
}

interface WritePath {
  intake: Intake;
  queue: RequestQueue;
  start: Start;
  fetchesWord: rtl.Signal;
  pins: DramPins;
}

function addWriteBuffer(
  circuit: rtl.Circuit,
  module: rtl.Module,
  { most, lineWords }: { most: number; lineWords: number },
  { intake, queue, start, fetchesWord, pins }: WritePath,
): void {
  module.section("A write's words wait in its slot's part of a RAM.");
  const {
    line: slot,
    address,
    ends,
  } = burstCursor(circuit, module, 'drain', {
    most,
    lineWords,
    announces: and(start.begins, start.isWrite),
    line: numberOf(queue.granted) ?? rtl.LOW,
    movesWord: fetchesWord,
  });
  module.assign(
    queue.drained,
    gate(vectorOf(range(queue.slots.length).map((index) => equal(slot, index))), ends),
  );
  const arriving = wordCounter(module, 'in_word', lineWords, intake.takesWord);
  const drainedWord = module.wire('drained_word', intake.data.width);
  addRam(circuit, module, 'write_buffer', {
    writes: intake.takesWord,
    writeAddress: concat(
      module.define('receiving_slot', numberOf(queue.receiving) ?? rtl.LOW),
      ...arriving.current,
    ),
    writeWord: intake.data,
    readAddress: address,
    readWord: drainedWord,
  });
  module.assign(pins.write_data, drainedWord);
}

function addReadBuffer(
  circuit: rtl.Circuit,
  module: rtl.Module,
  words: number,
  pins: DramPins,
  { sendsWord, readWord }: ReplyQueue,
): void {
  module.section('The words of reads wait in a ring, which has room for every access that has begun.');
  const [tail, head] = ['read_tail_q', 'read_head_q'].map((name) =>
    module.register(name, rtl.bitsFor(words)),
  );
  const nextHead = module.define('read_head_d', add(head, extend(sendsWord, head.width)));
  module.update(tail, add(tail, 1), { enable: pins.read_enable, reset: 0 });
  module.update(head, nextHead, { reset: 0 });
  addRam(circuit, module, 'read_buffer', {
    writes: pins.read_enable,
    writeAddress: tail,
    writeWord: pins.read_data,
    readAddress: nextHead,
    readWord,
  });
}

/** A DRAM's controller behind a network port. The circuit already holds the module that is returned. */
export function dramController(
  circuit: rtl.Circuit,
  plan: memoryControllers.DramPlan,
  clientele: memoryControllers.Clientele,
): rtl.Module {
  const { lineWords } = clientele;
  const schedule = memoryControllers.scheduleOf(plan.timing, lineWords);
  const module = new rtl.Module('dram_controller', [
    `The controller of a DRAM with ${plan.banks} banks and closed pages. It chooses among ${plan.queue} requests by the policy "${plan.policy}".`,
    'Replies leave in the order of their activates.',
  ]);
  const intake = addIntake(module, clientele, plan.lineBits);
  const pins = addDramPins(module, plan, clientele, 'controller');
  const queue = addRequestQueue(module, plan.queue, intake);
  const freeBanks = module.wire('free_banks', plan.banks);
  const best = addScheduler(module, plan, clientele, queue, freeBanks);
  const ofBest = (name: string, field: Exclude<keyof Slot, 'name'>): rtl.Signal => {
    const values = queue.slots.map((slot) => slot[field]);
    return module.define(`best_${name}`, chosenBy(best, values));
  };
  const start = {
    begins: module.wire('begins'),
    isWrite: ofBest('is_write', 'isWrite'),
    line: ofBest('line', 'line'),
  };
  const ticket = {
    requester: ofBest('requester', 'requester'),
    isWrite: start.isWrite,
    tag: ofBest('tag', 'tag'),
    age: ofBest('age', 'laterAge'),
  };
  const { fetchesWord, finishes } = addCommands(
    circuit,
    module,
    { plan, schedule, lineWords },
    { pins, start, freeBanks },
  );
  const isRefreshing = addRefresh(module, plan.timing, pins, freeBanks);
  const source = {
    depth: schedule.inService,
    begins: start.begins,
    ticket,
    finishes,
    canFinishAsItBegins: false,
  };
  const replies = addReplyQueue(module, clientele, intake, source);

  module.section(
    'The best request begins once the data bus will be free for it, and there is room for its reply.',
  );
  const isClear = module.define('bus_is_clear', isBusClear(module, schedule, start));
  module.assign(start.begins, and(any(best), isClear, replies.hasRoom, pins.ready, not(isRefreshing)));
  module.assign(queue.granted, gate(best, start.begins));
  const most = Math.min(plan.queue, schedule.inService);
  addWriteBuffer(circuit, module, { most, lineWords }, { intake, queue, start, fetchesWord, pins });
  addReadBuffer(circuit, module, schedule.inService * lineWords, pins, replies);
  return circuit.add(module);
}
