import { rtl } from '../../../compiler/index.js';
import { fromGray, grayOf } from '../logic/arithmetic.js';
import type { Domain } from './domains.js';
import { synchroniser } from './synchronisers.js';

const { and, bit, concat, equal, not, or, slice, xor } = rtl;

/** Wires of the top. */
export interface Stream {
  valid: rtl.Signal;
  ready: rtl.Signal;
  word: rtl.Signal;
}

export interface CrossingShape {
  from: Domain;
  to: Domain;
  /** A power of two, at least 2. The reader's register holds one word more. */
  depth: number;
  storage?: rtl.Storage;
}

/**
 * Joins two clock domains by a FIFO. It drives `input.ready`, `output.valid` and `output.word`, each from a register.
 * If there is an `output.fill`, a bit wider than an address, it gets the number of words that the reader can see.
 */
export function addClockCrossing(
  circuit: rtl.Circuit,
  name: string,
  { from, to, depth, storage = { style: 'any' } }: CrossingShape,
  input: Stream,
  output: Stream & { fill?: rtl.Signal },
): void {
  const addressBits = rtl.bitsFor(depth);
  if (depth < 2 || depth !== 2 ** addressBits)
    throw new Error(`the depth of ${name} must be a power of two from 2, not ${depth}`);
  const { top } = circuit;
  const { width } = input.word;
  const writePointer = top.wire(`${name}_write_pointer`, addressBits + 1);
  const readPointer = top.wire(`${name}_read_pointer`, addressBits + 1);
  const readAddress = top.wire(`${name}_read_address`, addressBits);
  const stored = top.wire(`${name}_stored_word`, width);
  const writing = {
    valid_i: input.valid,
    ready_o: input.ready,
    word_i: input.word,
    write_pointer_o: writePointer,
    read_pointer_i: readPointer,
    read_address_i: readAddress,
    stored_word_o: stored,
  };
  const reading = {
    write_pointer_i: writePointer,
    read_pointer_o: readPointer,
    read_address_o: readAddress,
    stored_word_i: stored,
    valid_o: output.valid,
    ready_i: output.ready,
    word_o: output.word,
    ...(output.fill && { fill_o: output.fill }),
  };
  top.instantiate(
    `${name}_writer`,
    writer(circuit, addressBits, width, forTwoClocks(storage)),
    writing,
    from.timing,
  );
  top.instantiate(
    `${name}_reader`,
    reader(circuit, addressBits, width, 'fill_o' in reading),
    reading,
    to.timing,
  );
}

/** Drives `target` with a `level` that comes straight from a register of another domain, and changes seldom. */
export function addSynchroniser(
  circuit: rtl.Circuit,
  name: string,
  to: Domain,
  level: rtl.Signal,
  target: rtl.Signal,
): void {
  circuit.top.instantiate(name, synchroniser(circuit, 1), { value_i: level, value_o: target }, to.timing);
}

/** A shift register moves its words under the reader, and macros are bound to one clock. */
function forTwoClocks(storage: rtl.Storage): rtl.Storage {
  if (storage.style === 'shift-register') return { style: 'lut-ram' };
  return storage.style === 'macro' ? { style: 'any' } : storage;
}

function writer(circuit: rtl.Circuit, addressBits: number, width: number, storage: rtl.Storage): rtl.Module {
  const depth = 2 ** addressBits;
  return circuit.shared(`crossing_writer_${depth}x${width}${rtl.storageSuffix(storage)}`, (module) => {
    module.comment.push(
      `The writing half of a FIFO between two clocks, with its ${depth} words of ${width} bits.`,
      "The pointers are in Gray code. read_address_i and stored_word_o are in the reader's time.",
    );
    const valid = module.input('valid_i');
    const hasRoom = module.register('has_room_q');
    module.assign(module.output('ready_o'), hasRoom);
    const word = module.input('word_i', width);
    const push = module.define('push', and(valid, hasRoom));
    const own = addPointer(module, addressBits, push);
    module.assign(module.output('write_pointer_o', own.gray.width), own.gray);
    const read = addSynchronised(circuit, module, 'read_pointer', own.gray.width);

    module.section(
      'When it is full the pointers are a lap apart, which in Gray code turns the top two bits over.',
    );
    const limit = module.define('limit', xor(read, rtl.constant(3 << (addressBits - 1), read.width)));
    const fills = module.select(
      module.wire('will_be_full'),
      [{ when: push, value: equal(own.nextGray, limit) }],
      equal(own.gray, limit),
    );
    module.update(hasRoom, not(fills), { reset: 0 });

    const words = module.memory('words', width, addressBits, storage);
    module.write(words, own.address, word, push);
    const readAddress = module.input('read_address_i', addressBits);
    module.assign(module.output('stored_word_o', width), module.read(words, readAddress));
  });
}

function reader(circuit: rtl.Circuit, addressBits: number, width: number, showsFill: boolean): rtl.Module {
  const name = `crossing_reader_${2 ** addressBits}x${width}${showsFill ? '_counted' : ''}`;
  return circuit.shared(name, (module) => {
    module.comment.push(
      `The reading half of a FIFO between two clocks, for ${2 ** addressBits} words of ${width} bits.`,
      'It takes a word only once the write pointer has passed it, so the word has long been still.',
    );
    const written = addSynchronised(circuit, module, 'write_pointer', addressBits + 1);
    const fetch = module.wire('fetch');
    const own = addPointer(module, addressBits, fetch);
    module.assign(module.output('read_pointer_o', own.gray.width), own.gray);
    module.assign(module.output('read_address_o', addressBits), own.address);
    const stored = module.input('stored_word_i', width);

    module.section('The oldest word waits in a register.');
    const valid = module.register('valid_q');
    const word = module.register('word_q', width, { crossing: 'memory' });
    module.assign(module.output('valid_o'), valid);
    const isStalled = module.define('is_stalled', and(valid, not(module.input('ready_i'))));
    const hasWord = module.define('has_word', not(equal(own.gray, written)));
    module.assign(fetch, and(hasWord, not(isStalled)));
    module.assign(module.output('word_o', width), word);
    module.update(valid, or(hasWord, isStalled), { reset: 0 });
    module.update(word, stored, { enable: fetch });
    if (!showsFill) return;
    const unread = rtl.subtract(fromGray(written), own.count);
    module.assign(module.output('fill_o', unread.width), rtl.add(unread, rtl.extend(valid, unread.width)));
  });
}

/** The other half's pointer, from an input of that name, in this half's time. */
function addSynchronised(circuit: rtl.Circuit, module: rtl.Module, name: string, width: number): rtl.Signal {
  const arriving = module.input(`${name}_i`, width);
  const synchronised = module.wire(name, width);
  module.instantiate(name, synchroniser(circuit, width), { value_i: arriving, value_o: synchronised });
  return synchronised;
}

/** Counts steps, as an address and in Gray code. The code has one more bit, for the lap, which is the same in binary. */
function addPointer(
  module: rtl.Module,
  addressBits: number,
  step: rtl.Signal,
): Record<'address' | 'count' | 'gray' | 'nextGray', rtl.Signal> {
  const address = module.register('address_q', addressBits);
  const gray = module.register('pointer_q', addressBits + 1);
  const count = module.define('count', concat(bit(gray, addressBits), address));
  const next = module.define('next_count', rtl.add(count, 1));
  const nextGray = module.define('next_pointer', grayOf(next));
  module.update(address, slice(next, 0, addressBits), { enable: step, reset: 0 });
  module.update(gray, nextGray, { enable: step, reset: 0 });
  return { address, count, gray, nextGray };
}
