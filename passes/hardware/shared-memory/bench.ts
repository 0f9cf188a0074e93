import { byName, lookUp, rtl, sharedMemory, type VectorPart } from '../../../compiler/index.js';
import { pinOf } from '../accesses/system.js';
import { Wrapper } from '../wrapper.js';
import { BenchCore } from './bench-core.js';
import { isBusPin } from './bus-port.js';

/** The system, with a scripted core at each node. */
export function benchCircuit(
  part: VectorPart,
  inner: Wrapper,
  layout: sharedMemory.Layout,
  steps: number,
): Wrapper {
  const circuit = new Wrapper(part.top, inner.reset, inner.top);
  const { top } = circuit;
  top.comment.push(`For simulation: ${inner.top.name} with cores that play scripts.`);
  const pins = byName(
    part.pins.map((pin) => top[pin.isInput ? 'input' : 'output'](pin.name, pin.width, pin)),
  );
  pins.set('all_wait', top.wire('all_wait'));
  const flags = new Map(
    ['finished', 'waits', ...sharedMemory.FAULTS].map((name): [string, rtl.Expr[]] => [name, []]),
  );
  const core = circuit.add(new BenchCore(circuit, layout.memory.idBits, steps).module);
  for (const [number, stem] of layout.stems.entries()) {
    const signalFor = (own: rtl.Signal): rtl.Expr => {
      const pin = pinOf(own);
      if (isBusPin(pin)) return circuit.take(inner.portFor(stem, pin));
      if (pin === 'salt') return rtl.constant(1 + 509 * number, own.width);
      if (!flags.has(pin)) return pins.get(`${pin}_${stem}`) ?? lookUp(pins, pin);
      const wire = top.wire(`${stem}_${pin}`);
      lookUp(flags, pin).push(wire);
      return wire;
    };
    top.instantiate(stem, core, Object.fromEntries(core.ports.map((own) => [own.name, signalFor(own)])));
    const [events, hasFailed] = ['events', 'write_failed'].map((pin) =>
      circuit.take(inner.portFor(stem, pin)),
    );
    top.assign(lookUp(pins, `events_${stem}`), rtl.concat(hasFailed, events));
    top.assign(lookUp(pins, `has_event_${stem}`), rtl.or(hasFailed, rtl.any(events)));
  }
  top.assign(lookUp(pins, 'all_wait'), rtl.and(...lookUp(flags, 'waits')));
  top.assign(lookUp(pins, 'finished'), rtl.and(...lookUp(flags, 'finished')));
  for (const name of sharedMemory.FAULTS) top.assign(lookUp(pins, name), rtl.or(...lookUp(flags, name)));
  circuit.finishTyingOff('system');
  return circuit;
}
