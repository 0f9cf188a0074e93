import { memory, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { addTimer, Counter, hold } from '../logic/registers.js';
import { bitsOf, joined } from '../logic/vectors.js';
import { inWords, isWithin } from './addresses.js';
import type { MemoryCircuit } from './circuit.js';
import { drive, type LinkShape, newStage, type Stage, wordByWord } from './link.js';
import { addRam, merged } from './parts.js';

const { add, and, any, constant, extend, gate, HIGH, not, or, slice } = rtl;

export function scratchpadStage(
  circuit: MemoryCircuit,
  pad: memory.Scratchpad,
  subsystem: memory.Subsystem,
  shape: LinkShape,
): Stage {
  const { wordBytes, runBytes } = shape;
  const comment = [
    `A scratchpad that serves ${pad.bytes} bytes from ${pad.base} on in ${pad.cycles} cycles, and passes the rest on.`,
    'A pulse on load_i reads the window in, and one on flush_i writes it out; busy_o is high until that is over.',
  ];
  const next = memory.keepsRuns(pad, wordBytes, runBytes) ? shape : wordByWord(shape);
  const stage = newStage(`scratchpad_${pad.bytes}`, comment, shape, next);
  const { module, from, to } = stage;
  const [ram] = memory.ramsOf(pad, wordBytes, subsystem);
  const stored = module.wire('stored', ram.width);
  const data = module.define('stored_data', slice(stored, 0, from.wdata.width));
  const marks = bitsOf(stored, data.width, ram.width - data.width);
  const sweep = addSweep(stage, pad, marks);

  module.section('Requests inside the window end here.');
  const isInside = module.define('is_inside', isWithin(from, BigInt(pad.base), BigInt(pad.bytes)));
  const served = addTimer(module, 'served', and(from.valid, isInside), pad.cycles);
  module.assign(from.done, or(served, and(to.done, not(sweep.busy))));
  module.select(from.rdata, [{ when: isInside, value: data }], to.rdata);
  const own = {
    valid: sweep.valid,
    address: sweep.address,
    write: not(sweep.loading),
    wdata: data,
    mask: marks ?? not(constant(0, wordBytes)),
    quiet: HIGH,
    partial: HIGH,
    left: undefined,
  };
  drive(module, to, { ...from, valid: and(from.valid, not(isInside)) }, { when: sweep.busy, request: own });

  module.section(
    'A write is merged into the word that was read for it, and marks its bytes where marks are kept.',
  );
  const old = choose(module, 'old_data', sweep.loading, to.rdata, data);
  const lanes = module.define('lanes', gate(from.mask, not(sweep.busy)));
  const index = bitsOf(to.address, 0, rtl.bitsFor(ram.depth));
  addRam(circuit, module, 'words', ram, {
    write: or(and(served, from.write), and(sweep.steps, marks ? HIGH : sweep.loading)),
    writeAt: [index],
    readAt: [index],
    written: joined(marks && or(gate(marks, not(sweep.busy)), lanes), merged(module, old, from.wdata, lanes)),
    read: stored,
  });
  return stage;
}

interface Sweep {
  busy: rtl.Signal;
  loading: rtl.Signal;
  valid: rtl.Expr;
  address: rtl.Signal;
  /** It is done with a word. */
  steps: rtl.Signal;
}

function addSweep({ module, to }: Stage, { base, bytes }: memory.Scratchpad, marks?: rtl.Expr): Sweep {
  module.section('Loading and flushing go through the window word by word.');
  const loading = module.register('loading_q');
  const flushing = module.register('flushing_q');
  const isFetched = module.register('is_fetched_q');
  const cursor = new Counter(module, 'cursor', bytes / to.shape.wordBytes);
  const isWanted = marks ? any(marks) : HIGH;
  const busy = module.define('busy', or(loading, flushing));
  const steps = module.define('steps', or(and(busy, to.done), and(isFetched, not(isWanted))));
  const ends = module.define('sweep_ends', and(steps, cursor.isLast));
  cursor.stepOn(steps);
  hold(module, loading, module.input('load_i'), ends);
  hold(module, flushing, module.input('flush_i'), ends);
  module.update(isFetched, and(flushing, not(steps)), { reset: 0 });
  module.assign(module.output('busy_o'), busy);
  const { width } = to.address;
  const first = inWords(BigInt(base), to.shape, width);
  const advance = BigInt(base) % BigInt(bytes) === 0n ? or : add;
  const address = module.define(
    'sweep_address',
    cursor.value ? advance(first, extend(cursor.value, width)) : first,
  );
  return { busy, loading, valid: or(loading, and(isFetched, isWanted)), address, steps };
}
