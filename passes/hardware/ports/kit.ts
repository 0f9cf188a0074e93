import { type flits, lookUp, type pins, rtl } from '../../../compiler/index.js';
import { fifo } from '../fifo.js';
import { vectorOf } from '../logic/vectors.js';
import type { StorageChooser } from '../storage.js';

// Small parts that the logic of every memory-mapped port is made from.

export interface Kit {
  circuit: rtl.Circuit;
  format: flits.FlitFormat;
  storageFor: StorageChooser;
}

export const BURST = { fixed: 0, incr: 1, wrap: 2 };

/** Values by the fields of a layout. One that the layout leaves out need not be there. */
export type Values<Field extends string> = Partial<Record<Field, rtl.Expr>>;

/** Joins values into a word. A field that has no value is zero, and a narrower value is padded. */
export function pack<Field extends string>(
  layout: flits.Layout<Field>,
  values: Values<NoInfer<Field>>,
): rtl.Expr {
  const parts = fieldsOf(layout).map(([field, bits]) =>
    rtl.extend(values[field] ?? rtl.constant(0, bits), bits),
  );
  return vectorOf(parts);
}

function fieldsOf<Field extends string>(layout: flits.Layout<Field>): [Field, number][] {
  return (Object.entries(layout) as [Field, number][]).filter(([, bits]) => bits > 0);
}

/** The fields of a word, each of which gets a wire when it is first asked for. */
export class Fields<Field extends string> {
  private readonly module: rtl.Module;
  private readonly name: string;
  private readonly word?: rtl.Signal;
  private readonly places = new Map<Field, { low: number; bits: number; wire?: rtl.Signal }>();

  constructor(module: rtl.Module, name: string, layout: flits.Layout<Field>, word?: rtl.Signal) {
    this.module = module;
    this.name = name;
    this.word = word;
    let low = 0;
    for (const [field, bits] of fieldsOf(layout)) {
      this.places.set(field, { low, bits });
      low += bits;
    }
  }

  find(field: Field): rtl.Signal | undefined {
    const place = this.places.get(field);
    if (!place || !this.word) return undefined;
    place.wire ??= this.module.define(`${this.name}_${field}`, rtl.slice(this.word, place.low, place.bits));
    return place.wire;
  }

  get(field: Field): rtl.Signal {
    const wire = this.find(field);
    if (!wire) throw new Error(`${this.name} has no field ${field}`);
    return wire;
  }

  all(): Values<Field> {
    const values: Values<Field> = {};
    for (const field of this.places.keys()) values[field] = this.get(field);
    return values;
  }
}

/** A FIFO of named fields. With no fields it takes no hardware, and always has both room and a word. */
export class Queue<Field extends string> {
  readonly hasRoom: rtl.Expr = rtl.HIGH;
  readonly hasWord: rtl.Expr = rtl.HIGH;
  readonly head: Fields<Field>;
  /** Call once. `push` may be high while there is no room, and then does nothing. */
  readonly connect: (push: rtl.Expr, values: Values<Field>, pop: rtl.Expr) => void = () => undefined;

  constructor(kit: Kit, module: rtl.Module, name: string, depth: number, layout: flits.Layout<Field>) {
    const width = fieldsOf(layout).reduce((sum, [, bits]) => sum + bits, 0);
    const word = width > 0 ? module.wire(`${name}_head`, width) : undefined;
    this.head = new Fields(module, name, layout, word);
    if (!word) return;
    this.hasRoom = module.wire(`${name}_has_room`);
    this.hasWord = module.wire(`${name}_has_word`);
    const shape = { depth, width, tagBits: 0, storage: kit.storageFor(depth, width) };
    this.connect = (push, values, pop) =>
      void module.instantiate(name, fifo(kit.circuit, shape), {
        push_valid_i: push,
        push_ready_o: this.hasRoom,
        push_word_i: pack(layout, values),
        pop_valid_o: this.hasWord,
        pop_i: pop,
        pop_word_o: word,
      });
  }
}

/** Some channels of a port, as ports of a module: `awaddr_i`, `awready_o`, and so on. */
export class BusPins {
  private readonly module: rtl.Module;
  private readonly signals = new Map<string, rtl.Signal>();

  constructor(module: rtl.Module, own: pins.Pin[]) {
    this.module = module;
    for (const { name, width, isInput } of own)
      this.signals.set(name, isInput ? module.input(`${name}_i`, width) : module.output(`${name}_o`, width));
  }

  get(name: string): rtl.Signal {
    return lookUp(this.signals, name);
  }

  find(name: string): rtl.Signal | undefined {
    return this.signals.get(name);
  }

  /** Does nothing if the port's protocol lacks the signal. With no value, the signal is zero. */
  drive(name: string, value?: rtl.Expr): void {
    const signal = this.find(name);
    if (signal) this.module.assign(signal, rtl.extend(value ?? rtl.LOW, signal.width));
  }
}

/** A stream of flits. `peer` numbers the flow; it and `last` are left out where they would never change. */
export interface FlitWires {
  valid: rtl.Signal;
  ready: rtl.Signal;
  flit: rtl.Signal;
  last?: rtl.Signal;
  peer?: rtl.Signal;
}

export interface FlitShape {
  flitBits: number;
  hasLast: boolean;
  peerBits: number;
}

export function flitWires(
  { flitBits, hasLast, peerBits }: FlitShape,
  declare: (part: keyof FlitWires, width: number) => rtl.Signal,
): FlitWires {
  return {
    valid: declare('valid', 1),
    ready: declare('ready', 1),
    flit: declare('flit', flitBits),
    last: hasLast ? declare('last', 1) : undefined,
    peer: peerBits > 0 ? declare('peer', peerBits) : undefined,
  };
}

/** Declares `in_valid_i` and so on, or `out_valid_o` and so on. */
export function flitPorts(module: rtl.Module, side: 'in' | 'out', shape: FlitShape): FlitWires {
  return flitWires(shape, (part, width) =>
    (part === 'ready') === (side === 'out')
      ? module.input(`${side}_${part}_i`, width)
      : module.output(`${side}_${part}_o`, width),
  );
}

/** Whether a flow's number is one of some. Where there is only one flow, it has none. */
export function isAmong(peer: rtl.Signal | undefined, peers: number[]): rtl.Expr {
  return rtl.or(...peers.map((own) => (peer ? rtl.equal(peer, own) : rtl.HIGH)));
}
