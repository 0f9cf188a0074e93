import { type BusPort, flits, maxOf, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { pack } from '../logic/fields.js';
import { resized } from '../logic/vectors.js';
import { decodeAddress } from './address-decoder.js';
import { type BurstShape, burstShapeOf } from './bursts.js';
import { BURST, type BusPins } from './bus-pins.js';
import { isAmong } from './flit-wires.js';
import { type Kit, Queue } from './kit.js';
import { orderKeeper } from './order.js';

const { add, and, any, bit, constant, equal, extend, not, or, slice } = rtl;

export interface ManagerPlan {
  port: BusPort;
  isRead: boolean;
  /** The subordinates that it may reach this way, by their flows' `tdest`. */
  targets: { subordinate: BusPort; packs: boolean }[];
  /** Whether its clock domain can be in reset while the core is not. */
  isGated: boolean;
}

const PASSED_ON = ['id', 'len', 'size', 'burst', 'lock', 'cache', 'prot', 'qos'] as const;
type Field = (typeof PASSED_ON)[number] | 'addr' | 'peer' | 'is_error' | 'is_packed';

/** A manager's address channel: takes requests in, decodes them, and says when the oldest may go. */
export class ManagerRequests {
  readonly queue: Queue<Field>;
  /** The oldest request may enter the network. */
  readonly mayIssue: rtl.Signal;
  /** The oldest request reaches nothing, and all before it are done, so it may be answered with DECERR. */
  readonly mayRefuse: rtl.Signal;
  /** The bits of an address that say which part of a word a beat is; 0 if words are no wider than beats. */
  readonly laneBits: number;
  private readonly kit: Kit;
  private readonly module: rtl.Module;
  private readonly plan: ManagerPlan;
  private readonly pins: BusPins;
  private readonly channel: string;
  private readonly layout: flits.Layout<Field>;

  constructor(kit: Kit, module: rtl.Module, plan: ManagerPlan, pins: BusPins) {
    const { port, targets, isRead } = plan;
    this.kit = kit;
    this.module = module;
    this.plan = plan;
    this.pins = pins;
    this.channel = isRead ? 'ar' : 'aw';
    this.laneBits = targets.some(({ packs }) => packs)
      ? Math.log2(flits.wordBitsOf(port) / port.dataBits)
      : 0;
    const needed = PASSED_ON.filter(
      (field) => targets.length > 0 || field === 'id' || (field === 'len' && isRead),
    );
    this.layout = {
      ...(Object.fromEntries(
        needed.map((field) => [field, this.pin(field)?.width ?? 0]),
      ) as flits.Layout<Field>),
      addr: maxOf(targets, ({ subordinate }) => flits.carriedAddressBits(subordinate)),
      peer: rtl.bitsFor(targets.length),
      is_error: 1,
      is_packed: Number(targets.some(({ packs }) => packs)),
    };
    this.queue = new Queue(kit, module, 'request', 2, this.layout);
    this.mayIssue = module.wire('may_issue');
    this.mayRefuse = module.wire('may_refuse');
  }

  /** The oldest request's burst, as the manager gave it. */
  get shape(): BurstShape {
    const { head } = this.queue;
    return {
      len: head.get('len'),
      size: head.get('size'),
      burst: head.get('burst'),
      mostSize: this.beatSize,
    };
  }

  get beatSize(): number {
    return flits.sizeOf(this.plan.port.dataBits);
  }

  get wordBits(): number {
    return this.plan.port.dataBits * 2 ** this.laneBits;
  }

  /** Whether the oldest request's subordinate takes beats as they are, and not in words. */
  takesPlainBeats(): rtl.Expr {
    const { targets } = this.plan;
    return isAmong(
      this.queue.head.find('peer'),
      [...targets.keys()].filter((peer) => !targets[peer].packs),
    );
  }

  get isPacked(): rtl.Expr {
    return this.queue.head.find('is_packed') ?? rtl.LOW;
  }

  /** The oldest request as a flit. A packed burst becomes one of fewer and wider beats. */
  header(): rtl.Expr {
    const { module, beatSize } = this;
    const { format } = this.kit;
    const { head } = this.queue;
    // AXI defines all else that AXI4-Lite lacks as zero.
    const lite = { size: constant(beatSize, 3), burst: constant(BURST.incr, 2) };
    const values = { ...lite, ...head.all() };
    const layout = format.header(this.plan.isRead, this.layout.addr);
    if (!head.find('is_packed')) return pack(layout, values);
    const { laneBits, isPacked } = this;
    const firstLane = slice(head.get('addr'), beatSize, laneBits);
    const lastBeat = module.define('last_beat', add(extend(firstLane, 9), extend(head.get('len'), 9)));
    const words = extend(slice(lastBeat, laneBits, 9 - laneBits), 8);
    const len = choose(module, 'word_len', isPacked, words, head.get('len'));
    const size = choose(module, 'word_size', isPacked, constant(beatSize + laneBits, 3), head.get('size'));
    return pack(layout, { ...values, len, size, last_lane: slice(lastBeat, 0, laneBits) });
  }

  /** Call once. A request is issued when its header leaves, and retires with the end of its response. */
  connect(events: { issue: rtl.Expr; pop: rtl.Expr; retire: rtl.Expr; retiredId?: rtl.Signal }): void {
    this.take(events.pop);
    const { module, queue } = this;
    const { port, targets } = this.plan;
    const isError = queue.head.get('is_error');
    if (targets.length === 0) {
      module.assign(this.mayIssue, rtl.LOW);
      module.assign(this.mayRefuse, queue.hasWord);
      return;
    }
    module.section('Transactions with one ID are answered in order.');
    const slotBits = flits.orderBitsOf(port, targets.length);
    const peer = queue.head.find('peer');
    const [isInOrder, isIdle] = [module.wire('is_in_order'), module.wire('is_idle')];
    const keeper = orderKeeper(this.kit.circuit, {
      slotBits,
      peerBits: this.layout.peer,
      outstanding: port.outstanding,
    });
    const slots = slotBits > 0 &&
      events.retiredId && {
        slot_i: resized(queue.head.get('id'), slotBits),
        retired_slot_i: resized(events.retiredId, slotBits),
      };
    module.instantiate('order', keeper, {
      ...slots,
      ...(peer && { peer_i: peer }),
      issue_i: events.issue,
      retire_i: events.retire,
      may_issue_o: isInOrder,
      is_idle_o: isIdle,
    });
    module.assign(this.mayIssue, and(queue.hasWord, not(isError), isInOrder));
    module.assign(this.mayRefuse, and(queue.hasWord, isError, isIdle));
  }

  private pin(field: string): rtl.Signal | undefined {
    return this.pins.find(this.channel + field);
  }

  private take(pop: rtl.Expr): void {
    const { module, pins, channel, queue } = this;
    const { targets, isGated } = this.plan;
    const address = pins.get(`${channel}addr`);
    const shape = burstShapeOf(module, 'lite', this.beatSize, (field) => this.pin(field));
    const subordinates = targets.map(({ subordinate }) => subordinate);
    const { peer, hits } = decodeAddress(module, address, shape, subordinates);
    module.section('Requests wait here, decoded.');
    const isRunning = isGated ? module.input('running_i') : rtl.HIGH;
    const values = {
      ...Object.fromEntries(PASSED_ON.map((field) => [field, this.pin(field)])),
      addr: targets.length > 0 ? resized(address, this.layout.addr) : undefined,
      peer,
      is_error: not(or(...hits)),
      is_packed: this.mayPack(shape, or(...hits.filter((_, index) => targets[index].packs))),
    };
    queue.connect(and(pins.get(`${channel}valid`), isRunning), values, pop);
    pins.drive(`${channel}ready`, and(queue.hasRoom, isRunning));
  }

  /** AXI lets only a modifiable transaction change its size. */
  private mayPack({ len, size, burst }: BurstShape, isForMemory: rtl.Expr): rtl.Expr {
    const [cache, lock] = [this.pin('cache'), this.pin('lock')];
    if (!cache || !lock) return rtl.LOW;
    return and(
      isForMemory,
      equal(burst, BURST.incr),
      equal(size, this.beatSize),
      any(len),
      bit(cache, 1),
      not(lock),
    );
  }
}
