import { maxOf, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { lowestOf, vectorBy } from '../logic/vectors.js';
import { answer, drive, endsRun, LINK_COMMENT, type LinkShape, linkPorts } from './link.js';

const { and, any, bit, gate, not } = rtl;

export function widestOf(shapes: LinkShape[]): LinkShape {
  return {
    wordBytes: shapes[0].wordBytes,
    addressBits: maxOf(shapes, ({ addressBits }) => addressBits),
    runBytes: maxOf(shapes, ({ runBytes }) => runBytes),
  };
}

/** Its requesters are `in0`, `in1` and so on, in falling priority. */
export function arbiterModule(shapes: LinkShape[]): rtl.Module {
  const module = new rtl.Module('arbiter', [
    'Gives main memory to one run at a time. When it is free, the lowest requester that waits gets it at once.',
    LINK_COMMENT,
  ]);
  const links = shapes.map((shape, index) => linkPorts(module, `in${index}`, 'takes', shape));
  const to = linkPorts(module, 'out', 'makes', widestOf(shapes));
  const waiting = module.define(
    'waiting',
    vectorBy(links.length, (index) => links[index].valid),
  );
  const owner = module.register('owner_q', links.length);
  const granted = choose(module, 'granted', any(owner), owner, lowestOf(waiting));
  module.update(owner, gate(granted, not(module.define('run_ends', and(to.done, endsRun(to))))), {
    reset: 0,
  });
  const earlier = links.slice(0, -1).map((request, index) => ({ when: bit(granted, index), request }));
  drive(module, to, links[links.length - 1], ...earlier);
  for (const [index, link] of links.entries())
    answer(module, link, and(to.done, bit(granted, index)), to.rdata);
  return module;
}
