import { join } from 'node:path';
import { expect } from 'vitest';
import { responderFor } from '../../compiler/accesses/memories.js';
import { HEADER, PACKET_KINDS } from '../../compiler/accesses/packets.js';
import { range, rtl } from '../../compiler/index.js';
import { packed, randomWord, Vectors } from '../../compiler/scenarios/local/vectors.js';
import { renderVectorDrivers, vectorPart } from '../../compiler/scenarios/vector-bench.js';
import { Random } from '../../compiler/search/random.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { dramController, dramDevice, dramWires } from '../../passes/hardware/accesses/dram/index.js';
import { onChipMemory } from '../../passes/hardware/accesses/on-chip.js';
import { rtlAndBench } from '../../passes/hardware/part-files.js';
import { expectLintClean, written } from './index.js';

const RESET = { port: 'rst_n', activeLow: true, synchronous: true };

/** One top with several memories side by side, so that they share a build. Port `x` of rig `r` is the pin `r_x`. */
export class Rigs {
  circuit = new rtl.Circuit('rigs', RESET);
  scenarios = [];

  /** Every port that is not `wired` becomes a pin. */
  expose(name, module, wired = {}, instance = name) {
    const { top } = this.circuit;
    const open = module.ports.filter((port) => !wired[port.name]);
    const pins = open.map((port) => [port.name, top[port.role](`${name}_${port.name}`, port.width)]);
    top.instantiate(instance, module, { ...wired, ...Object.fromEntries(pins) });
  }

  /** A DRAM comes with its device. The controller's ports that are `watched` become pins too. */
  addMemory(name, plan, clientele, watched = []) {
    const { circuit } = this;
    if (plan.kind === 'on-chip') return this.expose(name, onChipMemory(circuit, plan, clientele));
    const wires = dramWires(circuit.top, `${name}_bus`, plan, clientele);
    for (const port of watched.filter((each) => each.endsWith('_o'))) {
      const wire = wires.controller[port];
      circuit.top.assign(circuit.top.output(`${name}_${port}`, wire.width), wire);
    }
    for (const port of watched.filter((each) => each.endsWith('_i'))) delete wires.controller[port];
    this.expose(name, dramController(circuit, plan, clientele), wires.controller);
    this.expose(name, dramDevice(circuit, plan, clientele, 7), wires.device, `${name}_device`);
  }

  get pins() {
    return this.circuit.top.ports.map(({ name, width, role, isVector }) => ({
      name,
      width,
      isVector,
      isInput: role === 'input',
    }));
  }

  /** A new scenario on one rig. Add all the rigs first. */
  scenario(rig, title = 'random') {
    const vectors = new Vectors(`${rig}-${title}`, this.pins);
    const names = new Set(this.pins.map(({ name }) => name));
    this.scenarios.push(vectors);
    return {
      has: (port) => names.has(`${rig}_${port}`),
      set: (port, value) => vectors.set(`${rig}_${port}`, value),
      expect: (port, value) => vectors.expect(`${rig}_${port}`, value),
      watch: (port, strobe) => vectors.watch(`${rig}_${port}`, `${rig}_${strobe}`),
      tick: () => vectors.tick(),
    };
  }

  /** The Verilog must be clean under lint, and every scenario must pass. Gives the simulators' verdicts. */
  async run(simulators) {
    const part = vectorPart(
      { name: 'rigs', folder: 'rigs', top: 'rigs', pins: this.pins },
      () => this.scenarios,
    );
    const hdl = ['verilog', 'vhdl'];
    const bench = renderVectorDrivers(part, RESET, hdl).set('scenarios.txt', part.scenarios(0));
    const files = [...rtlAndBench(this.circuit, bench, hdl)].map(([path, text]) => [`rigs/${path}`, text]);
    const folder = await written(new Map(files));
    await expectLintClean(join(folder, 'rigs'), 'rigs');
    const verdicts = await Promise.all(simulators.map((simulator) => verifyPart(folder, part, simulator)));
    for (const { problem, scenarios } of verdicts) {
      expect(problem?.message).toBeUndefined();
      expect(scenarios).toHaveLength(this.scenarios.length);
    }
    return verdicts;
  }
}

function headerWord({ kind, tag = 0, line = 0 }) {
  return BigInt(kind * 2 ** HEADER.kind.low + tag * 2 ** HEADER.tag.low + line * 2 ** HEADER.line.low);
}

/** The beats of a packet, each with its `data`. */
export function beatsOf(header, words = []) {
  const fields = { tag: 0, line: 0, age: 0, isUrgent: false, ...header };
  return [headerWord(fields), ...words].map((data, index) => ({
    ...fields,
    data,
    isLast: index === words.length,
  }));
}

/** Puts a beat, or none, on a rig's port for requests. */
export function offer(bench, beat) {
  bench.set('in_valid_i', beat !== undefined);
  if (!beat) return;
  bench.set('in_data_i', beat.data);
  bench.set('in_last_i', beat.isLast);
  bench.set('in_requester_i', beat.requester);
  bench.set('in_age_i', beat.age);
}

/** Random requests to a few lines, and what each reply must be if the memory keeps their order on every line. */
class Requests {
  contents = new Map();
  /** By tag, in the order of arrival. */
  open = new Map();
  beats = [];

  constructor(random, { lineBits }, clientele) {
    this.random = random;
    this.clientele = clientele;
    this.lineBits = lineBits;
    this.lines = random.shuffled(range(2 ** Math.min(7, lineBits))).slice(0, 12);
  }

  startPacket() {
    const { random, lines } = this;
    const { returnCycles, ageBits, marksLate, lineWords, dataBits } = this.clientele;
    const requester = random.below(returnCycles.length);
    if (marksLate && random.below(6) === 0) {
      const line = random.below(1.5 * 2 ** ageBits);
      this.beats = beatsOf({ kind: PACKET_KINDS.threshold, requester, line });
      return;
    }
    const own = random.pick(lines);
    const isWrite = !this.contents.has(own) || random.below(3) === 0;
    const words = isWrite ? range(lineWords).map(() => randomWord(random, dataBits)) : [];
    if (isWrite) this.contents.set(own, words);
    const ignoredBits = random.below(2 ** (HEADER.line.width - this.lineBits)) * 2 ** this.lineBits;
    const tag = random.pick(range(2 ** HEADER.tag.width).filter((each) => !this.open.has(each)));
    const header = { kind: isWrite ? PACKET_KINDS.write : PACKET_KINDS.read, requester, tag };
    this.beats = beatsOf(
      { ...header, line: own + ignoredBits, age: random.below(2 ** (ageBits - 1)) },
      words,
    );
    this.open.set(tag, { reply: beatsOf(header, isWrite ? [] : this.contents.get(own)) });
  }

  take(cycle) {
    const { kind, tag, age } = this.beats.shift();
    if (kind !== PACKET_KINDS.threshold) this.open.get(tag).born ??= cycle - age;
  }
}

/** Checks the model's beat against its request, and has the bench expect it of the hardware. */
function expectReply(bench, { reply }, requests, cycle) {
  const { ageBits, marksLate } = requests.clientele;
  bench.expect('out_valid_o', reply !== undefined);
  if (!reply) return;
  const { born, reply: beats } = requests.open.get(reply.tag);
  const { data, ...beat } = beats[0];
  expect(reply).toEqual({ ...beat, age: Math.min(2 ** ageBits - 1, cycle - born), isUrgent: reply.isUrgent });
  bench.expect('out_data_o', data);
  bench.expect('out_last_o', reply.isLast);
  bench.expect('out_requester_o', reply.requester);
  bench.expect('out_age_o', reply.age);
  if (marksLate) bench.expect('out_urgent_o', reply.isUrgent);
}

function takeReply({ tag, isLast, age, isUrgent }, { open, clientele }, seen) {
  open.get(tag).reply.shift();
  if (!isLast) return;
  seen.replies++;
  seen.overtaking += tag !== open.keys().next().value;
  seen.saturated += age === 2 ** clientele.ageBits - 1;
  seen.urgent += isUrgent;
  open.delete(tag);
}

/** The chances that a beat is offered and that one is taken, in turn for a stretch of cycles. */
const PHASES = [
  [1, 1],
  [0.9, 0.3],
  [0.2, 0.9],
  [1, 0.05],
  [0.7, 1],
];
const PHASE_CYCLES = 70;
const MOST_DRAIN_CYCLES = 2000;

/** A scenario of random traffic and stalls, in which the hardware must do in every cycle what the model does. Counts what came up. */
export function playRandomTraffic(bench, plan, clientele, cycles, seed = 1) {
  const random = new Random(seed, JSON.stringify(plan));
  const model = responderFor(plan, clientele);
  const requests = new Requests(random, plan, clientele);
  const seen = { replies: 0, overtaking: 0, saturated: 0, urgent: 0, refused: 0 };
  for (let cycle = 0; cycle < cycles || requests.open.size > 0; cycle++) {
    if (cycle > cycles + MOST_DRAIN_CYCLES) throw new Error('the memory does not drain');
    const [offers, takes] = PHASES[Math.floor(cycle / PHASE_CYCLES) % PHASES.length];
    if (requests.beats.length === 0 && cycle < cycles) requests.startPacket();
    const beat = random.next() < offers ? requests.beats[0] : undefined;
    const isTaking = random.next() < takes;
    const waits = clientele.returnCycles.map(() => random.below(2 ** clientele.waitBits));
    offer(bench, beat);
    bench.set('out_ready_i', isTaking);
    if (bench.has('return_waits_i'))
      bench.set('return_waits_i', packed(waits.map(BigInt), clientele.waitBits));
    bench.expect('in_ready_o', model.isReady);
    expectReply(bench, model, requests, cycle);

    const { isReady, reply } = model;
    if (beat && isReady) requests.take(cycle);
    seen.refused += !isReady;
    if (reply && isTaking) takeReply(reply, requests, seen);
    model.tick(isReady ? beat : undefined, isTaking, (requester) => waits[requester]);
    bench.tick();
  }
  if (bench.has('violation_o')) bench.expect('violation_o', 0);
  return seen;
}

/**
 * Two requesters set thresholds that differ by one, and then each reads at the same age. The reply that is just as old as
 * its threshold must be normal and the other urgent, in all their beats, however long they are stalled.
 */
export function playThresholds(bench, { lineWords }, serviceCycles) {
  const age = 9;
  const send = (header) => {
    offer(bench, beatsOf(header)[0]);
    bench.expect('in_ready_o', 1);
    bench.tick();
    offer(bench, undefined);
  };
  const expectRead = (requester, isUrgent) => {
    bench.set('out_ready_i', 0);
    send({ kind: PACKET_KINDS.read, requester, age });
    for (const _ of range(serviceCycles - 1)) {
      bench.expect('out_valid_o', 0);
      bench.tick();
    }
    for (const later of range(2 * (lineWords + 1))) {
      bench.set('out_ready_i', later % 2);
      bench.expect('out_valid_o', 1);
      bench.expect('out_age_o', age + serviceCycles + later);
      bench.expect('out_urgent_o', isUrgent);
      bench.tick();
    }
  };
  expectRead(1, false);
  send({ kind: PACKET_KINDS.threshold, requester: 0, line: age + serviceCycles });
  send({ kind: PACKET_KINDS.threshold, requester: 1, line: age + serviceCycles - 1 });
  expectRead(0, false);
  expectRead(1, true);
}
