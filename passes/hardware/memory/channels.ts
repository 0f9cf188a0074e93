import { type memory, rtl } from '../../../compiler/index.js';
import { fifo } from '../fifo.js';
import { Counter, hold } from '../logic/registers.js';
import { adapterStage } from './adapter.js';
import { inWords } from './addresses.js';
import type { MemoryCircuit } from './circuit.js';
import {
  attach,
  connected,
  drive,
  LINK_COMMENT,
  type Link,
  type LinkShape,
  linkPorts,
  linkWires,
} from './link.js';

// The FIFOs between kernels.

const { add, and, constant, equal, extend, HIGH, LOW, not, subtract, xor } = rtl;

/** The top's signals for one FIFO, by the names of `fifoPins`. */
export type FifoPort = Record<string, rtl.Signal>;

function registerFifo(circuit: MemoryCircuit, width: number): rtl.Module {
  return circuit.shared(`fifo_1x${width}`, (module) => {
    module.comment.push(`Holds one word of ${width} bits. pop_i may rise only while it has the word.`);
    const isFull = module.register('is_full_q');
    const word = module.register('word_q', width);
    hold(module, isFull, and(module.input('push_valid_i'), not(isFull)), module.input('pop_i'));
    module.update(word, module.input('push_word_i', width), { enable: not(isFull) });
    module.assign(module.output('push_ready_o'), not(isFull));
    module.assign(module.output('pop_valid_o'), isFull);
    module.assign(module.output('pop_word_o', width), word);
  });
}

export function addChipFifo(circuit: MemoryCircuit, name: string, depth: number, port: FifoPort): void {
  const { top } = circuit;
  const { width } = port.wdata;
  const module =
    depth === 1
      ? registerFifo(circuit, width)
      : fifo(circuit, { depth, width, tagBits: 0, storage: circuit.storageOf(depth, width) });
  const hasRoom = top.wire(`${name}_has_room`);
  const hasWord = top.wire(`${name}_has_word`);
  top.assign(port.pushed, and(port.push, hasRoom));
  top.assign(port.popped, and(port.pop, hasWord));
  top.instantiate(name, module, {
    push_valid_i: port.push,
    push_ready_o: hasRoom,
    push_word_i: port.wdata,
    pop_valid_o: hasWord,
    pop_i: port.popped,
    pop_word_o: port.rdata,
  });
}

function mainFifoModule({ depth, wordBytes, base = '0x0' }: memory.KernelFifo, shape: LinkShape): rtl.Module {
  const module = new rtl.Module(`main_fifo_${depth}x${8 * wordBytes}`, [
    `A FIFO of ${depth} words of ${wordBytes} bytes, which lie in a ring in main memory from ${base} on.`,
    LINK_COMMENT,
  ]);
  const [push, pop] = ['push_i', 'pop_i'].map((name) => module.input(name));
  const wdata = module.input('wdata_i', 8 * wordBytes);
  const [producer, consumer] = ['producer', 'consumer'].map((name) =>
    linkPorts(module, name, 'makes', shape),
  );
  const level = module.register('level_q', rtl.bitsFor(depth + 1));
  const changed = module.select(
    module.wire('level_d', level.width),
    [{ when: producer.done, value: add(level, 1) }],
    subtract(level, 1),
  );
  module.update(level, changed, { enable: xor(producer.done, consumer.done), reset: 0 });
  const request = (name: string, link: Link, valid: rtl.Expr, write: rtl.Expr): void => {
    const index = new Counter(module, `${name}_index`, depth);
    index.stepOn(link.done);
    const first = inWords(BigInt(base), shape, link.address.width);
    const address = index.value ? add(first, extend(index.value, first.width)) : first;
    drive(module, link, {
      valid,
      address,
      write,
      wdata,
      mask: not(constant(0, wordBytes)),
      partial: LOW,
      quiet: LOW,
    });
  };
  request('write', producer, and(push, not(equal(level, depth))), HIGH);
  request('read', consumer, and(pop, rtl.any(level)), LOW);
  module.assign(module.output('pushed_o'), producer.done);
  module.assign(module.output('popped_o'), consumer.done);
  module.assign(module.output('rdata_o', wdata.width), consumer.rdata);
  return module;
}

/** Returns the producer's link to main memory, and the consumer's. */
export function addMainFifo(
  circuit: MemoryCircuit,
  name: string,
  { own, main }: { own: memory.KernelFifo; main: Omit<LinkShape, 'runBytes'> },
  port: FifoPort,
): Link[] {
  const { top } = circuit;
  const shape = { addressBits: main.addressBits, wordBytes: own.wordBytes, runBytes: own.wordBytes };
  const sides = ['producer', 'consumer'];
  const links = sides.map((side) => linkWires(top, `from_${name}_${side}`, shape));
  top.instantiate(name, circuit.add(mainFifoModule(own, shape)), {
    push_i: port.push,
    wdata_i: port.wdata,
    pushed_o: port.pushed,
    pop_i: port.pop,
    rdata_o: port.rdata,
    popped_o: port.popped,
    ...connected('producer', 'makes', links[0]),
    ...connected('consumer', 'makes', links[1]),
  });
  if (own.wordBytes === main.wordBytes) return links;
  return links.map((from, index) =>
    attach(circuit, top, `${name}_${sides[index]}_adapter`, {
      stage: adapterStage(shape, main.wordBytes),
      from,
    }),
  );
}
