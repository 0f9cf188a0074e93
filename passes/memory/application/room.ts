import { memory, sumOf } from '../../../compiler/index.js';
import { addResources, bothBudgets, budgetLess, budgetOf } from '../allocate.js';
import { meritOf } from '../search/bachelor.js';
import { type Chain, type Channel, type Choice, type Network, type Size, withChain } from './network.js';

export const NO_RESOURCES: memory.Resources = { brams: 0, areaUm2: 0 };
/** Sums of areas differ by so much with their order. */
const ROUNDING_UM2 = 1e-6;
/** Of the cycles, for each doubling of a FIFO or a subsystem. It only breaks ties within a RAM block. */
const TOLL_FOR_SIZE = 1e-12;

/** A FIFO's store, which is priced as a scratchpad of its size. */
function storeOf({ written }: Channel, { depth }: Size): memory.Scratchpad {
  return { kind: 'scratchpad', bytes: depth * written.word, base: '0x0', cycles: 0 };
}

export function fifoResourcesOf({ kernels }: Network, channel: Channel, size: Size): memory.Resources {
  if (size.place !== 'ram') return NO_RESOURCES;
  const { technology, subsystem } = kernels[0].task;
  const prices = new memory.MemoryPrices(technology, { ...subsystem, tracksWrites: false });
  return prices.resourcesOf([storeOf(channel, size)], channel.written.word);
}

export function sumOfResources(all: memory.Resources[]): memory.Resources {
  return all.reduce((sum, own) => addResources(sum, own), NO_RESOURCES);
}

export function atLeastNothing({ brams, areaUm2 }: memory.Budget): memory.Budget {
  return { brams: brams && Math.max(0, brams), areaUm2: areaUm2 && Math.max(0, areaUm2) };
}

/** What designs take of the application's budget, and of each kernel's own. Pinned chains are paid for already. */
export class Room {
  readonly budget: memory.Budget;
  private readonly network: Network;
  private readonly sharesAll: boolean;
  private readonly prices: memory.MemoryPrices[];
  private readonly priced: WeakMap<Chain, memory.Resources>[];

  /** Kernels with budgets of their own draw on `budget` too if `sharesAll`. */
  constructor(network: Network, { brams, areaUm2 }: memory.Budget, sharesAll: boolean) {
    this.network = network;
    this.budget = { brams, areaUm2: areaUm2 && areaUm2 + ROUNDING_UM2 };
    this.sharesAll = sharesAll;
    this.prices = network.kernels.map(({ task }) => new memory.MemoryPrices(task.technology, task.subsystem));
    this.priced = network.kernels.map(() => new WeakMap());
  }

  isPinned(index: number): boolean {
    return this.network.kernels[index].task.written.design !== undefined;
  }

  /** Sets a chain's cycles. */
  timed(index: number, chain: Chain): Chain {
    this.prices[index].time(chain, this.network.kernels[index].task.subsystem.wordBytes);
    return chain;
  }

  ofChain(index: number, chain: Chain): memory.Resources {
    const { wordBytes } = this.network.kernels[index].task.subsystem;
    const resources = this.priced[index].get(chain) ?? this.prices[index].resourcesOf(chain, wordBytes);
    this.priced[index].set(chain, resources);
    return resources;
  }

  /** The part of that which the shared budget pays. */
  chargeFor(index: number, chain: Chain): memory.Resources {
    return this.isShared(index) ? this.ofChain(index, chain) : NO_RESOURCES;
  }

  ofFifo(index: number, size: Size): memory.Resources {
    return fifoResourcesOf(this.network, this.network.channels[index], size);
  }

  takenBy({ chains, sizes }: Choice): memory.Resources {
    return sumOfResources([
      ...chains.map((chain, index) => this.chargeFor(index, chain)),
      ...sizes.map((size, index) => this.ofFifo(index, size)),
    ]);
  }

  fits(choice: Choice): boolean {
    const isWithinOwn = (chain: Chain, index: number): boolean =>
      this.isPinned(index) || memory.shareOf(this.ofChain(index, chain), this.mostFor(index)) <= 1;
    return choice.chains.every(isWithinOwn) && memory.shareOf(this.takenBy(choice), this.budget) <= 1;
  }

  /** What a kernel may have, beside the rest of a design or else by itself. */
  mostFor(index: number, beside?: Choice): memory.Budget {
    const taken = beside ? [this.takenBy(withChain(beside, index, []))] : [];
    const shared = this.isShared(index) ? atLeastNothing(budgetLess(this.budget, taken)) : {};
    return bothBudgets(shared, budgetOf(this.network.kernels[index].task.written.budget));
  }

  /** The cycles, with the tolls by which a lone core's designs are ranked. Any FIFO but a register is one more component. */
  meritOf(choice: Choice, cycles: number): number {
    const { chains, sizes } = choice;
    const stores = sizes.flatMap((size, index) =>
      size.place === 'register' ? [] : storeOf(this.network.channels[index], size),
    );
    const doublings =
      sumOf(sizes, ({ depth }) => Math.log2(depth)) +
      sumOf(chains.entries(), ([index, chain]) => Math.log2(1 + this.ofChain(index, chain).areaUm2));
    const cost = cycles * (1 + TOLL_FOR_SIZE * doublings);
    return meritOf(
      { cost, chain: [...chains.flat(), ...stores], resources: this.takenBy(choice) },
      this.budget,
    );
  }

  private isShared(index: number): boolean {
    return !this.isPinned(index) && (this.sharesAll || !this.network.kernels[index].task.written.budget);
  }
}
