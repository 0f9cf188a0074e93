import {
  type Channel,
  type ChannelMap,
  type Flow,
  type Link,
  type NetworkAdditions,
  rtl,
  type SwitchSite,
} from '../../compiler/index.js';
import { type ClaimWires, RouterClaims } from './claims.js';
import { InputQueue } from './input-queue.js';
import { LinkWires } from './link-wires.js';
import { OutputBuilder } from './output-lane.js';
import { arrivalOf, ServiceSource, serviceOf } from './service-ends.js';

/** What every generator needs to know of the network. */
export interface Network {
  circuit: rtl.Circuit;
  map: ChannelMap;
  claimWires: ClaimWires;
  /** Of the router extensions that the design uses. */
  additions: NetworkAdditions[];
}

interface SwitchPlan {
  /** The links' wires in the parent module. */
  inputs: LinkWires[];
  outputs: LinkWires[];
  bufferOf(link: Link): { depth: number; storage: rtl.Storage };
  nextOf(channel: Channel): ReadonlyMap<Flow, Channel[]>;
  /** Absent for a stage. */
  router?: string;
}

/** A wormhole router with only the buffers, turns and label bits that its flows use. */
export function addRouter(
  network: Network,
  parent: rtl.Module,
  name: string,
  inputs: LinkWires[],
  outputs: LinkWires[],
): void {
  const ends = [
    ...inputs.map(({ link }, index) => `in${index} from ${link.from}`),
    ...outputs.map(({ link }, index) => `out${index} to ${link.to}`),
  ];
  const module = new rtl.Module(name, [
    'A wormhole router, specialised to its routes. A beat passes in one cycle, and only its label changes.',
    `  As ${name}: ${ends.join(', ')}.`,
  ]);
  const plan: SwitchPlan = {
    inputs,
    outputs,
    bufferOf: (link) => ({ depth: link.bufferBeats, storage: link.storage ?? { style: 'any' } }),
    nextOf: (channel) => channel.next,
    router: name,
  };
  const connections = buildSwitch(network, module, plan);
  network.circuit.parts.set(
    `router ${name}`,
    parent.instantiate(name, network.circuit.add(module), connections),
  );
}

/** A register stage in a link: a switch whose every channel leads on to itself. */
export function addStage(
  network: Network,
  parent: rtl.Module,
  name: string,
  input: LinkWires,
  output: LinkWires,
): void {
  const module = new rtl.Module('stage', [
    'A pipeline stage in a link. Each virtual channel has two beats of its own, so it runs at full rate.',
    `  In the link from ${input.link.from} to ${input.link.to}.`,
  ]);
  const connections = buildSwitch(network, module, {
    inputs: [input],
    outputs: [output],
    bufferOf: () => ({ depth: 2, storage: { style: 'registers' } }),
    nextOf: (channel) => new Map(channel.flows.map((flow) => [flow, [channel]])),
  });
  parent.instantiate(name, network.circuit.add(module), connections);
}

function buildSwitch(network: Network, module: rtl.Module, plan: SwitchPlan): Record<string, rtl.Expr> {
  const { map, claimWires } = network;
  const connections: Record<string, rtl.Expr> = {};
  const portsFor = (outside: LinkWires, name: string, enters: boolean): LinkWires => {
    const ports = new LinkWires(outside.link, map, LinkWires.ports(module, name, enters));
    Object.assign(connections, ports.connectTo(outside));
    return ports;
  };
  const inputs = plan.inputs.map((outside, index) => portsFor(outside, `in${index}`, true));
  const outputs = plan.outputs.map((outside, index) => portsFor(outside, `out${index}`, false));

  const { router } = plan;
  const endsHere = (channel: Channel): boolean => router !== undefined && serviceOf(channel) !== undefined;
  const claims = router !== undefined ? new RouterClaims(module, map, claimWires, connections) : undefined;
  const queues = inputs.flatMap((wires, index) =>
    wires.lanes.flatMap(({ channels, beat }) =>
      channels
        .filter((channel) => !endsHere(channel))
        .map((channel) => {
          const name = `in${index}${wires.suffixOf(channel)}`;
          module.section(`${name}: buffer${channel.flows.length > 1 ? ' and route' : ''}.`);
          const queue = { name, channel, ...plan.bufferOf(wires.link), next: plan.nextOf(channel), claims };
          return new InputQueue(network, module, queue, { ...beat, ...wires.handshakeOf(channel) });
        }),
    ),
  );
  const services = outputs.flatMap(({ channels }, index) =>
    channels.filter(endsHere).map((channel) => new ServiceSource(module, `out${index}`, channel)),
  );
  const site: SwitchSite = {
    router,
    module,
    queues: queues.map((queue) => queue.site),
    arrivals: inputs.flatMap((wires, index) =>
      wires.channels.filter(endsHere).map((channel) => arrivalOf(module, `in${index}`, wires, channel)),
    ),
    departures: services.map(({ departure }) => departure),
    connect: ({ name }, outside) => {
      connections[name] = outside;
    },
  };
  for (const added of network.additions) added.extend(site);
  const builder = new OutputBuilder(network, module, queues, services);
  for (const [index, wires] of outputs.entries()) builder.build(`out${index}`, wires);
  module.section('A beat leaves its buffer when its output takes it.');
  for (const queue of queues) queue.finish();
  return connections;
}
