import { entryOf, lookUp, rtl } from '../../compiler/index.js';

/** The layer of a statement that a plugin put on no die. It stays in the top. */
const OUTSIDE = -1;

interface Die {
  module: rtl.Module;
  connections: Record<string, rtl.Expr>;
  /** Its ports to other dies, which are declared after those of its cores. */
  vias: rtl.Signal[];
}

/** Where a signal of the flat top is driven and read. */
interface Net {
  driver: number;
  readers: Set<number>;
}

/** Moves the top's logic into one module for each die. The top keeps its ports, and holds the wires between dies. */
export function splitIntoDies(circuit: rtl.Circuit, layers: number): void {
  if (layers > 1) new Splitter(circuit).split();
}

class Splitter {
  private readonly circuit: rtl.Circuit;
  private readonly top: rtl.Module;
  private readonly dies = new Map<number, Die>();

  constructor(circuit: rtl.Circuit) {
    this.circuit = circuit;
    this.top = circuit.top;
  }

  split(): void {
    const { top } = this;
    const nets = this.findNets();
    const statements = top.statements.splice(0);
    const signals = top.signals.splice(0);
    const isInTop = ({ name, role }: rtl.Signal): boolean => {
      const { driver, readers } = lookUp(nets, name);
      return role === 'input' || role === 'output' || driver === OUTSIDE || readers.has(OUTSIDE);
    };
    const kept = signals.filter(isInTop);
    top.signals.push(...kept.map((own) => (lookUp(nets, own.name).driver === OUTSIDE ? own : asWire(own))));
    for (const statement of statements) {
      const layer = this.layerOf(statement);
      (layer === OUTSIDE ? top : this.die(layer).module).statements.push(statement);
      if (statement.kind === 'write' && layer !== OUTSIDE) this.moveMemory(statement.memory, layer);
    }
    for (const signal of signals) this.route(signal, lookUp(nets, signal.name));
    for (const [layer, { module, connections, vias }] of [...this.dies].sort(([a], [b]) => a - b)) {
      if (vias.length > 0)
        vias[0].comment = 'Vias. One whose name ends in _lA_lB runs from layer A to layer B.';
      for (const via of vias) module.adopt(via);
      top.section(`Layer ${layer}.`);
      top.instantiate(`die${layer}`, this.circuit.add(module), connections);
    }
  }

  private moveMemory(memory: rtl.Module['memories'][0], layer: number): void {
    const { memories } = this.top;
    if (memories.includes(memory))
      this.die(layer).module.memories.push(...memories.splice(memories.indexOf(memory), 1));
  }

  private layerOf(item: rtl.Signal | rtl.Statement): number {
    return this.circuit.layers.get(item) ?? OUTSIDE;
  }

  private findNets(): Map<string, Net> {
    const { signals, statements } = this.top;
    const nets = new Map<string, Net>();
    for (const signal of signals) {
      const layer = this.layerOf(signal);
      nets.set(signal.name, { driver: layer, readers: new Set(signal.role === 'output' ? [layer] : []) });
    }
    for (const statement of statements) {
      const { reads, drives } = rtl.signalsOf(statement);
      for (const name of reads) lookUp(nets, name).readers.add(this.layerOf(statement));
      for (const name of drives) lookUp(nets, name).driver = this.layerOf(statement);
    }
    return nets;
  }

  private die(layer: number): Die {
    return entryOf(this.dies, layer, () => {
      const module = new rtl.Module(`die${layer}`, [
        `The part of the network on layer ${layer}, with the ports of that layer's cores.`,
      ]);
      return { module, connections: {}, vias: [] };
    });
  }

  /** Declares a signal, under its own name, on every die that uses it, and joins those dies through all between. */
  private route(signal: rtl.Signal, { driver, readers }: Net): void {
    const layers = [...new Set([driver, ...readers])].filter((layer) => layer !== OUTSIDE);
    if (driver === OUTSIDE) {
      for (const layer of layers) this.addPort(layer, { ...signal, role: 'input' }, signal);
      return;
    }
    const home = signal.role === 'input' || signal.role === 'output' ? this.layerOf(signal) : OUTSIDE;
    const local = new Map(
      layers.map((layer) => [layer, this.declare(layer, signal, layer === home, layer === driver)]),
    );
    if (home === OUTSIDE && readers.has(OUTSIDE)) this.exportToTop(driver, lookUp(local, driver), signal);
    for (const end of [Math.min(...layers), Math.max(...layers)]) this.carry(local, driver, end);
  }

  private declare(layer: number, signal: rtl.Signal, isHome: boolean, isDriver: boolean): rtl.Signal {
    if (isHome) return this.addPort(layer, signal, signal);
    const role = isDriver && signal.role === 'register' ? 'register' : 'wire';
    return this.die(layer).module.adopt({ ...signal, role, comment: undefined });
  }

  private addPort(layer: number, port: rtl.Signal, outside: rtl.Signal): rtl.Signal {
    const { module, connections } = this.die(layer);
    connections[port.name] = outside;
    return module.adopt(port);
  }

  private addVia(layer: number, wire: rtl.Signal, role: 'input' | 'output'): rtl.Signal {
    const { vias, connections } = this.die(layer);
    const port = { ...wire, role };
    vias.push(port);
    connections[port.name] = wire;
    return port;
  }

  private exportToTop(layer: number, inside: rtl.Signal, outside: rtl.Signal): void {
    const { module, connections } = this.die(layer);
    const port = module.adopt({ ...inside, name: this.top.freshName(`${inside.name}_o`), role: 'output' });
    module.assign(port, inside);
    connections[port.name] = outside;
  }

  /** Takes a signal from one die to another, a layer at a time. */
  private carry(local: Map<number, rtl.Signal>, from: number, to: number): void {
    let value = lookUp(local, from);
    for (let layer = from; layer !== to; layer += Math.sign(to - from)) {
      const next = layer + Math.sign(to - from);
      const via = this.top.wire(`${lookUp(local, from).name}_l${layer}_l${next}`, value.width);
      this.die(layer).module.assign(this.addVia(layer, via, 'output'), value);
      value = this.addVia(next, via, 'input');
      const landed = local.get(next);
      if (landed) this.die(next).module.assign(landed, value);
    }
  }
}

/** A register that has moved to a die is a wire in the top. */
function asWire(signal: rtl.Signal): rtl.Signal {
  return signal.role === 'register' ? { ...signal, role: 'wire' } : signal;
}
