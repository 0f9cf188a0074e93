import { type accesses, type Design, rtl } from '../../../compiler/index.js';
import { Wrapper } from '../wrapper.js';
import { isCorePin } from './core-port.js';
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
  for (const station of system.requesters) {
    const comment = `Core ${station.core} makes its accesses here. Memories: ${station.memories.map(({ core }, number) => `${number} is ${core}`).join(', ')}.`;
    attach(circuit, station.port, requesterInterface(circuit, system, station), comment);
  }
  for (const { core, port, plan, clientele } of system.memories) {
    const module =
      plan.kind === 'dram'
        ? dramController(circuit, plan, clientele)
        : onChipMemory(circuit, plan, clientele);
    module.comment.push(`  For core ${core}.`);
    attach(circuit, port, module, `To the PHY of the DRAM ${core}.`);
    circuit.take(`tdest_error_${port}`);
  }
  circuit.top.section('The network.');
  circuit.finishPassingOn('network');
  return circuit;
}

/** The block's pins towards its core or its DRAM become ports, named after the network's port. */
function attach(circuit: Wrapper, port: string, block: rtl.Module, comment: string): void {
  const { top } = circuit;
  const inNetwork = networkPinsAt(port);
  const isOuter = (own: rtl.Signal): boolean => isCorePin(pinOf(own)) || pinOf(own).startsWith('dram_');
  const first = block.ports.find(isOuter);
  const signalFor = (own: rtl.Signal): rtl.Expr => {
    const { role, width } = own;
    const name = `${port}_${pinOf(own)}`;
    if (isOuter(own)) return circuit.expose(port, pinOf(own), name, own, own === first ? comment : undefined);
    if (circuit.has(inNetwork[pinOf(own)])) return circuit.take(inNetwork[pinOf(own)]);
    return role === 'input' ? rtl.constant(0, width) : top.wire(name, width);
  };
  top.section(`At port ${port}.`);
  top.instantiate(port, block, Object.fromEntries(block.ports.map((own) => [own.name, signalFor(own)])));
  circuit.tieOff([...Object.values(inNetwork), `received_urgent_${port}`]);
}
