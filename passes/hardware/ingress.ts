import {
  type Channel,
  type ChannelMap,
  type Flow,
  groupBy,
  range,
  rtl,
  wording,
} from '../../compiler/index.js';
import { decode } from './decode.js';
import { LinkWires } from './link-wires.js';
import type { Network } from './switch.js';

const { and, less, not, or } = rtl;

/** A core's sending port, as signals of the top module. The logic of a bus port never errs, and has no `error`. */
export interface SendingPort<Input = rtl.Expr> {
  tdata: Input;
  tvalid: Input;
  tready: rtl.Signal;
  tlast: Input;
  tdest: Input;
  error?: rtl.Signal;
  side?: Input;
}

type InnerPort = SendingPort<rtl.Signal>;

interface Outside {
  port: SendingPort;
  /** The core's link, and then any spare. */
  outputs: LinkWires[];
  routeSet?: rtl.Signal;
}

/** One way for a flow to leave: its own, or that of a route set. */
interface Way {
  channel: Channel;
  flow: Flow;
}

/** Joins an AXI4-Stream port to its links: labels each beat with its flow, and drops packets that name none. */
export function addIngress(network: Network, name: string, { port, outputs, routeSet }: Outside): void {
  const ways = outputs.flatMap(({ channels }) =>
    channels.flatMap((channel) => channel.flows.map((flow) => ({ channel, flow }))),
  );
  const flowCount = ways.filter(({ flow }) => !flow.inRouteSets).length;
  const flowsText = wording.counted(flowCount, 'flow');
  const module = port.error
    ? new rtl.Module(`ingress_${flowCount}`, [
        `Joins an AXI4-Stream port with ${flowsText} to the network.`,
        "A packet's first beat decides its flow. If tdest names none, the packet is dropped and error_o stays high until reset.",
      ])
    : new rtl.Module(`${name}_labeller`, [`Puts the flits of ${flowsText} on their channels.`]);
  const inner: InnerPort = {
    tdata: module.input('tdata_i', port.tdata.width),
    tvalid: module.input('tvalid_i'),
    tready: module.output('tready_o'),
    tlast: module.input('tlast_i'),
    tdest: module.input('tdest_i', port.tdest.width),
    error: port.error && module.output('error_o'),
    side: port.side && module.input('side_i', port.side.width),
  };
  const links = outputs.map(
    ({ link, channels }, index) =>
      new LinkWires(
        link,
        network.map,
        LinkWires.ports(module, index === 0 ? 'out' : 'spare', false),
        channels,
      ),
  );
  const flow = inner.error ? holdDestination(module, inner) : inner.tdest;
  const drop = inner.error
    ? dropUnknown(module, { tvalid: inner.tvalid, error: inner.error }, flow, flowCount)
    : rtl.LOW;
  const chosenSet =
    routeSet && ways.length > flowCount ? module.input('route_set_i', routeSet.width) : undefined;
  const choice = chosenSet
    ? waysBySet(module, ways, flow, chosenSet)
    : { key: flow, ways: new Map(ways.map((way) => [way.flow.tdest, way])) };
  sendOn(module, network.map, inner, links, choice, drop);

  const roles = Object.keys(inner) as (keyof SendingPort)[];
  network.circuit.top.instantiate(`${name}_ingress`, network.circuit.add(module), {
    ...Object.fromEntries(roles.flatMap((role) => (inner[role] ? [[inner[role].name, port[role]]] : []))),
    ...Object.assign({}, ...links.map((wires, index) => wires.connectTo(outputs[index]))),
    ...(chosenSet && routeSet && { route_set_i: routeSet }),
  });
}

/** The way that a beat takes, for each value of `key`. */
interface Choice {
  key: rtl.Signal;
  ways: Map<number, Way>;
}

/** Route sets in which this port's flows all go the same ways share a plan. Plan 0 is the usual one. */
function waysBySet(module: rtl.Module, ways: Way[], flow: rtl.Signal, routeSet: rtl.Signal): Choice {
  const standInsOf = (set: number): Way[] => ways.filter((way) => way.flow.inRouteSets?.includes(set));
  const plans = [
    ...groupBy(range(2 ** routeSet.width), (set) =>
      standInsOf(set)
        .map((way) => ways.indexOf(way))
        .join(),
    ).values(),
  ];
  const planOf = new Map(plans.flatMap((sets, plan) => sets.map((set) => [set, plan])));
  module.section("The route set decides which of a flow's routes it takes.");
  const plan = module.table('plan', rtl.bitsFor(plans.length), routeSet, planOf);
  const usual = ways.filter((way) => !way.flow.inRouteSets);
  const entries = plans.flatMap(([set], index) =>
    [...usual, ...standInsOf(set)].map((way): [number, Way] => [
      index * 2 ** flow.width + way.flow.tdest,
      way,
    ]),
  );
  return { key: module.define('way', rtl.concat(plan, flow)), ways: new Map(entries) };
}

function holdDestination(module: rtl.Module, { tvalid, tready, tlast, tdest }: InnerPort): rtl.Signal {
  module.section('Holding tdest for the packet keeps a misbehaving core from stranding a route half open.');
  const inPacket = module.register('in_packet_q');
  const held = module.register('flow_q', tdest.width);
  const flow = module.select(module.wire('flow', tdest.width), [{ when: inPacket, value: held }], tdest);
  module.update(inPacket, not(tlast), { enable: and(tvalid, tready), reset: 0 });
  module.update(held, tdest, { enable: not(inPacket) });
  return flow;
}

function dropUnknown(
  module: rtl.Module,
  { tvalid, error }: Record<'tvalid' | 'error', rtl.Signal>,
  flow: rtl.Signal,
  flowCount: number,
): rtl.Expr {
  if (flowCount === 2 ** flow.width) {
    module.section('Every value of tdest names a flow.');
    module.assign(error, rtl.LOW);
    return rtl.LOW;
  }
  module.section('Beats of an unknown flow are taken and thrown away.');
  const seen = module.register('error_q');
  const drop = module.define('drop', and(tvalid, not(less(flow, flowCount))));
  module.assign(error, seen);
  module.update(seen, or(seen, drop), { reset: 0 });
  return drop;
}

function sendOn(
  module: rtl.Module,
  map: ChannelMap,
  port: InnerPort,
  links: LinkWires[],
  { key, ways }: Choice,
  drop: rtl.Expr,
): void {
  module.section(`${drop.kind === 'constant' ? 'Beats' : 'The other beats'} go straight onto the link.`);
  for (const [index, { link, lanes }] of links.entries()) {
    const [{ beat }] = lanes;
    module.assign(beat.data, port.tdata);
    module.assign(beat.last, port.tlast);
    if (beat.side) module.assign(beat.side, port.side ?? rtl.constant(0, beat.side.width));
    if (!beat.label) continue;
    const own = [...ways].filter(([, { channel }]) => channel.link === link);
    const labels = new Map(own.map(([value, { channel, flow }]) => [value, map.labelOf(channel, flow)]));
    module.assign(
      beat.label,
      decode(module, index === 0 ? 'label' : 'spare_label', key, labels, beat.label.width),
    );
  }

  const channels = links.flatMap((wires) => wires.channels);
  const handshakes = links.flatMap((wires) => wires.channels.map((channel) => wires.handshakeOf(channel)));
  const isKnown = and(port.tvalid, not(drop));
  if (channels.length === 1) {
    module.assign(handshakes[0].valid, isKnown);
    module.assign(port.tready, or(handshakes[0].ready, drop));
    return;
  }
  const places = new Map(Array.from(ways, ([value, { channel }]) => [value, channels.indexOf(channel)]));
  const chosen = decode(module, 'channel', key, places, rtl.bitsFor(channels.length));
  for (const [index, { valid }] of handshakes.entries())
    module.assign(valid, and(isKnown, rtl.equal(chosen, index)));
  module.assign(port.tready, or(...handshakes.map(({ valid, ready }) => and(valid, ready)), drop));
}
