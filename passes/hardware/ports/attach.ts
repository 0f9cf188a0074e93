import {
  type BusPort,
  type ChannelMap,
  type Design,
  type Endpoint,
  type Flow,
  lookUp,
  type Message,
  maxOf,
  PortSystem,
  type PortTraffic,
  pins,
  rtl,
} from '../../../compiler/index.js';
import { addSynchroniser } from '../clocks/async-fifo.js';
import type { Domain, Domains } from '../clocks/domains.js';
import { describePort, describeReceiving, describeSending } from '../top-ports.js';
import { apbBridge } from './apb.js';
import { Boundary, flitConnections } from './boundary.js';
import type { FlitShape, FlitWires } from './flit-wires.js';
import type { Kit } from './kit.js';
import { channelPins, type Lanes, managerSide } from './manager.js';
import { streamPacker, streamUnpacker } from './stream.js';
import { axiPinsOf, subordinateSide } from './subordinate.js';

/** An endpoint's flits in the network's clock domain. A stream that is sent has an `error` for an unknown `tdest`. */
export interface Attached {
  endpoint: Endpoint;
  sends: boolean;
  wires: FlitWires;
  error?: rtl.Signal;
}

type Signals = Map<string, rtl.Signal>;

/** Declares the ports that are more than plain streams, and builds all that lies between them and their lanes. */
export class PortAttacher {
  readonly attached: Attached[] = [];
  private readonly kit: Kit;
  private readonly top: rtl.Module;
  private readonly domains: Domains;
  private readonly system: PortSystem;
  private readonly map: ChannelMap;

  constructor(design: Design, map: ChannelMap, domains: Domains, kit: Omit<Kit, 'format'>) {
    this.system = new PortSystem(design);
    this.kit = { ...kit, format: this.system.format() };
    this.top = kit.circuit.top;
    this.domains = domains;
    this.map = map;
  }

  addBusPort(port: BusPort, endpoints: Endpoint[]): void {
    const [{ core }] = endpoints;
    const outside = this.declare(pins.busInterface(port), describePort(core, port, this.system));
    this.top.section(`Port ${port.name}.`);
    const signals = port.protocol === 'apb' ? this.addApbBridge(port, outside) : outside;
    const at = (message: Message): Endpoint => endpoints.filter((own) => own.message === message)[0];
    this.addSide(port, false, signals, at('write'), at('write-response'));
    this.addSide(port, true, signals, at('read'), at('read-data'));
  }

  addStreamPort(traffic: PortTraffic): void {
    if (traffic.sent.length > 0) this.addStreamSender(traffic);
    if (traffic.received.length > 0) this.addStreamReceiver(traffic);
  }

  private declare({ prefix, pins: own }: pins.Interface, comment: string): Signals {
    const { top } = this;
    return new Map(
      own.map(({ name, width, isInput, isVector }, index) => {
        const options = { isVector, comment: index === 0 ? comment : undefined };
        const full = `${prefix}_${name}`;
        return [name, isInput ? top.input(full, width, options) : top.output(full, width, options)];
      }),
    );
  }

  private addApbBridge(port: BusPort, outside: Signals): Signals {
    const wires: Signals = new Map(
      axiPinsOf(port).map(({ name, width }) => [name, this.top.wire(`${port.name}_${name}`, width)]),
    );
    const bridge = apbBridge(this.kit.circuit, port);
    const connections = connectionsByName(bridge, new Map([...outside, ...wires]));
    this.top.instantiate(`${port.name}_apb`, bridge, connections, this.domains.of(port.clock).timing);
    return wires;
  }

  private addSide(
    port: BusPort,
    isRead: boolean,
    signals: Signals,
    requests: Endpoint,
    responses: Endpoint,
  ): void {
    const { top } = this;
    const isManager = port.role === 'manager';
    const [sender, receiver] = isManager ? [requests, responses] : [responses, requests];
    const lanes = sender.sent.length > 0 ? lanesOf(sender, receiver, isManager) : undefined;
    const domain = this.domains.of(port.clock);
    const module = isManager
      ? this.managerSide(port, isRead, domain, lanes)
      : lanes && this.subordinateSide(port, isRead, lanes);
    if (!module) {
      for (const { name, width } of channelPins(axiPinsOf(port), isRead).filter(({ isInput }) => !isInput))
        top.assign(lookUp(signals, name), rtl.constant(0, width));
      return;
    }
    const connections = {
      ...connectionsByName(module, new Map<string, rtl.Expr>([...signals, ['running', domain.isRunning]])),
      ...(lanes && flitConnections('out', this.addOutward(sender, lanes.out))),
      ...(lanes && flitConnections('in', this.addInward(receiver, lanes.in))),
    };
    top.instantiate(`${port.name}_${isRead ? 'reads' : 'writes'}`, module, connections, domain.timing);
  }

  private managerSide(port: BusPort, isRead: boolean, domain: Domain, lanes?: Lanes): rtl.Module {
    const { system } = this;
    const targets = system
      .pathsAt(port, isRead)
      .map((path) => ({ subordinate: path.subordinate, packs: system.packs(path) }));
    return managerSide(this.kit, { port, isRead, targets, isGated: domain.isRunning !== rtl.HIGH }, lanes);
  }

  private subordinateSide(port: BusPort, isRead: boolean, lanes: Lanes): rtl.Module {
    const { system } = this;
    const all = system.pathsAt(port);
    const sources = system.pathsAt(port, isRead).map((path) => ({
      manager: path.manager,
      number: 1 + all.indexOf(path),
      wordBits: system.wordBitsOn(path),
    }));
    const managerIdBits = maxOf(all, ({ manager }) => manager.idBits);
    return subordinateSide(this.kit, { port, isRead, sources, managerIdBits }, lanes);
  }

  /** A lane's `ready` is that of the next buffer, unless it depends on which of several channels a flit wants. */
  private hasRegisteredReady({ sent }: Endpoint): boolean {
    const firsts = new Set(sent.map((flow) => this.map.channelsAlong(flow)[0]));
    return firsts.size === 1 && sent[0].route.length > 1;
  }

  private boundaryOf(endpoint: Endpoint): Boundary {
    return new Boundary(this.kit, this.domains, endpoint.port, this.system.crossingDepthOf(endpoint));
  }

  /** Returns the wires for the port's logic to drive. */
  private addOutward(endpoint: Endpoint, shape: FlitShape, error?: rtl.Signal): FlitWires {
    const boundary = this.boundaryOf(endpoint);
    const name = endpointName(endpoint, 'sent');
    const own = boundary.wires(name, shape);
    this.attached.push({
      endpoint,
      sends: true,
      wires: boundary.outward(name, shape, own, this.hasRegisteredReady(endpoint)),
      error,
    });
    return own;
  }

  private addInward(endpoint: Endpoint, shape: FlitShape): FlitWires {
    const boundary = this.boundaryOf(endpoint);
    const name = endpointName(endpoint, 'received');
    const own = boundary.wires(name, shape);
    const carriesData = endpoint.received.some(({ flow }) => flow.payload);
    this.attached.push({ endpoint, sends: false, wires: boundary.inward(name, shape, own, carriesData) });
    return own;
  }

  private addStreamSender(traffic: PortTraffic): void {
    const { top } = this;
    const { port } = traffic;
    const domain = this.domains.of(port.clock);
    const signals = this.declare(pins.streamInterface(port, true), describeSending(traffic));
    const flag = top.output(`tdest_error_${port.name}`);
    top.section(`Port ${port.name} sends.`);
    const error = port.clock === undefined ? flag : top.wire(`${port.name}_tdest_is_unknown`);
    if (port.clock !== undefined)
      addSynchroniser(this.kit.circuit, `${port.name}_tdest_error`, domain, error, flag);
    const shape = { flitBits: pins.flitBitsOf(port), hasLast: true, peerBits: port.destBits };
    const { valid, ready, flit, last, peer } = this.addOutward(traffic, shape, error);
    const hasRoom = top.wire(`${port.name}_has_room`);
    top.assign(lookUp(signals, 'tready'), rtl.and(hasRoom, domain.isRunning));
    const wires = {
      tvalid: rtl.and(lookUp(signals, 'tvalid'), domain.isRunning),
      tready: hasRoom,
      valid,
      ready,
      flit,
      last,
      dest: peer,
    };
    this.addConverter(`${port.name}_packer`, streamPacker(this.kit.circuit, port), domain, signals, wires);
  }

  private addStreamReceiver(traffic: PortTraffic): void {
    const { port } = traffic;
    const signals = this.declare(pins.streamInterface(port, false), describeReceiving(traffic));
    this.top.section(`Port ${port.name} receives.`);
    const peerBits = rtl.bitsFor(traffic.received.length);
    const { peer, ...wires } = this.addInward(traffic, {
      flitBits: pins.flitBitsOf(port),
      hasLast: true,
      peerBits,
    });
    const unpacker = streamUnpacker(this.kit.circuit, port);
    this.addConverter(`${port.name}_unpacker`, unpacker, this.domains.of(port.clock), signals, {
      ...wires,
      id: peer ?? rtl.LOW,
    });
  }

  private addConverter(
    name: string,
    module: rtl.Module,
    domain: Domain,
    signals: Signals,
    wires: Record<string, rtl.Expr | undefined>,
  ): void {
    const connections = connectionsByName(module, new Map([...signals, ...Object.entries(wires)]));
    this.top.instantiate(name, module, connections, domain.timing);
  }
}

export function endpointName({ port, message }: Endpoint, otherwise: string): string {
  return `${port.name}_${message ?? otherwise}`;
}

/** A manager's side need not know where a response comes from. Only writes have several flits. */
function lanesOf(
  { sent, message }: Endpoint,
  { received, message: arriving }: Endpoint,
  isManager: boolean,
): Lanes {
  const widest = (flows: Flow[]): number => maxOf(flows, ({ flitBits = 0 }) => flitBits);
  const peerBits = rtl.bitsFor(sent.length);
  return {
    out: { flitBits: widest(sent), hasLast: message === 'write', peerBits },
    in: {
      flitBits: widest(received.map(({ flow }) => flow)),
      hasLast: arriving === 'write',
      peerBits: isManager ? 0 : peerBits,
    },
  };
}

/** Joins each port `NAME_i` or `NAME_o` to the signal NAME, where there is one. */
function connectionsByName(
  { ports }: rtl.Module,
  signals: Map<string, rtl.Expr | undefined>,
): Record<string, rtl.Expr> {
  return Object.fromEntries(
    ports.flatMap(({ name }) => {
      const signal = signals.get(name.replace(/_[io]$/, ''));
      return signal ? [[name, signal]] : [];
    }),
  );
}
