import { barriers, type Design, lookUp, range, rtl } from '../../../compiler/index.js';
import { vectorOf } from '../logic/vectors.js';
import type { BenchKit } from './bench-kit.js';

const { add, and, any, bit, equal, not, or, slice } = rtl;

/** No core can be more than one arrival from another, so two bits of its count tell who is behind. */
const PHASES = 4;

interface BenchCore {
  release: rtl.Signal;
  waits: rtl.Signal;
  /** The low bits of its count of arrivals. */
  phase: rtl.Expr;
  isDone: rtl.Expr;
}

/** Arrives after a random time, waits for its release, and starts again. With `holds`, `arrive` is a level and not a pulse. */
function addCore(kit: BenchKit, names: barriers.MemberPins, isEnabled: rtl.Expr, holds: boolean): BenchCore {
  const { top, pins } = kit;
  const release = kit.take(names.release);
  const arrivals = top.register(`core_${names.stem}_arrivals_q`, pins.episodes.width);
  const waits = top.register(`core_${names.stem}_waits_q`);
  const isLast = top.define(`core_${names.stem}_is_last`, equal(arrivals, pins.episodes));
  const lingers = any(top.define(`core_${names.stem}_dice`, and(kit.randomBits(pins.skew.width), pins.skew)));
  const arrives = top.define(`core_${names.stem}_arrives`, and(isEnabled, not(or(waits, isLast, lingers))));
  top.assign(kit.take(names.arrive), holds ? or(arrives, waits) : arrives);
  top.update(arrivals, add(arrivals, 1), { enable: arrives, reset: 0 });
  top.update(waits, or(arrives, and(waits, not(release))), { reset: 0 });
  const isDone = or(not(isEnabled), and(isLast, not(waits)));
  return { release, waits, phase: slice(arrivals, 0, rtl.bitsFor(PHASES)), isDone };
}

/** Whether a core is released while another has arrived once less than it has. */
function leavesEarly({ top }: BenchKit, name: string, cores: BenchCore[]): rtl.Signal {
  const inPhase = (phase: number): rtl.Expr => {
    const leaves = or(...cores.map((core) => and(core.release, equal(core.phase, (phase + 1) % PHASES))));
    return and(leaves, or(...cores.map((core) => equal(core.phase, phase))));
  };
  return top.define(`check_${name}_left_early`, or(...range(PHASES).map(inPhase)));
}

/** A core for every member of every barrier, and the checks on their releases. */
export function addCores(kit: BenchKit, design: Design): void {
  const { top, pins } = kit;
  const names = barriers.pinsOf(design);
  const groups = (design.barriers ?? []).map(({ name, members }, index) => {
    top.section(`The cores of barrier ${name}.`);
    const isEnabled = bit(pins.enabled, index);
    const cores = members.map((member, place) =>
      addCore(kit, lookUp(names, member), isEnabled, place % 2 === 1),
    );
    return { cores, isEarly: leavesEarly(kit, name, cores) };
  });
  const cores = groups.flatMap((group) => group.cores);
  top.section('What the cores have seen.');
  top.assign(pins.releases, vectorOf(cores.map(({ release }) => release)));
  top.assign(pins.finished, and(...cores.map(({ isDone }) => isDone)));
  kit.remember(
    'left_early',
    groups.map(({ isEarly }) => isEarly),
  );
  kit.remember(
    'released_unasked',
    cores.map(({ release, waits }) => and(release, not(waits))),
  );
}
