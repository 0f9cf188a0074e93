import { flits, groupBy, maxOf, pins, range, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { Fields, pack } from '../logic/fields.js';
import { lowMask, resized } from '../logic/vectors.js';
import { countBeats, Gatherer, laneOf, walk } from './bursts.js';
import { BusPins } from './bus-pins.js';
import { type FlitWires, flitPorts, isAmong } from './flit-wires.js';
import { type Kit, Queue } from './kit.js';
import { channelPins, type Lanes } from './manager.js';
import { type SubordinatePlan, SubordinateRequests } from './subordinate-requests.js';

const { and, any, concat, equal, extend, gate, less, not, slice } = rtl;
const { sizeOf } = flits;

interface Side {
  kit: Kit;
  module: rtl.Module;
  plan: SubordinatePlan;
  bus: BusPins;
  incoming: FlitWires;
  out: FlitWires;
}

/** Joins a subordinate's read channels, or its write channels, to the network. An APB port is served as AXI4-Lite. */
export function subordinateSide(kit: Kit, plan: SubordinatePlan, lanes: Lanes): rtl.Module {
  const { port, isRead } = plan;
  const module = new rtl.Module(`${port.name}_${isRead ? 'reads' : 'writes'}`, [
    `Turns flits into a subordinate's ${isRead ? 'reads' : 'writes'}, and its responses into flits.`,
    'Responses come in the order of the requests, so a queue says whose each is.',
    `  For port ${port.name}.`,
  ]);
  const bus = new BusPins(module, channelPins(axiPinsOf(port), isRead));
  const [incoming, out] = [flitPorts(module, 'in', lanes.in), flitPorts(module, 'out', lanes.out)];
  (isRead ? buildReads : buildWrites)({ kit, module, plan, bus, incoming, out });
  return kit.circuit.add(module);
}

export function axiPinsOf(port: SubordinatePlan['port']): pins.Pin[] {
  return pins.busInterface(port.protocol === 'apb' ? { ...port, protocol: 'axi4-lite' } : port).pins;
}

/** The managers' places among the sources, by the width of their words. */
function peersByWidth({ sources }: SubordinatePlan): Map<number, number[]> {
  return groupBy(sources.keys(), (peer) => sources[peer].wordBits);
}

/** The low address bits that choose lanes, in a flit or at the port; none if all are equally wide. */
function laneAddressBits(plan: SubordinatePlan): number {
  const widths = [plan.port.dataBits, ...peersByWidth(plan).keys()];
  return new Set(widths).size > 1 ? sizeOf(Math.max(...widths)) : 0;
}

/** The value for the width of the peer's words. */
function byWidth(
  side: Side,
  name: string,
  peer: rtl.Signal | undefined,
  valueFor: (wordBits: number) => rtl.Expr,
): rtl.Signal {
  const choices = Array.from(peersByWidth(side.plan), ([wordBits, peers]) => ({
    when: isAmong(peer, peers),
    value: valueFor(wordBits),
  }));
  const [{ value }] = choices.splice(-1);
  return side.module.select(side.module.wire(name, value.width), choices, value);
}

/** The address of the beat at the port, and whether that beat is the last of its flit. */
function followBeats(
  { module, plan }: Side,
  piece: Fields<string>,
  step: rtl.Expr,
  isLast: rtl.Expr,
  isCut: boolean,
) {
  const [start, beatMask, moving] = ['start', 'beat_mask', 'moving'].map((field) => piece.find(field));
  if (!start || !beatMask) return { address: start, endsFlit: rtl.HIGH };
  const portMask = lowMask(sizeOf(plan.port.dataBits), start.width);
  const address = moving
    ? walk(module, { start, beatMask: and(beatMask, portMask), moving, step, isLast })
    : start;
  if (!isCut || start.width <= sizeOf(plan.port.dataBits)) return { address, endsFlit: rtl.HIGH };
  return {
    address,
    endsFlit: module.define('ends_flit', not(any(and(beatMask, not(address), not(portMask))))),
  };
}

/** The worst response since the last flit left, the one on offer included. */
function worstResponse(
  module: rtl.Module,
  response: rtl.Signal,
  step: rtl.Expr,
  endsFlit: rtl.Expr,
): rtl.Signal {
  if (endsFlit === rtl.HIGH) return response;
  const before = module.register('worst_response_q', 2);
  const worst = choose(module, 'worst_response', less(response, before), before, response);
  module.update(before, gate(worst, not(endsFlit)), { enable: step, reset: 0 });
  return worst;
}

function buildWrites(side: Side): void {
  const { kit, module, plan, bus, incoming, out } = side;
  module.section("A packet's first flit is its header.");
  const isData = module.register('is_data_q');
  const isLastFlit = incoming.last ?? rtl.LOW;
  module.update(isData, not(isLastFlit), { enable: and(incoming.valid, incoming.ready), reset: 0 });
  const requests = new SubordinateRequests(kit, module, plan, incoming, and(incoming.valid, not(isData)));
  const { pieces, take } = requests;
  const data = writeData(side, requests, and(incoming.valid, isData), isLastFlit);
  module.select(incoming.ready, [{ when: isData, value: data.hasRoom }], pieces.hasRoom);

  module.section('One response goes back for all the pieces of a write.');
  const layout = { peer: out.peer?.width ?? 0, id: plan.managerIdBits, is_final: Number(requests.isCut) };
  const pending = new Queue(kit, module, 'pending', plan.port.outstanding, layout);
  const bready = module.define('takes_response', and(pending.hasWord, out.ready));
  const step = module.define('response_passes', and(bus.get('bvalid'), bready));
  const isFinal = pending.head.find('is_final') ?? rtl.HIGH;
  const resp = worstResponse(module, bus.get('bresp'), step, isFinal);
  pending.connect(
    take,
    { peer: pieces.field('peer'), id: idOf(side, requests), is_final: pieces.isFinal },
    step,
  );
  bus.drive('bready', bready);
  module.assign(out.valid, and(bus.get('bvalid'), pending.hasWord, isFinal));
  module.assign(out.flit, pack(kit.format.writeResponse(), { resp, id: pending.head.find('id') }));
  if (out.peer) module.assign(out.peer, pending.head.get('peer'));
  requests.connect(bus, and(pending.hasRoom, data.hasRoomForPiece), not(pending.hasWord));
}

function idOf({ plan }: Side, { pieces }: SubordinateRequests): rtl.Expr | undefined {
  const id = pieces.field('id');
  return id && plan.managerIdBits > 0 ? resized(id, plan.managerIdBits) : undefined;
}

/** The W channel. It never waits for AWREADY, since a subordinate may want both before it takes either. */
function writeData(side: Side, requests: SubordinateRequests, valid: rtl.Expr, isLastFlit: rtl.Expr) {
  const { kit, module, plan, bus, incoming } = side;
  const { pieces, isCut } = requests;
  const widths = [...peersByWidth(plan).keys()];
  const hasLast = bus.find('wlast') !== undefined;
  module.section('Write data, and the pieces that it belongs to.');
  const wordLayout = {
    word: flits.bitsOf(kit.format.writeData(Math.max(...widths))),
    last: Number(hasLast && !isCut),
  };
  const words = new Queue(kit, module, 'data', 2, wordLayout);
  const bits = laneAddressBits(plan);
  const peerBits = widths.length > 1 ? rtl.bitsFor(plan.sources.length) : 0;
  const layout = { ...requests.walkLayout(bits), peer: peerBits, len: hasLast && isCut ? 8 : 0 };
  const open = new Queue(kit, module, 'open', 2, layout);
  const wvalid = module.define('offers_beat', and(words.hasWord, open.hasWord));
  const step = module.define('beat_passes', and(wvalid, bus.get('wready')));
  const len = open.head.find('len');
  const isLast = len ? countBeats(module, len, step) : (words.head.find('last') ?? rtl.HIGH);
  const { address, endsFlit } = followBeats(side, open.head, step, isLast, isCut);
  words.connect(
    valid,
    { word: resized(incoming.flit, wordLayout.word), last: isLastFlit },
    and(step, endsFlit),
  );
  const values = { ...requests.walkValues(bits), peer: pieces.field('peer'), len: pieces.field('len') };
  open.connect(requests.take, values, and(step, isLast));

  const beat = byWidth(side, 'beat', open.head.find('peer'), (wordBits) =>
    beatOf(side, words.head.get('word'), wordBits, address),
  );
  const fields = new Fields(module, 'beat', kit.format.writeData(plan.port.dataBits), beat);
  bus.drive('wvalid', wvalid);
  bus.drive('wdata', fields.get('data'));
  bus.drive('wstrb', fields.get('strb'));
  bus.drive('wlast', isLast);
  return { hasRoom: words.hasRoom, hasRoomForPiece: open.hasRoom };
}

/** The address bits that choose between parts of `narrow` bits in a whole of `wide`. */
function laneAt(module: rtl.Module, address: rtl.Signal, narrow: number, wide: number): rtl.Signal {
  return module.define(`lane_${narrow}_of_${wide}`, slice(address, sizeOf(narrow), Math.log2(wide / narrow)));
}

/** The data and strobes for the port, from a word of some width. */
function beatOf(
  { kit, module, plan }: Side,
  flit: rtl.Signal,
  wordBits: number,
  address?: rtl.Signal,
): rtl.Expr {
  const { dataBits } = plan.port;
  const layout = kit.format.writeData(dataBits);
  if (wordBits === dataBits || !address) return slice(flit, 0, flits.bitsOf(layout));
  const word = new Fields(module, `word${wordBits}`, kit.format.writeData(wordBits), flit);
  const [data, strb] = [word.get('data'), word.get('strb')];
  if (wordBits > dataBits) {
    const lane = laneAt(module, address, dataBits, wordBits);
    const name = `beat_of_${wordBits}`;
    return pack(layout, {
      data: laneOf(module, `${name}_data`, data, lane),
      strb: laneOf(module, `${name}_strb`, strb, lane),
    });
  }
  const lane = laneAt(module, address, wordBits, dataBits);
  const lanes = range(dataBits / wordBits).reverse();
  return pack(layout, {
    data: concat(...lanes.map(() => data)),
    strb: concat(...lanes.map((index) => gate(strb, equal(lane, index)))),
  });
}

function buildReads(side: Side): void {
  const { kit, module, plan, bus, incoming, out } = side;
  const { format } = kit;
  const requests = new SubordinateRequests(kit, module, plan, incoming, incoming.valid);
  const { pieces, take, isCut } = requests;
  module.assign(incoming.ready, pieces.hasRoom);

  module.section('Each piece waits here until its last beat has come.');
  const packers = plan.sources.filter(({ manager, wordBits }) => wordBits > manager.dataBits);
  const packedBits = maxOf(packers, ({ wordBits }) => sizeOf(wordBits));
  const bits = Math.max(laneAddressBits(plan), packedBits);
  const tag = {
    ...format.tag(true),
    id: plan.managerIdBits,
    ...(packers.length === 0 && { is_packed: 0, last_lane: 0 }),
  };
  const layout = {
    ...requests.walkLayout(bits),
    ...tag,
    peer: out.peer?.width ?? 0,
    is_final: Number(isCut),
  };
  const pending = new Queue(kit, module, 'pending', plan.port.outstanding, layout);
  const { head } = pending;
  const rready = module.define('takes_beat', and(pending.hasWord, out.ready));
  const step = module.define('beat_passes', and(bus.get('rvalid'), rready));
  const isLast = bus.find('rlast') ?? rtl.HIGH;
  const passedOn = Object.fromEntries(
    (['is_packed', 'last_lane', 'peer'] as const).map((name) => [name, pieces.field(name)]),
  );
  const values = {
    ...requests.walkValues(bits),
    ...passedOn,
    id: idOf(side, requests),
    is_final: pieces.isFinal,
  };
  pending.connect(take, values, and(step, isLast));
  bus.drive('rready', rready);

  module.section("Beats go to the part of the manager's word that their address names.");
  const { address, endsFlit } = followBeats(side, head, step, isLast, isCut);
  const data = readWord(side, head.find('peer'), address, step, endsFlit);
  const isPacker = isAmong(
    head.find('peer'),
    packers.map((source) => plan.sources.indexOf(source)),
  );
  const lane =
    address && packedBits > 0
      ? gate(
          slice(address, format.laneLow, packedBits - format.laneLow),
          packers.length < plan.sources.length ? isPacker : rtl.HIGH,
        )
      : undefined;
  const flit = pack(format.readData(data.width), {
    resp: worstResponse(module, bus.get('rresp'), step, endsFlit),
    last: and(isLast, head.find('is_final') ?? rtl.HIGH),
    id: head.find('id'),
    is_packed: head.find('is_packed'),
    last_lane: head.find('last_lane'),
    lane: lane && firstLane(module, lane, step, endsFlit),
    data,
  });
  module.assign(out.valid, and(bus.get('rvalid'), pending.hasWord, endsFlit));
  module.assign(out.flit, flit);
  if (out.peer) module.assign(out.peer, head.get('peer'));
  requests.connect(bus, pending.hasRoom, not(pending.hasWord));
}

/** Where in its word the flit's first beat lay. */
function firstLane(module: rtl.Module, lane: rtl.Expr, step: rtl.Expr, endsFlit: rtl.Expr): rtl.Expr {
  if (endsFlit === rtl.HIGH) return lane;
  const isOpen = module.register('flit_is_open_q');
  const held = module.register('first_lane_q', lane.width);
  module.update(isOpen, not(endsFlit), { enable: step, reset: 0 });
  module.update(held, lane, { enable: not(isOpen) });
  return choose(module, 'first_lane', isOpen, held, lane);
}

/** As wide as the widest word, with a narrower one in its low bits. */
function readWord(
  side: Side,
  peer: rtl.Signal | undefined,
  address: rtl.Signal | undefined,
  step: rtl.Expr,
  endsFlit: rtl.Expr,
): rtl.Expr {
  const { module, plan, bus } = side;
  const { dataBits } = plan.port;
  const widest = Math.max(...peersByWidth(plan).keys());
  const rdata = bus.get('rdata');
  if (!address) return rdata;
  const beat = byWidth(side, 'beat', peer, (wordBits) => {
    if (wordBits >= dataBits) return rdata;
    const part = laneOf(module, `word${wordBits}`, rdata, laneAt(module, address, wordBits, dataBits));
    const bits = Math.min(widest, dataBits);
    return bits > wordBits ? concat(slice(rdata, wordBits, bits - wordBits), part) : part;
  });
  if (widest <= dataBits) return beat;
  const laneBits = Math.log2(widest / dataBits);
  const lane = byWidth(side, 'lane', peer, (wordBits) =>
    wordBits > dataBits
      ? extend(laneAt(module, address, dataBits, wordBits), laneBits)
      : rtl.constant(0, laneBits),
  );
  if (endsFlit === rtl.HIGH) return concat(...range(2 ** laneBits).map(() => beat));
  return new Gatherer(module, lane, step, endsFlit).data('word', beat);
}
