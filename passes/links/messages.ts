import {
  byName,
  ChannelMap,
  type Design,
  type Flow,
  type Link,
  lookUp,
  NameScope,
  NocsmithError,
  splitChannels,
  twoSidedCores,
} from '../../compiler/index.js';

/**
 * Gives each endpoint a lane of its own on its core's link, and between routers keeps apart the flows that could wait
 * for one another through a core: the four messages, streams, and whatever goes to a core with both roles.
 */
export function separateMessages(design: Design): void {
  const cores = byName(design.cores);
  for (const link of design.links.filter(({ from, to }) => cores.has(from) && cores.has(to))) {
    const flows = design.flows.filter(({ route }) => route[0].link === link.name);
    if (forksOrJoins(link, flows)) insertRouter(design, link, flows, lookUp(cores, link.to).layer);
  }
  const map = new ChannelMap(design);
  const twoSided = twoSidedCores(design);
  const kindOf = (flow: Flow): string =>
    flow.message && twoSided.has(flow.to[0])
      ? receiverOf(flow, flow.to[0])
      : String(flow.message ?? flow.exchange);
  for (const link of design.links) {
    const channels = map.channelsOf(link);
    const isCoreLink = cores.has(link.from) || cores.has(link.to);
    const endpointOf = (flow: Flow): string =>
      cores.has(link.from) ? senderOf(flow) : receiverOf(flow, link.to);
    const lanes = isCoreLink ? [...new Set(channels.flatMap(({ flows }) => flows.map(endpointOf)))] : [];
    const placeOf = (flow: Flow): { lane: number; key?: string } =>
      isCoreLink ? { lane: lanes.indexOf(endpointOf(flow)) } : { lane: 0, key: kindOf(flow) };
    if (!splitChannels(link, channels, placeOf)) throw tooFewChannels(link);
    if (lanes.length > 0) link.widthBits = lanes.length * design.dataBits;
  }
}

/** The same for a design of default ports, where only requests, replies and streams must be kept apart. */
export function separateExchanges(design: Design): void {
  const map = new ChannelMap(design);
  const routers = byName(design.routers);
  for (const link of design.links.filter(({ from, to }) => routers.has(from) && routers.has(to))) {
    if (!splitChannels(link, map.channelsOf(link), ({ exchange }) => ({ lane: 0, key: exchange })))
      throw tooFewChannels(link);
  }
}

function senderOf({ ports, message }: Flow): string {
  return `${ports?.from} ${message}`;
}

function receiverOf({ ports, to, message }: Flow, core: string): string {
  return `${ports?.to[to.indexOf(core)]} ${message}`;
}

/** Topology methods see cores and not ports, so they may join two cores directly whose ports need a switch. */
function forksOrJoins(link: Link, flows: Flow[]): boolean {
  const ends = [flows.map(senderOf), flows.map((flow) => receiverOf(flow, link.to))];
  const pairs = new Set(flows.map((_, index) => `${ends[0][index]} ${ends[1][index]}`));
  return ends.some((own) => new Set(own).size < pairs.size);
}

function insertRouter(design: Design, link: Link, flows: Flow[], layer: number): void {
  const namesOf = (items: { name: string }[]): NameScope => NameScope.freeText(items.map(({ name }) => name));
  const router = namesOf([...design.cores, ...design.routers]).claim(`r_${link.to}`);
  const linkNames = namesOf(design.links);
  const halves = [
    { ...link, name: linkNames.claim(`${link.from}_to_${router}`), to: router },
    { ...link, name: linkNames.claim(`${router}_to_${link.to}`), from: router },
  ];
  design.routers.push({ name: router, layer });
  design.links.splice(design.links.indexOf(link), 1, ...halves);
  for (const flow of flows) flow.route = halves.map(({ name }) => ({ link: name, vc: 0 }));
}

function tooFewChannels({ name, pinned }: Link): NocsmithError {
  return new NocsmithError('unmet', {
    code: 'limit/virtual-channels',
    message: `link ${name} is pinned at ${pinned?.vcs} virtual channels, too few to keep requests, responses and streams from blocking one another`,
    remedy: "leave out the link's vcs",
    path: ['network', 'topology'],
  });
}
