import { accesses, type Design, rtl } from '../../../compiler/index.js';
import { Domains } from '../clocks/domains.js';
import { Wrapper } from '../wrapper.js';
import { isCorePin } from './core-port.js';
import { acrossClocks, type Wires } from './crossing.js';
import { dramController } from './dram/controller.js';
import { onChipMemory } from './on-chip.js';
import { requesterInterface } from './requester.js';

/** A module's port without its `_i` or `_o`. */
export function pinOf({ name }: rtl.Signal): string {
  return name.replace(/_[io]$/, '');
}

/** The network's ports for the port `P`, by the pins of the block that stands there. */
function networkPinsAt(port: string): Record<string, string> {
  const [sends, receives] = [`s_axis_${port}`, `m_axis_${port}`];
  return {
    out_valid: `${sends}_tvalid`,
    out_ready: `${sends}_tready`,
    out_data: `${sends}_tdata`,
    out_last: `${sends}_tlast`,
    out_memory: `${sends}_tdest`,
    out_requester: `${sends}_tdest`,
    out_age: `sent_age_${port}`,
    out_urgent: `sent_urgent_${port}`,
    in_valid: `${receives}_tvalid`,
    in_ready: `${receives}_tready`,
    in_data: `${receives}_tdata`,
    in_last: `${receives}_tlast`,
    in_requester: `${receives}_tid`,
    in_age: `received_age_${port}`,
    in_urgent: `received_urgent_${port}`,
    return_waits: `return_waits_${port}`,
  };
}

/** The network, with an interface for each requester and a controller for each memory. */
export function systemCircuit(
  name: string,
  design: Design,
  network: rtl.Module,
  system: accesses.AccessSystem,
): Wrapper {
  const circuit = new Wrapper(name, design.reset, network);
  circuit.top.comment.push(
    `The network ${design.name}, with the interfaces of its requesters and the controllers of its memories.`,
  );
  const domains = new Domains({ ...design, clocks: accesses.memoryClocksOf(system) }, circuit, {
    hasOneReset: true,
  });
  // Only the crossings wait for the other clocks. So cores may start with the reset's end, as they may with one clock.
  const plain = circuit.top.innerReset && { clock: rtl.CLOCK, reset: circuit.resetPort };
  for (const station of system.requesters) {
    const { core, port, memories } = station;
    const block = requesterInterface(circuit, system, station);
    const comment = `Core ${core} makes its accesses here. Memories: ${memories.map((own, number) => `${number} is ${own.core}`).join(', ')}.`;
    attach(circuit, port, block, takeWires(circuit, port, block), comment, plain);
  }
  for (const station of system.memories) addMemory(circuit, station, domains, plain);
  circuit.top.section('The network.');
  circuit.finishPassingOn('network', plain);
  return circuit;
}

function addMemory(
  circuit: Wrapper,
  station: accesses.MemoryStation,
  domains: Domains,
  plain?: rtl.Timing,
): void {
  const { core, port, plan, clock, clientele } = station;
  const block =
    plan.kind === 'dram' ? dramController(circuit, plan, clientele) : onChipMemory(circuit, plan, clientele);
  block.comment.push(`  For core ${core}.`);
  circuit.take(`tdest_error_${port}`);
  const domain = domains.of(clock?.name);
  const wires = takeWires(circuit, port, block);
  const own = clock ? acrossClocks(circuit, station, [domains.of(), domain], wires) : wires;
  const comment = `To the PHY of the DRAM ${core}${clock ? `, on clock ${clock.name}` : ''}.`;
  attach(circuit, port, block, own, comment, domain.timing ?? plain);
}

/** The network's ports that a block has pins for. Its others at that port are tied off. */
function takeWires(circuit: Wrapper, port: string, block: rtl.Module): Wires {
  const inNetwork = networkPinsAt(port);
  const joined = block.ports.map(pinOf).filter((pin) => circuit.has(inNetwork[pin]));
  const wires = new Map(joined.map((pin) => [pin, circuit.take(inNetwork[pin])]));
  circuit.tieOff(Object.values(inNetwork));
  return wires;
}

/** The block's pins towards its core or its DRAM become ports, named after the network's port. */
function attach(
  circuit: Wrapper,
  port: string,
  block: rtl.Module,
  wires: Wires,
  comment: string,
  timing?: rtl.Timing,
): void {
  const { top } = circuit;
  const isOuter = (own: rtl.Signal): boolean => isCorePin(pinOf(own)) || pinOf(own).startsWith('dram_');
  const first = block.ports.find(isOuter);
  const domain = circuit.domains.find(({ clock }) => clock === timing?.clock.name);
  const signalFor = (own: rtl.Signal): rtl.Expr => {
    const { role, width } = own;
    const pin = pinOf(own);
    const name = `${port}_${pin}`;
    if (!isOuter(own))
      return wires.get(pin) ?? (role === 'input' ? rtl.constant(0, width) : top.wire(name, width));
    const exposed = circuit.expose(port, pin, name, own, own === first ? comment : undefined);
    domain?.ports.add(exposed.name);
    return exposed;
  };
  top.section(`At port ${port}.`);
  const connections = Object.fromEntries(block.ports.map((own) => [own.name, signalFor(own)]));
  top.instantiate(port, block, connections, timing);
}
