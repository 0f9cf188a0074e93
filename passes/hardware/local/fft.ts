import { local, range, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { vectorBy } from '../logic/vectors.js';
import type { LocalCircuit } from './circuit.js';
import { addSequence, byNearStage, type Sequence, type Step, slotOf, twiddleOf } from './fft-addresses.js';
import { addTiledRam, type RamPort, readPort, writePort } from './ram.js';

const { and, bit, bitsFor, equal, not, or, slice, xor } = rtl;

function halfBy(top: rtl.Module, name: string, isUpper: rtl.Expr, [lower, upper]: rtl.Expr[]): rtl.Signal {
  return choose(top, name, isUpper, upper, lower);
}

/** Builds two groups of banks, of which the host has one while the butterflies work in the other. */
class FftBuilder {
  private readonly circuit: LocalCircuit;
  private readonly top: rtl.Module;
  private readonly memory: local.FftMemory;
  private readonly sequence: Sequence;
  private readonly banks: number;
  /** The step whose operands are out now. */
  private readonly shown: rtl.Signal;

  constructor(circuit: LocalCircuit, memory: local.FftMemory) {
    this.circuit = circuit;
    this.top = circuit.top;
    this.memory = memory;
    this.banks = 2 * memory.butterflies;
    this.sequence = addSequence(circuit, memory);
    this.shown = this.delayed('shown_step_q', this.sequence.reads.number);
  }

  build(): void {
    const { top, memory, sequence, circuit } = this;
    const results = this.resultSlots();
    const hostBanks = [this.hostBank('write'), this.hostBank('read')];
    const words = range(this.banks).map((bank) => {
      const own =
        memory.interleave === 'parity' ? this.parityPorts(bank, results) : this.lowBitPorts(bank, results);
      return range(2).map((group) => this.addBank(group, bank, own, this.hostPorts(bank, hostBanks)));
    });

    const lastGroup = this.delayed('last_group_q', sequence.group);
    const hosts = words.map(([first, second], bank) =>
      choose(top, `host_word${bank}`, lastGroup, first[1], second[1]),
    );
    top.pick(circuit.pins.host_rdata, this.delayed('host_bank_q', hostBanks[1]), hosts);
    const wordAt = (bank: number, port: number): rtl.Signal =>
      choose(top, `bank${bank}_port${port}`, sequence.group, words[bank][1][port], words[bank][0][port]);
    this.driveOperands(memory.interleave === 'parity' ? this.paritySlots(wordAt) : this.lowBitSlots(wordAt));
  }

  private delayed(name: string, value: rtl.Expr): rtl.Signal {
    const register = this.top.register(name, value.width);
    this.top.update(register, value);
    return register;
  }

  private hostBank(access: string): rtl.Signal {
    const address = this.circuit.pins[`host_${access}_address`];
    const place = bitsFor(this.memory.butterflies);
    const half =
      this.memory.interleave === 'parity'
        ? rtl.parity(slice(address, place, address.width - place))
        : bit(address, place);
    return this.top.define(
      `host_${access}_bank`,
      place > 0 ? rtl.concat(half, slice(address, 0, place)) : half,
    );
  }

  private hostPorts(bank: number, [written, read]: rtl.Signal[]): RamPort[] {
    const { pins } = this.circuit;
    const rowOf = (address: rtl.Signal): rtl.Expr =>
      slice(address, written.width, address.width - written.width);
    return [
      writePort(and(pins.host_write, equal(written, bank)), rowOf(pins.host_write_address), pins.host_wdata),
      readPort(and(pins.host_read, equal(read, bank)), rowOf(pins.host_read_address)),
    ];
  }

  private addBank(group: number, bank: number, own: RamPort[], hosts: RamPort[]): rtl.Expr[] {
    const { top, memory } = this;
    const name = `group${group}_bank${bank}`;
    const isWorking = equal(this.sequence.group, group);
    const ports = own.map((port, index) => {
      // The host only reads on the second port, so that port's data need no choice.
      const either = (key: keyof RamPort): rtl.Expr =>
        port[key] === hosts[index][key] || (key === 'data' && index === 1)
          ? port[key]
          : choose(top, `${name}_${key}${index}`, isWorking, port[key], hosts[index][key]);
      return {
        enable: either('enable'),
        write: either('write'),
        address: either('address'),
        data: either('data'),
      };
    });
    const shape = { ram: memory.modules[0].module, depth: local.fft.stepsOf(memory), width: memory.wordBits };
    return addTiledRam(this.circuit, top, name, shape, ports);
  }

  /** The values of one column of slots or banks: that in the lower half, and that in the upper. */
  private columnOf<T>(values: T[], index: number): T[] {
    const { butterflies } = this.memory;
    return [values[index % butterflies], values[butterflies + (index % butterflies)]];
  }

  private halfOf(index: number): rtl.Expr {
    return index < this.memory.butterflies ? rtl.LOW : rtl.HIGH;
  }

  /** In every stage, the halves of the slots and of the banks are crossed when the step's number has odd parity. */
  private parityPorts(bank: number, results: rtl.Signal[]): RamPort[] {
    const { reads, writes } = this.sequence;
    const chosen = (name: string, { number }: Step, values: rtl.Expr[]): rtl.Signal =>
      halfBy(this.top, `bank${bank}_${name}`, xor(rtl.parity(number), this.halfOf(bank)), values);
    return [
      writePort(
        writes.isActive,
        chosen('write_row', writes, writes.rows),
        chosen('result', writes, this.columnOf(results, bank)),
      ),
      readPort(reads.isActive, chosen('read_row', reads, reads.rows)),
    ];
  }

  private paritySlots(wordAt: (bank: number, port: number) => rtl.Signal): rtl.Signal[] {
    const words = range(this.banks).map((bank) => wordAt(bank, 1));
    const isCrossed = this.top.define('is_crossed', rtl.parity(this.shown));
    return words.map((_, slot) =>
      halfBy(this.top, `slot${slot}`, xor(isCrossed, this.halfOf(slot)), this.columnOf(words, slot)),
    );
  }

  /** In a near stage one port writes and the other reads. In a far one both do the same, and the halves of the banks take turns. */
  private lowBitPorts(bank: number, results: rtl.Signal[]): RamPort[] {
    const { top } = this;
    const { reads, writes, isFar } = this.sequence;
    return range(2).map((port) => {
      const name = `bank${bank}_port${port}`;
      const takes = (what: string, step: Step, nearPort: number): rtl.Signal =>
        top.define(`${name}_${what}`, and(step.isActive, this.isUsed(bank, step, port === nearPort)));
      const write = takes('writes', writes, 0);
      return {
        enable: or(write, takes('reads', reads, 1)),
        write,
        address: choose(top, `${name}_row`, write, writes.rows[port], reads.rows[port]),
        data: choose(top, `${name}_result`, isFar, this.columnOf(results, bank)[port], results[bank]),
      };
    });
  }

  private isUsed(bank: number, { number }: Step, whenNear: boolean): rtl.Expr {
    const { isFar } = this.sequence;
    const hasTurn = equal(bit(number, 0), this.halfOf(bank));
    return whenNear ? or(not(isFar), hasTurn) : and(isFar, hasTurn);
  }

  private lowBitSlots(wordAt: (bank: number, port: number) => rtl.Signal): rtl.Signal[] {
    const { top } = this;
    const byPort = range(2).map((port) => range(this.banks).map((bank) => wordAt(bank, port)));
    return range(this.banks).map((slot) => {
      const words = byPort[Math.floor(slot / this.memory.butterflies)];
      const far = halfBy(top, `far_slot${slot}`, bit(this.shown, 0), this.columnOf(words, slot));
      return choose(top, `slot${slot}`, this.sequence.isFar, far, byPort[1][slot]);
    });
  }

  private resultSlots(): rtl.Signal[] {
    const { memory, banks } = this;
    const { results } = this.circuit.pins;
    const isEarly = local.fft.writeDelayOf(memory) > memory.latency + 1;
    const timed = isEarly ? this.delayed('results_q', results) : results;
    return range(banks).map((slot) => {
      const operands = range(bitsFor(banks)).map((stage) =>
        range(banks).findIndex((own) => slotOf(own, stage) === slot),
      );
      const words = operands.map((operand) => slice(timed, operand * memory.wordBits, memory.wordBits));
      return byNearStage(this.top, `result_slot${slot}`, this.sequence.stage, words);
    });
  }

  private driveOperands(slots: rtl.Signal[]): void {
    const { top, memory, banks } = this;
    const { pins } = this.circuit;
    const { stage, reads } = this.sequence;
    const valid = top.register('operands_valid_q');
    top.update(valid, reads.isActive, { reset: 0 });
    top.assign(pins.operands_valid, valid);
    const operandAt = (operand: number): rtl.Signal =>
      byNearStage(
        top,
        `operand${operand}`,
        stage,
        range(bitsFor(banks)).map((near) => slots[slotOf(operand, near)]),
      );
    top.assign(pins.operands, vectorBy(banks, operandAt));
    top.assign(
      pins.twiddles,
      vectorBy(memory.butterflies, (butterfly) => twiddleOf(top, stage, this.shown, memory, butterfly)),
    );
  }
}

export function buildFft(circuit: LocalCircuit, memory: local.FftMemory): void {
  const { points, butterflies, interleave } = memory;
  circuit.top.comment.push(
    `The memory of a radix-2 FFT of ${points} points, which feeds ${butterflies} butterflies a cycle in every stage.`,
    `It has two groups of ${2 * butterflies} banks, interleaved by ${interleave.replace('-', ' ')}.`,
  );
  new FftBuilder(circuit, memory).build();
}
