import { type flits, rtl } from '../../../compiler/index.js';
import { fifo } from '../fifo.js';
import { Fields, pack, type Values, widthOf } from '../logic/fields.js';
import type { StorageChooser } from '../storage.js';

/** What the logic of a port needs to build its queues. */
export interface Kit {
  circuit: rtl.Circuit;
  format: flits.FlitFormat;
  storageFor: StorageChooser;
}

/** A FIFO of named fields. With no fields it takes no hardware, and always has both room and a word. */
export class Queue<Field extends string> {
  readonly hasRoom: rtl.Expr = rtl.HIGH;
  readonly hasWord: rtl.Expr = rtl.HIGH;
  readonly head: Fields<Field>;
  /** Call once. `push` may be high while there is no room, and then does nothing. */
  readonly connect: (push: rtl.Expr, values: Values<Field>, pop: rtl.Expr) => void = () => undefined;

  constructor(kit: Kit, module: rtl.Module, name: string, depth: number, layout: flits.Layout<Field>) {
    const width = widthOf(layout);
    const word = width > 0 ? module.wire(`${name}_head`, width) : undefined;
    this.head = new Fields(module, name, layout, word);
    if (!word) return;
    this.hasRoom = module.wire(`${name}_has_room`);
    this.hasWord = module.wire(`${name}_has_word`);
    const shape = { depth, width, tagBits: 0, storage: kit.storageFor(depth, width) };
    this.connect = (push, values, pop) =>
      void module.instantiate(name, fifo(kit.circuit, shape), {
        push_valid_i: push,
        push_ready_o: this.hasRoom,
        push_word_i: pack(layout, values),
        pop_valid_o: this.hasWord,
        pop_i: pop,
        pop_word_o: word,
      });
  }
}
