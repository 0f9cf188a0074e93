import {
  barriers,
  benchOf,
  type Design,
  type Flow,
  lookUp,
  type PortTraffic,
  range,
  rtl,
} from '../../../compiler/index.js';
import { numberBits, vectorOf } from '../logic/vectors.js';
import type { BenchKit } from './bench-kit.js';

const { add, and, any, bitsFor, constant, equal, gate, not, or, slice } = rtl;

const NUMBER_BITS = 12;
const USUAL_PACKET_BEATS = 4;
/** Each sender numbers its beats from another start, so that a beat from the wrong one shows. */
const START_STRIDE = 37 * USUAL_PACKET_BEATS;

/** Each of its flows has sent the beats from `start` up to `number`, whenever it `rests`. */
interface Source {
  start: number;
  number: rtl.Signal;
  rests: rtl.Expr;
}

interface Sink {
  takes: rtl.Expr;
  isWrong: rtl.Expr;
  hasAll: rtl.Expr;
}

/** A beat's number, repeated over the whole word. */
function dataOf(number: rtl.Signal, bits: number): rtl.Expr {
  const lows = range(Math.ceil(bits / NUMBER_BITS)).map((copy) => copy * NUMBER_BITS);
  return vectorOf(lows.map((low) => slice(number, 0, Math.min(NUMBER_BITS, bits - low))));
}

/** Ports that send numbered beats without pause, and ports that check them. */
export class Traffic {
  private readonly kit: BenchKit;
  private readonly design: Design;
  private readonly flows: Set<Flow>;
  /** A power of two. */
  private readonly packetBeats: number;
  private readonly sources = new Map<Flow, Source>();

  constructor(kit: BenchKit, design: Design) {
    this.kit = kit;
    this.design = design;
    this.flows = new Set(barriers.backgroundFlowsOf(design));
    const bounds = new Set(Array.from(this.flows, ({ maxPacketBeats }) => maxPacketBeats ?? Infinity));
    this.packetBeats = 2 ** Math.floor(Math.log2(Math.min(USUAL_PACKET_BEATS, ...bounds)));
  }

  build(): void {
    const { kit } = this;
    const { senders, receivers } =
      this.flows.size > 0 ? benchOf(this.design) : { senders: [], receivers: [] };
    for (const [index, sender] of senders.entries()) this.addSource(sender, index);
    const sinks = receivers.flatMap((receiver) => this.addSink(receiver) ?? []);
    const resting = Array.from(new Set(this.sources.values()), ({ rests }) => rests);
    kit.top.section('What the receivers have seen.');
    kit.top.assign(kit.pins.drained, and(...resting, ...sinks.map(({ hasAll }) => hasAll)));
    kit.remember(
      'delivered',
      sinks.map(({ takes }) => takes),
    );
    kit.remember(
      'data_wrong',
      sinks.map(({ isWrong }) => isWrong),
    );
  }

  private endsPacket(number: rtl.Signal): rtl.Expr {
    const { packetBeats } = this;
    return packetBeats === 1 ? rtl.HIGH : equal(slice(number, 0, bitsFor(packetBeats)), packetBeats - 1);
  }

  /** Sends a packet on each of its flows in turn, all with the same numbers, and stops only after such a round. */
  private addSource({ port, sent }: PortTraffic, index: number): void {
    const { kit, packetBeats } = this;
    const { top } = kit;
    const flows = sent.filter((flow) => this.flows.has(flow));
    if (flows.length === 0) return;
    const name = `source_${port.name}`;
    const pin = (suffix: string): rtl.Signal => kit.take(`s_axis_${port.name}_${suffix}`);
    top.section(`Port ${port.name} sends.`);
    const start = (index * START_STRIDE) % 2 ** NUMBER_BITS;
    const number = top.register(`${name}_number_q`, NUMBER_BITS);
    const turn = top.register(`${name}_turn_q`, numberBits(flows.length));
    const isBusy = top.register(`${name}_busy_q`);
    const moves = top.define(`${name}_moves`, and(isBusy, pin('tready')));
    const ends = top.define(`${name}_ends_packet`, this.endsPacket(number));
    const endsRound = top.define(`${name}_ends_round`, and(ends, equal(turn, flows.length - 1)));
    const again = { when: and(ends, not(endsRound)), value: rtl.subtract(number, packetBeats - 1) };
    const next = top.select(top.wire(`${name}_number_d`, NUMBER_BITS), [again], add(number, 1));
    top.update(number, next, { enable: moves, reset: start });
    top.update(turn, gate(add(turn, 1), not(endsRound)), { enable: and(moves, ends), reset: 0 });
    top.update(isBusy, or(kit.pins.sending, and(isBusy, not(and(moves, endsRound)))), { reset: 0 });
    const tdests = new Map(flows.map(({ tdest }, place) => [place, tdest]));
    top.assign(pin('tdest'), top.table(`${name}_flow`, port.destBits, turn, tdests));
    top.assign(pin('tvalid'), isBusy);
    top.assign(pin('tdata'), dataOf(number, port.dataBits));
    top.assign(pin('tlast'), ends);
    const source = { start, number, rests: not(isBusy) };
    for (const flow of flows) this.sources.set(flow, source);
  }

  private addSink({ port, received }: PortTraffic): Sink | undefined {
    const { kit } = this;
    const { top, pins } = kit;
    const flows = received.filter(({ flow }) => this.flows.has(flow));
    if (flows.length === 0) return undefined;
    const name = `sink_${port.name}`;
    const pin = (suffix: string): rtl.Signal => kit.take(`m_axis_${port.name}_${suffix}`);
    top.section(`Port ${port.name} receives.`);
    const [ready, id] = [pin('tready'), pin('tid')];
    top.assign(ready, not(or(pins.stalled, and(pins.hesitant, kit.randomBits(1)))));
    const takes = top.define(`${name}_takes`, and(pin('tvalid'), ready));
    const counters = flows.map(({ flow, tid }) => {
      const { start, number } = lookUp(this.sources, flow);
      const value = top.register(`${name}_next_of_${tid}_q`, NUMBER_BITS);
      top.update(value, add(value, 1), { enable: and(takes, equal(id, tid)), reset: start });
      return { when: equal(id, tid), value, isLevel: equal(value, number) };
    });
    const choices = counters.map(({ when, value }) => ({ when, value }));
    const expected = top.select(top.wire(`${name}_expected`, NUMBER_BITS), choices, constant(0, NUMBER_BITS));
    const wrongBits = top.define(
      `${name}_wrong_bits`,
      rtl.xor(pin('tdata'), dataOf(expected, port.dataBits)),
    );
    const differs = or(any(wrongBits), rtl.xor(pin('tlast'), this.endsPacket(expected)));
    return {
      takes,
      isWrong: top.define(`${name}_is_wrong`, and(takes, differs)),
      hasAll: top.define(`${name}_has_all`, and(...counters.map(({ isLevel }) => isLevel))),
    };
  }
}
