import { accesses, range, rtl } from '../../../compiler/index.js';
import { chosenBy, picked } from '../logic/choices.js';
import { held, hold } from '../logic/registers.js';
import { numberBits, numberOf, vectorOf } from '../logic/vectors.js';
import { addCorePins, type CorePins } from './core-port.js';
import { wordCounter } from './responder/parts.js';

const { add, and, any, bit, concat, constant, equal, extend, gate, less, not, or, slice, subtract, xor } =
  rtl;
const { COUNT_BITS, DRAW, XORSHIFT } = accesses;

/** The bits of the random word that pause a write and stall a reply. */
const [PAUSE_BIT, STALL_BIT] = [3, 11];

/** What a tag remembers of its access. */
interface Access {
  isWrite: rtl.Signal;
  memory: rtl.Signal;
  line: rtl.Signal;
}

/** For testbenches: a closed-loop core. It checks every reply, and times it with a clock of its own. */
export class BenchCore {
  readonly module = new rtl.Module('core', [
    'For simulation: a core with a bounded number of accesses under way.',
    'Each tag writes a random line of a random memory, and then reads it back.',
  ]);
  private readonly system: accesses.AccessSystem;
  private readonly station: accesses.RequesterStation;
  private readonly pins: CorePins;
  private readonly seed: rtl.Signal;
  private readonly stalls: rtl.Signal;
  private readonly random: rtl.Signal;
  private readonly busy: rtl.Signal;
  /** The tag whose request is on offer, one bit for each. */
  private readonly current: rtl.Signal;

  constructor(system: accesses.AccessSystem, station: accesses.RequesterStation) {
    const { module } = this;
    this.system = system;
    this.station = station;
    this.pins = addCorePins(module, system, station, 'core');
    this.seed = module.input('seed_i', 32);
    this.stalls = module.input('stalls_i');
    this.random = this.addRandom(xor(this.seed, module.input('salt_i', 32)));
    this.busy = module.register('busy_q', system.outstanding);
    this.current = module.register('current_q', system.outstanding);
    const isFree = module.wire('is_free');
    const starting = this.addStarts(isFree);
    const memory = this.drawMemory();
    const tags = range(system.outstanding).map((tag) => this.addTag(tag, bit(starting, tag), memory));
    this.addRequests(tags, any(starting), isFree);
    const ending = this.addReplies(tags);
    module.update(this.busy, and(or(this.busy, starting), not(ending)), { reset: 0 });
  }

  private addRandom(first: rtl.Expr): rtl.Signal {
    const { module } = this;
    module.section('A xorshift generator.');
    const state = module.register('random_q', 32);
    const random = picked(module, 'random', held(module, 'is_seeded', rtl.HIGH, rtl.HIGH), [first, state]);
    const next = XORSHIFT.reduce((word: rtl.Signal, shift: number, step) => {
      const [kept, zeros] = [32 - Math.abs(shift), constant(0, Math.abs(shift))];
      const shifted =
        shift > 0 ? concat(slice(word, 0, kept), zeros) : concat(zeros, slice(word, -shift, kept));
      return module.define(`random_step${step + 1}`, xor(word, shifted));
    }, random);
    module.update(state, next, { reset: 0 });
    return random;
  }

  /** Returns a bit for each tag, which is 1 when it starts an access. */
  private addStarts(isFree: rtl.Expr): rtl.Signal {
    const { module, busy } = this;
    module.section('The lowest free tag starts an access by chance.');
    const started = module.register('started_q', COUNT_BITS);
    const hasMore = module.define('has_more', less(started, module.input('accesses_i', COUNT_BITS)));
    const chance = module.input('chance_i', DRAW.chance.width + 1);
    const isLucky = less(
      extend(slice(this.random, DRAW.chance.low, DRAW.chance.width), chance.width),
      chance,
    );
    const starting = module.define(
      'starting',
      gate(and(not(busy), add(busy, 1)), and(isFree, hasMore, isLucky)),
    );
    module.update(started, add(started, 1), { enable: any(starting), reset: 0 });
    module.update(this.current, starting, { enable: any(starting), reset: 0 });
    module.assign(module.output('finished_o'), not(or(hasMore, any(busy))));
    return starting;
  }

  private drawMemory(): rtl.Signal {
    const { module, station } = this;
    const draws = new Map(
      range(2 ** DRAW.memory.width).map((draw) => [draw, accesses.memoryDrawn(draw, station)]),
    );
    const draw = module.define('memory_draw', slice(this.random, DRAW.memory.low, DRAW.memory.width));
    return module.table('drawn_memory', numberBits(station.memories.length), draw, draws);
  }

  private addTag(tag: number, starts: rtl.Expr, drawnMemory: rtl.Expr): Access {
    const { module } = this;
    const isWrite = module.register(`tag${tag}_is_write_q`);
    module.update(isWrite, not(isWrite), { enable: starts, reset: 0 });
    const draws = and(starts, not(isWrite));
    const line = slice(this.random, DRAW.line.low, accesses.drawnLineBits(this.station));
    return {
      isWrite,
      memory: held(module, `tag${tag}_memory`, drawnMemory, draws),
      line: held(module, `tag${tag}_line`, line, draws),
    };
  }

  private accessOf(name: string, tags: Access[], chosen: rtl.Signal): Access {
    const field = (key: keyof Access, suffix: string = key): rtl.Signal =>
      this.module.define(
        `${name}_${suffix}`,
        chosenBy(
          chosen,
          tags.map((own) => own[key]),
        ),
      );
    return { isWrite: field('isWrite', 'is_write'), memory: field('memory'), line: field('line') };
  }

  /** Every core writes the same to one place, so what a read must find does not depend on the order of the writes. */
  private wordOf(name: string, { memory, line }: Access, place: rtl.Expr[]): rtl.Expr {
    const { module, system } = this;
    const numbers = new Map(this.station.memories.map((own, tdest) => [tdest, system.memories.indexOf(own)]));
    const number = module.table(`${name}_number`, numberBits(system.memories.length), memory, numbers);
    const word = module.define(`${name}_word`, xor(this.seed, extend(concat(number, line, ...place), 32)));
    return concat(...range(system.dataBits / 32).map((copy) => (copy % 2 === 0 ? word : not(word))));
  }

  private addRequests(tags: Access[], starts: rtl.Expr, isFree: rtl.Signal): void {
    const { module, pins } = this;
    module.section('Requests, and the words of writes.');
    const access = this.accessOf('asked', tags, this.current);
    const [isAsking, isWriting] = ['is_asking_q', 'is_writing_q'].map((name) => module.register(name));
    const asks = module.define('asks', and(isAsking, pins.request_ready));
    const writes = module.define('writes', and(pins.write_valid, pins.write_ready));
    const place = wordCounter(module, 'written', this.system.lineWords, writes);
    hold(module, isAsking, starts, asks);
    hold(module, isWriting, and(asks, access.isWrite), and(writes, place.isLast));
    module.assign(
      isFree,
      or(not(or(isAsking, isWriting)), and(asks, not(access.isWrite)), and(writes, place.isLast)),
    );
    const isOffering = held(module, 'is_offering', and(pins.write_valid, not(pins.write_ready)), rtl.HIGH);
    module.assign(
      pins.write_valid,
      and(isWriting, or(isOffering, not(and(this.stalls, bit(this.random, PAUSE_BIT))))),
    );
    module.assign(pins.write_data, this.wordOf('asked', access, place.current));
    module.assign(pins.request_valid, isAsking);
    module.assign(pins.request_is_write, access.isWrite);
    module.assign(pins.request_memory, access.memory);
    module.assign(pins.request_line, extend(access.line, pins.request_line.width));
    module.assign(pins.request_tag, numberOf(this.current) ?? rtl.LOW);
  }

  /** Returns a bit for each tag, which is 1 when its reply ends. */
  private addReplies(tags: Access[]): rtl.Signal {
    const { module, pins } = this;
    module.section('Replies.');
    module.assign(pins.reply_ready, not(and(this.stalls, bit(this.random, STALL_BIT))));
    const takes = module.define('takes', and(pins.reply_valid, pins.reply_ready));
    const answered = module.define(
      'answered',
      gate(vectorOf(tags.map((_, tag) => equal(pins.reply_tag, tag))), takes),
    );
    const access = this.accessOf('answered', tags, answered);
    const reads = module.define('reads', and(takes, not(pins.reply_is_write)));
    const place = wordCounter(module, 'read', this.system.lineWords, reads);
    const isAsked = and(
      any(and(answered, this.busy)),
      equal(pins.reply_is_write, access.isWrite),
      equal(pins.reply_last, or(access.isWrite, place.isLast)),
    );
    this.addFault('wrong_reply', and(takes, not(isAsked)));
    this.addFault(
      'wrong_data',
      and(reads, not(equal(pins.reply_data, this.wordOf('answered', access, place.current)))),
    );
    this.addTiming(answered, takes);
    return module.define('ending', gate(answered, pins.reply_last));
  }

  private addTiming(answered: rtl.Signal, takes: rtl.Expr): void {
    const { module, pins } = this;
    module.section('A round trip runs from the taking of its request to that of the last beat of its reply.');
    const now = module.register('now_q', COUNT_BITS);
    module.update(now, add(now, 1), { reset: 0 });
    const asks = and(pins.request_valid, pins.request_ready);
    const entries = range(answered.width).map((tag) =>
      held(module, `tag${tag}_entered`, now, and(asks, bit(this.current, tag))),
    );
    const latency = module.output('latency_o', COUNT_BITS);
    module.assign(latency, subtract(now, chosenBy(answered, entries)));
    module.assign(module.output('done_o'), and(takes, pins.reply_last));
    const { reply_age: age } = pins;
    const oldest = 2 ** (age?.width ?? 0) - 1;
    const isRight = age
      ? or(equal(extend(age, COUNT_BITS), latency), and(equal(age, oldest), not(less(latency, oldest))))
      : rtl.HIGH;
    this.addFault('wrong_age', and(takes, not(isRight)));
  }

  private addFault(name: string, isSeen: rtl.Expr): void {
    const seen = this.module.register(`${name}_q`);
    hold(this.module, seen, isSeen, rtl.LOW);
    this.module.assign(this.module.output(`${name}_o`), seen);
  }
}
