import { range, rtl } from '../../../compiler/index.js';
import { Counter } from '../logic/registers.js';
import { joined, vectorBy } from '../logic/vectors.js';
import { answer, drive, type LinkShape, newStage, type Stage } from './link.js';

const { and, equal, gate, not, slice } = rtl;

/** Between two different word sizes. */
export function adapterStage(shape: LinkShape, wordBytes: number): Stage {
  const name = `adapter_${shape.wordBytes}_to_${wordBytes}`;
  if (wordBytes < shape.wordBytes) {
    const comment = `Turns each word of ${shape.wordBytes} bytes into a run of words of ${wordBytes}.`;
    return narrow(newStage(name, [comment], shape, { ...shape, wordBytes }));
  }
  const comment = `Turns each word of ${shape.wordBytes} bytes into an access to part of a word of ${wordBytes}.`;
  return widen(newStage(name, [comment], shape, { ...shape, wordBytes, runBytes: wordBytes }));
}

function partOf(module: rtl.Module, name: string, whole: rtl.Signal, index: rtl.Signal): rtl.Signal {
  const count = 2 ** index.width;
  const part = module.wire(name, whole.width / count);
  const parts = range(count).map((place) => slice(whole, place * part.width, part.width));
  module.pick(part, index, parts);
  return part;
}

function narrow(stage: Stage): Stage {
  const { module, from, to } = stage;
  const counter = new Counter(module, 'part', from.mask.width / to.mask.width);
  const part = module.define('part', joined(counter.value));
  counter.stepOn(to.done);
  drive(module, to, {
    ...from,
    address: joined(from.address, part),
    wdata: partOf(module, 'wdata', from.wdata, part),
    mask: partOf(module, 'mask', from.mask, part),
    left: joined(from.left, not(part)),
  });

  module.section('The parts that have been read shift down, and the last goes straight through.');
  const earlier = module.register('earlier_q', from.rdata.width - to.rdata.width);
  const word = module.define('word', joined(to.rdata, earlier));
  module.update(earlier, slice(word, to.rdata.width, earlier.width), { enable: to.done });
  answer(module, from, and(to.done, counter.isLast), word);
  return stage;
}

function widen(stage: Stage): Stage {
  const { module, from, to } = stage;
  const count = to.mask.width / from.mask.width;
  const part = module.define('part', slice(from.address, 0, rtl.bitsFor(count)));
  drive(module, to, {
    ...from,
    address: slice(from.address, part.width, to.address.width),
    wdata: vectorBy(count, () => from.wdata),
    mask: vectorBy(count, (index) => gate(from.mask, equal(part, index))),
    partial: rtl.HIGH,
  });
  answer(module, from, to.done, partOf(module, 'rdata', to.rdata, part));
  return stage;
}
