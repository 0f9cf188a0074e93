import { Random } from '../search/random.js';
import { range } from '../support/collections.js';
import { type Layout, RESPONSE } from './layout.js';
import { Scenario, type Script } from './script.js';

const ROUNDS = 4;
const ACCESSES_IN_A_ROUND = 24;
const LONGEST_BURST = 12;
/** The traffic keeps to so many bytes at either end of a page, so that reads find what was written. */
const BUSY_BYTES = 32;
const MOST_REMAPPED_PAGES = 12;
const INCREMENTS = 6;
const [BLOCKS, BLOCK_WORDS] = [3, 4];

/** What `verify` runs, one after the other. Only the stock commands are used. */
export function usualScenarios(layout: Layout, seed: number): Scenario[] {
  const random = new Random(seed, 'shared memory');
  const [synchronised, remapped] = ['synchronised', 'remapped'].map((name) => new Scenario(name, layout));
  lockedCounter(synchronised, INCREMENTS);
  producerAndConsumer(synchronised, BLOCKS, BLOCK_WORDS);
  randomTraffic(synchronised, random);
  remapped.stalls = true;
  remap(remapped, random);
  randomTraffic(remapped, random);
  return [synchronised, remapped];
}

/** All cores increment one counter under one lock, which has another home. Then all read it. */
export function lockedCounter(scenario: Scenario, increments: number): void {
  const { layout, cores } = scenario;
  const last = layout.memory.sharedBytes - 4;
  const [lock, counter] = [layout.sharedAddress(0) + last, layout.sharedAddress(layout.nodes - 1) + last - 4];
  for (const core of cores) {
    for (const _ of range(increments)) {
      core.lock(lock);
      core.increment(counter);
      core.release(lock);
    }
  }
  scenario.settle();
  for (const core of cores) core.read(counter, { label: 'total' });
  scenario.meet();
}

/** The last core writes blocks into the memory of the first, which takes each into its private part to read it. */
export function producerAndConsumer(scenario: Scenario, blocks: number, words: number): void {
  const { layout, cores } = scenario;
  const [consumer, producer] = [cores[0], cores[cores.length - 1]];
  const [base, shared] = [4 * layout.firstBase, layout.sharedAddress(0)];
  const flag = shared + 4 * blocks * words;
  for (const block of range(blocks)) {
    const offsets = range(words).map((word) => 4 * (block * words + word));
    for (const offset of offsets)
      producer.write(shared + offset, 1000 + offset, { label: `produce ${block}` });
    producer.release(flag, block + 1);
    consumer.awaitAtLeast(flag, block + 1);
    consumer.setBoundary(base + 4 * (block + 1) * words, { label: `take ${block}` });
    for (const offset of offsets) consumer.read(base + offset, { label: `consume ${block}` });
  }
  scenario.settle();
}

/** Gives each node another base, a boundary on either side of it, and a table of its own with negative offsets. */
function remap(scenario: Scenario, random: Random): void {
  const { layout, cores } = scenario;
  const { bytes, pageBytes } = layout.memory;
  const lowest = 4 * layout.dataStart;
  const below = (limit: number): number => lowest + 4 * random.below((limit - lowest) / 4 + 1);
  const bases = cores.map(() => bytes - 4 * random.below((bytes - lowest) / 8));
  for (const core of cores) core.setBase(bases[core.node]);
  for (const core of cores) {
    core.setBoundary(below(Math.min(bytes, bases[core.node] + BUSY_BYTES)));
    core.setBoundary(bytes + 4);
    core.checkRegisters();
    const pages = random.shuffled(range(layout.pages)).slice(0, MOST_REMAPPED_PAGES);
    for (const [index, page] of pages.entries()) {
      const home = random.below(layout.nodes);
      const address = pageBytes * Math.floor(below(bytes - 4) / pageBytes);
      core.map(page, index === 0 ? undefined : { home, offset: address - bases[home] });
    }
  }
  scenario.meet();
}

/** In a round, cores share only words that none of them writes, so the reference memory knows every answer. */
function randomTraffic(scenario: Scenario, random: Random): void {
  const used: number[] = [];
  for (const _ of range(ROUNDS)) {
    const uses: Uses = new Map();
    for (const core of range(ACCESSES_IN_A_ROUND).flatMap(() => scenario.cores)) {
      const address =
        used.length > 0 && random.below(3) > 0 ? random.pick(used) : freshAddress(scenario, random);
      const len = random.below(2) * random.below(LONGEST_BURST);
      const isWrite = random.below(2) === 0;
      // AXI forbids a burst across 4 KiB.
      const beats = Math.min(1 + len, (4096 - (address % 4096)) / 4);
      const words = scenario.reference.wordsAt(core.node, address, beats);
      if (!words || !claim(uses, words, core.node, isWrite)) continue;
      const strobes = random.below(3) > 0 ? 15 : random.below(16);
      if (isWrite)
        core.write(address, random.below(2 ** 30) * 4 + random.below(4), { len: beats - 1, strobes });
      else core.read(address, { len: beats - 1 });
      if (isWrite) used.push(address);
    }
    scenario.cores.forEach(misuse);
    scenario.settle();
  }
}

/** By word: who has used it in this round, or -1 if several have, and whether it was written. */
type Uses = Map<string, { node: number; isWritten: boolean }>;

function claim(uses: Uses, words: string[], node: number, isWrite: boolean): boolean {
  const others = words.flatMap((word) => uses.get(word) ?? []).filter((use) => use.node !== node);
  if (others.some(({ isWritten }) => isWritten || isWrite)) return false;
  for (const word of words) {
    const use = uses.get(word) ?? { node, isWritten: false };
    uses.set(word, { node: use.node === node ? node : -1, isWritten: use.isWritten || isWrite });
  }
  return true;
}

/** Near the edge of a page, some of them beyond the table, or else near the first word of data. */
function freshAddress({ layout }: Scenario, random: Random): number {
  const edge =
    random.below(8) === 0 ? 4 * layout.dataStart : layout.memory.pageBytes * (1 + random.below(layout.pages));
  return edge - BUSY_BYTES + 4 * random.below(BUSY_BYTES / 2);
}

/** Bursts that the port does not serve: a fixed one, and one of bytes. */
function misuse(core: Script): void {
  const response = RESPONSE.refused;
  core.access('read', 0, 0, { len: 3, burst: 0, response, checks: 1, data: 0 });
  core.access('write', 0, 2 ** 20, { len: 1, size: 0, strobes: 1, response });
}
