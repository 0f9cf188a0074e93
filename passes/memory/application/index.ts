import { failIfAny, lookUp, type memory, type PassContext, sumOf } from '../../../compiler/index.js';
import { addResources, budgetLess, overruns } from '../allocate.js';
import type { CoreSearch } from '../core-search.js';
import type { Result } from '../results.js';
import type { MemoryTask } from '../task.js';
import { safeDepthsOf } from './deadlock.js';
import { guideOf } from './guides.js';
import { Judge } from './judge.js';
import { type Choice, fifosOf, type Network } from './network.js';
import { networkOf } from './prepare.js';
import { cyclesOf, referencesOf, withPins } from './references.js';
import { atLeastNothing, fifoResourcesOf, NO_RESOURCES, Room, sumOfResources } from './room.js';
import { ApplicationSearch, EFFORTS } from './search.js';

type Results = Map<MemoryTask, Result>;

interface Found {
  choice: Choice;
  references: ReturnType<typeof referencesOf>;
  searchedBy: memory.Application['searchedBy'];
}

/** The spec's streaming application: kernels that are joined by FIFOs. */
export class Streaming {
  private readonly context: PassContext;
  private readonly network: Network;
  /** By the FIFOs that are pinned to RAM, at their least depths. */
  private readonly reserved: memory.Resources;
  /** With the latency that it was timed with. */
  private found?: Found & { networkCycles: number };

  /** Nothing, if the spec has no FIFOs. */
  static of(context: PassContext, tasks: MemoryTask[]): Streaming | undefined {
    const network = networkOf(context.spec, tasks);
    return network && new Streaming(context, network);
  }

  private constructor(context: PassContext, network: Network) {
    this.context = context;
    this.network = network;
    const inRam = network.channels.filter(({ written }) => written.place === 'ram');
    this.reserved = sumOfResources(
      inRam.map((channel) => fifoResourcesOf(network, channel, { depth: channel.safeDepth, place: 'ram' })),
    );
  }

  /** What the FIFOs that are pinned to RAM leave of a budget. They must fit one that the spec gives. */
  reserveFrom(budget: memory.Budget): memory.Budget {
    const left = budgetLess(budget, [this.reserved]);
    if (this.context.spec.memory.budget)
      failIfAny('unmet', overruns(left, 'the FIFOs that are pinned to RAM', ['memory', 'budget']));
    return atLeastNothing(left);
  }

  /** Replaces the kernels' results, each found for one kernel by itself, by those that make all of them end soonest. */
  search(
    results: Results,
    searches: CoreSearch[],
    budget: memory.Budget,
    { steps, kinds }: { steps?: number; kinds: memory.BuiltInKind[] },
  ): memory.Application {
    const { context, network } = this;
    const room = this.roomIn(budget, results);
    const judge = new Judge(network);
    const guides = network.kernels.map(({ task }, index) => {
      const own = searches.find((search) => search.task === task);
      return own && guideOf(own, room.mostFor(index));
    });
    const references = referencesOf(network, room, neededDepthsOf(network));
    const rivals = Object.values(references).map((choice) => withPins(network, choice));
    const alone = { ...rivals[0], chains: network.kernels.map(({ task }) => lookUp(results, task).chain) };
    const isPinned = guides.every((guide) => !guide) && network.channels.every((own) => own.isPinned);
    const search = new ApplicationSearch({ network, room, judge, guides }, context.random, kinds);
    const allowance = steps === undefined ? EFFORTS[context.effort] : { steps, work: Infinity };
    const choice = isPinned ? rivals[0] : search.run(rivals, [alone], allowance);
    this.record(results, choice, judge);
    return this.applicationOf({ choice, references, searchedBy: isPinned ? 'pinned' : search.method }, judge);
  }

  /** Takes over the outcome of an earlier search, whose chains are in `results`. */
  adopt({ fifos, searchedBy }: memory.Application, results: Results, budget: memory.Budget): void {
    const { network } = this;
    const choice = {
      chains: network.kernels.map(({ task }) => lookUp(results, task).chain),
      sizes: fifos.map(({ depth, place }) => ({ depth, place })),
    };
    const references = referencesOf(network, this.roomIn(budget, results), neededDepthsOf(network));
    this.found = {
      choice,
      references,
      searchedBy,
      networkCycles: network.kernels[0].task.subsystem.networkCycles,
    };
    this.record(results, choice, new Judge(network));
  }

  /** The application again, if the network's latency has changed since the search. */
  rescored(): memory.Application | undefined {
    const { found, network } = this;
    if (!found || found.networkCycles === network.kernels[0].task.subsystem.networkCycles) return undefined;
    return this.applicationOf(found, new Judge(network));
  }

  /** The kernels and FIFOs have what the other cores leave. */
  private roomIn(budget: memory.Budget, results: Results): Room {
    const sharesAll = this.context.spec.memory.budget !== undefined;
    const others = [...results]
      .filter(([{ carrier, written }]) => !carrier && !written.design && (sharesAll || !written.budget))
      .map(([{ subsystem }, { chain, whole }]) => whole.prices.resourcesOf(chain, subsystem.wordBytes));
    const left = atLeastNothing(budgetLess(budget, others));
    return new Room(
      this.network,
      budgetLess(left, [addResources(NO_RESOURCES, this.reserved, -1)]),
      sharesAll,
    );
  }

  private record(results: Results, choice: Choice, judge: Judge): void {
    const { network } = this;
    const { played, cycles } = judge.verdictOn(choice, 'full simulation');
    for (const [index, { task }] of network.kernels.entries()) {
      const fifosUm2 = sumOf(network.channels.entries(), ([number, channel]) =>
        channel.written.to === task.core
          ? fifoResourcesOf(network, channel, choice.sizes[number]).areaUm2
          : 0,
      );
      const meter = index === 0 ? { ...played.meter, joules: played.meter.joules, now: cycles } : undefined;
      results.set(task, { ...lookUp(results, task), chain: choice.chains[index], fifosUm2, meter });
    }
  }

  private applicationOf({ choice, references, searchedBy }: Found, judge: Judge): memory.Application {
    const { network } = this;
    const { played, cycles } = judge.verdictOn(choice, 'full simulation');
    const fifos = fifosOf(network.channels, choice.sizes).map((fifo, index) => {
      const channel = network.channels[index];
      const { brams, areaUm2 } = fifoResourcesOf(network, channel, fifo);
      return {
        ...fifo,
        words: channel.words,
        blockedCycles: played.fifos[index].blockedCycles,
        areaUm2: Math.round(areaUm2),
        ...(network.kernels[0].task.technology.isOneCycle && { brams }),
      };
    });
    return {
      kernels: network.kernels.map(({ task }) => task.core),
      fifos,
      cycles,
      references: cyclesOf(references, judge),
      searchedBy,
      modelCycles: judge.verdictOn(choice, 'queue model').cycles,
    };
  }
}

/** The depths that the application would need if the spec pinned none. */
function neededDepthsOf({ kernels, channels }: Network): number[] {
  const unpinned = channels.map((channel) => ({
    ...channel,
    written: { ...channel.written, depth: undefined, place: undefined },
  }));
  return safeDepthsOf({ kernels, channels: unpinned });
}
