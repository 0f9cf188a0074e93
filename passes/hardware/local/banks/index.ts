import { local, rtl, wording } from '../../../../compiler/index.js';
import { choose } from '../../logic/choices.js';
import { addTimer } from '../../logic/registers.js';
import type { LocalCircuit } from '../circuit.js';
import { addressBitsOf, bankModule, isWithin, SIDES } from './bank.js';

const { and, equal, gate, not, or, slice } = rtl;

/** One of the core's ports, and where its access goes. */
interface CorePort {
  name: string;
  enable: rtl.Signal;
  write: rtl.Signal;
  address: rtl.Signal;
  data: rtl.Signal;
  inBank: rtl.Signal[];
  isExternal: rtl.Signal;
}

interface Control {
  /** Both accesses need the same port, so a goes first. */
  clash: rtl.Signal;
  /** High while b has its turn. */
  aIsDone: rtl.Signal;
  /** Low during wait states. Banks act only when it is high, so once for each access. */
  advances: rtl.Expr;
  finishes: rtl.Expr;
  /** By port: the other writes the same word, and that word counts. */
  isOverridden: rtl.Signal[];
}

export function buildBanks(circuit: LocalCircuit, memory: local.BankedMemory): void {
  const { top } = circuit;
  top.comment.push(...commentOf(memory));
  top.section('Where each access goes.');
  const ports = SIDES.map((name) => decode(circuit, memory, name));
  top.section('Stalls.');
  const control = addControl(circuit, memory, ports);
  const words = memory.banks.map((_, index) => addBank(circuit, memory, index, ports, control));
  top.section('External memory.');
  addExternalPort(circuit, ports, control);
  for (const side of ports.keys()) {
    top.section(`The word that port ${SIDES[side]} has read.`);
    addReadData(
      circuit,
      ports,
      side,
      control,
      words.map((ofBank) => ofBank[side]),
    );
  }
}

function commentOf({ banks, sections, wordBits }: local.BankedMemory): string[] {
  const lines = banks.map(({ base, words, ports }, index) => {
    const names = sections.filter(({ bank }) => bank === index).map(({ name }) => name);
    const size = local.formatBytes((words * wordBits) / 8);
    return `  bank${index}: ${size} at byte ${wording.formatAddress(BigInt(base))}, ${wording.counted(ports, 'port')}: ${wording.listOf(names) || 'empty'}`;
  });
  return [
    "The data memory behind a core's two ports. An address in no bank is external.",
    "A read sees a write of the same cycle, and of two writes to one word b's stays.",
    ...lines,
  ];
}

function decode(
  { top, pins }: LocalCircuit,
  { banks, wordBits }: local.BankedMemory,
  name: string,
): CorePort {
  const [enable, write, address, data] = ['enable', 'write', 'address', 'wdata'].map(
    (pin) => pins[`${name}_${pin}`],
  );
  const inBank = banks.map(({ base, words }, index) =>
    top.define(`${name}_in_bank${index}`, and(enable, isWithin(address, base / (wordBits / 8), words))),
  );
  const isExternal = top.define(`${name}_is_external`, and(enable, not(or(...inBank))));
  return { name, enable, write, address, data, inBank, isExternal };
}

function addControl(
  { top, pins }: LocalCircuit,
  { banks, external }: local.BankedMemory,
  [a, b]: CorePort[],
): Control {
  const inOneBank = banks.flatMap(({ ports }, index) =>
    ports === 1 ? and(a.inBank[index], b.inBank[index]) : [],
  );
  const clash = top.define('clash', or(and(a.isExternal, b.isExternal), ...inOneBank));
  const usesExternal = top.define('uses_external', or(a.isExternal, b.isExternal));
  const hasWaited =
    external.waitStates > 0 ? addTimer(top, 'has_waited', usesExternal, external.waitStates + 1) : rtl.HIGH;
  const waits = top.define('waits', and(usesExternal, not(hasWaited)));
  const aIsDone = top.register('a_is_done_q');
  const bMustWait = top.define('b_must_wait', and(clash, not(aIsDone)));
  top.update(aIsDone, bMustWait, { enable: not(waits), reset: 0 });
  const finishes = top.define('finishes', not(or(waits, bMustWait)));
  top.assign(pins.stall, not(finishes));
  top.assign(pins.ext_enable, usesExternal);
  top.assign(pins.ext_last, and(usesExternal, hasWaited));

  const sameWord = top.define('same_word', and(a.enable, b.enable, equal(a.address, b.address)));
  const isOverridden = [
    top.define('a_is_overridden', and(sameWord, b.write)),
    top.define('b_is_overridden', and(sameWord, a.write, not(b.write))),
  ];
  return { clash, aIsDone, advances: not(waits), finishes, isOverridden };
}

/** Returns the word that it gives to each of the core's ports. */
function addBank(
  circuit: LocalCircuit,
  memory: local.BankedMemory,
  index: number,
  ports: CorePort[],
  { advances, aIsDone, isOverridden }: Control,
): rtl.Signal[] {
  const { top } = circuit;
  const bank = memory.banks[index];
  const name = `bank${index}`;
  top.section(`Bank ${index}.`);
  const own = ports.map(({ inBank, write, address, data }, side) => ({
    // RAMs leave it undefined what two ports do to one word, so the access that does not count stays away.
    enable: and(advances, inBank[index], not(isOverridden[side])),
    write,
    address: slice(address, 0, addressBitsOf(bank)),
    data,
  }));
  const shared = (): (typeof own)[number][] => {
    const [a, b] = ports.map(({ inBank }) => inBank[index]);
    const takesA = top.define(`${name}_takes_a`, and(a, not(aIsDone)));
    const [write, address, data] = (['write', 'address', 'data'] as const).map((key) =>
      choose(top, `${name}_${key}`, takesA, own[0][key], own[1][key]),
    );
    return [{ enable: and(advances, or(a, b)), write, address, data }];
  };
  const sides = bank.ports === 2 ? own : shared();
  const words = sides.map((_, side) => top.wire(`${name}_${SIDES[side]}_word`, memory.wordBits));
  const connections = sides.flatMap((inputs, side) => [
    ...Object.entries(inputs).map(([key, value]) => [`${SIDES[side]}_${key}_i`, value]),
    [`${SIDES[side]}_word_o`, words[side]],
  ]);
  top.instantiate(name, bankModule(circuit, memory, bank), Object.fromEntries(connections));
  return [words[0], words[words.length - 1]];
}

function addExternalPort({ top, pins }: LocalCircuit, [a, b]: CorePort[], { aIsDone }: Control): void {
  const when = top.define('external_takes_a', and(a.isExternal, not(aIsDone)));
  top.select(pins.ext_write, [{ when, value: a.write }], b.write);
  top.select(pins.ext_address, [{ when, value: a.address }], b.address);
  top.select(pins.ext_wdata, [{ when, value: a.data }], b.data);
}

/** A word comes straight from its bank if it was read in the last cycle, and otherwise from a register that keeps it. */
function addReadData(
  circuit: LocalCircuit,
  ports: CorePort[],
  side: number,
  control: Control,
  words: rtl.Signal[],
): void {
  const { top, pins } = circuit;
  const { name, enable, write, data, inBank, isExternal } = ports[side];
  const isOverridden = control.isOverridden[side];
  const gated = words.map((word, index) => {
    const wasInBank = top.register(`${name}_in_bank${index}_q`);
    top.update(wasInBank, inBank[index]);
    return gate(word, wasInBank);
  });
  const fetched = top.define(`${name}_fetched`, or(rtl.constant(0, data.width), ...gated));
  const endsRead = top.define(`${name}_ends_read`, and(enable, not(write), control.finishes));
  const wentFirst = side === 0 ? control.clash : rtl.LOW;
  const isFresh = top.register(`${name}_is_fresh_q`);
  top.update(isFresh, and(endsRead, not(or(isExternal, isOverridden, wentFirst))), { reset: 0 });

  const kept = top.register(`${name}_kept_q`, data.width);
  const word = choose(top, `${name}_word`, isFresh, fetched, kept);
  const choices = [
    { when: not(endsRead), value: word },
    { when: isOverridden, value: ports[1 - side].data },
    ...(side === 0 ? earlyChoices(circuit, isExternal, fetched, control) : []),
  ];
  top.update(kept, top.select(top.wire(`${name}_kept_d`, data.width), choices, pins.ext_rdata));
  top.assign(pins[`${name}_rdata`], word);
}

/** Where port a's word is at the end of a clash. */
function earlyChoices(
  { top, pins }: LocalCircuit,
  isExternal: rtl.Signal,
  fetched: rtl.Signal,
  { clash, aIsDone }: Control,
): { when: rtl.Expr; value: rtl.Expr }[] {
  const early = top.register('a_early_q', fetched.width);
  top.update(early, pins.ext_rdata, { enable: and(clash, not(aIsDone)) });
  return [
    { when: not(isExternal), value: fetched },
    { when: clash, value: early },
  ];
}
