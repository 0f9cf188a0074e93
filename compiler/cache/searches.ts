import { serialize } from 'node:v8';
import type { PassContext } from '../pipeline/plugin.js';
import type { Task } from '../search/workers.js';
import { CODE_ROOT, type Store } from './store.js';

/** Less work than this is done sooner than it is looked up. */
const LEAST_CACHED_STEPS = 1e6;

/** A task is a pure function, so an edit that leaves an input alone need not run that one again. A plugin's code is in no key. */
export function withCachedSearches(parallel: PassContext['parallel'], store: Store): PassContext['parallel'] {
  return async <Input, Output>(task: Task<Input, Output>, inputs: Input[], steps: number) => {
    const builtIns = new URL('passes/', CODE_ROOT).href;
    if (!task.module.startsWith(builtIns) || task.sharesMemory || steps * inputs.length < LEAST_CACHED_STEPS)
      return parallel(task, inputs, steps);
    // The copy drops what the engine has learnt of the objects' shapes, which would show in the bytes.
    const places = inputs.map((input) =>
      store.placeOf(serialize([task.module.slice(builtIns.length), task.run.name, structuredClone(input)])),
    );
    const outputs = places.map((place) => store.read<Output>(place));
    const missing = [...outputs.keys()].filter((index) => outputs[index] === undefined);
    const rest = missing.map((index) => inputs[index]);
    for (const [at, output] of (await parallel(task, rest, steps)).entries()) {
      outputs[missing[at]] = output;
      store.write(places[missing[at]], output);
    }
    return outputs as Output[];
  };
}
