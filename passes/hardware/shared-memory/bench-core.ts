import { rtl, sharedMemory } from '../../../compiler/index.js';
import { addRam } from '../accesses/responder/parts.js';
import { hold } from '../logic/registers.js';
import { addOutputs, chosen, fieldsOf, inputsOf, load } from './wiring.js';

const { add, and, bit, concat, constant, equal, extend, gate, less, not, or, slice, xor } = rtl;
const { BEAT_STRIDE, LATENCY_BITS, STEP, STEP_KINDS, WORD_BITS } = sharedMemory;

const DICE_BITS = 16;
/** The taps of a shift register of the greatest period. */
const DICE_TAPS = [15, 13, 12, 10];

function inputWidths(idBits: number) {
  return {
    salt: DICE_BITS,
    load: 1,
    step: STEP.width,
    run: 1,
    stalls: 1,
    all_wait: 1,
    awready: 1,
    wready: 1,
    arready: 1,
    bid: idBits,
    bresp: 2,
    bvalid: 1,
    rid: idBits,
    rdata: WORD_BITS,
    rresp: 2,
    rlast: 1,
    rvalid: 1,
  };
}

/** For simulation: an AXI4 manager that plays a script, one transaction at a time, and checks what comes back. */
export class BenchCore {
  readonly module = new rtl.Module('core', [
    'A core that plays a script of reads and writes, and checks their data, responses, IDs and last beats.',
  ]);
  private readonly pins: Record<keyof ReturnType<typeof inputWidths>, rtl.Signal>;
  private readonly step: Record<(typeof STEP.names)[number], rtl.Signal>;
  private readonly place: rtl.Signal;
  private readonly advances: rtl.Signal;
  private readonly dice: rtl.Signal;
  /** That of the last read. */
  private readonly signature: rtl.Signal;

  constructor(circuit: rtl.Circuit, idBits: number, steps: number) {
    const { module } = this;
    this.pins = inputsOf(module, inputWidths(idBits));
    this.place = module.register('place_q', rtl.bitsFor(steps));
    this.advances = module.wire('advances');
    this.signature = module.register('signature_q', WORD_BITS);
    this.dice = this.addDice();
    this.step = this.addScript(circuit);
    const isDue = this.addTimer();
    const beat = module.register('beat_q', 9);
    const id = module.define(
      'id',
      idBits > this.place.width ? extend(this.place, idBits) : slice(this.place, 0, idBits),
    );
    const sends = this.addRequests(isDue, beat, id);
    this.addChecks(sends, beat, id);
  }

  private is(kind: (typeof STEP_KINDS)[number]): rtl.Expr {
    return and(this.pins.run, equal(this.step.kind, STEP_KINDS.indexOf(kind)));
  }

  private isLucky(place: number): rtl.Expr {
    return or(not(this.pins.stalls), bit(this.dice, place));
  }

  private addDice(): rtl.Signal {
    const { module, pins } = this;
    const dice = module.register('dice_q', DICE_BITS);
    const shifted = concat(slice(dice, 0, DICE_BITS - 1), xor(...DICE_TAPS.map((tap) => bit(dice, tap))));
    load(module, dice, [
      [pins.load, pins.salt],
      [pins.stalls, shifted],
    ]);
    return dice;
  }

  private addScript(circuit: rtl.Circuit): BenchCore['step'] {
    const { module, pins, place } = this;
    module.section('The script.');
    const length = module.register('length_q', place.width + 1);
    const isTooLong = module.register('is_too_long_q');
    load(module, length, [[pins.load, add(length, 1)]]);
    hold(module, isTooLong, and(pins.load, bit(length, place.width)), rtl.LOW);
    const next = module.define('place_d', add(place, extend(this.advances, place.width)));
    module.update(place, next, { reset: 0 });
    const word = module.wire('step', STEP.width);
    const writeAddress = slice(length, 0, place.width);
    addRam(circuit, module, 'script', {
      writes: pins.load,
      writeAddress,
      writeWord: pins.step,
      readAddress: next,
      readWord: word,
    });
    addOutputs(module, { script_too_long: isTooLong });
    return fieldsOf(module, 'step', STEP, word);
  }

  private addTimer(): rtl.Signal {
    const { module, pins, step } = this;
    module.section('A step begins after its delay.');
    const timer = module.register('timer_q', LATENCY_BITS);
    const delay = extend(step.delay, LATENCY_BITS);
    load(module, timer, [[pins.run, gate(add(timer, 1), not(this.advances))]]);
    addOutputs(module, {
      latency: rtl.subtract(timer, delay),
      waits: or(this.is('meet'), this.is('halt')),
      finished: this.is('halt'),
    });
    return module.define('is_due', not(less(timer, delay)));
  }

  /** Once offered, a beat stays until it is taken. */
  private addValid(name: 'aw' | 'w' | 'ar', hasBeat: rtl.Expr, place: number): rtl.Signal {
    const { module } = this;
    const isOffered = module.register(`${name}_is_offered_q`);
    const valid = module.define(`${name}_valid`, and(hasBeat, or(isOffered, this.isLucky(place))));
    const ready = this.pins[`${name}ready`];
    module.update(isOffered, and(valid, not(ready)), { reset: 0 });
    addOutputs(module, { [`${name}valid`]: valid });
    return module.define(`${name}_moves`, and(valid, ready));
  }

  /** Returns whether a beat of data is sent. */
  private addRequests(isDue: rtl.Signal, beat: rtl.Signal, id: rtl.Signal): rtl.Signal {
    const { module, step } = this;
    module.section('The requests.');
    const isSent = module.register('is_sent_q');
    const moves = (['aw', 'ar'] as const).map((name) => {
      const request = { id, addr: step.address, len: step.len, size: step.size, burst: step.burst };
      addOutputs(
        module,
        Object.fromEntries(Object.entries(request).map(([pin, value]) => [name + pin, value])),
      );
      return this.addValid(name, and(this.is(name === 'aw' ? 'write' : 'read'), isDue, not(isSent)), 2);
    });
    hold(module, isSent, or(...moves), this.advances);
    const len = extend(step.len, beat.width);
    const sends = this.addValid('w', and(this.is('write'), isDue, not(less(len, beat))), 6);
    const stride = module.register('stride_q', WORD_BITS);
    load(module, stride, [
      [this.advances, constant(0, WORD_BITS)],
      [sends, add(stride, BEAT_STRIDE)],
    ]);
    const wdata = add(add(step.data, stride), gate(this.signature, step.adds));
    addOutputs(module, { wdata, wstrb: step.strobes, wlast: equal(beat, len) });
    return sends;
  }

  private addChecks(sends: rtl.Signal, beat: rtl.Signal, id: rtl.Signal): void {
    const { module, pins, step, signature } = this;
    module.section('What comes back. A signature is rotated before each word is added to it.');
    const isReady = module.define('is_ready', this.isLucky(11));
    const reads = module.define('r_moves', and(pins.rvalid, isReady));
    const isAnswered = module.define('b_moves', and(pins.bvalid, isReady));
    const len = extend(step.len, beat.width);
    const isDone = module.define('is_done', or(isAnswered, and(reads, pins.rlast)));
    module.assign(this.advances, or(isDone, and(this.is('meet'), pins.all_wait)));
    load(module, beat, [[or(this.advances, sends, reads), gate(add(beat, 1), not(this.advances))]]);
    const rotated = concat(slice(signature, 0, WORD_BITS - 1), bit(signature, WORD_BITS - 1));
    const sum = module.define('signature_d', xor(gate(rotated, rtl.any(beat)), pins.rdata));
    load(module, signature, [[reads, sum]]);
    const worst = module.register('worst_q', 2);
    const response = chosen(module, 'response', [[reads, or(worst, pins.rresp)]], pins.bresp);
    load(module, worst, [[reads, gate(response, not(isDone))]]);
    const isReadFramed = and(this.is('read'), equal(pins.rid, id), equal(pins.rlast, equal(beat, len)));
    const isWriteFramed = and(this.is('write'), equal(pins.bid, id), less(len, beat));
    const faults = {
      wrong_data: and(isDone, step.checks, not(equal(sum, step.data))),
      wrong_response: and(isDone, not(equal(response, step.response))),
      wrong_framing: or(and(reads, not(isReadFramed)), and(isAnswered, not(isWriteFramed))),
    };
    for (const [name, happens] of Object.entries(faults)) {
      const flag = module.register(`${name}_q`);
      hold(module, flag, happens, rtl.LOW);
      addOutputs(module, { [name]: flag });
    }
    addOutputs(module, { rready: isReady, bready: isReady, done: isDone, signature: sum });
  }
}
