import { leastBy, memory, range } from '../../compiler/index.js';
import type { CoreSearch } from './core-search.js';
import type { Result } from './results.js';
import { baselineChain, plainCaches } from './search/plain-cache.js';
import { CLEARLY_WORSE, finalistsOf, type Judge, judgeOf } from './search/shortlist.js';
import { simplified } from './search/simplify.js';
import { WholeTrace } from './whole-trace.js';

type Chain = memory.Component[];

const MOST_PLUGIN_COMPONENTS = 3;

/** The sample's winners must beat the baseline, the best plain cache and no components at all on the whole trace too. */
export function finishSearch(search: CoreSearch, budget: memory.Budget): Result {
  const { task, evaluator } = search;
  const { subsystem } = task;
  const whole = new WholeTrace(task);
  const wholeCostOf: Judge = (chain) => whole.costOf(chain);
  const onSample = judgeOf(evaluator, budget);
  const onWhole = judgeOf(evaluator, budget, wholeCostOf);

  const caches = plainCaches(evaluator, budget).map(({ chain }) => chain);
  const rivals = [[], baselineChain(subsystem), ...caches].filter((chain) => onWhole(chain) < Infinity);
  const finalists = finalistsOf(evaluator, budget, search.entrants);
  const found = leastBy([...finalists, ...rivals], onWhole);
  // A kernel's design goes on to the application's search, whose moves know only the built-in kinds.
  const winner = task.carrier
    ? found
    : leastBy([found, withPluginComponents(found, subsystem, onSample)], onWhole);
  const bound = CLEARLY_WORSE * onSample(winner);
  const chain = simplified(
    winner,
    subsystem,
    (own) => (onSample(own) > bound ? Infinity : onWhole(own)),
    false,
  );

  const lone = rivals.filter(({ length }) => length > 0);
  return {
    chain: leastBy([chain, ...rivals], wholeCostOf),
    plainCache: lone.length > 0 ? leastBy(lone, wholeCostOf) : undefined,
    whole,
  };
}

/** Plugins' code is not on the workers, so their components are tried here: greedily, before or in place of each component. */
function withPluginComponents(
  chain: Chain,
  subsystem: memory.Subsystem,
  judge: Judge,
  room = MOST_PLUGIN_COMPONENTS,
): Chain {
  const options = memory
    .pluginCandidates()
    .flatMap((candidate) =>
      range(chain.length + 1).flatMap((index) =>
        [0, 1].map((replaced) => structuredClone(chain).toSpliced(index, replaced, candidate)),
      ),
    );
  const legal = options.filter((own) => memory.faultsOf({ ...subsystem, components: own }).length === 0);
  const best = leastBy([chain, ...legal], judge);
  return best === chain || room === 1 ? best : withPluginComponents(best, subsystem, judge, room - 1);
}
