import { rtl, sharedMemory } from '../../../compiler/index.js';
import { pinOf } from '../accesses/system.js';
import { vectorOf } from '../logic/vectors.js';
import { bootLoader } from './boot.js';
import { busPort, isBusPin } from './bus-port.js';
import { engineModule } from './engine.js';
import { COUNT_BITS } from './engine-state.js';
import { controlStore, localMemory } from './memories.js';
import { requester, server } from './network-port.js';
import { addOutputs, driveCounter, Nets } from './wiring.js';

const { any, constant, HIGH, LOW, or } = rtl;
const { EVENTS, RESPONSE, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;

/** What both engines see alike. */
const COMMON = ['self', 'base', 'boundary', 'drained', 'acknowledged', 'frozen', 'write_failed'];

/** The parts of a pin such as `request_in_tdata`, if it is on the network's side. */
export function streamPinOf(
  pin: string,
): { exchange: 'request' | 'reply'; way: string; signal: string } | undefined {
  const [, exchange, way, signal] = /^(request|reply)_(in|out)_(t\w+)$/.exec(pin) ?? [];
  return exchange === 'request' || exchange === 'reply' ? { exchange, way, signal } : undefined;
}

/** A controller with its local memory. All nodes are this one module, and differ in the input `self`. */
export function node(circuit: rtl.Circuit, layout: Layout, program: sharedMemory.Microprogram): rtl.Module {
  return circuit.shared('node', (module) => {
    module.comment.push(
      'A node of the shared memory: a dual microcoded controller and its local memory.',
      'Engine A runs the commands of the core, and engine B the requests of other nodes.',
    );
    const nets = new Nets(module);
    const units = {
      bus_port: busPort(circuit, layout),
      requester: requester(circuit, layout),
      server: server(circuit, layout),
      boot: bootLoader(circuit, layout, program),
      control_store: controlStore(circuit, layout),
      local_memory: localMemory(circuit, layout),
    };
    nets.expose('self', 'input', layout.nodeBits);
    for (const port of Object.values(units).flatMap(({ ports }) => ports))
      if (isBusPin(pinOf(port)) || streamPinOf(pinOf(port))) nets.expose(pinOf(port), port.role, port.width);
    nets.expose('write_failed', 'output', 1);
    for (const [name, unit] of Object.entries(units)) nets.add(name, unit);
    addEngines(circuit, nets, layout);
    addPartition(module, nets, layout);

    module.section(`A strobe for each event, from bit 0: ${EVENTS.join(', ')}.`);
    nets.drive('uploaded', or(nets.get('a_store_writes'), nets.get('b_store_writes')));
    nets.drive('sc_lost', or(nets.get('a_sc_lost'), nets.get('b_sc_lost')));
    nets.drive('boundary_moved', nets.get('a_sets_boundary'));
    addOutputs(module, { events: vectorOf(EVENTS.map((name) => nets.get(name))) });
  });
}

function addEngines(circuit: rtl.Circuit, nets: Nets, layout: Layout): void {
  const { addressBits, dataStart } = layout;
  const fixed: Record<string, Record<string, string | rtl.Expr>> = {
    a: {
      lowest: constant(dataStart, addressBits + 1),
      first_home: 'self',
      can_requeue: LOW,
      retried: LOW,
      memory_granted: HIGH,
    },
    // It sends no messages, or requests would wait for requests.
    b: {
      lowest: 'boundary',
      first_count: constant(1, COUNT_BITS),
      can_requeue: HIGH,
      entry: constant(0, addressBits),
      can_send: HIGH,
      answer_valid: HIGH,
      answer_data: constant(0, WORD_BITS),
      answer_response: constant(RESPONSE.unmapped, 2),
    },
  };
  for (const [side, own] of Object.entries(fixed))
    nets.add(
      `engine_${side}`,
      engineModule(circuit, layout),
      (pin) => own[pin] ?? (COMMON.includes(pin) ? pin : `${side}_${pin}`),
    );
}

function addPartition(module: rtl.Module, nets: Nets, { addressBits, firstBase, nodeBits }: Layout): void {
  module.section('Offsets count from the base. What lies below the boundary is private.');
  for (const name of ['base', 'boundary']) {
    const register = module.register(`${name}_q`, addressBits + 1);
    module.update(register, nets.get('a_limit'), { enable: nets.get(`a_sets_${name}`), reset: firstBase });
    nets.drive(name, register);
  }
  module.section('The other nodes that have announced a move of their boundary, and not yet its end.');
  const moving = module.register('moving_q', nodeBits + 1);
  driveCounter(module, moving, nets.get('b_freezes'), nets.get('b_thaws'));
  nets.drive('frozen', any(moving));
}
