import { rtl } from '../../compiler/index.js';

const { add, and, equal, not, xor } = rtl;

/** A queue whose `ready` and `valid` both come straight from registers. `depth` is a power of two, at least 2. */
export function fifo(circuit: rtl.Circuit, depth: number, width: number): rtl.Module {
  return circuit.shared(`fifo_${depth}x${width}`, (module) => {
    module.comment.push(
      `A first-in, first-out buffer of ${depth} words of ${width} bits.`,
      'Both handshake outputs are registers, so no combinational path runs through it.',
    );
    const pushValid = module.input('push_valid_i');
    const pushReady = module.output('push_ready_o');
    const pushWord = module.input('push_word_i', width);
    const popValid = module.output('pop_valid_o');
    const popReady = module.input('pop_ready_i');
    const popWord = module.output('pop_word_o', width);

    const addressBits = rtl.bitsFor(depth);
    const words = module.memory('words', width, addressBits);
    const writeAddress = module.register('write_address_q', addressBits);
    const readAddress = module.register('read_address_q', addressBits);
    const hasRoom = module.register('has_room_q');
    const hasWord = module.register('has_word_q');

    module.assign(pushReady, hasRoom);
    module.assign(popValid, hasWord);
    module.assign(popWord, module.read(words, readAddress));
    const push = module.define('push', and(pushValid, hasRoom));
    const pop = module.define('pop', and(popReady, hasWord));
    const nextWrite = module.define('write_address_d', add(writeAddress, 1));
    const nextRead = module.define('read_address_d', add(readAddress, 1));

    module.write(words, writeAddress, pushWord, push);
    module.update(writeAddress, nextWrite, { enable: push, reset: 0 });
    module.update(readAddress, nextRead, { enable: pop, reset: 0 });

    module.section('The fill level changes only when exactly one side moves.');
    const levelChanges = module.define('level_changes', xor(push, pop));
    module.update(hasRoom, rtl.or(pop, not(equal(nextWrite, readAddress))), {
      enable: levelChanges,
      reset: 1,
    });
    module.update(hasWord, rtl.or(push, not(equal(nextRead, writeAddress))), {
      enable: levelChanges,
      reset: 0,
    });
  });
}
