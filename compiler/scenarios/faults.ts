import { type ControlPort, type Controls, controlsOf } from '../design/controls.js';
import { routeSetsOf } from '../design/standby.js';
import type { Design, Flow, RouteSet } from '../design/types.js';
import { lookUp, range, sumOf } from '../support/collections.js';

/** Something that the fault testbench can break. */
export type Fault =
  /** Every via of a link is open, and reads as zero. */
  | { kind: 'link'; name: string }
  /** One via delivers the wrong value. */
  | { kind: 'via'; name: string; via: number }
  /** A router takes nothing, and either sends nothing or offers junk without end. */
  | { kind: 'silent' | 'babbling'; name: string };

/** Some neighbouring bits among all the control inputs, or all the status outputs, laid end to end. */
export interface Bits {
  low: number;
  count: number;
}

/** What a scenario does beside its traffic, and what must come of it. */
export interface Trouble {
  /** Bits that change before a cycle, or with -1 before reset. */
  toggles: (Bits & { cycle: number })[];
  /** The error outputs that may rise. One of them must, and no other may. */
  flags: Bits[];
  /** The traffic must go wrong. */
  mustFail: boolean;
}

export interface Trial extends Trouble {
  name: string;
  /** The flows that the fault would hit. */
  flows: Flow[];
  quietCycles?: number;
}

export const FAULT_PORT = 'injected_faults';
const FROM_RESET = -1;
const SWITCH_OVER_CYCLES = [9, 23, 24, 41, 60];

export function faultsOf(design: Design, controls: Controls = controlsOf(design)): Fault[] {
  const sets = routeSetsOf(design);
  const routedRound = new Set(sets.flatMap(({ deadLinks }) => deadLinks));
  const ofLinks = [...controls.links].flatMap(([name, { spare, bundle }]): Fault[] => {
    const carrying = spare?.vias.filter((via) => bundle.data.includes(via)) ?? [];
    return [
      ...(spare || routedRound.has(name) ? [{ kind: 'link' as const, name }] : []),
      ...(carrying.length > 0 ? [{ kind: 'via' as const, name, via: carrying[carrying.length >> 1] }] : []),
    ];
  });
  const ofRouters = sets.flatMap(({ deadRouter: name }): Fault[] =>
    name === undefined
      ? []
      : [
          { kind: 'silent', name },
          { kind: 'babbling', name },
        ],
  );
  return [...ofLinks, ...ofRouters];
}

/** The controls of the copy of the top in which things can be broken. */
export function controlsWithFaults(design: Design): Controls {
  const controls = controlsOf(design);
  const port = { name: FAULT_PORT, width: faultsOf(design, controls).length, isVector: true };
  return { ...controls, inputs: [...controls.inputs, port] };
}

/** Breaks each protected link and switch in turn: first without its spare or its routes, and then with them. */
export class FaultTrials {
  private readonly design: Design;
  private readonly controls: Controls;
  private readonly faults: Fault[];

  constructor(design: Design) {
    this.design = design;
    this.controls = controlsOf(design);
    this.faults = faultsOf(design, this.controls);
  }

  all(): Trial[] {
    const sets = routeSetsOf(this.design);
    return [
      ...this.switchOver(),
      ...this.faults.flatMap((fault) => this.ofSpare(fault)),
      ...sets.flatMap((set, index) =>
        set.deadRouter === undefined ? this.ofCascade(set, index + 1) : this.ofSwitch(set, index + 1),
      ),
    ];
  }

  /** Moves every link to its spare and back, again and again, under traffic. Then raises an error, and clears it. */
  private switchOver(): Trial[] {
    const spared = [...this.controls.links.values()].flatMap(({ link, spare }) =>
      spare ? { link, spare } : [],
    );
    if (spared.length === 0) return [];
    const flows = spared.flatMap(({ link }) => this.flowsOn(link.name));
    const selects = spared.map(({ spare }) => this.input(spare.select));
    const all = { low: selects[0].low, count: sumOf(selects, ({ count }) => count) };
    const [broken, clear] = [this.broken('link', spared[0].link.name), this.input(this.controls.clearErrors)];
    const pulses = [0, 2]
      .map((cycle) => ({ ...broken, cycle }))
      .concat([4, 5].map((cycle) => ({ ...clear, cycle })));
    return [
      {
        name: 'switch-over',
        flows,
        toggles: SWITCH_OVER_CYCLES.map((cycle) => ({ ...all, cycle })),
        flags: [],
        mustFail: false,
      },
      { name: 'clear-errors', flows, toggles: pulses, flags: [], mustFail: false, quietCycles: 6 },
    ];
  }

  private ofSpare(fault: Fault): Trial[] {
    const checked = this.controls.links.get(fault.name);
    const spare = checked?.spare;
    // A partial spare does not save a link whose vias are all gone.
    if (!spare || (fault.kind === 'link' ? spare.isPartial : fault.kind !== 'via')) return [];
    const whole = this.input(spare.select);
    const select =
      spare.isPartial && fault.kind === 'via'
        ? { low: whole.low + spare.vias.indexOf(fault.via), count: 1 }
        : whole;
    const broken = { ...this.broken(fault.kind, fault.name), cycle: FROM_RESET };
    const name = `${fault.kind === 'via' ? `via-${fault.via}-of` : 'dead'}-${checked.error.name.replace('link_error_', '')}`;
    const flows = this.flowsOn(fault.name);
    return [
      {
        name: `${name}-fails-without-spare`,
        flows,
        toggles: [broken],
        flags: [this.flagOf(fault.name)],
        mustFail: true,
      },
      {
        name: `${name}-with-spare`,
        flows,
        toggles: [broken, { ...select, cycle: FROM_RESET }],
        flags: [],
        mustFail: false,
      },
    ];
  }

  private ofSwitch({ deadRouter = '', routes }: RouteSet, set: number): Trial[] {
    const flows = this.flowsNamed(routes);
    const trial = (name: string, kind: Fault['kind'], inForce: number): Trial => ({
      name: `${kind}-${deadRouter}-${name}`,
      flows,
      toggles: [this.broken(kind, deadRouter), ...this.routeSet(inForce)].map((bits) => ({
        ...bits,
        cycle: FROM_RESET,
      })),
      flags: [],
      mustFail: inForce === 0,
    });
    return [
      trial('fails-without-spare', 'silent', 0),
      trial('with-spare', 'silent', set),
      trial('with-spare', 'babbling', set),
    ];
  }

  /** The set before this one does without all its dead links but the last. */
  private ofCascade({ deadLinks, routes }: RouteSet, set: number): Trial[] {
    const trial = (name: string, inForce: number): Trial => ({
      name: `${deadLinks.length}-dead-links-${name}`,
      flows: this.flowsNamed(routes),
      toggles: [...deadLinks.map((link) => this.broken('link', link)), ...this.routeSet(inForce)].map(
        (bits) => ({ ...bits, cycle: FROM_RESET }),
      ),
      flags: deadLinks.map((link) => this.flagOf(link)),
      mustFail: inForce !== set,
    });
    return [trial('fail-without-rerouting', deadLinks.length > 1 ? set - 1 : 0), trial('rerouted', set)];
  }

  private flowsOn(name: string): Flow[] {
    return this.design.flows.filter(({ route }) => route.some(({ link }) => link === name));
  }

  private flowsNamed(routes: RouteSet['routes']): Flow[] {
    const names = new Set(routes.map(({ flow }) => flow));
    return this.design.flows.filter(({ name }) => names.has(name));
  }

  private input(port?: ControlPort): Bits {
    return bitsOf(this.controls.inputs, port);
  }

  private flagOf(link: string): Bits {
    return bitsOf(this.controls.outputs, lookUp(this.controls.links, link).error);
  }

  /** The faults' own input comes after the design's. */
  private broken(kind: Fault['kind'], name: string): Bits {
    const index = this.faults.findIndex((fault) => fault.kind === kind && fault.name === name);
    return { low: sumOf(this.controls.inputs, ({ width }) => width) + index, count: 1 };
  }

  private routeSet(set: number): Bits[] {
    const { low, count } = this.input(this.controls.routeSet);
    return range(count).flatMap((bit) => ((set >> bit) & 1 ? { low: low + bit, count: 1 } : []));
  }
}

function bitsOf(ports: ControlPort[], port?: ControlPort): Bits {
  if (!port) throw new Error('the design lacks a control port that its spares need');
  return { low: sumOf(ports.slice(0, ports.indexOf(port)), ({ width }) => width), count: port.width };
}
