import { rtl, sharedMemory } from '../../../compiler/index.js';
import { addOutputs, chosen, inputsOf, load, resized, wordOf } from './wiring.js';

const { add, and, bit, bitsFor, concat, constant, extend, gate, less, not, slice, subtract } = rtl;
const { PAGE_ENTRY, WORD_BITS } = sharedMemory;

/** Fills a local memory after reset, so that nothing rests on initial values. */
export function bootLoader(
  circuit: rtl.Circuit,
  layout: sharedMemory.Layout,
  program: sharedMemory.Microprogram,
): rtl.Module {
  return circuit.shared('boot', (module) => {
    module.comment.push(
      `In the ${layout.words / 2} cycles after reset, gives each word of the lower half of a local memory:`,
      'the microprogram from a ROM, then the page table, then zeros.',
    );
    const { self } = inputsOf(module, { self: layout.nodeBits });
    const counter = module.register('counter_q', layout.addressBits);
    const writes = module.define('writes', not(bit(counter, layout.addressBits - 1)));
    load(module, counter, [[writes, add(counter, 1)]]);

    const image = new Map(sharedMemory.imageOf(program).entries());
    const key = module.define('rom_address', slice(counter, 0, bitsFor(image.size + 1)));
    for (let address = image.size; address < 2 ** key.width; address++) image.set(address, 0);
    const rom = module.table('rom_word', WORD_BITS, key, image);
    const inRom = less(counter, 2 * program.instructions.length);
    const word = chosen(module, 'word', [[inRom, rom]], firstEntry(module, layout, counter, self));
    addOutputs(module, {
      boot_writes: writes,
      boot_address: slice(counter, 0, layout.addressBits - 1),
      boot_word: word,
    });
  });
}

/** The entry of the page table that belongs at an address, and zero outside the mapped ones. */
function firstEntry(
  module: rtl.Module,
  layout: sharedMemory.Layout,
  address: rtl.Signal,
  self: rtl.Signal,
): rtl.Expr {
  const { tableStart, ownPages, mappedPages, pagesOfNode, firstBase, memory } = layout;
  const { offset: offsetBits, home: homeBits } = PAGE_ENTRY.widths;
  module.section("The table maps the node's own memory to itself, and then the shared part of each node.");
  const page = module.define('page', subtract(extend(address, offsetBits), tableStart));
  const sharedPage = module.define('shared_page', subtract(page, ownPages));
  const startOf = (number: rtl.Signal): rtl.Expr =>
    concat(resized(number, offsetBits - bitsFor(memory.pageBytes)), constant(0, bitsFor(memory.pageBytes)));
  const own = wordOf(PAGE_ENTRY, {
    valid: rtl.HIGH,
    home: extend(self, homeBits),
    offset: subtract(startOf(page), 4 * firstBase),
  });
  const shared = wordOf(PAGE_ENTRY, {
    valid: rtl.HIGH,
    home: slice(sharedPage, bitsFor(pagesOfNode), homeBits),
    offset: and(startOf(sharedPage), constant(memory.sharedBytes - 1, offsetBits)),
  });
  return gate(chosen(module, 'entry', [[less(page, ownPages), own]], shared), less(page, mappedPages));
}
