import { type memoryControllers, range, rtl } from '../../../../compiler/index.js';
import { during, elapsed, history } from '../../logic/registers.js';
import { vectorOf } from '../../logic/vectors.js';
import type { DramPins } from './pins.js';

// The monitor takes its limits from the DRAM's timing alone, and nothing from the controller's schedule.

const { and, bit, equal, not, or, xor } = rtl;

/** The bits of `violation_o`, from the lowest up. */
export const DRAM_VIOLATIONS = ['tRCD', 'data', 'tRP', 'tCCD', 'tWR', 'state', 'refresh'] as const;

type Faults = Partial<Record<(typeof DRAM_VIOLATIONS)[number], rtl.Expr>>;

function bankFaults(
  module: rtl.Module,
  timing: memoryControllers.DramTiming,
  pins: DramPins,
  bank: number,
): Faults {
  const { tRcd, tRp, tWr, writeLatency, burst } = timing;
  const name = `bank${bank}`;
  const activates = module.define(`${name}_activates`, and(pins.activate, equal(pins.activate_bank, bank)));
  const reads = module.define(`${name}_reads`, and(pins.read, equal(pins.column_bank, bank)));
  const writes = module.define(`${name}_writes`, and(pins.write, equal(pins.column_bank, bank)));
  const precharges = bit(pins.precharge, bank);
  const isOpen = module.register(`${name}_is_open_q`);
  module.update(isOpen, or(activates, and(isOpen, not(precharges))), { reset: 0 });
  const isWithin = (limit: string, when: rtl.Expr, cycles: number): rtl.Expr =>
    or(when, not(elapsed(module, `${name}_${limit}`, [{ when, cycles }])));
  const needsClosed = or(activates, pins.refresh);
  return {
    tRCD: and(or(reads, writes), isWithin('rcd', activates, tRcd)),
    data: and(precharges, isWithin('burst', reads, burst)),
    tRP: and(needsClosed, isWithin('rp', precharges, tRp)),
    tWR: and(precharges, isWithin('wr', writes, writeLatency + burst + tWr)),
    state: or(and(needsClosed, isOpen), and(or(reads, writes, precharges), not(isOpen))),
  };
}

function busFaults(
  module: rtl.Module,
  timing: memoryControllers.DramTiming,
  pins: DramPins,
  lineWords: number,
): Faults {
  const { cl, writeLatency, tCcd, burst } = timing;
  const accesses = module.define('accesses', or(pins.read, pins.write));
  const reads = history(module, 'past_reads', pins.read, cl + burst - 1);
  const writes = history(module, 'past_writes', pins.write, writeLatency + burst - 1);
  const follows = (name: string, when: rtl.Expr, cycles: number): rtl.Expr =>
    and(when, not(elapsed(module, name, [{ when, cycles }])));
  return {
    tCCD: or(follows('ccd', accesses, tCcd), and(pins.read, pins.write)),
    data: or(
      xor(pins.read_enable, during(reads, cl + burst - lineWords, lineWords)),
      xor(pins.write_enable, during(writes, writeLatency, lineWords)),
      and(during(reads, cl, burst), during(writes, writeLatency, burst)),
      follows('read_burst', pins.read, burst),
      follows('write_burst', pins.write, burst),
    ),
  };
}

function refreshFaults(
  module: rtl.Module,
  { refresh }: memoryControllers.DramTiming,
  pins: DramPins,
): Faults {
  if (!refresh) return {};
  const isOver = elapsed(module, 'rfc', [{ when: pins.refresh, cycles: refresh.tRfc }]);
  const isTooSoon = or(and(or(pins.activate, pins.refresh), not(isOver)), and(pins.activate, pins.refresh));
  const unrefreshed = module.register('unrefreshed_cycles_q', rtl.bitsFor(2 * refresh.interval + 1));
  module.update(unrefreshed, rtl.gate(rtl.add(unrefreshed, 1), not(pins.refresh)), { reset: 0 });
  return { refresh: or(isTooSoon, equal(unrefreshed, 2 * refresh.interval)) };
}

/** Adds `violation_o`, whose bits stay high until the reset. */
export function addMonitor(
  module: rtl.Module,
  plan: memoryControllers.DramPlan,
  pins: DramPins,
  lineWords: number,
): void {
  const timing = { ...plan.timing, burst: Math.max(plan.timing.burst, lineWords) };
  module.section('The timing monitor.');
  const all: Faults[] = [
    ...range(plan.banks).map((bank) => bankFaults(module, timing, pins, bank)),
    busFaults(module, timing, pins, lineWords),
    refreshFaults(module, timing, pins),
  ];
  const present = DRAM_VIOLATIONS.map((rule) =>
    module.define(`breaks_${rule.toLowerCase()}`, or(...all.flatMap((faults) => faults[rule] ?? []))),
  );
  const seen = module.register('violation_q', present.length);
  module.update(seen, or(seen, vectorOf(present)), { reset: 0 });
  const comment = `From the lowest bit up: ${DRAM_VIOLATIONS.join(', ')}`;
  module.assign(module.output('violation_o', seen.width, { comment }), seen);
}
