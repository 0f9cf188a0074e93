import { local, lookUp, rtl } from '../../../../compiler/index.js';
import { choose } from '../../logic/choices.js';
import type { LocalCircuit } from '../circuit.js';
import { divide, hasValue } from './divide.js';
import { Part, type Port, several } from './wiring.js';

const { and, less, not, or } = rtl;

/**
 * Watches the ports for any use that breaks the declaration, whether or not this layout relies on the broken promise.
 * Returns the top's wire for each flag.
 */
export function addChecks(
  circuit: LocalCircuit,
  { arrays }: local.ArrayMemory,
  promises: local.Promises,
): Record<local.Flag, rtl.Signal> {
  const part = new Part(circuit, promises, 'checks', [
    'Checks the use of the arrays against their declaration. It drives only the flags, and goes with them in synthesis.',
  ]);
  const checker = new Checker(part);
  const flags = {
    clash: part.report('clash', or(rtl.LOW, ...promises.exclusions.map((own) => checker.clashOf(own)))),
    stray: part.report('stray', or(...promises.accesses.map((access) => checker.strayOf(access)))),
    stale: part.report('stale', or(...checker.staleOf(arrays))),
  };
  part.instantiate();
  return flags;
}

interface Watched {
  /** Starts the names of the signals that concern it. */
  name: string;
  ports: Port[];
  active: rtl.Signal;
}

class Checker {
  private readonly part: Part;
  private readonly module: rtl.Module;
  private readonly watched = new Map<local.Access, Watched>();

  constructor(part: Part) {
    this.part = part;
    this.module = part.module;
    for (const access of part.promises.accesses) {
      const ports = part.portsOf(access);
      const name = ports[0].stem.replace(/0$/, '');
      const active = this.module.define(`${name}_active`, or(...ports.map(({ enable }) => enable)));
      this.watched.set(access, { name, ports, active });
    }
  }

  clashOf({ label, parties }: local.Exclusion): rtl.Signal {
    this.module.section(`One at a time: ${label}.`);
    const active = parties.map((party) => this.anyOf(party));
    const name = label.split(',')[0];
    return this.module.define(`${name}_clash`, several(this.module, `${name}_parties`, active));
  }

  strayOf(access: local.Access): rtl.Expr {
    const { name, ports } = lookUp(this.watched, access);
    const { depth } = access.array;
    const canOverrun = depth < 2 ** ports[0].address.width;
    const hasPattern = access.pattern !== 'arbitrary' && ports.length > 1;
    if (!canOverrun && !hasPattern) return rtl.LOW;
    this.module.section(`The addresses of ${name}.`);
    const overruns = canOverrun
      ? ports.map(({ enable, address }) => and(enable, not(less(address, depth))))
      : [];
    return this.module.define(
      `${name}_stray`,
      or(...overruns, ...(hasPattern ? this.breachesOf(access) : [])),
    );
  }

  staleOf(arrays: local.DeclaredArray[]): rtl.Expr[] {
    const { promises } = this.part;
    return arrays.map((array) => {
      const rivals = promises.rivalsOf(array).flatMap((rival) => promises.writesOf(rival));
      return rivals.length > 0 ? this.readsLostWords(array, this.anyOf(rivals)) : rtl.LOW;
    });
  }

  private anyOf(accesses: local.Access[]): rtl.Expr {
    return or(...accesses.map((access) => lookUp(this.watched, access).active));
  }

  /** The value that goes with the first port that is enabled. */
  private firstOf(name: string, ports: Port[], values: rtl.Signal[]): rtl.Signal {
    if (ports.length === 1) return values[0];
    const choices = ports.slice(0, -1).map(({ enable }, index) => ({ when: enable, value: values[index] }));
    return this.module.select(this.module.wire(name, values[0].width), choices, values[ports.length - 1]);
  }

  /** A base has a sign bit, so that a run which wraps round the end of the array is caught. */
  private breachesOf(access: local.Access): rtl.Expr[] {
    const { module } = this;
    const { name, ports, active } = lookUp(this.watched, access);
    const width = 1 + Math.max(ports[0].address.width, rtl.bitsFor(ports.length));
    const bases = ports.map(({ stem, address, index }) => {
      const wide = rtl.extend(address, width);
      return module.define(`${stem}_base`, index > 0 ? rtl.subtract(wide, index) : wide);
    });
    const base = this.firstOf(`${name}_base`, ports, bases);
    const scattered = ports
      .slice(1)
      .map(({ enable, index }) => and(enable, not(rtl.equal(bases[index], base))));
    if (access.pattern !== 'aligned') return scattered;

    const names: [string, string] = [`${name}_run`, `${name}_phase`];
    const [, phase] = divide(
      this.part.circuit,
      module,
      { signal: base, count: 2 ** width },
      ports.length,
      names,
    );
    const misaligned = or(rtl.bit(base, width - 1), not(hasValue(phase, 0)));
    const due = access.isWrite ? ports.slice(0, access.array.depth) : [];
    const missing = due.map(({ enable, index }) => and(not(enable), less(base, access.array.depth - index)));
    return [...scattered, and(active, or(misaligned, ...missing))];
  }

  /** Keeps the span of the addresses written since a rival last was. Outside it, the words may be the rival's. */
  private readsLostWords(array: local.DeclaredArray, rivalWrites: rtl.Expr): rtl.Signal {
    const { module } = this;
    const { promises } = this.part;
    const portsOf = (accesses: local.Access[]): Port[] =>
      accesses.flatMap((access) => lookUp(this.watched, access).ports);
    const writers = portsOf(promises.writesOf(array));
    const width = local.addressBitsOf(array);
    const top = 2 ** width - 1;
    module.section(`What is left of ${array.name}.`);
    const lost = module.define(`${array.name}_lost`, rivalWrites);
    const written = module.define(`${array.name}_written`, this.anyOf(promises.writesOf(array)));
    const boundOf = (end: 'lowest' | 'highest'): rtl.Signal => {
      const name = `${array.name}_${end}`;
      const ports = end === 'lowest' ? writers : writers.toReversed();
      const bound = module.register(`${name}_q`, width);
      const now = this.firstOf(
        `${name}_now`,
        ports,
        ports.map(({ address }) => address),
      );
      const [whole, empty, widens] =
        end === 'lowest' ? [0, top, less(now, bound)] : [top, 0, less(bound, now)];
      const next = choose(module, `${name}_d`, lost, rtl.constant(empty, width), now);
      module.update(bound, next, { enable: or(lost, and(written, widens)), reset: whole });
      return bound;
    };
    const [lowest, highest] = [boundOf('lowest'), boundOf('highest')];
    const outside = portsOf(promises.readsOf(array)).map(({ enable, address }) =>
      and(enable, or(less(address, lowest), less(highest, address))),
    );
    return module.define(`${array.name}_stale`, or(...outside));
  }
}
