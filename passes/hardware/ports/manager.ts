import { pins, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { Fields, pack } from '../logic/fields.js';
import { lowMask, resized } from '../logic/vectors.js';
import { beatMaskOf, countBeats, Gatherer, laneOf, movingBitsOf, walk } from './bursts.js';
import { BusPins } from './bus-pins.js';
import { type FlitShape, flitPorts } from './flit-wires.js';
import type { Kit } from './kit.js';
import { type ManagerPlan, ManagerRequests } from './manager-requests.js';

const { add, and, constant, equal, extend, gate, not, or, slice } = rtl;

const DECERR = constant(0b11, 2);

/** The flits that a port's logic sends and takes. A manager that reaches nothing has none. */
export interface Lanes {
  out: FlitShape;
  in: FlitShape;
}

/** The read channels of a port, or its write channels. */
export function channelPins(own: pins.Pin[], isRead: boolean): pins.Pin[] {
  return own.filter(({ name }) => /^a?r/.test(name) === isRead);
}

/** Joins a manager's read channels, or its write channels, to the network. */
export function managerSide(kit: Kit, plan: ManagerPlan, lanes?: Lanes): rtl.Module {
  const { port, isRead } = plan;
  const module = new rtl.Module(`${port.name}_${isRead ? 'reads' : 'writes'}`, [
    isRead
      ? "Turns a manager's reads into flits, and flits into its read data."
      : "Turns each of a manager's writes into one packet, a header and then the data, so that no two can get crossed.",
    'A request that no subordinate may take is answered here with DECERR, once all before it are done.',
    `  For port ${port.name}.`,
  ]);
  const bus = new BusPins(module, channelPins(pins.busInterface(port).pins, isRead));
  const requests = new ManagerRequests(kit, module, plan, bus);
  (isRead ? buildReads : buildWrites)({ kit, module, plan, bus, requests, lanes });
  return kit.circuit.add(module);
}

interface Side {
  kit: Kit;
  module: rtl.Module;
  plan: ManagerPlan;
  bus: BusPins;
  requests: ManagerRequests;
  lanes?: Lanes;
}

function buildWrites(side: Side): void {
  const { kit, module, bus, requests, lanes } = side;
  const { head } = requests.queue;
  const out = lanes && flitPorts(module, 'out', lanes.out);
  const back = lanes && flitPorts(module, 'in', lanes.in);
  const [wvalid, bready, isLast] = [bus.get('wvalid'), bus.get('bready'), bus.find('wlast') ?? rtl.HIGH];

  module.section(
    'A write starts only once its data is there, so that it holds no link while the manager fetches that.',
  );
  const isSending = module.register('is_sending_q');
  const isDiscarding = module.register('is_discarding_q');
  const isRefusing = module.register('is_refusing_q');
  const hasRoom = out?.ready ?? rtl.LOW;
  const offersHeader = module.define('offers_header', and(requests.mayIssue, wvalid, not(isSending)));
  const step = module.define('beat_passes', and(isSending, wvalid, hasRoom));
  const isSent = module.define('is_sent', and(step, isLast));
  const issue = and(offersHeader, hasRoom);
  module.update(isSending, or(issue, and(isSending, not(isSent))), { reset: 0 });
  bus.drive('wready', or(and(isSending, hasRoom), isDiscarding));

  module.section("A refused write's data is taken and thrown away.");
  const isDiscarded = module.define('is_discarded', and(isDiscarding, wvalid, isLast));
  const isRefused = module.define('is_refused', and(isRefusing, bready));
  module.update(isDiscarding, and(requests.mayRefuse, not(isDiscarded), not(isRefusing)), { reset: 0 });
  module.update(isRefusing, or(isDiscarded, and(isRefusing, not(bready))), { reset: 0 });

  if (out) {
    const { word, endsWord } = writeWord(side, step, isLast);
    module.section('The packet.');
    const [header, data] = [requests.header(), word].map((flit) => extend(flit, out.flit.width));
    module.select(out.flit, [{ when: isSending, value: data }], header);
    module.assign(out.valid, or(offersHeader, and(isSending, wvalid, endsWord)));
    if (out.last) module.assign(out.last, and(isSending, isLast));
    if (out.peer) module.assign(out.peer, head.get('peer'));
  }

  module.section('Responses.');
  const response = new Fields(module, 'response', kit.format.writeResponse(), back?.flit);
  if (back) module.assign(back.ready, bready);
  bus.drive('bvalid', or(back?.valid ?? rtl.LOW, isRefusing));
  answer(side, 'b', isRefusing, response);
  const retire = and(back?.valid ?? rtl.LOW, bready);
  requests.connect({ issue, pop: or(isSent, isRefused), retire, retiredId: response.find('id') });
}

/** Drives the ID and the response code from a flit, or from the request that is being refused. */
function answer(
  { module, bus, requests }: Side,
  channel: string,
  isRefusing: rtl.Expr,
  flit: Fields<string>,
): void {
  const drive = (field: string, refusal: rtl.Expr): void => {
    const arrived = flit.find(field);
    const value = arrived
      ? choose(module, channel + field, isRefusing, refusal, resized(arrived, refusal.width))
      : refusal;
    bus.drive(channel + field, value);
  };
  const id = requests.queue.head.find('id');
  if (id) drive('id', id);
  drive('resp', DECERR);
}

function writeWord({ kit, module, bus, requests }: Side, step: rtl.Expr, isLast: rtl.Expr) {
  const layout = kit.format.writeData(requests.wordBits);
  const [data, strb] = [bus.get('wdata'), bus.get('wstrb')];
  const { laneBits, beatSize } = requests;
  if (laneBits === 0) return { word: pack(layout, { data, strb }), endsWord: rtl.HIGH };

  module.section(
    'Each beat goes to the part of a word that its address names. Those of a packed burst share words.',
  );
  const bits = beatSize + laneBits;
  const { shape } = requests;
  const address = walk(module, {
    start: module.define('first_address', slice(requests.queue.head.get('addr'), 0, bits)),
    beatMask: beatMaskOf(module, 'burst', shape, bits),
    moving: module.define('moving_bits', movingBitsOf(module, 'burst', shape, bits)),
    step,
    isLast,
  });
  const lane = module.define('lane', slice(address, beatSize, laneBits));
  const endsWord = module.define(
    'ends_word',
    or(not(requests.isPacked), isLast, equal(lane, 2 ** laneBits - 1)),
  );
  const gatherer = new Gatherer(module, lane, step, endsWord);
  const word = pack(layout, { data: gatherer.data('data', data), strb: gatherer.strobes('strobes', strb) });
  return { word: withPlainStrobes(module, word, requests.takesPlainBeats(), data.width, strb), endsWord };
}

/** A beat that shares no word is in its lowest lane too, so to send it as it is, only its strobes must move. */
function withPlainStrobes(
  module: rtl.Module,
  word: rtl.Expr,
  isPlain: rtl.Expr,
  low: number,
  strb: rtl.Signal,
): rtl.Expr {
  if (isPlain.kind === 'constant') return word;
  const whole = module.define('word', word);
  const high = low + strb.width;
  const middle = choose(module, 'strobes_or_data', isPlain, strb, slice(whole, low, strb.width));
  return rtl.concat(slice(whole, high, whole.width - high), middle, slice(whole, 0, low));
}

function buildReads(side: Side): void {
  const { kit, module, bus, requests, lanes } = side;
  const { head } = requests.queue;
  const out = lanes && flitPorts(module, 'out', lanes.out);
  const back = lanes && flitPorts(module, 'in', lanes.in);
  const rready = bus.get('rready');
  const { mayIssue, mayRefuse } = requests;
  if (out) {
    module.section('A request is one flit.');
    module.assign(out.valid, mayIssue);
    module.assign(out.flit, extend(requests.header(), out.flit.width));
    if (out.peer) module.assign(out.peer, head.get('peer'));
  }

  module.section('A refused read gets all its beats, with no data.');
  const len = head.find('len');
  const refusesBeat = module.define('refuses_beat', and(mayRefuse, rready));
  const endsRefusal = len ? countBeats(module, len, refusesBeat) : rtl.HIGH;

  module.section('Read data.');
  const flit = new Fields(module, 'response', kit.format.readData(requests.wordBits), back?.flit);
  const step = module.define('beat_passes', and(back?.valid ?? rtl.LOW, rready));
  const beat = back && readBeat(side, flit, step);
  const isLast = beat ? module.define('ends_burst', and(flit.get('last'), beat.endsWord)) : rtl.LOW;
  if (back && beat) module.assign(back.ready, and(rready, beat.endsWord));
  bus.drive('rvalid', or(back?.valid ?? rtl.LOW, mayRefuse));
  bus.drive('rdata', beat && gate(beat.data, not(mayRefuse)));
  if (len) bus.drive('rlast', choose(module, 'rlast', mayRefuse, endsRefusal, isLast));
  answer(side, 'r', mayRefuse, flit);

  const issue = and(mayIssue, out?.ready ?? rtl.LOW);
  const pop = or(issue, and(refusesBeat, endsRefusal));
  requests.connect({ issue, pop, retire: and(step, isLast), retiredId: flit.find('id') });
}

/** A flit says itself which of its lanes are beats, so those of different reads may arrive in any mix. */
function readBeat({ kit, module, requests }: Side, flit: Fields<string>, step: rtl.Expr) {
  const { laneBits, beatSize } = requests;
  if (laneBits === 0) return { data: flit.get('data'), endsWord: rtl.HIGH };
  const firstLane = slice(flit.get('lane'), beatSize - kit.format.laneLow, laneBits);
  const lastLane = or(
    slice(flit.get('last_lane'), 0, laneBits),
    gate(lowMask(laneBits, laneBits), not(flit.get('last'))),
  );
  const isUnderWay = module.register('is_under_way_q');
  const held = module.register('lane_q', laneBits);
  const lane = choose(module, 'lane', isUnderWay, held, firstLane);
  const endsWord = module.define('ends_word', or(not(flit.get('is_packed')), equal(lane, lastLane)));
  module.update(isUnderWay, not(endsWord), { enable: step, reset: 0 });
  module.update(held, add(lane, 1), { enable: step });
  return { data: laneOf(module, 'beat_data', flit.get('data'), lane), endsWord };
}
