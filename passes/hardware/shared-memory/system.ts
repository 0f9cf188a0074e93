import { byName, type Core, type Design, lookUp, rtl, sharedMemory } from '../../../compiler/index.js';
import { pinOf } from '../accesses/system.js';
import { Wrapper } from '../wrapper.js';
import { isBusPin } from './bus-port.js';
import { node, streamPinOf } from './node.js';

/** The network's pins at a port that a node has no use for. */
const SPARE_PINS = [
  'tdest_error',
  'sent_age',
  'sent_urgent',
  'received_age',
  'received_urgent',
  'return_waits',
];

/** The system's port for a pin of a node. */
function outerPinOf(stem: string, pin: string): string {
  return isBusPin(pin) ? `s_axi_${stem}_${pin}` : `${stem}_${pin}`;
}

/** The network, with a controller and a local memory at each node. */
export function systemCircuit(
  name: string,
  design: Design,
  network: rtl.Module,
  layout: sharedMemory.Layout,
  program: sharedMemory.Microprogram,
): Wrapper {
  const circuit = new Wrapper(name, design.reset, network);
  const { top } = circuit;
  top.comment.push(
    `The network ${design.name}, with the controllers and local memories of its shared memory.`,
  );
  const block = node(circuit, layout, program);
  const cores = byName(design.cores);
  for (const [number, stem] of layout.stems.entries())
    attach(circuit, block, lookUp(cores, layout.memory.nodes[number]), number, stem);
  top.section('The network.');
  circuit.finishPassingOn('network');
  return circuit;
}

function attach(circuit: Wrapper, block: rtl.Module, core: Core, number: number, stem: string): void {
  const { top } = circuit;
  const portFor = (exchange: 'request' | 'reply'): string | undefined =>
    core.ports.find(({ key }) => key === sharedMemory.portKeyOf(exchange))?.name;
  const first = block.ports.find((own) => isBusPin(pinOf(own)));
  const outerPort = (own: rtl.Signal): rtl.Signal => {
    const comment = own === first ? `Core ${core.name} is node ${number}.` : undefined;
    return circuit.expose(stem, pinOf(own), outerPinOf(stem, pinOf(own)), own, comment);
  };
  const signalFor = (own: rtl.Signal): rtl.Expr => {
    const pin = pinOf(own);
    const stream = streamPinOf(pin);
    if (!stream) return pin === 'self' ? rtl.constant(number, own.width) : outerPort(own);
    const port = portFor(stream.exchange);
    if (port !== undefined)
      return circuit.take(`${stream.way === 'out' ? 's' : 'm'}_axis_${port}_${stream.signal}`);
    return own.role === 'input' ? rtl.constant(0, own.width) : top.wire(pin, own.width);
  };
  top.section(`Node ${number}.`);
  top.instantiate(stem, block, Object.fromEntries(block.ports.map((own) => [own.name, signalFor(own)])));
  for (const port of [portFor('request'), portFor('reply')].filter(Boolean))
    circuit.tieOff([`m_axis_${port}_tid`, ...SPARE_PINS.map((pin) => `${pin}_${port}`)]);
}
