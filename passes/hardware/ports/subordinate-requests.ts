import { type BusPort, flits, maxOf, rtl } from '../../../compiler/index.js';
import { decode } from '../decode.js';
import { choose } from '../logic/choices.js';
import { Fields, type Values } from '../logic/fields.js';
import { resized } from '../logic/vectors.js';
import { type BurstShape, beatMaskOf, burstShapeOf, movingBitsOf } from './bursts.js';
import type { BusPins } from './bus-pins.js';
import { cutRequests, type Pieces } from './cutter.js';
import type { FlitWires } from './flit-wires.js';
import { type Kit, Queue } from './kit.js';

const { and, any, concat, constant, equal, gate, less, or, slice } = rtl;
const { sizeOf } = flits;

export interface Source {
  manager: BusPort;
  /** Its place among all the managers of this subordinate, from 1: the same for its reads and its writes. */
  number: number;
  /** The data in each of its flits: its own width, or more if it packs. */
  wordBits: number;
}

export interface SubordinatePlan {
  port: BusPort;
  isRead: boolean;
  /** The managers that may reach it this way, by their flows' `tid`. */
  sources: Source[];
  /** The widest ID of any of its managers. */
  managerIdBits: number;
}

/** What a data channel must know of a piece to follow its beats' addresses. */
export type WalkField = 'start' | 'beat_mask' | 'moving';

/** A subordinate's address channel: turns headers into transactions that its port can take. */
export class SubordinateRequests {
  readonly pieces: Pieces;
  /** A piece goes to the subordinate, and into every queue that must know of it. */
  readonly take: rtl.Signal;
  /** Whether some requests are cut into several pieces. */
  readonly isCut: boolean;
  private readonly kit: Kit;
  private readonly module: rtl.Module;
  private readonly plan: SubordinatePlan;
  private readonly mostSize: number;

  /** `valid` is whether `incoming` holds a header. */
  constructor(kit: Kit, module: rtl.Module, plan: SubordinatePlan, incoming: FlitWires, valid: rtl.Expr) {
    const { port, sources, isRead } = plan;
    this.kit = kit;
    this.module = module;
    this.plan = plan;
    this.mostSize = sizeOf(maxOf(sources, ({ wordBits }) => wordBits));
    this.isCut = this.mostSize > sizeOf(port.dataBits) || (port.protocol !== 'axi4' && this.hasBursts);
    this.take = module.wire('piece_passes');
    const header = kit.format.header(isRead, flits.carriedAddressBits(port));
    const headerBits = slice(incoming.flit, 0, flits.bitsOf(header));
    const word = module.define('header', incoming.peer ? concat(incoming.peer, headerBits) : headerBits);
    const layout = { ...header, peer: incoming.peer?.width ?? 0 };
    const fields = new Fields<string>(module, 'header', layout, word);
    if (!this.isCut) {
      this.pieces = { hasRoom: this.take, valid, isFinal: rtl.HIGH, field: (name) => fields.find(name) };
      return;
    }
    const unused = port.protocol === 'axi4' ? {} : { lock: 0, cache: 0, qos: 0 };
    const shape = this.shapeOf('header', (name) => fields.find(name));
    this.pieces = cutRequests(
      kit,
      module,
      port,
      { layout: { ...layout, ...unused }, fields, shape, valid },
      this.take,
    );
  }

  /** The fields that say which lanes a piece's beats use, on `bits` bits of their addresses. */
  walkLayout(bits: number): flits.Layout<WalkField> {
    const isSingle = this.plan.port.protocol !== 'axi4';
    return { start: bits, beat_mask: isSingle && !this.isCut ? 0 : bits, moving: isSingle ? 0 : bits };
  }

  walkValues(bits: number): Values<WalkField> {
    if (bits === 0) return {};
    const { module } = this;
    const layout = this.walkLayout(bits);
    const shape = this.shapeOf('piece', this.pieces.field);
    return {
      start: resized(this.address, bits),
      beat_mask: layout.beat_mask > 0 ? beatMaskOf(module, 'piece', shape, bits) : undefined,
      moving: layout.moving > 0 ? movingBitsOf(module, 'piece', shape, bits) : undefined,
    };
  }

  /** Call once. `hasRoom` is whether the other queues can take a piece, and `isIdle` whether all pieces are answered. */
  connect(bus: BusPins, hasRoom: rtl.Expr, isIdle: rtl.Expr): void {
    const { kit, module, pieces, take } = this;
    const channel = this.plan.isRead ? 'ar' : 'aw';
    const mayGo = this.driveId(bus, channel, isIdle);
    module.section('The address channel comes from registers.');
    const values = this.channelValues();
    const layout = Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        bus.find(channel + name) ? (value?.width ?? 0) : 0,
      ]),
    );
    const queue = new Queue(kit, module, 'address', 2, layout);
    module.assign(take, and(pieces.valid, queue.hasRoom, hasRoom, mayGo));
    queue.connect(take, values, and(queue.hasWord, bus.get(`${channel}ready`)));
    bus.drive(`${channel}valid`, queue.hasWord);
    bus.drive(`${channel}addr`, this.fullAddress(queue.head.get('addr')));
    for (const name of Object.keys(values).filter((own) => own !== 'addr'))
      bus.drive(channel + name, queue.head.find(name));
  }

  private get hasBursts(): boolean {
    return this.plan.sources.some(({ manager }) => manager.protocol === 'axi4');
  }

  private get address(): rtl.Signal {
    const address = this.pieces.field('addr');
    if (!address) throw new Error('a piece has no address');
    return address;
  }

  /** Among AXI4-Lite managers alone, a header does not say what never changes. */
  private shapeOf(name: string, find: (field: string) => rtl.Signal | undefined): BurstShape {
    return burstShapeOf(this.module, name, this.mostSize, find);
  }

  private channelValues(): Values<string> {
    const { module, pieces } = this;
    const { port } = this.plan;
    const common = { addr: this.address, prot: pieces.field('prot') };
    if (port.protocol !== 'axi4') return common;
    const { len, size, burst } = this.shapeOf('issued', pieces.field);
    const portSize = sizeOf(port.dataBits);
    const fitted = this.isCut
      ? choose(module, 'port_size', less(size, portSize + 1), size, constant(portSize, 3))
      : size;
    return { ...common, len, size: fitted, burst, cache: pieces.field('cache'), qos: pieces.field('qos') };
  }

  /** Ports without AxSIZE get the address of a whole word. */
  private fullAddress(carried: rtl.Signal): rtl.Expr {
    const { port } = this.plan;
    const { addressBits } = port;
    const low = port.protocol === 'axi4' ? 0 : Math.min(addressBits, sizeOf(port.dataBits));
    const high = Math.min(carried.width, addressBits);
    const shared = BigInt.asUintN(addressBits, flits.boundsOf(port).base) >> BigInt(high);
    return concat(
      ...(addressBits > high ? [constant(shared, addressBits - high)] : []),
      ...(high > low ? [slice(carried, low, high - low)] : []),
      ...(low > 0 ? [constant(0, low)] : []),
    );
  }

  /** All that is under way has one ID, so that responses come in order. Returns whether the piece may go. */
  private driveId(bus: BusPins, channel: string, isIdle: rtl.Expr): rtl.Expr {
    const { module, pieces } = this;
    const { port, sources, managerIdBits } = this.plan;
    const [lock, id] = [pieces.field('lock'), pieces.field('id')];
    if (!port.isExclusive || !this.hasBursts || !lock || !id) {
      for (const name of ['id', 'lock']) bus.drive(channel + name);
      return rtl.HIGH;
    }
    module.section(
      "The ID is 0, but an exclusive access has its manager's number and ID, and waits to go alone.",
    );
    const numbers = new Map(sources.map(({ number }, index) => [index, number]));
    const numberBits = rtl.bitsFor(1 + maxOf(sources, ({ number }) => number));
    const number = decode(module, 'manager_number', pieces.field('peer'), numbers, numberBits);
    const wanted = module.define('wanted_id', gate(concat(number, resized(id, managerIdBits)), lock));
    const held = module.register('id_q', wanted.width);
    module.update(held, wanted, { enable: this.take, reset: 0 });
    bus.drive(`${channel}id`, held);
    bus.drive(`${channel}lock`, any(held));
    return or(isIdle, equal(held, wanted));
  }
}
