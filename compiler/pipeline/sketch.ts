import { Random } from '../search/random.js';
import { onBehalfOf } from './blame.js';
import { measurerOf } from './measure.js';
import { namedBy } from './named.js';
import type { PassContext, TopologyChoice } from './plugin.js';
import type { Run } from './run.js';

/** Takes `outer.design` through the named passes, and leaves no trace outside that design. */
export async function sketch(
  { registry, optionsOf }: Run,
  outer: PassContext,
  { method: methodName, ...written }: TopologyChoice,
  names: readonly string[],
): Promise<void> {
  const { design } = outer;
  const method = namedBy('a sketch', 'topology method', methodName, registry.topologies);
  for (const name of names) {
    const isTopology = name === 'topology';
    const pass = isTopology
      ? registry.topologyPass(method)
      : namedBy('a sketch', 'pass', name, registry.passes);
    const options = isTopology ? method.options?.({}).parse(written) : optionsOf(pass);
    const context: PassContext = {
      ...outer,
      effort: 'fast',
      files: new Map(),
      random: new Random(design.build.seed, name),
      warn: () => undefined,
      measure: measurerOf(design),
    };
    await onBehalfOf(registry.ownerOf(pass), `in pass ${name}`, () => pass.run(context, options));
    design.facts = [...new Set([...design.facts, ...(pass.provides ?? [])])];
  }
}
