import {
  type Arbitration,
  accesses,
  type BufferAhead,
  type ChannelMap,
  type Design,
  definePlugin,
  Forecast,
  type NetworkAdditions,
  type Port,
  pins,
  type QueueSite,
  rtl,
  type SwitchSite,
} from '../../../compiler/index.js';
import { sumIn } from '../logic/arithmetic.js';
import { SPARE_STAMP_BITS } from '../logic/stamps.js';
import { vectorOf } from '../logic/vectors.js';
import { ageKeeper, needsClock, stayTimer } from './ages.js';
import { LookAhead } from './look-ahead.js';
import { RoundTripRanks } from './round-trip.js';

const { add, and, bit, concat, extend, less, not, or, slice } = rtl;

/** Gives every beat an age, and has the routers' arbiters go by it. */
class Arbitrator implements NetworkAdditions {
  readonly readsLabels: boolean;
  private readonly arbitration: Arbitration;
  private readonly circuit: rtl.Circuit;
  private readonly map: ChannelMap;
  private readonly forecast: Forecast;
  private readonly memories: accesses.MemoryStation[];
  private readonly lookAhead: LookAhead;

  constructor(arbitration: Arbitration, design: Design, circuit: rtl.Circuit, map: ChannelMap) {
    this.arbitration = arbitration;
    this.circuit = circuit;
    this.map = map;
    this.readsLabels = arbitration.policy === 'round-trip';
    this.forecast = new Forecast(design, map);
    this.memories = accesses.accessSystemOf(design, map)?.memories ?? [];
    this.lookAhead = new LookAhead(circuit.top, this.watchedBuffers(design));
  }

  private get hasMark(): boolean {
    return this.arbitration.policy === 'priority';
  }

  extend(site: SwitchSite): void {
    const { module, queues, router } = site;
    const { policy, ageBits } = this.arbitration;
    if (queues.length === 0) return;
    module.section('Ages.');
    const now = queues.some(({ depth }) => needsClock(depth))
      ? module.register('now_q', ageBits + SPARE_STAMP_BITS)
      : undefined;
    if (now) module.update(now, add(now, 1), { reset: 0 });
    const roundTrips =
      router !== undefined && policy === 'round-trip'
        ? new RoundTripRanks(site, this.map, this.forecast, this.lookAhead, ageBits)
        : undefined;
    for (const queue of queues) {
      const { side, fill } = this.addAges(module, queue, now);
      queue.side = side;
      if (router === undefined) continue;
      this.lookAhead.show(site, queue.name, queue.channel, fill);
      queue.mayLeave = this.addStay(module, queue, side, fill);
      if (policy !== 'round-robin') queue.rank = roundTrips?.rankOf(queue, side) ?? side;
    }
  }

  outranks(own: rtl.Signal, other: rtl.Signal): rtl.Expr {
    if (!this.hasMark) return less(other, own);
    const { ageBits, guardCycles } = this.arbitration;
    const ageOf = (rank: rtl.Signal): rtl.Expr => extend(slice(rank, 0, ageBits), ageBits + 1);
    const isStarved = (normal: rtl.Signal, urgent: rtl.Signal): rtl.Expr =>
      guardCycles === undefined ? rtl.LOW : less(add(ageOf(urgent), guardCycles), ageOf(normal));
    const [isUrgent, isOtherUrgent] = [bit(own, ageBits), bit(other, ageBits)];
    return or(
      and(isUrgent, not(isOtherUrgent), not(isStarved(other, own))),
      and(not(isUrgent), isOtherUrgent, isStarved(own, other)),
    );
  }

  sideFrom(port: Port): rtl.Expr {
    const { top } = this.circuit;
    if (!hasAgePins(port)) return rtl.constant(0, this.map.sideBits);
    const comment = `The age of the beat that ${port.name} sends, in cycles: 0, or that of the request which it answers.`;
    const age = top.input(`sent_age_${port.name}`, this.arbitration.ageBits, { comment });
    return this.hasMark ? concat(top.input(`sent_urgent_${port.name}`), age) : age;
  }

  sideTo(port: Port, side: rtl.Signal): void {
    const { top } = this.circuit;
    const { ageBits } = this.arbitration;
    if (!hasAgePins(port)) return;
    const comment = `The age of the beat that ${port.name} receives. It grows while the beat waits.`;
    top.assign(top.output(`received_age_${port.name}`, ageBits, { comment }), slice(side, 0, ageBits));
    if (this.hasMark) top.assign(top.output(`received_urgent_${port.name}`), bit(side, ageBits));
  }

  finish(beside: (node: string, build: () => void) => void): void {
    const { top } = this.circuit;
    this.lookAhead.finish(beside);
    for (const { core, port, clientele, returnBuffers } of this.memories.filter(
      (own) => own.clientele.waitBits > 0,
    )) {
      beside(core, () => {
        const { waitBits } = clientele;
        const comment = `For each tdest of ${port}, from bit 0 up, ${waitBits} bits: the wait that the buffers ahead predict.`;
        top.section(`The waits on the ways back from ${core}.`);
        const waits = returnBuffers.map((buffers, tdest) =>
          top.define(
            `${port}_wait_to_${tdest}`,
            sumIn(
              waitBits,
              buffers.map((buffer) => this.lookAhead.waitAt(buffer)),
            ),
          ),
        );
        top.assign(top.output(`return_waits_${port}`, waitBits * waits.length, { comment }), vectorOf(waits));
      });
    }
  }

  private *watchedBuffers({ routers }: Design): Iterable<BufferAhead> {
    yield* this.memories.flatMap(({ returnBuffers }) => returnBuffers.flat());
    if (this.arbitration.policy !== 'round-trip') return;
    const channels = routers
      .flatMap(({ name }) => this.map.linksInto(name))
      .flatMap((link) => this.map.channelsOf(link));
    for (const channel of channels)
      for (const flow of channel.flows) yield* this.forecast.buffersAhead(flow, channel);
  }

  private addAges(
    module: rtl.Module,
    queue: QueueSite,
    now?: rtl.Signal,
  ): Record<'side' | 'fill', rtl.Signal> {
    const { name, depth, pushes, pops, arrivingSide = rtl.LOW } = queue;
    const side = module.wire(`${name}_head_side`, this.map.sideBits);
    const fill = module.wire(`${name}_fill`, rtl.bitsFor(depth + 1));
    const keeper = ageKeeper(this.circuit, {
      depth,
      ageBits: this.arbitration.ageBits,
      hasMark: this.hasMark,
    });
    module.instantiate(`${name}_ages`, keeper, {
      ...(now && needsClock(depth) && { now_i: now }),
      push_i: pushes,
      pop_i: pops,
      side_i: arrivingSide,
      side_o: side,
      fill_o: fill,
    });
    return { side, fill };
  }

  private addStay(
    module: rtl.Module,
    { name, depth, pushes }: QueueSite,
    side: rtl.Signal,
    fill: rtl.Signal,
  ): rtl.Expr {
    const { routerCycles, bypassCycles, ageBits } = this.arbitration;
    if (routerCycles === 1) return rtl.HIGH;
    const mayLeave = module.wire(`${name}_may_leave`);
    module.instantiate(`${name}_stay`, stayTimer(this.circuit, depth, routerCycles, bypassCycles), {
      push_i: pushes,
      fill_i: fill,
      urgent_i: bit(side, ageBits),
      may_leave_o: mayLeave,
    });
    return mayLeave;
  }
}

/** Behind an adapter the network's beats are not the port's. */
function hasAgePins(port: Port): boolean {
  return !pins.isBusPort(port) && !pins.needsAdapter(port);
}

export const arbitrationPlugin = definePlugin({
  name: 'nocsmith:arbitration',
  routerExtensions: [
    {
      name: 'arbitration',
      description: "Keeps each beat's age, and arbitrates by age, by predicted round trip or by priority",
      start: ({ design, circuit, map }) =>
        design.arbitration && new Arbitrator(design.arbitration, design, circuit, map),
    },
  ],
});
