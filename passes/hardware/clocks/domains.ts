import { type Clock, type Design, lookUp, type Port, pins, rtl, wording } from '../../../compiler/index.js';
import { resetSynchroniser } from './synchronisers.js';

export interface Domain {
  /** The clock's name in the spec. The network's has none. */
  name?: string;
  /** For instances. Those of the network's domain need none. */
  timing?: rtl.Timing;
  /** Low from the domain's first clock edge in reset until it is released. */
  isRunning: rtl.Expr;
}

/** The top's ports for one clock. */
interface ClockPorts {
  name?: string;
  /** What its instances and wires are named after. */
  stem: string;
  clock: rtl.Ref;
  reset: rtl.Ref;
  running: rtl.Signal;
}

/**
 * The clocks of the top, and the logic by which any reset input resets them all.
 *
 * Reset takes hold in every domain at once, without a clock, so each is reset at its next edge: before the jump of a
 * pointer in another domain can have passed its synchroniser. None is released until all have had two edges in reset, so
 * none can see a pointer from before.
 */
export class Domains {
  private readonly circuit: rtl.Circuit;
  private readonly hasOneReset: boolean;
  private readonly domains = new Map<string | undefined, Domain>([[undefined, { isRunning: rtl.HIGH }]]);

  /**
   * The logic stays outside the dies of a stack, and reaches each directly, as the clocks do.
   * With `hasOneReset` the further clocks get no reset input of their own.
   */
  constructor(design: Design, circuit: rtl.Circuit, { hasOneReset = false } = {}) {
    this.circuit = circuit;
    this.hasOneReset = hasOneReset;
    const { clocks = [] } = design;
    if (clocks.length === 0) return;
    const all = [this.declareNetwork(design), ...clocks.map((clock) => this.declare(design, clock))];
    circuit.domains.push(...[undefined, ...clocks].map((clock) => recordOf(design, clock)));
    const asked = this.addRequest(all);
    const held = this.addHold(all, asked);
    for (const ports of all) this.addRelease(ports, asked, held);
  }

  /** The network's, if `clockName` is left out. */
  of(clockName?: string): Domain {
    return lookUp(this.domains, clockName);
  }

  private declareNetwork(design: Design): ClockPorts {
    const { top, resetPort } = this.circuit;
    const resets = this.hasOneReset
      ? 'The reset is for all clocks.'
      : 'Any reset input resets the whole network.';
    const comment = `${resets} Each running output is high while its domain is out of reset.`;
    const running = top.output(pins.clockPins(design).running, 1, { comment });
    return { stem: 'clk', clock: rtl.CLOCK, reset: resetPort, running };
  }

  private declare(design: Design, clock: Clock): ClockPorts {
    const { top, resetPort } = this.circuit;
    const names = pins.clockPins(design, clock);
    const comment = `Clock ${clock.name}, at ${wording.formatQuantity(clock.hz, 'frequency')}.`;
    return {
      name: clock.name,
      stem: names.clock,
      clock: top.input(names.clock, 1, { comment }),
      reset: this.hasOneReset ? resetPort : top.input(names.reset),
      running: top.output(names.running),
    };
  }

  private addRequest(all: ClockPorts[]): rtl.Signal {
    const { top, reset } = this.circuit;
    top.section('A reset, however short, is held until each clock in turn has had two edges after it.');
    const join = reset.activeLow ? rtl.and : rtl.or;
    return top.define(
      this.withPolarity('reset_asked'),
      join(...(this.hasOneReset ? all.slice(0, 1) : all).map((ports) => ports.reset)),
    );
  }

  /** A reset that lasts until every clock has run. The domains pass its end along, so that no gate joins them. */
  private addHold(all: ClockPorts[], asked: rtl.Signal): rtl.Expr {
    let held = this.circuit.reset.activeLow ? rtl.HIGH : rtl.LOW;
    for (const { stem, clock } of all) held = this.synchronise(`${stem}_hold`, { clock, reset: asked }, held);
    return held;
  }

  private addRelease({ name, stem, clock, running }: ClockPorts, asked: rtl.Signal, held: rtl.Expr): void {
    const { top } = this.circuit;
    top.section(`The reset of everything on ${stem}.`);
    const reset = this.synchronise(`${stem}_reset`, { clock, reset: asked }, held);
    if (name === undefined) top.innerReset = reset;
    const timing = name === undefined ? undefined : { clock, reset };
    const isRunning = top.wire(`${stem}_is_running`);
    top.instantiate(`${stem}_running`, runningFlag(this.circuit), { running_o: isRunning }, timing);
    top.assign(running, isRunning);
    this.domains.set(name, { name, timing, isRunning });
  }

  private synchronise(name: string, timing: rtl.Timing, after: rtl.Expr): rtl.Signal {
    const { top } = this.circuit;
    const reset = top.wire(this.withPolarity(name));
    top.instantiate(name, resetSynchroniser(this.circuit), { after_i: after, reset_o: reset }, timing);
    return reset;
  }

  private withPolarity(name: string): string {
    return this.circuit.reset.activeLow ? `${name}_n` : name;
  }
}

function runningFlag(circuit: rtl.Circuit): rtl.Module {
  return circuit.shared('running', (module) => {
    module.comment.push(
      'Falls when the other registers of its domain are reset, and rises when they first move.',
    );
    const running = module.register('running_q');
    module.update(running, rtl.HIGH, { reset: 0 });
    module.assign(module.output('running_o'), running);
  });
}

function recordOf(design: Design, clock?: Clock): rtl.ClockDomain {
  const { running, ...names } = pins.clockPins(design, clock);
  const ports = design.cores.flatMap((core) => core.ports).filter((port) => port.clock === clock?.name);
  return {
    ...names,
    hz: clock?.hz ?? design.clockHz,
    ports: new Set([running, ...ports.flatMap(signalNamesOf)]),
  };
}

/** All that a port may have in the top. */
function signalNamesOf(port: Port): string[] {
  const namesIn = ({ prefix, pins: own }: pins.Interface): string[] =>
    own.map(({ name }) => `${prefix}_${name}`);
  if (pins.isBusPort(port)) return namesIn(pins.busInterface(port));
  const sides = [true, false].flatMap((sends) => namesIn(pins.streamInterface(port, sends)));
  return [...sides, `tdest_error_${port.name}`];
}
