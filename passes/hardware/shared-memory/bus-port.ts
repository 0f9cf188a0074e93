import { rtl, sharedMemory } from '../../../compiler/index.js';
import { addChannel, addReadData, addWriteResponse, type Channel } from './bus-channels.js';
import { COUNT_BITS } from './engine-state.js';
import { VECTOR_BITS } from './sequencer.js';
import { addOutputs, chosen, inputsOf, load } from './wiring.js';

const { add, and, any, bitsFor, concat, constant, equal, extend, gate, less, not, or, slice, subtract } = rtl;
const { RESPONSE, SYSTEM_WINDOW, WINDOW_SHIFT, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;
type Request = Record<'id' | 'addr' | 'len' | 'size' | 'burst', rtl.Signal>;

const WORD_SIZE = 2;
const INCREMENTING = 1;
const LOGICAL_BITS = WINDOW_SHIFT - 2;

export function isBusPin(pin: string): boolean {
  return /^(aw|ar|w|r|b)(id|addr|len|size|burst|data|strb|last|resp|valid|ready)$/.test(pin);
}

/** The core interface unit. */
export function busPort(circuit: rtl.Circuit, layout: Layout): rtl.Module {
  return circuit.shared('bus_port', (module) => new BusPort(module, layout).build());
}

function inputWidths({ addressBits }: Layout) {
  return {
    rready: 1,
    bready: 1,
    boot_writes: 1,
    boundary: addressBits + 1,
    is_calling: 1,
    a_running: 1,
    a_takes: 1,
    a_replies: 1,
    a_reply_data: WORD_BITS,
    a_reply_response: 2,
    a_ends: 1,
    a_outcome: 2,
    a_memory_word: WORD_BITS,
  };
}

class BusPort {
  private readonly module: rtl.Module;
  private readonly layout: Layout;
  private readonly aw: Channel<keyof Request>;
  private readonly w: Channel<'data' | 'strb'>;
  private readonly ar: Channel<keyof Request>;
  private readonly pins: Record<keyof ReturnType<typeof inputWidths>, rtl.Signal>;
  /** The beats of the transaction that are done. */
  private readonly beat: rtl.Signal;
  /** Once it is an error, all further beats get it. */
  private readonly abandoned: rtl.Signal;
  private readonly wires: Record<
    | 'is_write'
    | 'is_active'
    | 'r_is_free'
    | 'b_is_free'
    | 'moves_alone'
    | 'engine_moves'
    | 'starts'
    | 'retires'
    | 'is_cut_short',
    rtl.Signal
  >;

  constructor(module: rtl.Module, layout: Layout) {
    this.module = module;
    this.layout = layout;
    module.comment.push(
      "The core's AXI4 port, which serves one transaction at a time. It does private accesses and refusals itself,",
      'and starts engine A once for each page that a shared burst touches.',
    );
    const request = { id: layout.memory.idBits, addr: WORD_BITS, len: 8, size: 3, burst: 2 };
    this.aw = addChannel(module, 'aw', request);
    this.w = addChannel(module, 'w', { data: WORD_BITS, strb: 4 });
    module.input('wlast_i');
    this.ar = addChannel(module, 'ar', request);
    this.pins = inputsOf(module, inputWidths(layout));
    this.beat = module.register('beat_q', COUNT_BITS);
    this.abandoned = module.register('abandoned_q', 2);
    const names = [
      'is_write',
      'is_active',
      'r_is_free',
      'b_is_free',
      'moves_alone',
      'engine_moves',
      'starts',
      'retires',
      'is_cut_short',
    ];
    this.wires = Object.fromEntries(names.map((name) => [name, module.wire(name)])) as BusPort['wires'];
  }

  build(): void {
    const { module } = this;
    const request = this.addChoice();
    module.section('The next beat.');
    const window = module.define('window', slice(request.addr, WINDOW_SHIFT, WORD_BITS - WINDOW_SHIFT));
    const logical = module.define(
      'logical',
      add(slice(request.addr, 2, LOGICAL_BITS), extend(this.beat, LOGICAL_BITS)),
    );
    const left = module.define('beats_left', subtract(add(extend(request.len, COUNT_BITS), 1), this.beat));
    const isDirect = module.define('is_direct', this.isDirect(window, logical));
    const refusal = this.addRefusal(request, window, logical, isDirect);
    this.addProgress(left, isDirect, refusal);
    this.addDirectAccess(logical, refusal);
    this.addCommand(window, logical, left);
    const beat = { ...this.pins, ...this.wires, id: request.id, left, refusal };
    addReadData(module, beat);
    addWriteResponse(module, beat);
  }

  private addChoice(): Request {
    const { module, aw, w, ar, pins, wires } = this;
    module.section('Reads and writes take turns. A write begins when its first data are there too.');
    const isBusy = module.register('is_busy_q');
    const wasWrite = module.register('was_write_q');
    const prefersWrite = and(aw.valid, w.valid, not(and(ar.valid, wasWrite)));
    module.select(wires.is_write, [{ when: isBusy, value: wasWrite }], prefersWrite);
    const isHeldUp = or(pins.boot_writes, pins.a_running, pins.is_calling);
    module.assign(wires.is_active, and(or(wires.is_write, ar.valid), not(isHeldUp)));
    load(module, isBusy, [[wires.is_active, not(wires.retires)]]);
    load(module, wasWrite, [[wires.is_active, wires.is_write]]);
    module.assign(aw.pops, and(wires.retires, wires.is_write));
    module.assign(ar.pops, and(wires.retires, not(wires.is_write)));
    const fields = (Object.keys(ar.fields) as (keyof Request)[]).map((field) => [
      field,
      chosen(module, `request_${field}`, [[wires.is_write, aw.fields[field]]], ar.fields[field]),
    ]);
    return Object.fromEntries(fields);
  }

  private isDirect(window: rtl.Signal, logical: rtl.Signal): rtl.Expr {
    const isPrivate = and(equal(window, 0), less(logical, extend(this.pins.boundary, LOGICAL_BITS)));
    return or(isPrivate, equal(window, SYSTEM_WINDOW));
  }

  private addRefusal(
    request: Request,
    window: rtl.Signal,
    logical: rtl.Signal,
    isDirect: rtl.Signal,
  ): rtl.Signal {
    const { module, layout, abandoned } = this;
    const { is_write: isWrite } = this.wires;
    module.section('What the port refuses by itself.');
    const isPlain = and(equal(request.size, WORD_SIZE), equal(request.burst, INCREMENTING));
    const isMalformed = or(not(less(request.size, WORD_SIZE + 1)), and(any(request.len), not(isPlain)));
    const inSystem = module.define('in_system', less(logical, layout.dataStart));
    const isData = module.define('is_data', equal(window, 0));
    const isPartial = and(isWrite, not(isData), not(isDirect), not(equal(this.w.fields.strb, 15)));
    const beyondTable = not(less(concat(rtl.LOW, logical), layout.pages * layout.pageWords));
    const [refused, unmapped] = [constant(RESPONSE.refused, 2), constant(RESPONSE.unmapped, 2)];
    const reasons: [rtl.Expr, rtl.Expr][] = [
      [any(abandoned), abandoned],
      [module.define('is_malformed', isMalformed), refused],
      [module.define('is_partial_command', isPartial), refused],
      [module.define('overwrites_system', and(isWrite, isData, inSystem)), refused],
      [
        module.define('is_outside', or(beyondTable, and(equal(window, SYSTEM_WINDOW), not(inSystem)))),
        unmapped,
      ],
    ];
    return chosen(module, 'refusal', reasons, constant(RESPONSE.okay, 2));
  }

  private addProgress(left: rtl.Signal, isDirect: rtl.Signal, refusal: rtl.Signal): void {
    const { module, w, wires, pins, beat } = this;
    const { is_write: isWrite, moves_alone: movesAlone, retires } = wires;
    module.section('A beat moves without the engine if it is private or refused.');
    const hasBeat = module.define('has_beat', and(wires.is_active, any(left), or(not(isWrite), w.valid)));
    const isAlone = module.define('is_alone', or(isDirect, any(refusal)));
    const isFree = chosen(module, 'is_free', [[isWrite, wires.b_is_free]], wires.r_is_free);
    module.assign(movesAlone, and(hasBeat, isAlone, isFree));
    module.assign(wires.starts, and(hasBeat, not(isAlone)));
    module.assign(retires, or(and(movesAlone, equal(left, 1)), and(wires.is_active, not(any(left)), isFree)));
    const moves = module.define('moves', or(movesAlone, wires.engine_moves));
    module.assign(w.pops, and(moves, isWrite));
    load(module, beat, [
      [retires, constant(0, COUNT_BITS)],
      [moves, add(beat, 1)],
    ]);
    const verdict = chosen(
      module,
      'verdict',
      [[any(pins.a_outcome), pins.a_outcome]],
      constant(RESPONSE.unmapped, 2),
    );
    load(module, this.abandoned, [
      [retires, constant(RESPONSE.okay, 2)],
      [wires.is_cut_short, verdict],
      [movesAlone, refusal],
    ]);
  }

  private addDirectAccess(logical: rtl.Signal, refusal: rtl.Signal): void {
    addOutputs(this.module, {
      direct_enable: and(this.wires.moves_alone, not(any(refusal))),
      direct_write: this.wires.is_write,
      direct_address: slice(logical, 0, this.layout.addressBits),
      direct_data: this.w.fields.data,
      direct_strobes: this.w.fields.strb,
    });
  }

  private addCommand(window: rtl.Signal, logical: rtl.Signal, left: rtl.Signal): void {
    const { module, layout, wires, pins, w } = this;
    const { is_write: isWrite, starts, engine_moves: engineMoves } = wires;
    module.section(
      'A command covers the beats up to the end of the page. If it ends before them, the rest are refused.',
    );
    const pageBits = bitsFor(layout.pageWords);
    const width = Math.max(COUNT_BITS, pageBits + 1);
    const inPage = slice(logical, 0, pageBits);
    const room = module.define(
      'page_room',
      subtract(constant(layout.pageWords, width), extend(inPage, width)),
    );
    const count = chosen(
      module,
      'count',
      [[less(room, extend(left, width)), slice(room, 0, COUNT_BITS)]],
      left,
    );
    const owed = module.register('owed_q', COUNT_BITS);
    const entry = module.register('entry_q', layout.addressBits);
    const hasInput = module.define('has_input', and(isWrite, any(owed)));
    module.assign(engineMoves, or(and(hasInput, pins.a_takes), and(not(isWrite), any(owed), pins.a_replies)));
    module.assign(wires.is_cut_short, and(pins.a_ends, not(equal(owed, extend(engineMoves, COUNT_BITS)))));
    load(module, owed, [
      [starts, count],
      [engineMoves, subtract(owed, 1)],
    ]);
    const page = slice(logical, pageBits, Math.min(layout.addressBits, LOGICAL_BITS - pageBits));
    load(module, entry, [[starts, add(extend(page, layout.addressBits), layout.tableStart)]]);
    addOutputs(module, {
      a_starts: starts,
      a_vector: extend(concat(window, isWrite), VECTOR_BITS),
      a_first_address: extend(inPage, layout.offsetBits),
      a_first_count: count,
      a_entry: entry,
      a_in_valid: or(not(hasInput), w.valid),
      a_in_data: gate(w.fields.data, hasInput),
      a_in_strobes: gate(w.fields.strb, hasInput),
      a_in_last: or(not(hasInput), equal(owed, 1)),
      a_can_reply: or(isWrite, wires.r_is_free),
    });
  }
}
