import type { Pin } from '../../design/pins.js';
import type { Random } from '../../search/random.js';
import { range } from '../../support/collections.js';

/** A port of a local memory's top. `isInput` is as the circuit sees it. */
export interface LocalPin extends Pin {
  /** Printed above the port. */
  comment?: string;
}

/** As both testbenches divide a cycle. */
const STEPS_PER_CYCLE = 2000;

type Value = bigint | number | boolean;

/** Without a width it is a plain bit; with one it has a range. */
export function inputPin(name: string, width?: number, comment?: string): LocalPin {
  return { name, width: width ?? 1, isInput: true, isVector: width !== undefined, comment };
}

export function outputPin(name: string, width?: number, comment?: string): LocalPin {
  return { ...inputPin(name, width, comment), isInput: false };
}

export function randomWord(random: Random, bits: number): bigint {
  const parts = range(Math.ceil(bits / 16)).map(() => BigInt(random.below(2 ** 16)));
  return BigInt.asUintN(bits, packed(parts, 16));
}

/** The first word at the low end. */
export function packed(words: bigint[], bits: number): bigint {
  return words.reduceRight((high, word) => (high << BigInt(bits)) | word, 0n);
}

/** One scenario, cycle by cycle. It starts after a reset with all inputs low, and an input keeps its value until it is set again. */
export class Vectors {
  readonly name: string;
  readonly commands: string[] = [];
  cycles = 0;
  private readonly pins: LocalPin[];
  private readonly numbers: Map<string, number>;
  private readonly driven = new Map<string, bigint>();

  constructor(name: string, pins: LocalPin[]) {
    this.name = name;
    this.pins = pins;
    this.numbers = new Map(pins.map((pin, index) => [pin.name, index]));
  }

  set(name: string, value: Value): void {
    if ((this.driven.get(name) ?? 0n) === BigInt(value)) return;
    this.driven.set(name, BigInt(value));
    this.commands.push(`s ${this.spelled(name, value, true)}`);
  }

  /** Makes an input a further clock, for the rest of the scenario. Its `period` is in cycles. */
  runClock(name: string, period: number): void {
    // An even time from an odd start, so that no edge meets one of the main clock.
    const halfPeriod = 2 * Math.max(1, Math.round((period * STEPS_PER_CYCLE) / 4));
    this.commands.push(`k ${this.numberOf(name, true)} ${halfPeriod}`);
  }

  /** What an output shows in this cycle, with the inputs as they are set so far. */
  expect(name: string, value: Value): void {
    this.commands.push(`e ${this.spelled(name, value, false)}`);
  }

  /** Ends the cycle with a rising edge of the clock. */
  tick(): void {
    this.commands.push('t');
    this.cycles++;
  }

  /** The testbench counts the cycles in which each output of one bit is high, and prints the count that it is asked for. */
  expectCount(name: string, cycles: number): void {
    this.commands.push(`c ${this.numberOf(name, false)} ${cycles}`);
  }

  /** Runs until an output of one bit is high, and fails if that takes more cycles. They are not counted in `cycles`. */
  runUntil(name: string, mostCycles: number): void {
    this.commands.push(`u ${this.numberOf(name, false)} ${mostCycles}`);
  }

  /** Has the testbench print an output, as `seen SCENARIO/NAME CYCLE HEX`. */
  print(name: string): void {
    this.commands.push(`p ${this.numberOf(name, false)} -1`);
  }

  /** Likewise in every cycle in which `strobe` is high, for the rest of the scenario. */
  watch(name: string, strobe: string): void {
    this.commands.push(`p ${this.numberOf(name, false)} ${this.numberOf(strobe, false)}`);
  }

  private numberOf(name: string, isInput: boolean): number {
    const number = this.numbers.get(name) ?? -1;
    if (this.pins[number]?.isInput !== isInput)
      throw new Error(`there is no ${isInput ? 'input' : 'output'} ${name}`);
    return number;
  }

  private spelled(name: string, value: Value, isInput: boolean): string {
    const number = this.numberOf(name, isInput);
    const { width } = this.pins[number];
    if (BigInt(value) >> BigInt(width) !== 0n) throw new Error(`${value} does not fit in ${name}`);
    return `${number} ${BigInt(value)
      .toString(16)
      .padStart(Math.ceil(width / 4), '0')}`;
  }
}
