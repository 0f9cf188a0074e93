import { barriers, type Design, lookUp, rtl } from '../../../compiler/index.js';
import { vectorOf } from '../logic/vectors.js';
import { delayed, episodeCounter, queueSlot } from './counting.js';
import { type EndPlan, Inlet, Outlet } from './ends.js';

const { and, bit, gate, not, or } = rtl;

/** A member's ports on its unit. */
export interface Seat {
  member: barriers.Member;
  arrive: rtl.Signal;
  release: rtl.Signal;
}

/** Where a barrier's acquires come into a unit: by a link, or from a member. */
interface Entry {
  comes: rtl.Expr;
  count: rtl.Expr;
}

type LinkEntry = Entry & { link: string; neighbour: string };
type SeatEntry = Entry & { name: string; seat: Seat };

/** The part of one router that merges, copies and counts barrier packets. No path leads through it within a cycle. */
export class BarrierUnit {
  readonly module: rtl.Module;
  readonly inlets: Inlet[];
  readonly outlets: Outlet[];
  readonly seats: Seat[] = [];

  constructor(design: Design, circuit: rtl.Circuit, router: string, ends: { in: EndPlan[]; out: EndPlan[] }) {
    const module = new rtl.Module(`${router}_barriers`, [
      "A router's barrier unit. Each output has a slot for each barrier and type of packet, so every word that comes is taken.",
    ]);
    this.module = module;
    this.inlets = ends.in.map((plan) => new Inlet(module, plan));
    this.outlets = ends.out.map((plan) => new Outlet(module, plan));
    for (const barrier of design.barriers ?? []) new BarrierLogic(this, design, barrier, router).build();
    for (const outlet of this.outlets) outlet.finish(circuit);
  }
}

/** What one barrier adds to one unit. */
class BarrierLogic {
  private readonly unit: BarrierUnit;
  private readonly module: rtl.Module;
  private readonly design: Design;
  private readonly barrier: barriers.Barrier;
  private readonly router: string;

  constructor(unit: BarrierUnit, design: Design, barrier: barriers.Barrier, router: string) {
    this.unit = unit;
    this.module = unit.module;
    this.design = design;
    this.barrier = barrier;
    this.router = router;
  }

  build(): void {
    const { barrier, module } = this;
    const members = barrier.members.filter(({ router }) => router === this.router);
    const passes = this.unit.inlets.some(({ plan }) =>
      plan.format.packets.some((own) => own.barrier === barrier),
    );
    if (members.length === 0 && !passes) return;
    module.section(`Barrier ${barrier.name}: ${barrier.members.length} cores, ${barrier.scheme}.`);
    const local = members.map((member, index) => this.seat(member, `${barrier.name}_core${index}`));
    const remote = this.unit.inlets.flatMap((inlet): LinkEntry[] => {
      const entry = inlet.receive(barrier.name, { barrier, type: 'acquire' });
      return entry ? [{ ...entry, link: inlet.plan.link.name, neighbour: inlet.plan.link.from }] : [];
    });
    this.relayAcquires(local, remote);
    if (barrier.scheme !== 'all-to-all') this.relayRelease(local, remote);
    else if (local.length > 0) {
      const isComplete = this.count([...local, ...remote].map(({ count }) => count));
      for (const entry of local) this.free(entry, isComplete, 0);
    }
  }

  /** A core that waits is not heard again until after its release, so `arrive` may be a pulse or a level. */
  private seat(member: barriers.Member, name: string): SeatEntry {
    const { module } = this;
    const seat = {
      member,
      arrive: module.input(`${name}_arrive_i`),
      release: module.output(`${name}_release_o`),
    };
    this.unit.seats.push(seat);
    const waits = module.register(`${name}_waits_q`);
    module.update(waits, and(or(waits, seat.arrive), not(seat.release)), { reset: 0 });
    const [stages] = barriers.stagesOf(this.design, member);
    const comes = delayed(module, `${name}_arrival`, and(seat.arrive, not(waits)), 1 + stages);
    return { name, seat, comes, count: comes };
  }

  private free({ name, seat }: SeatEntry, when: rtl.Expr, registers: number): void {
    const [, stages] = barriers.stagesOf(this.design, seat.member);
    this.module.assign(seat.release, delayed(this.module, `${name}_release`, when, registers + stages));
  }

  private count(arrivals: rtl.Expr[]): rtl.Expr {
    return episodeCounter(this.module, this.barrier.name, arrivals, this.barrier.members.length);
  }

  private relayAcquires(local: SeatEntry[], remote: LinkEntry[]): void {
    const { barrier } = this;
    const kind = { barrier, type: 'acquire' } as const;
    const feeders = new Map(barrier.acquires.map(({ link, after }) => [link, after]));
    for (const outlet of this.unit.outlets.filter((own) => own.carries(kind))) {
      const after = lookUp(feeders, outlet.plan.link.name);
      const copied = [...local, ...remote.filter(({ link }) => after.includes(link))];
      outlet.send(
        barrier.name,
        kind,
        copied.map(({ count }) => count),
      );
    }
  }

  private relayRelease(local: SeatEntry[], remote: LinkEntry[]): void {
    const { barrier, unit } = this;
    const kind = { barrier, type: 'release' } as const;
    const release =
      barrier.master === this.router
        ? this.issueRelease(local, remote)
        : or(...unit.inlets.flatMap((inlet) => inlet.receive(barrier.name, kind)?.comes ?? []));
    const entries = [...local, ...remote];
    const status = barrier.scheme === 'master-slave' ? this.portStatus(entries, release) : undefined;
    const copyFor = (port: number): rtl.Expr => and(release, status ? bit(status, port) : rtl.HIGH);
    for (const [port, entry] of local.entries()) this.free(entry, copyFor(port), 1);
    for (const outlet of unit.outlets.filter((own) => own.carries(kind))) {
      const port = local.length + remote.findIndex(({ neighbour }) => neighbour === outlet.plan.link.to);
      outlet.send(barrier.name, kind, [copyFor(port)]);
    }
  }

  /** The broadcast synchroniser has one port from the network, and takes a word from it beside its own cores' arrivals. */
  private issueRelease(local: SeatEntry[], remote: LinkEntry[]): rtl.Expr {
    const { barrier, module } = this;
    const entering = remote.map(({ count }) => count);
    const inbox = { name: `${barrier.name}_inbox`, entering, leaves: rtl.HIGH };
    const isQueued = barrier.scheme === 'broadcast' && remote.length > 0;
    const taken = isQueued
      ? [queueSlot(module, inbox, barrier.members.length - local.length).isFull]
      : entering;
    return delayed(
      module,
      `${barrier.name}_issue`,
      this.count([...local.map(({ count }) => count), ...taken]),
      1,
    );
  }

  /** A bit for each port by which an acquire has come since the last release. */
  private portStatus(entries: Entry[], release: rtl.Expr): rtl.Signal {
    const status = this.module.register(`${this.barrier.name}_port_status_q`, entries.length);
    const coming = vectorOf(entries.map(({ comes }) => comes));
    this.module.update(status, or(gate(status, not(release)), coming), { reset: 0 });
    return status;
  }
}
