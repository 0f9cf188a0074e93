import {
  accesses,
  byName,
  type Design,
  definePass,
  lookUp,
  type PassContext,
  pins,
  rtl,
  type VectorPart,
} from '../../../compiler/index.js';
import { emitWrapper, rtlAndBench, toolFiles } from '../part-files.js';
import { Wrapper } from '../wrapper.js';
import { BenchCore } from './bench-core.js';
import { isCorePin } from './core-port.js';
import { dramDevice } from './dram/device.js';
import { pinOf, systemCircuit } from './system.js';

/** A DRAM on another clock is in reset while its controller is. Returns their timing by their clock's name. */
function addClocks(
  circuit: Wrapper,
  design: Design,
  inputs: Map<string, rtl.Signal>,
): Map<string, rtl.Timing> {
  const timings = new Map<string, rtl.Timing>();
  for (const own of accesses.memoryClocksOf(design.accesses)) {
    const names = pins.clockPins(design, own);
    const clock = lookUp(inputs, names.clock);
    const running = circuit.take(names.running);
    const reset = design.reset.activeLow
      ? running
      : circuit.top.define(`not_${names.running}`, rtl.not(running));
    circuit.connect(names.clock, clock);
    timings.set(own.name, { clock, reset });
  }
  return timings;
}

/** The system, with a core at each requester's port and a model of each DRAM. */
function benchCircuit(
  design: Design,
  part: VectorPart,
  inner: Wrapper,
  system: accesses.AccessSystem,
): Wrapper {
  const circuit = new Wrapper(part.top, inner.reset, inner.top);
  const { top } = circuit;
  top.comment.push(
    `For simulation: ${inner.top.name} with closed-loop cores, and with DRAMs that watch their timing.`,
  );
  const ports = byName(
    part.pins.map((pin) => top[pin.isInput ? 'input' : 'output'](pin.name, pin.width, pin)),
  );
  const flags = new Map(['finished', ...accesses.FAULTS].map((name): [string, rtl.Expr[]] => [name, []]));
  const timings = addClocks(circuit, design, ports);
  const add = (
    port: string,
    block: rtl.Module,
    given: Record<string, rtl.Expr>,
    timing?: rtl.Timing,
  ): void => {
    const signalFor = (own: rtl.Signal): rtl.Expr => {
      const pin = pinOf(own);
      if (isCorePin(pin) || pin.startsWith('dram_')) return circuit.take(inner.portFor(port, pin));
      if (own.role === 'input') return given[pin] ?? lookUp(ports, pin);
      const wire = ports.get(`${pin}_${port}`) ?? top.wire(`${port}_${pin}`, own.width);
      flags.get(pin === 'violation' ? 'timing_violation' : pin)?.push(rtl.any(wire));
      return wire;
    };
    const connections = Object.fromEntries(block.ports.map((own) => [own.name, signalFor(own)]));
    top.instantiate(port, block, connections, timing);
  };
  for (const [number, station] of system.requesters.entries())
    add(station.port, circuit.add(new BenchCore(system, station).module), {
      salt: rtl.constant(accesses.saltOf(number), 32),
    });
  for (const { port, plan, clock, clientele } of system.memories)
    if (plan.kind === 'dram')
      add(
        port,
        dramDevice(circuit, plan, clientele, accesses.DRAW.line.width),
        {},
        clock && timings.get(clock.name),
      );
  for (const [name, own] of flags)
    top.assign(lookUp(ports, name), name === 'finished' ? rtl.and(...own) : rtl.or(...own));
  circuit.finishTyingOff('system');
  return circuit;
}

function emitAccesses(context: PassContext): void {
  const { design, circuit, hdl, files } = context;
  const system = design.accesses && accesses.accessSystemOf(design);
  const bench = accesses.accessBenchOf(design);
  if (!system || !bench) return;
  const part = accesses.systemPartOf(design);
  const whole = systemCircuit(part.top, design, circuit.top, system);
  for (const [path, text] of [...rtlAndBench(whole, new Map(), hdl), ...toolFiles(context, part, whole)])
    files.set(`${part.folder}/${path}`, text);
  emitWrapper(context, bench, benchCircuit(design, bench, whole, system));
}

export const accessHardwarePass = definePass({
  name: 'access-hardware',
  description:
    "Writes the network with its requesters' interfaces and its memories' controllers, and a closed-loop testbench",
  stage: 'emit',
  needs: ['dies', 'analysis'],
  run: emitAccesses,
});
