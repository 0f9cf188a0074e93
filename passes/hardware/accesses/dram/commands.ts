import { type memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { during, elapsed, history } from '../../logic/registers.js';
import { numberOf, vectorOf } from '../../logic/vectors.js';
import { bankMachine } from './bank.js';
import type { DramPins } from './pins.js';
import { bankOf } from './scheduler.js';

const { and, any, bit, equal, not, or, slice } = rtl;

/** The access that the scheduler has chosen, and whether it begins in this cycle. */
export interface Start {
  begins: rtl.Signal;
  isWrite: rtl.Signal;
  line: rtl.Signal;
}

export interface Commands {
  /** A word of a write is due at the port in the next cycle. */
  fetchesWord: rtl.Signal;
  /** A burst ends with this cycle. */
  finishes: rtl.Signal;
}

function driveFromRegister(module: rtl.Module, pin: rtl.Signal, next: rtl.Expr): void {
  const register = module.register(pin.name.replace(/_o$/, '_q'), pin.width);
  module.update(register, next, { reset: 0 });
  module.assign(pin, register);
}

/** Drives the pins that say when and where, all of them from registers, and `freeBanks`. */
export function addCommands(
  circuit: rtl.Circuit,
  module: rtl.Module,
  {
    plan,
    schedule,
    lineWords,
  }: { plan: memoryControllers.DramPlan; schedule: memoryControllers.DramSchedule; lineWords: number },
  { pins, start, freeBanks }: { pins: DramPins; start: Start; freeBanks: rtl.Signal },
): Commands {
  module.section('Each bank takes its access from the activate to the end of the precharge.');
  const bank = module.define('best_bank', bankOf(start.line, plan.banks));
  const machines = range(plan.banks).map((number) => {
    const outputs = {
      is_free_o: module.wire(`bank${number}_is_free`),
      read_o: module.wire(`bank${number}_reads`),
      write_o: module.wire(`bank${number}_writes`),
      precharge_o: module.wire(`bank${number}_precharges`),
    };
    const inputs = { start_i: and(start.begins, equal(bank, number)), is_write_i: start.isWrite };
    module.instantiate(`bank${number}`, bankMachine(circuit, plan.timing, schedule), {
      ...inputs,
      ...outputs,
    });
    return outputs;
  });
  const ofBanks = (port: keyof (typeof machines)[number]): rtl.Expr =>
    vectorOf(machines.map((own) => own[port]));
  const reading = module.define('reading_banks', ofBanks('read_o'));
  const writing = module.define('writing_banks', ofBanks('write_o'));
  module.assign(freeBanks, ofBanks('is_free_o'));
  driveFromRegister(module, pins.activate, start.begins);
  driveFromRegister(module, pins.activate_bank, bank);
  driveFromRegister(module, pins.address, slice(start.line, rtl.bitsFor(plan.banks), pins.address.width));
  driveFromRegister(
    module,
    pins.column_bank,
    numberOf(module.define('accessing_banks', or(reading, writing))) ?? rtl.LOW,
  );
  driveFromRegister(module, pins.precharge, ofBanks('precharge_o'));

  module.section('The data follow their command at a fixed distance.');
  const { read, write } = schedule;
  const reads = history(module, 'past_reads', any(reading), read.done);
  const writes = history(module, 'past_writes', any(writing), write.done);
  const fetchesWord = module.define('fetches_word', during(writes, write.firstWord, lineWords));
  module.assign(pins.read, bit(reads, 0));
  module.assign(pins.write, bit(writes, 0));
  driveFromRegister(module, pins.read_enable, during(reads, read.firstWord, lineWords));
  driveFromRegister(module, pins.write_enable, fetchesWord);
  const finishes = module.define('finishes', or(bit(reads, read.done - 1), bit(writes, write.done - 1)));
  return { fetchesWord, finishes };
}

/** Drives the refresh pin, and says when a refresh holds accesses back. */
export function addRefresh(
  module: rtl.Module,
  { refresh }: memoryControllers.DramTiming,
  pins: DramPins,
  freeBanks: rtl.Signal,
): rtl.Expr {
  if (!refresh) {
    module.assign(pins.refresh, rtl.LOW);
    return rtl.LOW;
  }
  module.section(`A refresh is due every ${refresh.interval} cycles, and waits until all banks are closed.`);
  const cycle = module.register('refresh_cycle_q', rtl.bitsFor(refresh.interval + 1));
  const wraps = module.define('refresh_falls_due', equal(cycle, refresh.interval - 1));
  module.update(cycle, rtl.gate(rtl.add(cycle, 1), not(wraps)), { enable: pins.ready, reset: 0 });
  const isDue = module.register('refresh_is_due_q');
  const refreshes = module.wire('refreshes');
  const isOver = elapsed(module, 'refresh', [{ when: refreshes, cycles: refresh.tRfc }]);
  module.assign(refreshes, and(isDue, isOver, pins.ready, not(any(not(freeBanks)))));
  module.update(isDue, or(wraps, and(isDue, not(refreshes))), { reset: 0 });
  driveFromRegister(module, pins.refresh, refreshes);
  return or(isDue, not(isOver));
}
