import {
  barriers,
  type Design,
  type Link,
  lookUp,
  type NetworkAdditions,
  type RouterExtension,
  type rtl,
  type SwitchSite,
} from '../../../compiler/index.js';
import type { EndPlan } from './ends.js';
import { BarrierUnit, type Seat } from './unit.js';

/** What a unit is built into. `reach` gives the signal there that stands for a port of the top. */
interface Host extends Pick<SwitchSite, 'module' | 'arrivals' | 'departures'> {
  reach(unitPort: rtl.Signal, pin: rtl.Signal): rtl.Signal;
}

/** Puts a barrier unit in each router that barriers pass, and leads each member's pins to its own. */
class BarrierAdditions implements NetworkAdditions {
  private readonly design: Design;
  private readonly circuit: rtl.Circuit;
  private readonly formats: Map<string, barriers.Format>;
  private readonly pins: Map<barriers.Member, barriers.MemberPins>;
  private readonly homesLeft: Set<string>;

  constructor(design: Design, circuit: rtl.Circuit) {
    this.design = design;
    this.circuit = circuit;
    this.formats = barriers.formatsOf(design);
    this.pins = barriers.pinsOf(design);
    this.homesLeft = new Set(Array.from(this.pins.keys(), ({ router }) => router));
  }

  extend({ router, module, connect, ...site }: SwitchSite): void {
    const isOurs = ({ service }: { service: string }): boolean => service === barriers.SERVICE;
    const arrivals = site.arrivals.filter(isOurs);
    if (router === undefined || (arrivals.length === 0 && !this.homesLeft.has(router))) return;
    const reach = ({ name, role }: rtl.Signal, pin: rtl.Signal): rtl.Signal => {
      const port = role === 'input' ? module.input(name) : module.output(name);
      connect(port, pin);
      return port;
    };
    module.section('Barriers.');
    this.addUnit(router, { module, arrivals, departures: site.departures.filter(isOurs), reach });
  }

  /** Of a router whose links are all idle, the unit alone is built. */
  finish(beside: (node: string, build: () => void) => void): void {
    const host: Host = { module: this.circuit.top, arrivals: [], departures: [], reach: (_, pin) => pin };
    for (const router of [...this.homesLeft]) beside(router, () => this.addUnit(router, host));
  }

  private addUnit(router: string, { module, arrivals, departures, reach }: Host): void {
    const planOf = ({ name, link }: { name: string; link: Link }): EndPlan => ({
      name: name.replace(`_${barriers.SERVICE}`, ''),
      link,
      format: lookUp(this.formats, link.name),
    });
    const ends = { in: arrivals.map(planOf), out: departures.map(planOf) };
    const unit = new BarrierUnit(this.design, this.circuit, router, ends);
    const joined: [rtl.Signal, rtl.Expr][] = [];
    for (const [index, { valid, word }] of unit.inlets.entries())
      joined.push([valid, arrivals[index].valid], [word, arrivals[index].data]);
    for (const [index, { valid, word, taken }] of unit.outlets.entries())
      joined.push(
        [valid, departures[index].valid],
        [word, departures[index].data],
        [taken, departures[index].taken],
      );
    for (const seat of unit.seats) joined.push(...this.declarePins(seat, reach));
    const connections = Object.fromEntries(joined.map(([port, outside]) => [port.name, outside]));
    module.instantiate('barriers', this.circuit.add(unit.module), connections);
    this.homesLeft.delete(router);
  }

  private declarePins({ member, arrive, release }: Seat, reach: Host['reach']): [rtl.Signal, rtl.Expr][] {
    const { top } = this.circuit;
    const names = lookUp(this.pins, member);
    const comment = `Core ${member.core} raises arrive, and may go on after the one cycle in which release is high.`;
    return [
      [arrive, reach(arrive, top.input(names.arrive, 1, { comment }))],
      [release, reach(release, top.output(names.release))],
    ];
  }
}

export const barrierExtension: RouterExtension = {
  name: 'barriers',
  description: 'Merges, copies and counts barrier packets',
  start: ({ design, circuit }) =>
    design.barriers?.length ? new BarrierAdditions(design, circuit) : undefined,
};
