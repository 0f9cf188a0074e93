import { type CheckedLink, rtl, wording } from '../../compiler/index.js';
import { fieldsOf, LinkWires } from './link-wires.js';
import { vectorBy, vectorOf } from './logic/vectors.js';
import type { Network } from './switch.js';

const { and, bit, concat, gate, not, or, parity, slice } = rtl;

const PARITY_BITS = 1;

/** The top's signals for one checked link. */
export interface CrossingPorts {
  error: rtl.Signal;
  clear: rtl.Signal;
  select?: rtl.Signal;
}

/** The vias that run one way. */
interface Way {
  name: string;
  width: number;
  /** The places among them that have a duplicate, and the select bit of the first. */
  doubled: number[];
  firstSelect: number;
}

/**
 * Takes a link between dies through a sender and a receiver, which add parity each way, check it, and choose between
 * the vias and their duplicates. They hold no beat, so they add no cycle and may switch at any clock edge.
 */
export class Crossing {
  private readonly network: Network;
  private readonly checked: CheckedLink;
  private readonly ports: CrossingPorts;
  private readonly forward: Way;
  private readonly backward: Way;
  private readonly wires = new Map<string, rtl.Signal>();
  private readonly errors: rtl.Signal[];

  constructor(network: Network, checked: CheckedLink, ports: CrossingPorts) {
    const { link, bundle, spare } = checked;
    const { top } = network.circuit;
    const ahead = spare?.vias.filter((via) => via < bundle.forward) ?? [];
    const back = spare?.vias.slice(ahead.length).map((via) => via - bundle.forward) ?? [];
    this.network = network;
    this.checked = checked;
    this.ports = ports;
    this.forward = { name: 'vias', width: bundle.forward, doubled: ahead, firstSelect: 0 };
    this.backward = { name: 'back_vias', width: bundle.backward, doubled: back, firstSelect: ahead.length };
    for (const { name, width, doubled } of [this.forward, this.backward]) {
      this.wires.set(name, top.wire(`${link.name}_${name}`, width));
      if (doubled.length > 0)
        this.wires.set(`spare_${name}`, top.wire(`${link.name}_spare_${name}`, doubled.length));
    }
    this.errors = ['ready_error', 'beat_error'].map((name) => top.wire(`${link.name}_${name}`));
    top.assign(ports.error, concat(...this.errors));
  }

  addSender(outside: LinkWires): void {
    this.addEnd('sender', outside, this.errors[0], (module, wires, select) => {
      const valids = vectorOf(wires.channels.map((channel) => wires.handshakeOf(channel).valid));
      const beats = wires.lanes.map(({ suffix, channels, beat }) => {
        module.section('An idle lane is held at zero, so that its vias rest.');
        const isBusy = or(...channels.map((channel) => wires.handshakeOf(channel).valid));
        const word = module.define(`beat${suffix}`, gate(vectorOf(fieldsOf(beat)), isBusy));
        return concat(parity(word), word);
      });
      this.drive(
        module,
        this.forward,
        concat(withOddParity(module, 'valids', valids), ...beats.reverse()),
        select,
      );
      const readies = this.take(module, this.backward, select);
      for (const [index, channel] of wires.channels.entries())
        module.assign(wires.handshakeOf(channel).ready, bit(readies, index));
      return not(parity(readies));
    });
  }

  addReceiver(outside: LinkWires): void {
    this.addEnd('receiver', outside, this.errors[1], (module, wires, select) => {
      const readies = vectorOf(wires.channels.map((channel) => wires.handshakeOf(channel).ready));
      this.drive(module, this.backward, withOddParity(module, 'readies', readies), select);
      const arrived = this.take(module, this.forward, select);
      const faults: rtl.Expr[] = [];
      let low = 0;
      const unpack = (signals: rtl.Signal[]): rtl.Expr => {
        const start = low;
        for (const signal of signals) {
          module.assign(signal, slice(arrived, low, signal.width));
          low += signal.width;
        }
        low += PARITY_BITS;
        return parity(slice(arrived, start, low - start));
      };
      for (const { beat } of wires.lanes) faults.push(unpack(fieldsOf(beat)));
      return or(...faults, not(unpack(wires.channels.map((channel) => wires.handshakeOf(channel).valid))));
    });
  }

  /** `build` returns whether what arrives in this cycle is wrong. */
  private addEnd(
    side: 'sender' | 'receiver',
    outside: LinkWires,
    error: rtl.Signal,
    build: (module: rtl.Module, wires: LinkWires, select?: rtl.Signal) => rtl.Expr,
  ): void {
    const { circuit, map } = this.network;
    const { link, spare } = this.checked;
    const module = new rtl.Module(`via_${side}`, [
      `The ${side} of a link between dies. error_o rises once the parity of what it gets is wrong, until clear_i or reset.`,
    ]);
    const moved = spare?.isPartial
      ? `each of ${wording.counted(spare.vias.length, 'via')} to its duplicate`
      : 'the link to its spare';
    if (spare) module.comment.push(`select_i moves ${moved}.`);
    const isSender = side === 'sender';
    const wires = new LinkWires(link, map, LinkWires.ports(module, isSender ? 'in' : 'out', isSender));
    const select = spare && module.input('select_i', spare.select.width);
    const isWrong = module.define('is_wrong', build(module, wires, select));
    const seen = module.register('error_q');
    module.update(seen, or(isWrong, and(seen, not(module.input('clear_i')))), { reset: 0 });
    module.assign(module.output('error_o'), seen);

    const vias = module.ports.flatMap(({ name }) => {
      const wire = this.wires.get(name.replace(/_[io]$/, ''));
      return wire ? [[name, wire]] : [];
    });
    const instance = circuit.top.instantiate(`${link.name}_${side}`, circuit.add(module), {
      ...wires.connectTo(outside),
      ...Object.fromEntries(vias),
      ...(this.ports.select && { select_i: this.ports.select }),
      clear_i: this.ports.clear,
      error_o: error,
    });
    circuit.parts.set(`${side} ${link.name}`, instance);
  }

  /** A duplicate rests until it is chosen, so that it does not wear. */
  private drive(module: rtl.Module, way: Way, value: rtl.Expr, select?: rtl.Signal): void {
    const outgoing = module.define('outgoing', value);
    module.assign(module.output(`${way.name}_o`, way.width), outgoing);
    if (!select || way.doubled.length === 0) return;
    const copied = vectorOf(way.doubled.map((place) => bit(outgoing, place)));
    const resting = this.checked.spare?.isPartial
      ? and(copied, selectsOf(way, select))
      : gate(copied, select);
    module.assign(module.output(`spare_${way.name}_o`, copied.width), resting);
  }

  private take(module: rtl.Module, way: Way, select?: rtl.Signal): rtl.Signal {
    const vias = module.input(`${way.name}_i`, way.width);
    if (!select || way.doubled.length === 0) return vias;
    const spares = module.input(`spare_${way.name}_i`, way.doubled.length);
    if (!this.checked.spare?.isPartial)
      return module.select(module.wire('arrived', way.width), [{ when: select, value: spares }], vias);
    const own = vectorOf(way.doubled.map((place) => bit(vias, place)));
    const chosen = selectsOf(way, select);
    const repaired = module.define('repaired', or(and(spares, chosen), and(own, not(chosen))));
    const bitAt = (place: number): rtl.Expr =>
      way.doubled.includes(place) ? bit(repaired, way.doubled.indexOf(place)) : bit(vias, place);
    return module.define('arrived', vectorBy(way.width, bitAt));
  }
}

/** Of a partial spare: for each duplicate of a way, whether it is in use. */
function selectsOf({ doubled, firstSelect }: Way, select: rtl.Signal): rtl.Expr {
  return slice(select, firstSelect, doubled.length);
}

/** Odd, so that a link whose vias are all open is wrong even while it is idle. */
function withOddParity(module: rtl.Module, name: string, bits: rtl.Expr): rtl.Expr {
  const named = module.define(name, bits);
  return concat(not(parity(named)), named);
}
