import type { BusPort } from '../../design/port-types.js';
import type { Flow } from '../../design/types.js';
import { entryOf, lookUp, maxOf, range } from '../../support/collections.js';
import {
  type Attributes,
  alignDown,
  type Burst,
  extentOf,
  mayBePacked,
  type Span,
  spanOf,
  spanOfBeat,
  widened,
} from './bursts.js';
import {
  bytesOf,
  isAxi4,
  type Layout,
  type Sender,
  type Station,
  type Subordinate,
  sizeOf,
  wordBytesOf,
} from './layout.js';
import { NONE, PAGE_BYTES, RESPONSES, type Row, type ScenarioTables, STROBES } from './tables.js';

const MOST_EXCLUSIVE_BEATS = 16;

/** What a manager issues. Times are cycles of its own clock. */
export interface Transaction extends Burst, Attributes {
  manager: Station<BusPort>;
  isWrite: boolean;
  id: number;
  isExclusive?: boolean;
  /** An exclusive write that the subordinate's monitor must refuse. */
  isRefused?: boolean;
  strobes?: number;
  lead?: number;
  errand?: number;
  release?: number;
  due?: number;
  /** It is not issued until these have finished. */
  after?: Transaction[];
}

export interface Packet {
  sender: Sender;
  /** Absent if `tdest` names no flow, so that the network must drop the packet. */
  flow?: Flow;
  tdest: number;
  beats: number;
  bytes: number;
  hasHoles?: boolean;
  release?: number;
  /** In cycles of the network's clock. */
  due?: number;
}

export interface ErrorWindow {
  subordinate: Subordinate;
  /** Whole words of the subordinate, within a page. */
  span: Span;
  resp: number;
}

export interface Gauge {
  name: string;
  from: Transaction;
  to: Transaction;
  /** In cycles of the manager's clock. */
  idealCycles: number;
  leastShare: number;
}

type TrafficTables = Omit<ScenarioTables, 'scenario' | 'clock' | 'conduct' | 'change' | 'alarm'>;

/** Whether an exclusive access reaches the subordinate as such. */
export function arrivesLocked(burst: Burst, subordinate: Subordinate): boolean {
  const beats = extentOf(burst) >> Math.min(burst.size, sizeOf(subordinate));
  return subordinate.port.isExclusive === true && beats <= MOST_EXCLUSIVE_BEATS;
}

function hex(address: bigint): string {
  return address.toString(16).toUpperCase().padStart(16, '0');
}

/**
 * The traffic of one scenario, and what must come of it. Unless it is loose, a transaction waits for all earlier ones that
 * touch the same words. So each access at a subordinate has one possible cause, and each read one right answer.
 */
export class Script {
  readonly transactions: Transaction[] = [];
  readonly packets: Packet[] = [];
  readonly windows: ErrorWindow[] = [];
  readonly gauges: Gauge[] = [];
  readonly isLoose: boolean;
  private readonly layout: Layout;
  private readonly pages: Row<'page'>[] = [];
  private readonly pageNumbers = new Map<string, number>();
  /** By a word's place, the last transaction to touch it. */
  private readonly owners = new Map<number, Transaction>();

  constructor(layout: Layout, isLoose = false) {
    this.layout = layout;
    this.isLoose = isLoose;
  }

  /** The subordinate that must serve it; with none, the answer is DECERR. */
  subordinateOf(transaction: Transaction): Subordinate | undefined {
    const [first, last] = spanOf(transaction);
    return this.layout.paths.find(
      ({ manager, isWrite, subordinate }) =>
        manager === transaction.manager &&
        isWrite === transaction.isWrite &&
        first >= subordinate.base &&
        last <= subordinate.last,
    )?.subordinate;
  }

  add(given: Transaction): Transaction {
    const transaction = { ...given };
    const after = new Set(given.after);
    for (const place of this.isLoose ? [] : this.wordsOf(transaction)) {
      const owner = this.owners.get(place);
      if (owner && owner !== transaction) after.add(owner);
      this.owners.set(place, transaction);
    }
    transaction.after = [...after];
    this.transactions.push(transaction);
    return transaction;
  }

  /** Each station's range of rows, in the table of its kind. */
  rangeOf({ index }: Station): Pick<Row<'conduct'>, 'first' | 'first_write' | 'beyond'> {
    const isSender = this.layout.senders.some((sender) => sender.index === index);
    const keys = isSender
      ? this.packets.map(({ sender }) => 2 * sender.index)
      : this.transactions.map(queueOf);
    const countBelow = (bound: number): number => keys.filter((key) => key < bound).length;
    return {
      first: countBelow(2 * index),
      first_write: countBelow(2 * index + 1),
      beyond: countBelow(2 * index + 2),
    };
  }

  /** `cycleOf` gives a station's cycle in cycles of the network's clock. */
  tables(cycleOf: (station: Station) => number): TrafficTables {
    const sorted = this.transactions.toSorted((a, b) => queueOf(a) - queueOf(b));
    const numbers = new Map(sorted.map((transaction, index) => [transaction, index]));
    const followers = this.followersIn(sorted);
    const prerequisite: Row<'prerequisite'>[] = [];
    const outcome: Row<'outcome'>[] = [];
    const transaction = sorted.map((own, index): Row<'transaction'> => {
      const waits = (own.after ?? []).map((other) => ({ transaction: lookUp(numbers, other) }));
      const outcomes = this.outcomesOf(own);
      return {
        ...this.rowOf(own),
        follower: followers[index],
        first_wait: prerequisite.push(...waits) - waits.length,
        waits: waits.length,
        first_outcome: outcome.push(...outcomes) - outcomes.length,
        outcomes: outcomes.length,
      };
    });
    const window = this.windows.map(({ subordinate, span: [first, last], resp }) => ({
      low: this.placeOf(subordinate, first),
      bytes: Number(last - first) + 1,
      resp,
    }));
    const gauge = this.gauges.map(({ name, from, to, idealCycles, leastShare }) => ({
      from_end_of: lookUp(numbers, from),
      to_end_of: lookUp(numbers, to),
      ideal: Math.round(1000 * idealCycles),
      least: Math.round(1000 * leastShare),
      text: name,
    }));
    return {
      page: this.pages,
      window,
      transaction,
      prerequisite,
      outcome,
      gauge,
      ...this.packetTables(cycleOf),
    };
  }

  private packetTables(cycleOf: (station: Station) => number): Pick<TrafficTables, 'packet' | 'deadline'> {
    const { design, streams } = this.layout;
    const sorted = this.packets.toSorted((a, b) => a.sender.index - b.sender.index);
    const packet = sorted.map(({ flow, tdest, beats, bytes, hasHoles = false, release = 0 }) => ({
      flow: flow ? design.flows.indexOf(flow) : NONE,
      tdest,
      beats,
      bytes,
      has_holes: hasHoles,
      released: release,
    }));
    const deadline = streams.flatMap(({ flow, receiver }, stream) =>
      sorted.flatMap(({ flow: own, due }, index) =>
        own === flow && due !== undefined
          ? { stream, packet: index, due: Math.ceil(due / cycleOf(receiver)) }
          : [],
      ),
    );
    return { packet, deadline };
  }

  /** A byte's number in the reference memory, which holds the pages that are used, as their subordinates see them. */
  private placeOf({ index, port }: Subordinate, address: bigint): number {
    const seen = BigInt.asUintN(port.addressBits, address);
    const base = alignDown(seen, PAGE_BYTES);
    const page = entryOf(
      this.pageNumbers,
      `${index} ${base}`,
      () => this.pages.push({ subordinate: index, text: hex(base) }) - 1,
    );
    return page * PAGE_BYTES + Number(seen - base);
  }

  private wordsOf(transaction: Transaction): number[] {
    const subordinate = this.subordinateOf(transaction);
    if (!subordinate) return [];
    const bytes = bytesOf(subordinate);
    const [first, last] = widened(reachOf(transaction, spanOf(transaction)), bytes);
    return range(Number(last + 1n - first) / bytes).map((word) =>
      this.placeOf(subordinate, first + BigInt(word * bytes)),
    );
  }

  private followersIn(sorted: Transaction[]): number[] {
    const followers = sorted.map(() => NONE);
    const latest = new Map<string, number>();
    for (const [index, transaction] of sorted.entries()) {
      const key = `${queueOf(transaction)} ${transaction.id} ${this.subordinateOf(transaction)?.index}`;
      const before = latest.get(key);
      if (before !== undefined) followers[before] = index;
      latest.set(key, index);
    }
    return followers;
  }

  private rowOf(
    transaction: Transaction,
  ): Omit<Row<'transaction'>, 'follower' | 'first_wait' | 'waits' | 'first_outcome' | 'outcomes'> {
    const { manager, address, beats, size, burst, cache, prot, qos, isExclusive = false } = transaction;
    const subordinate = this.subordinateOf(transaction);
    const isPackable = mayBePacked(manager, transaction, cache, isExclusive);
    return {
      size,
      burst,
      cache,
      prot,
      qos,
      is_write: transaction.isWrite,
      // An ID of 32 bits is held as a signed integer.
      id: transaction.id | 0,
      len: beats - 1,
      lock: isExclusive,
      strobes: transaction.strobes ?? STROBES.full,
      lead: transaction.lead ?? 0,
      manager: manager.index,
      page: subordinate ? Math.floor(this.placeOf(subordinate, address) / PAGE_BYTES) : NONE,
      offset: Number(address % BigInt(PAGE_BYTES)),
      may_be_packed: isPackable,
      arrives_whole:
        subordinate !== undefined && isAxi4(subordinate) && size <= sizeOf(subordinate) && !isPackable,
      arrives_locked: subordinate !== undefined && isExclusive && arrivesLocked(transaction, subordinate),
      is_refused: transaction.isRefused ?? false,
      errand: transaction.errand ?? 0,
      released: transaction.release ?? 0,
      due: transaction.due ?? NONE,
      text: hex(address),
    };
  }

  /** A write has one outcome, and a read one for each beat, less any at the end that repeat. */
  private outcomesOf(transaction: Transaction): Row<'outcome'>[] {
    const subordinate = this.subordinateOf(transaction);
    if (!subordinate) return [{ best: RESPONSES.decerr, worst: RESPONSES.decerr }];
    const succeeds =
      transaction.isExclusive && !transaction.isRefused && arrivesLocked(transaction, subordinate);
    const windows = this.windows.filter((window) => window.subordinate === subordinate);
    const worstIn = ([first, last]: Span): number =>
      maxOf(
        windows.filter(({ span }) => span[0] <= last && span[1] >= first),
        ({ resp }) => resp,
        succeeds ? RESPONSES.exokay : RESPONSES.okay,
      );
    const spans =
      transaction.isWrite || windows.length === 0
        ? [spanOf(transaction)]
        : range(transaction.beats).map((beat) => spanOfBeat(transaction, beat));
    const outcomes = spans.map((span) => ({
      best: worstIn(span),
      worst: worstIn(reachOf(transaction, span)),
    }));
    const final = outcomes[outcomes.length - 1];
    const differing = outcomes.findLastIndex(
      ({ best, worst }) => best !== final.best || worst !== final.worst,
    );
    return outcomes.slice(0, differing + 2);
  }
}

/** Each manager's reads come together, and then its writes. */
function queueOf({ manager, isWrite }: Transaction): number {
  return 2 * manager.index + Number(isWrite);
}

/** The bytes that the network may touch on behalf of some of a transaction's. */
function reachOf(transaction: Transaction, span: Span): Span {
  const { manager, cache, isExclusive = false } = transaction;
  return mayBePacked(manager, transaction, cache, isExclusive) ? widened(span, wordBytesOf(manager)) : span;
}
