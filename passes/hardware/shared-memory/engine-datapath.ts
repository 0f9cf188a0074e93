import { rtl, sharedMemory } from '../../../compiler/index.js';
import { COUNT_BITS, type Engine } from './engine-state.js';
import { addOutputs, chosen, fieldsOf, load, resized } from './wiring.js';

const { add, and, any, bit, concat, constant, equal, extend, gate, less, not, or, slice, subtract, xor } =
  rtl;
const { PAGE_ENTRY, REGISTERS, WORD_BITS } = sharedMemory;

// What an engine computes and keeps: its operands, its adder and its registers.

function inBytes(words: rtl.Expr): rtl.Expr {
  return concat(words, constant(0, 2));
}

export function addOperands(engine: Engine): Record<'left' | 'right' | 'data', rtl.Signal> {
  const { module, pins, state, nets } = engine;
  module.section('The operands. Addresses are kept in words, and shown in bytes.');
  const hasLoaded = module.register('has_loaded_q');
  module.update(hasLoaded, nets.get('loads'), { reset: 0 });
  nets.drive('word', chosen(module, 'last_loaded', [[hasLoaded, pins.memory_word]], state.word));
  load(module, state.word, [[hasLoaded, pins.memory_word]]);
  const sources = {
    ...Object.fromEntries(REGISTERS.map((name, index) => [name, engine.general[index]])),
    address: module.define('byte_address', inBytes(resized(state.address, WORD_BITS - 2))),
    count: extend(state.count, WORD_BITS),
    home: extend(state.home, WORD_BITS),
    base: extend(inBytes(pins.base), WORD_BITS),
    boundary: extend(inBytes(pins.boundary), WORD_BITS),
    in: pins.in_data,
    word: nets.get('word'),
    answer: pins.answer_data,
    self: extend(pins.self, WORD_BITS),
    nodes: constant(engine.layout.nodes, WORD_BITS),
  };
  const immediate = module.define('immediate', resized(engine.fields.immediate, WORD_BITS));
  const operand = (field: 'left' | 'right' | 'data'): rtl.Signal =>
    engine.decoded(`${field}_operand`, field, sources, immediate);
  return { left: operand('left'), right: operand('right'), data: operand('data') };
}

export function addAdder(engine: Engine, left: rtl.Signal, right: rtl.Signal): rtl.Signal {
  const { module, state } = engine;
  module.section('The adder. It subtracts by adding the complement and a carry.');
  const subtracts = module.define('subtracts', engine.is('arithmetic', '-'));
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
  const result = engine.decoded('result', 'arithmetic', results, slice(wide, 1, WORD_BITS));
  const computes = module.define(
    'computes',
    and(engine.nets.get('executes'), not(engine.is('arithmetic', 'none'))),
  );
  load(module, state.zero, [[computes, equal(result, 0)]]);
  load(module, state.below, [[computes, and(subtracts, not(bit(wide, WORD_BITS + 1)))]]);
  return result;
}

export function addRegisters(engine: Engine, result: rtl.Signal): void {
  const { module, pins, state, nets, layout } = engine;
  const { offsetBits, nodeBits, nodes } = layout;
  module.section('A page maps if its entry is valid, names a node, and has an offset smaller than a memory.');
  const entry = fieldsOf(module, 'page', PAGE_ENTRY, nets.get('word'));
  const signs = slice(entry.offset, offsetBits, PAGE_ENTRY.widths.offset - offsetBits);
  const isNear = or(not(any(signs)), not(any(not(signs))));
  nets.drive('is_mapped', and(entry.valid, less(concat(rtl.LOW, entry.home), nodes), isNear));

  module.section('The registers.');
  for (const [index, name] of REGISTERS.entries())
    load(module, engine.general[index], [[engine.does('destination', name), result]]);
  const translates = module.define('translates', engine.does('action', 'translate'));
  load(module, state.address, [
    [pins.starts, pins.first_address],
    [translates, add(state.address, slice(entry.offset, 2, offsetBits))],
    [engine.does('destination', 'address'), slice(result, 2, offsetBits)],
  ]);
  load(module, state.count, [
    [pins.starts, pins.first_count],
    [and(nets.get('executes'), engine.fields.step), subtract(state.count, 1)],
    [engine.does('destination', 'count'), slice(result, 0, COUNT_BITS)],
  ]);
  load(module, state.home, [
    [pins.starts, pins.first_home],
    [translates, slice(entry.home, 0, nodeBits)],
    [engine.does('action', 'advance'), gate(add(state.home, 1), not(equal(state.home, nodes - 1)))],
    [engine.does('destination', 'home'), slice(result, 0, nodeBits)],
  ]);
  nets.drive('is_remote', not(equal(state.home, pins.self)));
  nets.drive('has_more', any(slice(state.count, 1, COUNT_BITS - 1)));
}

export function addPartition(engine: Engine, result: rtl.Signal): void {
  const { module, nets, layout } = engine;
  module.section("The base and the boundary must be whole words, between the core's first word and the end.");
  const isInside = and(not(less(result, 4 * layout.dataStart)), less(result, 4 * layout.words + 1));
  const isLegal = module.define('is_legal_limit', and(isInside, equal(slice(result, 0, 2), 0)));
  nets.drive('has_bad_limit', and(engine.is('destination', 'base', 'boundary'), not(isLegal)));
  addOutputs(module, {
    sets_base: and(engine.does('destination', 'base'), isLegal),
    sets_boundary: and(engine.does('destination', 'boundary'), isLegal),
    limit: slice(result, 2, layout.addressBits + 1),
  });
}
