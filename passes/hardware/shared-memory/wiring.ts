import { entryOf, rtl, type sharedMemory } from '../../../compiler/index.js';
import { fifo } from '../fifo.js';
import { vectorOf } from '../logic/vectors.js';

// Declares and joins ports by name. A pin `x` is `x_i` where it is read and `x_o` where it is driven.

export function inputsOf<Name extends string>(
  module: rtl.Module,
  widths: Record<Name, number>,
): Record<Name, rtl.Signal> {
  const entries = Object.entries<number>(widths).map(([pin, width]) => [
    pin,
    module.input(`${pin}_i`, width),
  ]);
  return Object.fromEntries(entries);
}

export function addOutputs(module: rtl.Module, values: Record<string, rtl.Expr>): void {
  for (const [pin, value] of Object.entries(values))
    module.assign(module.output(`${pin}_o`, value.width), value);
}

/** A wire with the value of the first choice that holds. */
export function chosen(
  module: rtl.Module,
  name: string,
  choices: [when: rtl.Expr, value: rtl.Expr][],
  otherwise: rtl.Expr,
): rtl.Signal {
  const all = choices.map(([when, value]) => ({ when, value }));
  return module.select(module.wire(name, otherwise.width), all, otherwise);
}

/** A register takes the value of the first choice that holds, and keeps its own while none does. It starts at zero. */
export function load(module: rtl.Module, register: rtl.Signal, choices: [rtl.Expr, rtl.Expr][]): void {
  const [, last] = choices[choices.length - 1];
  const name = register.name.replace(/_q$/, '_d');
  const next = choices.length === 1 ? last : chosen(module, name, choices.slice(0, -1), last);
  module.update(register, next, { enable: rtl.or(...choices.map(([when]) => when)), reset: 0 });
}

/** Counts up and down from zero, and stays where it is if both are asked for. */
export function driveCounter(
  module: rtl.Module,
  counter: rtl.Signal,
  rises: rtl.Expr,
  falls: rtl.Expr,
): void {
  load(module, counter, [
    [rtl.and(rises, rtl.not(falls)), rtl.add(counter, 1)],
    [rtl.and(falls, rtl.not(rises)), rtl.subtract(counter, 1)],
  ]);
}

/** A wire for each field of a word. */
export function fieldsOf<Name extends string>(
  module: rtl.Module,
  prefix: string,
  { names, lows, widths }: sharedMemory.BitRecord<Name>,
  word: rtl.Ref,
): Record<Name, rtl.Signal> {
  const wireFor = (name: Name): rtl.Signal =>
    module.define(`${prefix}_${name}`, rtl.slice(word, lows[name], widths[name]));
  return Object.fromEntries(names.map((name) => [name, wireFor(name)])) as Record<Name, rtl.Signal>;
}

export function wordOf<Name extends string>(
  { names }: sharedMemory.BitRecord<Name>,
  fields: Record<Name, rtl.Expr>,
): rtl.Expr {
  return vectorOf(names.map((name) => fields[name]));
}

/** Cuts a signal to `width` bits, or fills it up with its sign. */
export function resized(value: rtl.Ref, width: number): rtl.Expr {
  if (width <= value.width) return rtl.slice(value, 0, width);
  const ones = rtl.not(rtl.constant(0, width - value.width));
  return rtl.concat(rtl.gate(ones, rtl.bit(value, value.width - 1)), value);
}

export interface Queue {
  hasRoom: rtl.Signal;
  hasWord: rtl.Signal;
  head: rtl.Signal;
  /** For the caller to drive. */
  pushes: rtl.Signal;
  pushed: rtl.Signal;
  pops: rtl.Signal;
}

export function addQueue(
  circuit: rtl.Circuit,
  module: rtl.Module,
  name: string,
  depth: number,
  width: number,
): Queue {
  const queue = {
    hasRoom: module.wire(`${name}_has_room`),
    hasWord: module.wire(`${name}_has_word`),
    head: module.wire(`${name}_head`, width),
    pushes: module.wire(`${name}_pushes`),
    pushed: module.wire(`${name}_pushed`, width),
    pops: module.wire(`${name}_pops`),
  };
  module.instantiate(name, fifo(circuit, { depth, width, tagBits: 0, storage: { style: 'any' } }), {
    push_valid_i: queue.pushes,
    push_ready_o: queue.hasRoom,
    push_word_i: queue.pushed,
    pop_valid_o: queue.hasWord,
    pop_i: queue.pops,
    pop_word_o: queue.head,
  });
  return queue;
}

/** The signals of a module that consists of blocks. Pins of one name are joined. */
export class Nets {
  private readonly module: rtl.Module;
  private readonly signals = new Map<string, rtl.Signal>();

  constructor(module: rtl.Module) {
    this.module = module;
  }

  get(name: string, width = 1): rtl.Signal {
    return entryOf(this.signals, name, () => this.module.wire(name, width));
  }

  /** Makes a net a port of the module. This must come before its first use. */
  expose(name: string, role: rtl.Signal['role'], width: number): void {
    const port =
      role === 'input' ? this.module.input(`${name}_i`, width) : this.module.output(`${name}_o`, width);
    this.signals.set(name, port);
  }

  drive(name: string, value: rtl.Expr): void {
    this.module.assign(this.get(name, value.width), value);
  }

  /** `netOf` may give a pin a net of another name, or a value. */
  add(name: string, block: rtl.Module, netOf: (pin: string) => string | rtl.Expr = (pin) => pin): void {
    const connections = block.ports.map((port) => {
      const net = netOf(port.name.replace(/_[io]$/, ''));
      return [port.name, typeof net === 'string' ? this.get(net, port.width) : net];
    });
    this.module.instantiate(name, block, Object.fromEntries(connections));
  }
}
