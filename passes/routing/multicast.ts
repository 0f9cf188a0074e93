import { byName, type Design, entryOf, type Flow, groupBy, type Link, lookUp } from '../../compiler/index.js';
import type { Paths } from './turns.js';

// A multicast holds all its branches while any one is blocked. Two things keep that from deadlocking: multicasts that
// share destinations claim those outputs in one order, and a multicast shares a channel only where that is safe.

interface Channel {
  link: Link;
  multicasts: Flow[];
  /** The channels that unicasts go on to; absent if none uses this one. */
  unicastNext?: Set<Channel>;
}

/** Gives the multicasts their channels and their order of claims, once the unicasts have their routes. */
export function placeMulticasts(design: Design, paths: Paths): void {
  const multicasts = design.flows.filter(({ to }) => to.length > 1);
  if (multicasts.length === 0) return;
  orderClaims(design, multicasts, paths);
  const sharing = new Sharing(design, multicasts, paths);
  for (const flow of multicasts) sharing.shareWhereSafe(flow);
  sharing.writeRoutes();
}

/** Only multicasts on a cycle of shared outputs need an order: those left after peeling off all that share at most one. */
function orderClaims({ cores }: Design, multicasts: Flow[], paths: Paths): void {
  const names = cores.map(({ name }) => name);
  const isCore = new Set(names);
  let outputs = multicasts.flatMap((flow) =>
    lookUp(paths, flow).flatMap((link) => (isCore.has(link.to) ? { flow, link } : [])),
  );
  for (let before = Infinity; outputs.length < before; ) {
    before = outputs.length;
    const byLink = groupBy(outputs, ({ link }) => link);
    const byFlow = groupBy(outputs, ({ flow }) => flow);
    outputs = outputs.filter(
      ({ flow, link }) => lookUp(byLink, link).length > 1 && lookUp(byFlow, flow).length > 1,
    );
  }
  // Outputs of one router stay together in the order, since claims within a router cost no time.
  const routers = [...new Set(outputs.map(({ link }) => link.from))];
  outputs.sort(
    (a, b) =>
      routers.indexOf(a.link.from) - routers.indexOf(b.link.from) ||
      names.indexOf(a.link.to) - names.indexOf(b.link.to),
  );
  const byFlow = groupBy(outputs, ({ flow }) => flow);
  for (const flow of multicasts)
    flow.claims = byFlow.get(flow)?.map(({ link }) => ({ core: link.to, stages: 0 }));
}

/** Starts with a private channel for each multicast on each link between routers, which is always safe. */
class Sharing {
  private readonly channels = new Map<Link, Channel[]>();
  private readonly trees = new Map<Flow, Channel[]>();
  /** By multicast and the link that it holds: places in its tree. They do not depend on the choice of channels. */
  private readonly unsurePlaces = new Map<Flow, Map<Link, number[]>>();

  constructor(design: Design, multicasts: Flow[], paths: Paths) {
    const links = byName(design.links);
    const routers = byName(design.routers);
    for (const { route } of design.flows.filter(({ to }) => to.length === 1)) {
      const along = route.map(({ link, vc }) => this.channelAt(lookUp(links, link), vc));
      for (const [index, channel] of along.entries()) {
        channel.unicastNext ??= new Set();
        if (along[index + 1]) channel.unicastNext.add(along[index + 1]);
      }
    }
    for (const flow of multicasts) {
      const joinsRouters = ({ from, to }: Link): boolean => routers.has(from) && routers.has(to);
      const tree = lookUp(paths, flow).map((link) =>
        this.channelAt(link, joinsRouters(link) ? (this.channels.get(link)?.length ?? 0) : 0),
      );
      for (const channel of tree) channel.multicasts.push(flow);
      this.trees.set(flow, tree);
    }
  }

  shareWhereSafe(flow: Flow): void {
    const tree = lookUp(this.trees, flow);
    for (const [index, own] of tree.entries()) {
      if (own.unicastNext || own.multicasts.length > 1) continue;
      const moveTo = (channel: Channel): void => {
        tree[index].multicasts = tree[index].multicasts.filter((other) => other !== flow);
        tree[index] = channel;
        channel.multicasts.push(flow);
      };
      const others = lookUp(this.channels, own.link).filter(
        (channel) => channel !== own && (channel.unicastNext || channel.multicasts.length > 0),
      );
      const isShared = others.some((channel) => {
        moveTo(channel);
        return !this.hasCycleFrom(channel);
      });
      if (!isShared) moveTo(own);
    }
  }

  /** Channels beyond a pinned count fall back on channel 0, and the caller finds the cycle. */
  writeRoutes(): void {
    const vcOf = new Map<Channel, number>();
    for (const [link, all] of this.channels) {
      const lastUnicast = all.findLastIndex(({ unicastNext }) => unicastNext);
      const used = all.filter((channel, vc) => vc <= lastUnicast || channel.multicasts.length > 0);
      link.vcs = link.pinned?.vcs ?? used.length;
      for (const [vc, channel] of used.entries()) vcOf.set(channel, vc < link.vcs ? vc : 0);
    }
    for (const [flow, tree] of this.trees)
      flow.route = tree.map((channel) => ({ link: channel.link.name, vc: lookUp(vcOf, channel) }));
  }

  private channelAt(link: Link, vc: number): Channel {
    const channels = entryOf(this.channels, link, () => []);
    while (channels.length <= vc) channels.push({ link, multicasts: [] });
    return channels[vc];
  }

  private hasCycleFrom(start: Channel): boolean {
    const states = new Map<Channel, Map<Flow | undefined, 'open' | 'done'>>();
    /** A multicast does not wait for itself. */
    const leadsToCycle = (channel: Channel, waiter?: Flow): boolean =>
      (channel.unicastNext !== undefined && visit(channel, undefined)) ||
      channel.multicasts.some((holder) => holder !== waiter && visit(channel, holder));
    const visit = (channel: Channel, holder: Flow | undefined): boolean => {
      const state = entryOf(states, channel, () => new Map());
      if (state.has(holder)) return state.get(holder) === 'open';
      state.set(holder, 'open');
      for (const wanted of holder ? this.unsureChannels(holder, channel) : (channel.unicastNext ?? [])) {
        if (leadsToCycle(wanted, holder)) return true;
      }
      state.set(holder, 'done');
      return false;
    };
    return leadsToCycle(start);
  }

  /** The channels of a multicast that a packet on `held` may not have yet. */
  private unsureChannels(flow: Flow, held: Channel): Channel[] {
    const tree = lookUp(this.trees, flow);
    const known = entryOf(this.unsurePlaces, flow, () => new Map<Link, number[]>());
    return entryOf(known, held.link, () => unsurePlacesOf(flow, tree, held.link)).map((place) => tree[place]);
  }
}

function unsurePlacesOf({ claims = [] }: Flow, tree: Channel[], held: Link): number[] {
  const order = claims.map(({ core }) => core);
  const reached = new Set([held.to, ...order.slice(0, Math.max(0, order.indexOf(held.to)))]);
  return [...tree.keys()].reverse().filter((place) => {
    const { from, to } = tree[place].link;
    if (reached.has(to)) reached.add(from);
    return !reached.has(to);
  });
}
