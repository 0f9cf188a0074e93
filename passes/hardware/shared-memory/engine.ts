import { rtl, sharedMemory } from '../../../compiler/index.js';
import { sequencer, VECTOR_BITS } from './sequencer.js';
import { addOutputs, chosen, fieldsOf, inputsOf, load, Nets, resized } from './wiring.js';

const { add, and, any, bit, concat, constant, equal, extend, gate, less, not, or, slice, subtract, xor } =
  rtl;
const { CHOICES, codeOf, INSTRUCTION, PAGE_ENTRY, REGISTERS, RESPONSE, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;

/** For 1 to 256 words. */
export const COUNT_BITS = 9;

function inputWidths({ addressBits, offsetBits, nodeBits }: Layout) {
  return {
    self: nodeBits,
    base: addressBits + 1,
    boundary: addressBits + 1,
    drained: 1,
    acknowledged: 1,
    frozen: 1,
    write_failed: 1,
    /** The first word that its loads and stores may reach. */
    lowest: addressBits + 1,
    /** Whether `retry` hands the request back, rather than jump. */
    can_requeue: 1,
    starts: 1,
    vector: VECTOR_BITS,
    first_address: offsetBits,
    first_count: COUNT_BITS,
    first_home: nodeBits,
    retried: 1,
    entry: addressBits,
    in_valid: 1,
    in_data: WORD_BITS,
    in_strobes: 4,
    in_last: 1,
    answer_valid: 1,
    answer_data: WORD_BITS,
    answer_response: 2,
    can_send: 1,
    can_reply: 1,
    store_hit: 1,
    store_instruction: INSTRUCTION.width,
    memory_granted: 1,
    memory_is_reserved: 1,
    memory_word: WORD_BITS,
  };
}

function inBytes(words: rtl.Expr): rtl.Expr {
  return concat(words, constant(0, 2));
}

export function engine(circuit: rtl.Circuit, layout: Layout): rtl.Module {
  return circuit.shared('engine', (module) => new Engine(module, layout).build(circuit));
}

class Engine {
  private readonly module: rtl.Module;
  private readonly layout: Layout;
  private readonly pins: Record<keyof ReturnType<typeof inputWidths>, rtl.Signal>;
  private readonly fields: Record<sharedMemory.Field, rtl.Signal>;
  private readonly general: rtl.Signal[];
  private readonly state: Record<
    'address' | 'count' | 'home' | 'status' | 'word' | 'zero' | 'below' | 'lost',
    rtl.Signal
  >;
  /** What the sequencer and the units tell one another. */
  private readonly nets: Nets;

  constructor(module: rtl.Module, layout: Layout) {
    this.module = module;
    this.layout = layout;
    this.nets = new Nets(module);
    module.comment.push(
      'A microcoded engine. One microinstruction steers its adder, load/store, message and condition units at once,',
      'and executes in the first cycle in which all that it needs is there.',
    );
    this.pins = inputsOf(module, inputWidths(layout));
    this.fields = fieldsOf(module, 'op', INSTRUCTION, this.pins.store_instruction);
    this.general = REGISTERS.map((name) => module.register(`${name}_q`, WORD_BITS));
    this.state = {
      address: module.register('address_q', layout.offsetBits),
      count: module.register('count_q', COUNT_BITS),
      home: module.register('home_q', layout.nodeBits),
      status: module.register('status_q', 2),
      word: module.register('word_q', WORD_BITS),
      zero: module.register('zero_q'),
      below: module.register('below_q'),
      lost: module.register('lost_q'),
    };
  }

  build(circuit: rtl.Circuit): void {
    const fetch = sequencer(circuit, this.layout);
    for (const { name, role, width } of fetch.ports)
      if (role === 'output' && /^(store_|running)/.test(name))
        this.nets.expose(name.slice(0, -2), role, width);
    const given: Record<string, rtl.Expr> = { ...this.pins, target: this.fields.target };
    this.nets.add('sequencer', fetch, (pin) => given[pin] ?? pin);
    this.addInterlock();
    const { left, right, data } = this.addOperands();
    const result = this.addAdder(left, right);
    this.addRegisters(result);
    this.addPartition(result);
    this.addLoadStore(data);
    this.addMessages(data);
    this.addStatus();
    this.addConditions();
  }

  private is<Field extends sharedMemory.ChoiceField>(
    field: Field,
    ...choices: sharedMemory.Choice<Field>[]
  ): rtl.Expr {
    return or(...choices.map((choice) => equal(this.fields[field], codeOf(field, choice))));
  }

  private does<Field extends sharedMemory.ChoiceField>(
    field: Field,
    ...choices: sharedMemory.Choice<Field>[]
  ): rtl.Expr {
    return and(this.nets.get('executes'), this.is(field, ...choices));
  }

  /** A wire with the value that a field names. */
  private decoded<Field extends sharedMemory.ChoiceField>(
    name: string,
    field: Field,
    values: Partial<Record<sharedMemory.Choice<Field>, rtl.Expr>>,
    otherwise: rtl.Expr,
  ): rtl.Signal {
    const choices = (CHOICES[field] as readonly sharedMemory.Choice<Field>[]).flatMap(
      (choice): [rtl.Expr, rtl.Expr][] => {
        const value = values[choice];
        return value ? [[this.is(field, choice), value]] : [];
      },
    );
    return chosen(this.module, name, choices, otherwise);
  }

  private addInterlock(): void {
    const { module, nets, pins, fields } = this;
    module.section('An instruction waits for its inputs, for room for its output, and for the memory.');
    const reads = (source: 'in' | 'answer'): rtl.Expr =>
      or(this.is('left', source), this.is('right', source), this.is('data', source));
    nets.drive('needs_answer', reads('answer'));
    const needsIn = module.define('needs_in', or(reads('in'), fields.take, this.is('condition', 'last')));
    nets.drive('has_message', this.is('output', 'call', 'post', 'ask'));
    const waits = or(
      and(needsIn, not(pins.in_valid)),
      and(nets.get('needs_answer'), not(pins.answer_valid)),
      and(nets.get('has_message'), not(pins.can_send)),
      and(this.is('output', 'reply'), not(pins.can_reply)),
    );
    nets.drive('is_served', and(nets.get('is_ready'), not(module.define('waits', waits))));
    nets.drive('executes', and(nets.get('is_served'), pins.memory_granted));
  }

  private addOperands(): Record<'left' | 'right' | 'data', rtl.Signal> {
    const { module, pins, state, nets } = this;
    module.section('The operands. Addresses are kept in words, and shown in bytes.');
    const hasLoaded = module.register('has_loaded_q');
    module.update(hasLoaded, nets.get('loads'), { reset: 0 });
    nets.drive('word', chosen(module, 'last_loaded', [[hasLoaded, pins.memory_word]], state.word));
    load(module, state.word, [[hasLoaded, pins.memory_word]]);
    const sources = {
      ...Object.fromEntries(REGISTERS.map((name, index) => [name, this.general[index]])),
      address: module.define('byte_address', inBytes(resized(state.address, WORD_BITS - 2))),
      count: extend(state.count, WORD_BITS),
      home: extend(state.home, WORD_BITS),
      base: extend(inBytes(pins.base), WORD_BITS),
      boundary: extend(inBytes(pins.boundary), WORD_BITS),
      in: pins.in_data,
      word: nets.get('word'),
      answer: pins.answer_data,
      self: extend(pins.self, WORD_BITS),
      nodes: constant(this.layout.nodes, WORD_BITS),
    };
    const immediate = module.define('immediate', resized(this.fields.immediate, WORD_BITS));
    const operand = (field: 'left' | 'right' | 'data'): rtl.Signal =>
      this.decoded(`${field}_operand`, field, sources, immediate);
    return { left: operand('left'), right: operand('right'), data: operand('data') };
  }

  private addAdder(left: rtl.Signal, right: rtl.Signal): rtl.Signal {
    const { module, state } = this;
    module.section('The adder. It subtracts by adding the complement and a carry.');
    const subtracts = module.define('subtracts', this.is('arithmetic', '-'));
    const addend = chosen(module, 'addend', [[subtracts, not(right)]], right);
    const wide = module.define(
      'wide_sum',
      add(concat(rtl.LOW, left, rtl.HIGH), concat(rtl.LOW, addend, subtracts)),
    );
    const results = {
      move: left,
      '&': and(left, right),
      '|': or(left, right),
      '^': xor(left, right),
      half: concat(rtl.LOW, slice(left, 1, WORD_BITS - 1)),
    };
    const result = this.decoded('result', 'arithmetic', results, slice(wide, 1, WORD_BITS));
    const computes = module.define(
      'computes',
      and(this.nets.get('executes'), not(this.is('arithmetic', 'none'))),
    );
    load(module, state.zero, [[computes, equal(result, 0)]]);
    load(module, state.below, [[computes, and(subtracts, not(bit(wide, WORD_BITS + 1)))]]);
    return result;
  }

  private addRegisters(result: rtl.Signal): void {
    const { module, pins, state, nets, layout } = this;
    const { offsetBits, nodeBits, nodes } = layout;
    module.section(
      'A page maps if its entry is valid, names a node, and has an offset smaller than a memory.',
    );
    const entry = fieldsOf(module, 'page', PAGE_ENTRY, nets.get('word'));
    const signs = slice(entry.offset, offsetBits, PAGE_ENTRY.widths.offset - offsetBits);
    const isNear = or(not(any(signs)), not(any(not(signs))));
    nets.drive('is_mapped', and(entry.valid, less(concat(rtl.LOW, entry.home), nodes), isNear));

    module.section('The registers.');
    for (const [index, name] of REGISTERS.entries())
      load(module, this.general[index], [[this.does('destination', name), result]]);
    const translates = module.define('translates', this.does('action', 'translate'));
    load(module, state.address, [
      [pins.starts, pins.first_address],
      [translates, add(state.address, slice(entry.offset, 2, offsetBits))],
      [this.does('destination', 'address'), slice(result, 2, offsetBits)],
    ]);
    load(module, state.count, [
      [pins.starts, pins.first_count],
      [and(nets.get('executes'), this.fields.step), subtract(state.count, 1)],
      [this.does('destination', 'count'), slice(result, 0, COUNT_BITS)],
    ]);
    load(module, state.home, [
      [pins.starts, pins.first_home],
      [translates, slice(entry.home, 0, nodeBits)],
      [this.does('action', 'advance'), gate(add(state.home, 1), not(equal(state.home, nodes - 1)))],
      [this.does('destination', 'home'), slice(result, 0, nodeBits)],
    ]);
    nets.drive('is_remote', not(equal(state.home, pins.self)));
    nets.drive('has_more', any(slice(state.count, 1, COUNT_BITS - 1)));
  }

  private addPartition(result: rtl.Signal): void {
    const { module, nets, layout } = this;
    module.section(
      "The base and the boundary must be whole words, between the core's first word and the end.",
    );
    const isInside = and(not(less(result, 4 * layout.dataStart)), less(result, 4 * layout.words + 1));
    const isLegal = module.define('is_legal_limit', and(isInside, equal(slice(result, 0, 2), 0)));
    nets.drive('has_bad_limit', and(this.is('destination', 'base', 'boundary'), not(isLegal)));
    addOutputs(module, {
      sets_base: and(this.does('destination', 'base'), isLegal),
      sets_boundary: and(this.does('destination', 'boundary'), isLegal),
      limit: slice(result, 2, layout.addressBits + 1),
    });
  }

  private addLoadStore(data: rtl.Signal): void {
    const { module, pins, state, nets } = this;
    const { addressBits, offsetBits } = this.layout;
    module.section('The load/store unit adds the base. After a failure it leaves the memory alone.');
    const physical = module.define('physical', add(state.address, extend(pins.base, offsetBits)));
    const isInside = and(
      not(less(physical, extend(pins.lowest, offsetBits))),
      equal(slice(physical, addressBits, 2), 0),
    );
    const isAllowed = module.define('is_allowed', and(isInside, not(nets.get('has_failed'))));
    const wantsData = module.define('wants_data', this.is('access', 'load', 'store', 'll', 'sc'));
    const looksUp = module.define('looks_up', this.is('access', 'lookup'));
    const accesses = module.define(
      'accesses',
      and(nets.get('is_served'), or(looksUp, and(wantsData, isAllowed))),
    );
    const writes = module.define('writes', and(accesses, this.is('access', 'store', 'sc')));
    nets.drive('loads', and(accesses, not(writes), pins.memory_granted));
    nets.drive('has_bad_address', and(wantsData, not(isAllowed)));
    const isLost = module.define(
      'is_lost',
      and(this.does('access', 'sc'), isAllowed, not(pins.memory_is_reserved)),
    );
    load(module, state.lost, [[this.does('access', 'sc'), isLost]]);
    const uploads = nets.get('upload_reads');
    const addresses: [rtl.Expr, rtl.Expr][] = [
      [uploads, nets.get('upload_address')],
      [looksUp, pins.entry],
    ];
    addOutputs(module, {
      memory_enable: or(uploads, accesses),
      memory_write: writes,
      memory_is_linked: and(accesses, this.is('access', 'll', 'sc')),
      memory_address: chosen(module, 'memory_address', addresses, slice(physical, 0, addressBits)),
      data,
      strobes: chosen(module, 'strobes', [[this.is('data', 'in'), pins.in_strobes]], constant(15, 4)),
      sc_lost: isLost,
    });
  }

  private addMessages(data: rtl.Signal): void {
    const { module, pins, state, nets, fields } = this;
    module.section('The message unit. A reply that reports a failure carries no data.');
    const executes = nets.get('executes');
    const isReachable = and(nets.get('is_remote'), less(concat(rtl.LOW, state.home), this.layout.nodes));
    nets.drive('has_bad_home', and(nets.get('has_message'), not(isReachable)));
    const failure = gate(constant(RESPONSE.refused, 2), this.is('action', 'fail'));
    nets.drive('response', or(state.status, gate(pins.answer_response, nets.get('needs_answer')), failure));
    addOutputs(module, {
      takes: and(executes, fields.take),
      takes_answer: and(executes, nets.get('needs_answer')),
      sends: and(executes, nets.get('has_message'), not(nets.get('has_bad_home'))),
      kind: slice(fields.output, 0, 2),
      message: fields.message,
      home: state.home,
      address: state.address,
      is_last: not(and(fields.step, nets.get('has_more'))),
      replies: this.does('output', 'reply'),
      reply_data: gate(data, equal(nets.get('response'), RESPONSE.okay)),
      reply_response: nets.get('response'),
      forgives: this.does('action', 'forgive'),
      freezes: this.does('action', 'freeze'),
      thaws: this.does('action', 'thaw'),
    });
  }

  private addStatus(): void {
    const { module, pins, state, nets } = this;
    module.section('A failure lasts until the routine ends.');
    const refusal = gate(
      constant(RESPONSE.refused, 2),
      or(nets.get('has_bad_address'), nets.get('has_bad_limit')),
    );
    const noHome = gate(constant(RESPONSE.unmapped, 2), nets.get('has_bad_home'));
    const outcome = module.define('outcome', or(nets.get('response'), refusal, noHome));
    load(module, state.status, [
      [pins.starts, constant(RESPONSE.okay, 2)],
      [nets.get('executes'), outcome],
    ]);
    nets.drive('has_failed', any(state.status));
    addOutputs(module, { outcome, status: state.status });
  }

  private addConditions(): void {
    const { module, pins, state, nets, fields } = this;
    module.section('The condition unit. A routine that has failed is not tried again.');
    const conditions: Record<Exclude<sharedMemory.Choice<'condition'>, 'always'>, rtl.Expr> = {
      zero: state.zero,
      below: state.below,
      more: nets.get('has_more'),
      last: pins.in_last,
      remote: nets.get('is_remote'),
      unmapped: not(nets.get('is_mapped')),
      lost: state.lost,
      failed: nets.get('has_failed'),
      retried: pins.retried,
      drained: pins.drained,
      acknowledged: pins.acknowledged,
      frozen: pins.frozen,
      write_failed: pins.write_failed,
    };
    const holds = this.decoded('holds', 'condition', conditions, rtl.HIGH);
    const flow = chosen(module, 'flow', [[holds, fields.if_true]], fields.if_false);
    const flows = (choice: sharedMemory.Choice<'if_true'>): rtl.Expr =>
      equal(flow, codeOf('if_true', choice));
    const retries = module.define('retries', and(nets.get('executes'), flows('retry')));
    nets.drive('jumps', not(flows('next')));
    const givesUp = and(retries, or(pins.can_requeue, nets.get('has_failed')));
    nets.drive('ends', or(and(nets.get('executes'), flows('end')), givesUp));
    addOutputs(module, { ends: nets.get('ends'), requeues: and(retries, not(nets.get('has_failed'))) });
  }
}
