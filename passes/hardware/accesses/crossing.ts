import { type accesses, lookUp, pins, rtl } from '../../../compiler/index.js';
import { addClockCrossing, type Stream } from '../clocks/async-fifo.js';
import type { Domain } from '../clocks/domains.js';
import { Fields, pack, type Values, widthOf } from '../logic/fields.js';
import { held } from '../logic/registers.js';
import { addSharedTime, stampReader } from './shared-time.js';

const { and, extend, subtract } = rtl;

/** Wires of the top, by the pins of a memory's controller. */
export type Wires = Map<string, rtl.Signal>;

/** One side of the crossing. */
interface Side {
  domain: Domain;
  wires: Wires;
  /** The network's time there, if ages are kept. */
  now?: rtl.Signal;
}

const CARRIED = ['data', 'last', 'requester', 'urgent'];

/** Takes the network's wires for a controller to its own clock, and returns them as they are there. */
export function acrossClocks(
  circuit: rtl.Circuit,
  { port, clientele }: accesses.MemoryStation,
  [network, controller]: [Domain, Domain],
  wires: Wires,
): Wires {
  const { top } = circuit;
  const { ageBits, stepBits } = clientele;
  top.section(`Between the network and the clock of ${port}.`);
  const crossed: Wires = new Map(
    Array.from(wires, ([pin, { width }]) => [pin, top.wire(`${port}_${pin}`, width)]),
  );
  const time =
    stepBits === undefined ? undefined : addSharedTime(circuit, port, controller, ageBits, stepBits);
  const near = { domain: network, wires, now: time?.now };
  const far = { domain: controller, wires: crossed, now: time?.followed };
  carryBeats(circuit, `${port}_requests`, 'in', near, far);
  carryBeats(circuit, `${port}_replies`, 'out', far, near);
  if (wires.has('return_waits')) carryWaits(circuit, `${port}_waits`, near, far);
  return time ? crossed.set('step', time.step) : crossed;
}

function carryBeats(circuit: rtl.Circuit, name: string, way: 'in' | 'out', from: Side, to: Side): void {
  const { top } = circuit;
  const at = ({ wires }: Side, pin: string): rtl.Signal => lookUp(wires, `${way}_${pin}`);
  const carried = CARRIED.filter((pin) => from.wires.has(`${way}_${pin}`));
  const values: Values<string> = Object.fromEntries(carried.map((pin) => [pin, at(from, pin)]));
  if (from.now) values.birth = subtract(from.now, extend(at(from, 'age'), from.now.width));
  const layout = Object.fromEntries(
    Object.entries(values).map(([field, value]) => [field, value?.width ?? 0]),
  );
  const streamAt = (side: Side, word: rtl.Signal): Stream => ({
    valid: at(side, 'valid'),
    ready: at(side, 'ready'),
    word,
  });
  const input = streamAt(from, top.define(`${name}_word`, pack(layout, values)));
  const output = streamAt(to, top.wire(`${name}_head`, widthOf(layout)));
  const depth = pins.FULL_CROSSING_DEPTH;
  const fill = to.now && top.wire(`${name}_fill`, rtl.bitsFor(depth) + 1);
  addClockCrossing(circuit, name, { from: from.domain, to: to.domain, depth }, input, { ...output, fill });

  const head = new Fields(top, name, layout, output.word);
  for (const pin of carried) top.assign(at(to, pin), head.get(pin));
  if (!to.now || !fill) return;
  const age = at(to, 'age');
  const pops = top.define(`${name}_pops`, and(output.valid, output.ready));
  const reading = { now_i: to.now, birth_i: head.get('birth'), fill_i: fill, pop_i: pops, age_o: age };
  top.instantiate(
    `${name}_age`,
    stampReader(circuit, age.width, to.now.width, fill.width),
    reading,
    to.domain.timing,
  );
}

/** They are sampled as often as the smallest FIFO allows. */
function carryWaits(circuit: rtl.Circuit, name: string, from: Side, to: Side): void {
  const { top } = circuit;
  const [source, target] = [from, to].map(({ wires }) => lookUp(wires, 'return_waits'));
  const always = top.define(`${name}_always`, rtl.HIGH);
  const input = { valid: always, ready: top.wire(`${name}_has_room`), word: source };
  const output = {
    valid: top.wire(`${name}_is_new`),
    ready: always,
    word: top.wire(`${name}_sample`, source.width),
  };
  addClockCrossing(circuit, name, { from: from.domain, to: to.domain, depth: 2 }, input, output);
  const connections = { loads_i: output.valid, value_i: output.word, value_o: target };
  top.instantiate(`${name}_holder`, holder(circuit, source.width), connections, to.domain.timing);
}

function holder(circuit: rtl.Circuit, width: number): rtl.Module {
  return circuit.shared(`holder_${width}`, (module) => {
    module.comment.push('Keeps the latest value that it was given.');
    const loads = module.input('loads_i');
    const value = held(module, 'value', module.input('value_i', width), loads);
    module.assign(module.output('value_o', width), value);
  });
}
