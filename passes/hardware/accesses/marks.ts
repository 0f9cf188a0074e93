// How a requester has packets marked as urgent, after Sharifi, Kultursay, Kandemir and Das, "Addressing End-to-End Memory
// Access Latency in NoC-Based Multicores".

import { accesses, range, rtl } from '../../../compiler/index.js';
import { saturated, sumIn } from '../logic/arithmetic.js';
import { picked } from '../logic/choices.js';
import { held, hold } from '../logic/registers.js';
import { numberBits } from '../logic/vectors.js';
import type { CorePins } from './core-port.js';

const { add, and, any, concat, constant, equal, extend, gate, not, or, slice, subtract } = rtl;

/** Whether the request on offer is for a bank to which this requester has sent nothing for `window` cycles. */
export function isForIdleBank(
  module: rtl.Module,
  { memories }: accesses.RequesterStation,
  pins: CorePins,
  sendsHeader: rtl.Expr,
  window: number,
): rtl.Expr {
  module.section('The history of the banks: for each, the cycles for which it still counts as busy.');
  const isIdle = (memory: number, bank: number, banks: number): rtl.Expr => {
    const name = `memory${memory}_bank${bank}`;
    const isBank = banks > 1 ? equal(slice(pins.request_line, 0, Math.log2(banks)), bank) : rtl.HIGH;
    const isMeant = module.define(`${name}_is_meant`, and(equal(pins.request_memory, memory), isBank));
    const left = module.register(`${name}_busy_q`, rtl.bitsFor(window + 1));
    const reload = { when: and(sendsHeader, isMeant), value: constant(window, left.width) };
    const next = module.select(
      module.wire(`${name}_busy_d`, left.width),
      [reload],
      subtract(left, extend(any(left), left.width)),
    );
    module.update(left, next, { reset: 0 });
    return and(isMeant, not(any(left)));
  };
  const banks = memories.map(accesses.banksOf);
  return module.define(
    'bank_is_idle',
    or(...banks.flatMap((count, memory) => range(count).map((bank) => isIdle(memory, bank, count)))),
  );
}

/** A message with the threshold, to one memory after another. */
export interface Announcement {
  memory: rtl.Signal;
  threshold: rtl.Signal;
}

export interface Announcer {
  /** The register that is 1 while a message is on offer. */
  isAnnouncing: rtl.Signal;
  isTaken: rtl.Expr;
  isBetweenPackets: rtl.Expr;
  /** The age of a reply, in the cycle that `samples` it. */
  age: rtl.Signal;
  samples: rtl.Expr;
  memories: number;
}

export function addThresholds(
  module: rtl.Module,
  { sixtyFourths, period }: NonNullable<accesses.AccessSystem['lateResponses']>,
  { isAnnouncing, isTaken, isBetweenPackets, age, samples, memories }: Announcer,
): Announcement {
  const { mean, hasMean } = addMean(module, age, samples);
  module.section(`Every ${period} cycles each memory is told ${sixtyFourths}/64 of the mean.`);
  const clock = module.register('period_q', rtl.bitsFor(period));
  const endsPeriod = module.define('ends_period', equal(clock, period - 1));
  module.update(clock, gate(add(clock, 1), not(endsPeriod)), { reset: 0 });
  const isDue = module.register('is_due_q');
  const starts = module.define('starts_announcing', and(isDue, isBetweenPackets));
  hold(module, isDue, and(endsPeriod, hasMean), starts);

  const memory = module.register('told_q', numberBits(memories));
  const steps = and(isAnnouncing, isTaken);
  const isLast = equal(memory, memories - 1);
  module.update(memory, gate(add(memory, 1), not(isLast)), { enable: steps, reset: 0 });
  hold(module, isAnnouncing, starts, and(steps, isLast));
  return { memory, threshold: held(module, 'threshold', scaled(module, mean, sixtyFourths), starts) };
}

function addMean(
  module: rtl.Module,
  age: rtl.Signal,
  samples: rtl.Expr,
): { mean: rtl.Signal; hasMean: rtl.Signal } {
  module.section(
    `The mean round trip. The first counts in full, and each later one for 1/${2 ** accesses.MEAN_SHIFT}.`,
  );
  const total = module.register('scaled_mean_q', age.width + accesses.MEAN_SHIFT);
  const mean = module.define('mean', slice(total, accesses.MEAN_SHIFT, age.width));
  const hasMean = held(module, 'has_mean', rtl.HIGH, samples);
  const moved = add(subtract(total, extend(mean, total.width)), extend(age, total.width));
  const next = picked(module, 'scaled_mean_d', hasMean, [
    concat(age, constant(0, accesses.MEAN_SHIFT)),
    moved,
  ]);
  module.update(total, next, { enable: samples, reset: 0 });
  return { mean, hasMean };
}

/** It saturates. */
function scaled(module: rtl.Module, value: rtl.Signal, sixtyFourths: number): rtl.Expr {
  const [fractionBits, wholeBits] = [6, 3];
  const places = range(fractionBits + wholeBits).filter((place) => (sixtyFourths >> place) & 1);
  const shifted = places.map((place) => (place > 0 ? concat(value, constant(0, place)) : value));
  const product = module.define('scaled', sumIn(value.width + fractionBits + wholeBits, shifted));
  const overflows = any(slice(product, fractionBits + value.width, wholeBits));
  return saturated(slice(product, fractionBits, value.width), overflows);
}
