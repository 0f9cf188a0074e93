import {
  asBuilt,
  type Block,
  byName,
  ChannelMap,
  type Core,
  controlsOf,
  type Design,
  type Endpoint,
  endpointsOf,
  groupBy,
  type Link,
  lookUp,
  type Port,
  type PortTraffic,
  pins,
  type RouterExtension,
  routeSetsOf,
  rtl,
} from '../../compiler/index.js';
import { ClaimWires } from './claims.js';
import { Domains } from './clocks/domains.js';
import { addIngress, type SendingPort } from './ingress.js';
import { LinkChain, type Surroundings } from './link-chain.js';
import { type Attached, endpointName, PortAttacher } from './ports/attach.js';
import type { StorageChooser } from './storage.js';
import { addRouter, type Network } from './switch.js';
import { declareControls, describe, receivingPort, sendingPort } from './top-ports.js';

/** A core's port, with its link and then any spare. */
interface Attachment<Signals> {
  name: string;
  signals: Signals;
  links: Link[];
}

/** Builds the top module: the cores' ports, and the routers and links between them. */
export class TopBuilder {
  private readonly design: Design;
  private readonly network: Network;
  private readonly top: rtl.Module;
  private readonly blocks: Map<string, Block>;
  private readonly sending: Attachment<SendingPort>[] = [];
  private readonly receiving: Attachment<Map<string, rtl.Signal>>[] = [];
  private readonly chains = new Map<Link, LinkChain>();
  private readonly attacher: PortAttacher;
  private routeSet?: rtl.Signal;

  constructor(
    design: Design,
    circuit: rtl.Circuit,
    storageFor: StorageChooser,
    extensions: readonly RouterExtension[],
  ) {
    this.design = design;
    this.top = circuit.clear();
    this.blocks = byName<Block>([...design.cores, ...design.routers]);
    const map = new ChannelMap(asBuilt(design));
    const additions = extensions.flatMap((extension) => extension.start({ design, circuit, map }) ?? []);
    this.network = { circuit, map, claimWires: new ClaimWires(circuit), additions };
    this.attacher = new PortAttacher(design, this.network.map, new Domains(design, circuit), {
      circuit,
      storageFor,
    });
  }

  build(): void {
    const { design, top } = this;
    top.comment.push(...describe(design));
    for (const endpoints of groupBy(endpointsOf(design), ({ port }) => port).values())
      this.beside(endpoints[0].core.name, () => this.declarePort(endpoints));
    this.declareLinks();
    for (const attached of this.attacher.attached)
      this.beside(attached.endpoint.core.name, () => this.joinLane(attached));
    for (const port of this.sending) this.beside(port.links[0].from, () => this.addIngress(port));
    for (const { name } of design.routers) this.beside(name, () => this.addRouter(name));
    for (const chain of this.chains.values()) chain.build();
    for (const port of this.receiving.filter(({ links }) => links.length > 1))
      this.beside(port.links[0].to, () => this.addEgress(port));
    this.network.claimWires.connect((core) => lookUp(this.blocks, core).layer);
    for (const added of this.network.additions) added.finish?.((node, build) => this.beside(node, build));
  }

  /** Builds on the die of a core or router. */
  private beside(node: string, build: () => void): void {
    this.network.circuit.onLayer(lookUp(this.blocks, node).layer, build);
  }

  /** Idle links, as in a full mesh, cost no gates. */
  private used(links: Link[]): Link[] {
    return links.filter((link) => this.network.map.channelsOf(link).length > 0);
  }

  /** Only a core's sole port, on the only clock, can be wired straight to its links. */
  private declarePort(endpoints: Endpoint[]): void {
    const [{ core, port }] = endpoints;
    if (pins.isBusPort(port)) this.attacher.addBusPort(port, endpoints);
    else if (this.isPlain(core, port)) this.declarePlainPort({ ...endpoints[0], port });
    else this.attacher.addStreamPort({ ...endpoints[0], port });
  }

  private isPlain(core: Core, port: Port): boolean {
    const sharesLinks = core.ports.length > 1 && core.ports.some(({ key }) => key !== undefined);
    return !sharesLinks && !pins.needsAdapter(port) && !this.design.clocks?.length;
  }

  private declarePlainPort(traffic: PortTraffic): void {
    const { map } = this.network;
    const { core, port, sent, received } = traffic;
    const linksOf = (own: Link[], flow: PortTraffic['sent'][0]): Link[] => {
      const [usual] = own.filter(({ name }) => flow.route.some(({ link }) => link === name));
      return [usual, ...own.filter(({ spareFor }) => spareFor === usual.name)];
    };
    if (sent.length > 0) {
      const links = linksOf(map.linksOutOf(core.name), sent[0]);
      this.sending.push({
        name: port.name,
        signals: { ...sendingPort(this.top, traffic), side: this.sideFrom(port) },
        links,
      });
    }
    if (received.length > 0) {
      const links = linksOf(map.linksInto(core.name), received[0].flow);
      const signals = receivingPort(this.top, traffic);
      if (map.sideBits > 0) signals.set('_side', this.top.wire(`${port.name}_side`, map.sideBits));
      this.sideTo(port, signals.get('_side'));
      this.receiving.push({ name: port.name, signals, links });
    }
  }

  private sideFrom(port: Port): rtl.Expr | undefined {
    return this.network.additions.find((added) => added.sideFrom)?.sideFrom?.(port);
  }

  private sideTo(port: Port, side?: rtl.Signal): void {
    for (const added of this.network.additions) if (side) added.sideTo?.(port, side);
  }

  private declareLinks(): void {
    const { design, network } = this;
    const controls = controlsOf(design);
    const signals = declareControls(this.top, design, controls);
    const around: Surroundings = {
      design,
      network,
      controls,
      signals,
      beside: (node, build) => this.beside(node, build),
    };
    this.routeSet = signals.get(controls.routeSet?.name ?? '');
    // A port's only link ends in the port itself: its label there is the flow's `tid`.
    const ports = new Map(
      this.receiving.filter(({ links }) => links.length === 1).map((port) => [port.links[0], port.signals]),
    );
    for (const link of this.used(design.links)) {
      const port = ports.get(link);
      this.chains.set(link, new LinkChain(around, link, port && ((suffix) => lookUp(port, suffix))));
    }
  }

  private addIngress({ name, signals, links }: Attachment<SendingPort>): void {
    this.top.section(`From ${links[0].from} to ${links.map(({ to }) => to).join(', or else to ')}.`);
    const outputs = links.map((link) => lookUp(this.chains, link).start);
    addIngress(this.network, name, { port: signals, outputs, routeSet: this.routeSet });
  }

  private joinLane({ endpoint, sends, wires, error }: Attached): void {
    const { top, network } = this;
    const flow = sends ? endpoint.sent[0] : endpoint.received[0].flow;
    const [{ link }] = network.map
      .channelsAlong(flow)
      .filter((channel) => channel.link[sends ? 'from' : 'to'] === endpoint.core.name);
    const chain = lookUp(this.chains, link);
    const { flit, valid, ready, last, peer } = wires;
    if (sends) {
      top.section(`From ${endpointName(endpoint, 'sent')} to ${link.to}.`);
      const port = {
        tdata: flit,
        tvalid: valid,
        tready: ready,
        tlast: last ?? rtl.HIGH,
        tdest: peer ?? rtl.LOW,
        error,
        side: this.sideFrom(endpoint.port),
      };
      addIngress(network, endpointName(endpoint, 'sent'), { port, outputs: [chain.start.laneOf(flow)] });
      return;
    }
    top.section(`From ${link.from} to ${endpointName(endpoint, 'received')}.`);
    const lane = chain.end.laneOf(flow);
    const [{ beat, channels }] = lane.lanes;
    const handshake = lane.handshakeOf(channels[0]);
    top.assign(valid, handshake.valid);
    top.assign(handshake.ready, ready);
    top.assign(flit, beat.data);
    this.sideTo(endpoint.port, beat.side);
    if (last) top.assign(last, beat.last);
    if (peer && beat.label) top.assign(peer, beat.label);
  }

  /** A core with a spare link hears only that one while its own router is dead. */
  private addEgress({ name, signals, links }: Attachment<Map<string, rtl.Signal>>): void {
    const { top, routeSet } = this;
    if (!routeSet) return;
    const [usual, spare] = links.map((link) => lookUp(this.chains, link).end.signals);
    const set = 1 + routeSetsOf(this.design).findIndex(({ deadRouter }) => deadRouter === links[0].from);
    top.section(`${links[0].to} receives from ${links[0].from}, or without that from ${links[1].from}.`);
    const when = top.define(`${name}_uses_spare`, rtl.equal(routeSet, set));
    const [{ beat }] = lookUp(this.chains, links[0]).end.lanes;
    const fields = Object.entries(beat).flatMap(([field, signal]) => (signal ? `_${field}` : []));
    for (const [index, suffix] of ['_valid', '_ready', ...fields].entries()) {
      const port = lookUp(signals, suffix);
      if (port.role !== 'input') top.select(port, [{ when, value: spare[index] }], usual[index]);
      else for (const wires of [usual, spare]) top.assign(wires[index], port);
    }
  }

  private addRouter(name: string): void {
    const { map } = this.network;
    const inputs = this.used(map.linksInto(name)).map((link) => lookUp(this.chains, link).end);
    const outputs = this.used(map.linksOutOf(name)).map((link) => lookUp(this.chains, link).start);
    if (inputs.length + outputs.length === 0) return;
    this.top.section(`Router ${name}.`);
    addRouter(this.network, this.top, name, inputs, outputs);
  }
}
