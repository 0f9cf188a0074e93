import { range, rtl, sharedMemory } from '../../../compiler/index.js';
import { addDualPortRam, type RamPort } from '../local/ram.js';
import { hold } from '../logic/registers.js';
import { vectorOf } from '../logic/vectors.js';
import { addOutputs, chosen, inputsOf, load } from './wiring.js';

const { and, bit, concat, constant, equal, gate, not, or, slice } = rtl;
const { INSTRUCTION, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;

const SIDES = ['a', 'b'] as const;

/** The inputs of one side, without its letter. */
function sideInputs<Name extends string>(
  module: rtl.Module,
  side: string,
  widths: Record<Name, number>,
): Record<Name, rtl.Signal> {
  const entries = Object.entries<number>(widths).map(([pin, width]) => [
    pin,
    module.input(`${side}_${pin}_i`, width),
  ]);
  return Object.fromEntries(entries);
}

export function controlStore(circuit: rtl.Circuit, { programBits, memory }: Layout): rtl.Module {
  return circuit.shared('control_store', (module) => {
    module.comment.push(
      `A direct-mapped cache of ${memory.storeRoom} microinstructions, with a port for each engine.`,
      'A write to the microprogram in local memory empties its place here. Engine A is idle then.',
    );
    const indexBits = rtl.bitsFor(memory.storeRoom);
    const markBits = 1 + programBits - indexBits;
    const { rewrites, rewritten } = inputsOf(module, { rewrites: 1, rewritten: programBits });
    const widths = { reads: 1, writes: 1, address: programBits, upload: INSTRUCTION.width };
    const [a, b] = SIDES.map((side) => sideInputs(module, `${side}_store`, widths));

    module.section('Above each instruction is its mark: a one, and the high bits of its address.');
    const places = [chosen(module, 'a_address', [[rewrites, rewritten]], a.address), b.address].map(
      (address, index) =>
        module.define(`${SIDES[index]}_place`, concat(index === 0 ? not(rewrites) : rtl.HIGH, address)),
    );
    const indices = places.map((place) => slice(place, 0, indexBits));
    const marks = places.map((place) => slice(place, indexBits, markBits));
    const meets = module.define('meets', equal(indices[0], indices[1]));
    const aWrites = module.define('a_writes', or(rewrites, a.writes));
    const writes = [aWrites, module.define('b_writes', and(b.writes, not(and(meets, aWrites))))];
    const ports = [a, b].map(({ reads, upload }, index) => ({
      enable: or(reads, writes[index]),
      write: writes[index],
      address: indices[index],
      data: concat(marks[index], upload),
    }));
    const words = addDualPortRam(circuit, module, 'instructions', ports);

    module.section('What is read while the other engine writes it counts as missing.');
    for (const [index, { reads }] of [a, b].entries()) {
      const side = SIDES[index];
      const wanted = module.register(`${side}_wanted_q`, markBits);
      const isSound = module.register(`${side}_is_sound_q`);
      load(module, wanted, [[reads, marks[index]]]);
      load(module, isSound, [[reads, not(and(meets, writes[1 - index]))]]);
      addOutputs(module, {
        [`${side}_store_hit`]: and(isSound, equal(slice(words[index], INSTRUCTION.width, markBits), wanted)),
        [`${side}_store_instruction`]: slice(words[index], 0, INSTRUCTION.width),
      });
    }
  });
}

interface Access extends RamPort {
  strobes: rtl.Expr;
}

/** The local memory, with the synchronisation supporter. */
export function localMemory(circuit: rtl.Circuit, layout: Layout): rtl.Module {
  const { addressBits, programBits, words } = layout;
  return circuit.shared('local_memory', (module) => {
    module.comment.push(
      `${words} words with two ports: A for the core and its engine, and B for the engine that serves the network.`,
      'If both want one word and either writes it, B waits a cycle. A store-conditional needs its reservation.',
    );
    const boot = sideInputs(module, 'boot', { writes: 1, address: addressBits - 1, word: WORD_BITS });
    const direct = sideInputs(module, 'direct', {
      enable: 1,
      write: 1,
      address: addressBits,
      data: WORD_BITS,
      strobes: 4,
    });
    const widths = {
      memory_enable: 1,
      memory_write: 1,
      memory_is_linked: 1,
      memory_address: addressBits,
      data: WORD_BITS,
      strobes: 4,
    };
    const engines = SIDES.map((side) => sideInputs(module, side, widths));
    const isReserved = SIDES.map((side) => module.wire(`${side}_is_reserved`));
    const [ofA, ofB] = engines.map(
      (own, index): Access => ({
        enable: own.memory_enable,
        write: and(own.memory_write, or(not(own.memory_is_linked), isReserved[index])),
        address: own.memory_address,
        data: own.data,
        strobes: own.strobes,
      }),
    );

    module.section('After reset, port A fills the lower half and port B clears the upper one.');
    const filling = (half: rtl.Expr, data: rtl.Expr): Access => ({
      enable: boot.writes,
      write: rtl.HIGH,
      address: concat(half, boot.address),
      data,
      strobes: constant(15, 4),
    });
    const a = firstOf(module, 'a', [filling(rtl.LOW, boot.word), direct], ofA);
    const collides = module.define(
      'collides',
      and(a.enable, ofB.enable, equal(a.address, ofB.address), or(a.write, ofB.write)),
    );
    const granted = { ...ofB, enable: and(ofB.enable, not(collides)) };
    const b = firstOf(module, 'b', [filling(rtl.HIGH, constant(0, WORD_BITS))], granted);
    const lanes = range(4).map((byte) =>
      addDualPortRam(
        circuit,
        module,
        `byte${byte}`,
        [a, b].map((own) => laneOf(own, byte)),
      ),
    );

    module.section(
      "A reservation lasts from a load-linked until that engine's store-conditional, or the other's write.",
    );
    for (const [index, side] of SIDES.entries()) {
      const [own, other] = index === 0 ? [a, b] : [b, a];
      const { memory_is_linked: isLinked, memory_write: isStore, memory_address: address } = engines[index];
      const holds = module.register(`${side}_holds_q`);
      const reserved = module.register(`${side}_reserved_q`, addressBits);
      const reserves = module.define(`${side}_reserves`, and(own.enable, isLinked, not(isStore)));
      const isTaken = and(other.enable, other.write, equal(other.address, reserved));
      hold(module, holds, reserves, or(and(own.enable, isLinked), isTaken));
      load(module, reserved, [[reserves, address]]);
      module.assign(isReserved[index], and(holds, equal(address, reserved)));
      addOutputs(module, {
        [`${side}_memory_is_reserved`]: isReserved[index],
        [`${side}_memory_word`]: vectorOf(lanes.map((lane) => lane[index])),
      });
    }
    const isProgram = equal(slice(a.address, programBits + 1, addressBits - programBits - 1), 0);
    addOutputs(module, {
      b_memory_granted: not(collides),
      rewrites: and(a.enable, a.write, isProgram),
      rewritten: slice(a.address, 1, programBits),
    });
  });
}

type Port = Record<keyof Access, rtl.Signal>;

function firstOf(module: rtl.Module, side: string, preferred: Access[], otherwise: Access): Port {
  const part = (key: keyof Access): rtl.Signal =>
    chosen(
      module,
      `port_${side}_${key}`,
      preferred.map((own) => [own.enable, own[key]]),
      otherwise[key],
    );
  return {
    enable: module.define(
      `port_${side}_enable`,
      or(...[...preferred, otherwise].map(({ enable }) => enable)),
    ),
    write: part('write'),
    address: part('address'),
    data: part('data'),
    strobes: part('strobes'),
  };
}

function laneOf({ enable, write, address, data, strobes }: Port, byte: number): RamPort {
  return {
    enable: gate(enable, or(not(write), bit(strobes, byte))),
    write,
    address,
    data: slice(data, 8 * byte, 8),
  };
}
