import { rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';

const { add, and, constant, equal, not, or } = rtl;

/** A cache or a scratchpad. */
export interface Store {
  name: string;
  isLoaded: boolean;
}

/** The outputs that pulse, one after another, for stores that are listed from the core's side on. */
function stepsOf(stores: Store[]): { setUp: string[]; flush: string[] } {
  const flushes = (some: Store[]): string[] => some.map(({ name }) => `flush_${name}`);
  const pads = stores.filter(({ isLoaded }) => isLoaded);
  // A scratchpad is loaded through whatever follows it, which leaves lines in the caches there.
  const passed = pads.length > 0 ? stores.slice(stores.indexOf(pads[0])) : [];
  return {
    setUp: [
      ...pads.map(({ name }) => `load_${name}`).reverse(),
      ...flushes(passed.filter(({ isLoaded }) => !isLoaded)),
    ],
    flush: flushes(stores),
  };
}

export function sequencerModule(stores: Store[]): rtl.Module {
  const module = new rtl.Module('sequencer', [
    'Sets the caches and scratchpads up after reset, and flushes them from the core outwards.',
    'Each step starts one of them, once nothing is busy. The core is served only while ready_o is high.',
  ]);
  const { setUp, flush } = stepsOf(stores);
  const steps = [...setUp, 'settles', 'serves', ...flush, 'flushed'];
  const step = module.register('step_q', rtl.bitsFor(steps.length));
  const isQuiet = not(module.input('busy_i'));
  const isAt = (name: string): rtl.Expr =>
    or(...steps.flatMap((own, index) => (own === name ? equal(step, index) : [])));
  const leaves = and(module.input('flush_i'), module.input('port_is_free_i'));
  const ready = module.output('ready_o');
  module.assign(ready, isAt('serves'));
  for (const name of new Set([...setUp, ...flush, 'flushed']))
    module.assign(module.output(`${name}_o`), and(isAt(name), isQuiet));
  const serving = constant(steps.indexOf('serves'), step.width);
  const next = choose(module, 'step_d', isAt('flushed'), serving, add(step, 1));
  module.update(step, next, { enable: choose(module, 'moves_on', ready, leaves, isQuiet), reset: 0 });
  return module;
}
