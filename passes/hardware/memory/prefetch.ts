import { type memory, rtl } from '../../../compiler/index.js';
import { hold } from '../logic/registers.js';
import { movedBy } from './addresses.js';
import { answer, drive, endsRun, type LinkShape, newStage, type Stage } from './link.js';

const { and, HIGH, LOW, not } = rtl;

export function prefetchStage({ stride }: memory.Prefetch, shape: LinkShape): Stage {
  const comment = `After each run of reads, reads the word ${stride} bytes beyond its last. Meanwhile requests wait.`;
  const stage = newStage('prefetcher', [comment], shape, shape);
  const { module, from, to } = stage;
  const fetching = module.register('fetching_q');
  const address = module.register('address_q', from.address.width);
  module.assign(module.output('busy_o'), fetching);
  hold(module, fetching, module.define('starts', and(from.done, not(from.write), endsRun(from))), to.done);
  module.update(address, movedBy(from, stride), { enable: not(fetching) });
  drive(module, to, from, {
    when: fetching,
    request: { valid: HIGH, address, write: LOW, quiet: HIGH, left: undefined },
  });
  answer(module, from, and(to.done, not(fetching)), to.rdata);
  return stage;
}
