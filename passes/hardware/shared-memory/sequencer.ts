import { rtl, sharedMemory } from '../../../compiler/index.js';
import { hold } from '../logic/registers.js';
import { addOutputs, chosen, inputsOf, load } from './wiring.js';

const { add, and, concat, constant, equal, extend, not, or, slice } = rtl;
const { WORD_BITS, VECTORS, INSTRUCTION } = sharedMemory;

/** The steps of an upload. The first is also where a resident instruction executes. */
const UPLOAD = { readLow: 0, readHigh: 1, write: 2, fetch: 3 };

export const VECTOR_BITS = rtl.bitsFor(VECTORS);

/** The fetch stage of an engine. */
export function sequencer(
  circuit: rtl.Circuit,
  { programBits, addressBits }: sharedMemory.Layout,
): rtl.Module {
  return circuit.shared('sequencer', (module) => {
    module.comment.push(
      "Fetches an engine's microinstructions from the control store, and uploads those that it lacks from local memory.",
    );
    const pins = inputsOf(module, {
      starts: 1,
      vector: VECTOR_BITS,
      executes: 1,
      ends: 1,
      jumps: 1,
      target: INSTRUCTION.widths.target,
      store_hit: 1,
      memory_granted: 1,
      memory_word: WORD_BITS,
    });
    const running = module.register('running_q');
    const counter = module.register('counter_q', programBits);
    const upload = module.register('upload_step_q', 2);
    const low = module.register('low_word_q', WORD_BITS);
    const at = (step: keyof typeof UPLOAD): rtl.Expr => equal(upload, UPLOAD[step]);

    const goesOn = module.define('goes_on', and(pins.executes, not(pins.ends)));
    const next = chosen(
      module,
      'counter_d',
      [
        [pins.starts, extend(pins.vector, programBits)],
        [and(goesOn, pins.jumps), slice(pins.target, 0, programBits)],
        [goesOn, add(counter, 1)],
      ],
      counter,
    );
    module.update(counter, next, { reset: 0 });
    hold(module, running, pins.starts, pins.ends);

    module.section('An upload reads two words, writes them to the control store, and fetches again.');
    const isFetched = module.define('is_fetched', and(running, at('readLow')));
    const reads = module.define('upload_reads', or(and(isFetched, not(pins.store_hit)), at('readHigh')));
    load(module, upload, [[or(and(reads, pins.memory_granted), at('write'), at('fetch')), add(upload, 1)]]);
    load(module, low, [[at('readHigh'), pins.memory_word]]);
    addOutputs(module, {
      running,
      is_ready: and(isFetched, pins.store_hit),
      upload_reads: reads,
      upload_address: concat(constant(0, addressBits - programBits - 1), counter, at('readHigh')),
      store_reads: or(pins.starts, goesOn, at('fetch')),
      store_writes: at('write'),
      store_address: next,
      store_upload: concat(pins.memory_word, low),
    });
  });
}
