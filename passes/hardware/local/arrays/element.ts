import { byName, greatestCommonDivisor, local, lookUp, range, rtl } from '../../../../compiler/index.js';
import { numberBits, vectorOf } from '../../logic/vectors.js';
import type { LocalCircuit } from '../circuit.js';
import { addBank, type Bank } from './bank.js';
import { divide, type Field, hasValue } from './divide.js';
import { Part, type Port } from './wiring.js';

const { and, concat, slice } = rtl;

/** Where a logical address lies. */
interface Place {
  lane: Field;
  block: Field;
  link: Field;
  row: rtl.Expr;
}

/** A block and a link of its chain that a port can reach, and whether it does in this cycle. */
interface Target {
  block: number;
  link: number;
  active: rtl.Signal;
}

/** Builds the controller and the banks of one element. Returns the top's wire that says that two accesses met at a bank. */
export function addElement(
  circuit: LocalCircuit,
  memory: local.ArrayMemory,
  promises: local.Promises,
  element: local.ArrayElement,
): rtl.Signal {
  const ram = lookUp(byName(memory.modules.map(({ module }) => module)), element.module);
  const comment = element.layouts.map((layout) => `${layout.array}: ${local.describeLayout(layout)}.`);
  const part = new Part(circuit, promises, `element_${element.name}`, comment);
  const banks = element.banks.map((inSeries, index): Bank => {
    const name = `bank${index}`;
    return { name, inSeries, writes: [], reads: [], word: part.module.wire(`${name}_word`, ram.width) };
  });
  for (const layout of element.layouts) {
    const array = lookUp(byName(memory.arrays), layout.array);
    const translator = new Translator(part, layout, banks, ram.width);
    for (const access of promises.writesOf(array)) translator.addWrites(access);
    for (const [reader, access] of promises.readsOf(array).entries())
      translator.addReads(access, layout.copyOfPort[reader]);
  }
  const clash = part.report('clash', rtl.or(...banks.map((bank) => addBank(part, ram, bank))));
  part.instantiate();
  return clash;
}

/** Turns the requests of one array's ports into requests to banks. */
class Translator {
  private readonly part: Part;
  private readonly layout: local.ArrayLayout;
  private readonly banks: Bank[];
  private readonly bankWidth: number;

  constructor(part: Part, layout: local.ArrayLayout, banks: Bank[], bankWidth: number) {
    this.part = part;
    this.layout = layout;
    this.banks = banks;
    this.bankWidth = bankWidth;
  }

  /** Where words are merged, the first port of each line speaks for the line. */
  addWrites(access: local.Access): void {
    const { merge, copies } = this.layout;
    const { ports, words } = this.open(access);
    for (const port of ports.filter(({ index }) => index % merge === 0)) {
      const place = this.placeOf(access, port);
      const lanes = words.slice(port.index, port.index + merge).reverse();
      const line = merge > 1 ? this.part.module.define(`${port.stem}_line_data`, concat(...lanes)) : lanes[0];
      for (const target of this.targetsOf(access, port, place)) {
        for (const { bank, low, width } of range(copies).flatMap((copy) =>
          this.partsAt(access, target, copy),
        ))
          bank.writes.push({
            active: target.active,
            row: place.row,
            source: port,
            data: slice(line, low, width),
          });
      }
    }
  }

  addReads(access: local.Access, copyOfPort: number[]): void {
    const { ports, words } = this.open(access);
    for (const port of ports) {
      const copy = copyOfPort[port.index];
      const place = this.placeOf(access, port);
      // Consecutive ports of one process may read the same line of merged words.
      const source = this.layout.merge > 1 && access.pattern !== 'arbitrary' ? access : port;
      const lines = this.targetsOf(access, port, place).map((target) => {
        const parts = this.partsAt(access, target, copy);
        for (const { bank } of parts) bank.reads.push({ active: target.active, row: place.row, source });
        return {
          ...target,
          line: vectorOf(parts.map(({ bank, width }) => slice(bank.word, 0, width))),
        };
      });
      this.returnWord(port, place, lines, words[port.index]);
    }
  }

  private open(access: local.Access): { ports: Port[]; words: rtl.Signal[] } {
    const { process, isWrite, array } = access;
    this.part.module.section(`${local.ownName(process)} ${isWrite ? 'writes' : 'reads'} ${array.name}.`);
    return { ports: this.part.portsOf(access), words: this.part.dataOf(access) };
  }

  /** The fields of the address, one cycle late, choose among the lines that the banks give. */
  private returnWord(
    port: Port,
    place: Place,
    lines: (Target & { line: rtl.Expr })[],
    word: rtl.Signal,
  ): void {
    const { module } = this.part;
    const delayed = (name: string, { signal, count }: Field): Field => {
      if (!signal) return { count };
      const held = module.register(`${port.stem}_${name}_q`, signal.width);
      module.update(held, signal);
      return { signal: held, count };
    };
    const lineOf = (): rtl.Expr => {
      if (lines.length === 1) return lines[0].line;
      const [block, link] = [delayed('block', place.block), delayed('link', place.link)];
      return rtl.or(
        ...lines.map((own) => rtl.gate(own.line, and(hasValue(block, own.block), hasValue(link, own.link)))),
      );
    };
    const lane = delayed('lane', place.lane);
    if (this.layout.merge === 1) {
      module.assign(word, lineOf());
      return;
    }
    const line = module.define(`${port.stem}_line_data`, lineOf());
    const lanes = range(lane.count).map((index) => slice(line, index * word.width, word.width));
    if (lane.signal) module.pick(word, lane.signal, lanes);
    else module.assign(word, lanes[0]);
  }

  private placeOf({ array }: local.Access, { stem, address }: Port): Place {
    const { circuit, module } = this.part;
    const { merge, blocks, rows, offset } = this.layout;
    const split = (field: Field, divisor: number, quotient: string, remainder: string): [Field, Field] =>
      divide(circuit, module, field, divisor, [`${stem}_${quotient}`, `${stem}_${remainder}`]);
    const whole = { signal: array.depth > 1 ? address : undefined, count: array.depth };
    const [line, lane] = split(whole, merge, 'line', 'lane');
    const [inBlock, block] = split(line, blocks, 'in_block', 'block');
    const [link, row] = split(inBlock, rows, 'link', 'row');
    const moved = movedUp(row, offset);
    return {
      lane,
      block,
      link,
      row: moved.kind === 'add' ? module.define(`${stem}_bank_row`, moved) : moved,
    };
  }

  /** An aligned port's address is its index modulo the number of ports, which leaves it only some of the blocks. */
  private targetsOf({ pattern, ports }: local.Access, port: Port, place: Place): Target[] {
    const { merge, blocks } = this.layout;
    const step = pattern === 'aligned' ? greatestCommonDivisor(ports, merge * blocks) : 1;
    const reaches = (block: number): boolean =>
      range(merge).some((lane) => (block * merge + lane) % step === port.index % step);
    const reached = range(blocks).filter(reaches);
    return range(place.link.count).flatMap((link) =>
      reached.map((block) => {
        const active = and(
          port.enable,
          reached.length > 1 ? hasValue(place.block, block) : rtl.HIGH,
          hasValue(place.link, link),
        );
        const name = `${port.stem}_at_block${block}${place.link.count > 1 ? `_link${link}` : ''}`;
        return {
          block,
          link,
          active: active === port.enable ? port.enable : this.part.module.define(name, active),
        };
      }),
    );
  }

  /** The banks of one line, and the bits of it that each holds. */
  private partsAt(
    { array }: local.Access,
    target: Target,
    copy: number,
  ): { bank: Bank; low: number; width: number }[] {
    return range(this.layout.split).map((part) => ({
      bank: this.banks[local.bankOf(this.layout, { ...target, copy, part })],
      low: part * this.bankWidth,
      width: Math.min(this.bankWidth, array.width * this.layout.merge - part * this.bankWidth),
    }));
  }
}

/** `row + offset`, which needs no adder where the offset's low bits are clear. */
function movedUp({ signal, count }: Field, offset: number): rtl.Expr {
  const width = numberBits(offset + count);
  if (!signal) return rtl.constant(offset, width);
  if (offset === 0) return signal;
  if (offset % 2 ** signal.width !== 0) return rtl.add(rtl.extend(signal, width), offset);
  return concat(rtl.constant(offset / 2 ** signal.width, width - signal.width), signal);
}
