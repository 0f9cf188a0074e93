import { leastBy, memory, type PassContext, range } from '../../compiler/index.js';
import type { CoreSearch } from './core-search.js';
import { baselineOf, type Result } from './results.js';
import { removalsFrom } from './search/places.js';
import { plainCaches } from './search/plain-cache.js';
import { CLEARLY_WORSE, finalistsOf, type Judge, judgeOf } from './search/shortlist.js';
import { isLegal, simplified } from './search/simplify.js';
import { WholeTrace } from './whole-trace.js';

type Chain = memory.Component[];

const MOST_PLUGIN_COMPONENTS = 3;

/** The sample's winners must beat the baseline, the best plain cache and no components at all on the whole trace too. */
export async function finishSearch(
  search: CoreSearch,
  budget: memory.Budget,
  parallel: PassContext['parallel'],
): Promise<Result> {
  const { task, evaluator } = search;
  const { subsystem } = task;
  const whole = new WholeTrace(task);
  const wholeCostOf: Judge = (chain) => whole.costOf(chain);
  const onSample = judgeOf(evaluator, budget);
  const onWhole = judgeOf(evaluator, budget, wholeCostOf);

  const caches = plainCaches(evaluator, budget).map(({ chain }) => chain);
  const finalists = finalistsOf(evaluator, budget, search.entrants);
  const references = [baselineOf(task, whole), ...caches];
  await whole.prepare([...finalists, ...references, []], parallel);
  const rivals = [[], ...references].filter((chain) => onWhole(chain) < Infinity);
  const found = leastBy([...finalists, ...rivals], onWhole);
  // A kernel's design goes on to the application's search, whose moves know only the built-in kinds.
  const winner = task.carrier
    ? found
    : leastBy([found, withPluginComponents(found, subsystem, onSample)], onWhole);
  const bound = CLEARLY_WORSE * onSample(winner);
  const isClose = (own: Chain): boolean => onSample(own) <= bound;
  const simpler = removalsFrom(winner, subsystem.wordBytes).filter(
    (own) => isLegal(own, subsystem) && isClose(own),
  );
  await whole.prepare(simpler, parallel);
  const chain = simplified(winner, subsystem, (own) => (isClose(own) ? onWhole(own) : Infinity), false);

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
  const legal = options.filter((own) => isLegal(own, subsystem));
  const best = leastBy([chain, ...legal], judge);
  return best === chain || room === 1 ? best : withPluginComponents(best, subsystem, judge, room - 1);
}
