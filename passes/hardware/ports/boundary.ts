import { type Port, pins, rtl } from '../../../compiler/index.js';
import { addClockCrossing } from '../clocks/async-fifo.js';
import type { Domains } from '../clocks/domains.js';
import { choose } from '../logic/choices.js';
import { Fields, pack } from '../logic/fields.js';
import { type FlitShape, type FlitWires, flitPorts, flitWires } from './flit-wires.js';
import { type Kit, Queue } from './kit.js';

const { add, and, any, not, or, subtract, xor } = rtl;

type Part = 'flit' | 'last' | 'peer';

function layoutOf({ flitBits, hasLast, peerBits }: FlitShape): Record<Part, number> {
  return { flit: flitBits, last: Number(hasLast), peer: peerBits };
}

function passesBeatsOn(port: Port): boolean {
  if (pins.isBusPort(port)) return false;
  return !port.packing || port.packing.granules * port.packing.granuleBits === port.dataBits;
}

function drive(module: rtl.Module, wires: FlitWires, from: Fields<Part>): void {
  for (const part of ['flit', 'last', 'peer'] as const) {
    const target = wires[part];
    if (target) module.assign(target, from.get(part));
  }
}

/** Connections for the ports that `flitPorts` declared. */
export function flitConnections(side: 'in' | 'out', wires: FlitWires): Record<string, rtl.Expr> {
  const nameOf = (part: string): string =>
    `${side}_${part}_${(part === 'ready') === (side === 'out') ? 'i' : 'o'}`;
  return Object.fromEntries(
    Object.entries(wires).flatMap(([part, wire]) => (wire ? [[nameOf(part), wire]] : [])),
  );
}

/** What lies between the logic of one port and the network: a buffer, and a clock crossing. */
export class Boundary {
  private readonly kit: Kit;
  private readonly domains: Domains;
  private readonly port: Port;
  private readonly crossingDepth: number;

  constructor(kit: Kit, domains: Domains, port: Port, crossingDepth: number) {
    this.crossingDepth = crossingDepth;
    this.kit = kit;
    this.domains = domains;
    this.port = port;
  }

  wires(name: string, shape: FlitShape): FlitWires {
    return flitWires(shape, (part, width) => this.kit.circuit.top.wire(`${name}_${part}`, width));
  }

  /** Takes flits from the port's logic, and returns them as the network gets them. */
  outward(name: string, shape: FlitShape, own: FlitWires, laneHasRegisteredReady: boolean): FlitWires {
    const { clock, bufferFlits } = this.port;
    const crossed = clock === undefined ? own : this.wires(`${name}_crossed`, shape);
    if (clock !== undefined) this.cross(name, shape, own, crossed, true);
    const gathers = shape.hasLast && bufferFlits !== undefined;
    // Bus ports and packers need a `ready` that comes from a register, which a crossing gives too.
    if (!gathers && (clock !== undefined || laneHasRegisteredReady || passesBeatsOn(this.port)))
      return crossed;
    const buffered = this.wires(`${name}_buffered`, shape);
    this.buffer(name, flitBuffer(this.kit, shape, gathers ? bufferFlits : 2, gathers), crossed, buffered);
    return buffered;
  }

  /** Gives flits to the port's logic, and returns the wires for the network to drive. */
  inward(name: string, shape: FlitShape, own: FlitWires, carriesData: boolean): FlitWires {
    const { clock, bufferFlits } = this.port;
    const crossing = clock === undefined ? own : this.wires(`${name}_crossing`, shape);
    if (clock !== undefined) this.cross(name, shape, crossing, own, false);
    if (!carriesData || bufferFlits === undefined) return crossing;
    const arriving = this.wires(`${name}_arriving`, shape);
    this.buffer(name, flitBuffer(this.kit, shape, bufferFlits, false), arriving, crossing);
    return arriving;
  }

  private buffer(name: string, module: rtl.Module, from: FlitWires, to: FlitWires): void {
    const connections = { ...flitConnections('in', from), ...flitConnections('out', to) };
    this.kit.circuit.top.instantiate(`${name}_buffer`, module, connections);
  }

  private cross(name: string, shape: FlitShape, from: FlitWires, to: FlitWires, isOutward: boolean): void {
    const { circuit } = this.kit;
    const layout = layoutOf(shape);
    const sent = circuit.top.define(`${name}_word`, pack(layout, from));
    const arrived = circuit.top.wire(`${name}_crossed_word`, sent.width);
    const [own, network] = [this.domains.of(this.port.clock), this.domains.of()];
    const ends = isOutward ? { from: own, to: network } : { from: network, to: own };
    const depth = this.crossingDepth;
    const storage = this.kit.storageFor(depth, sent.width, ['registers', 'lut-ram']);
    addClockCrossing(
      circuit,
      name,
      { ...ends, depth, storage },
      { ...from, word: sent },
      { ...to, word: arrived },
    );
    drive(circuit.top, to, new Fields(circuit.top, `${name}_field`, layout, arrived));
  }
}

function flitBuffer(kit: Kit, shape: FlitShape, depth: number, gathers: boolean): rtl.Module {
  const module = new rtl.Module(`${gathers ? 'packet' : 'flit'}_buffer_${depth}x${shape.flitBits}`, [
    gathers
      ? `Holds a packet back until it is whole or fills ${depth} flits, so that a slow port holds no link at its own pace.`
      : `A buffer of ${depth} flits between a port and the network.`,
  ]);
  const [incoming, out] = [flitPorts(module, 'in', shape), flitPorts(module, 'out', shape)];
  const queue = new Queue(kit, module, 'flits', depth, layoutOf(shape));
  const pop = module.define('pop', and(out.valid, out.ready));
  queue.connect(incoming.valid, incoming, pop);
  module.assign(incoming.ready, queue.hasRoom);
  drive(module, out, queue.head);
  if (!gathers || !incoming.last) {
    module.assign(out.valid, queue.hasWord);
    return kit.circuit.add(module);
  }
  const isLast = queue.head.get('last');
  const completes = module.define('completes', and(incoming.valid, queue.hasRoom, incoming.last));
  const packets = module.register('whole_packets_q', rtl.bitsFor(depth + 1));
  const next = choose(module, 'whole_packets_d', completes, add(packets, 1), subtract(packets, 1));
  module.update(packets, next, { enable: xor(completes, and(pop, isLast)), reset: 0 });
  const isUnderWay = module.register('is_under_way_q');
  module.update(isUnderWay, not(isLast), { enable: pop, reset: 0 });
  module.assign(out.valid, and(queue.hasWord, or(isUnderWay, any(packets), not(queue.hasRoom))));
  return kit.circuit.add(module);
}
