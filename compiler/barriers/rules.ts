import type { Design, Link } from '../design/types.js';
import { repeatedNames } from '../design/verify/structure.js';
import { byName, groupBy, lookUp } from '../support/collections.js';
import { formatsOf, SERVICE } from './packets.js';
import type { Barrier } from './types.js';

type Links = Map<string, Link>;

/** One sentence for each reason why a barrier would hang, or let a core go early. */
export function* checkBarriers(design: Design): Iterable<string> {
  const { barriers = [] } = design;
  if (barriers.length === 0) return;
  const links = byName(design.links);
  yield* repeatedNames(
    'barriers',
    barriers.map(({ name }) => name),
  );
  const faults = barriers.flatMap((barrier) =>
    faultsOf(barrier, design, links).map((fault) => `in barrier ${barrier.name}, ${fault}`),
  );
  yield* faults;
  for (const [link, { bits }] of faults.length > 0 ? [] : formatsOf(design)) {
    if (!lookUp(links, link).services?.some((service) => service.name === SERVICE && service.bits === bits))
      yield `link ${link} needs the service ${SERVICE}, of ${bits} bits`;
  }
}

function faultsOf(barrier: Barrier, design: Design, links: Links): string[] {
  const broken = [...checkMembers(barrier, design), ...checkLinks(barrier, design, links)];
  return broken.length > 0 ? broken : [...checkAcquires(barrier, links), ...checkReleases(barrier, links)];
}

function* checkMembers({ members, master, scheme }: Barrier, design: Design): Iterable<string> {
  const cores = byName(design.cores);
  const routers = byName(design.routers);
  if (members.length < 2) yield 'there are fewer than two members';
  yield* repeatedNames(
    'members',
    members.map(({ core }) => core),
  );
  for (const { core, router } of members) {
    if (!cores.has(core)) yield `the core ${core} is unknown`;
    else if (routers.get(router)?.layer !== lookUp(cores, core).layer)
      yield `core ${core} has no router ${router} on its layer`;
  }
  if (scheme === 'all-to-all' && master !== undefined) yield 'all-to-all has no use for a master';
  if (scheme !== 'all-to-all' && !members.some(({ router }) => router === master))
    yield "the master is no member's router";
}

function* checkLinks({ acquires, releases }: Barrier, design: Design, links: Links): Iterable<string> {
  const routers = byName(design.routers);
  const relayed = acquires.map(({ link }) => link);
  yield* repeatedNames('links of acquires', relayed);
  for (const name of [...relayed, ...releases]) {
    const link = links.get(name);
    if (!link || !routers.has(link.from) || !routers.has(link.to)) yield `${name} is no link between routers`;
  }
  const known = new Set(relayed);
  for (const { link, after } of acquires) {
    const stray = after.find(
      (feeder) => !known.has(feeder) || links.get(feeder)?.to !== links.get(link)?.from,
    );
    if (stray !== undefined) yield `acquires cannot pass from ${stray} to ${link}`;
  }
}

/** Follows the copies of a packet, and gives the routers and links that they reach, or else the first router that gets two. */
function spread(start: string, links: Links, next: (router: string, by?: string) => string[]) {
  const reached = new Map<string, string | undefined>([[start, undefined]]);
  for (const [router, by] of reached) {
    for (const link of next(router, by)) {
      const { to } = lookUp(links, link);
      if (reached.has(to)) return { reached, twice: to };
      reached.set(to, link);
    }
  }
  return { reached, twice: undefined };
}

function* checkAcquires({ members, master, acquires }: Barrier, links: Links): Iterable<string> {
  const leaving = groupBy(acquires, ({ link }) => lookUp(links, link).from);
  const copies = (router: string, by?: string): string[] =>
    (leaving.get(router) ?? []).filter(({ after }) => !by || after.includes(by)).map(({ link }) => link);
  const homes = [...new Set(members.map(({ router }) => router))];
  const used = new Set<string | undefined>();
  for (const home of homes) {
    const { reached, twice } = spread(home, links, copies);
    const missed = (master === undefined ? homes : [master]).find((counter) => !reached.has(counter));
    if (twice !== undefined) yield `an acquire from ${home} reaches ${twice} twice`;
    else if (missed !== undefined) yield `an acquire from ${home} does not reach ${missed}`;
    for (const link of reached.values()) used.add(link);
  }
  for (const { link } of acquires) if (!used.has(link)) yield `no acquire reaches ${link}`;
}

function* checkReleases(barrier: Barrier, links: Links): Iterable<string> {
  const { members, master, releases } = barrier;
  if (master === undefined) {
    if (releases.length > 0) yield 'all-to-all has no use for releases';
    return;
  }
  const leaving = groupBy(releases, (link) => lookUp(links, link).from);
  const { reached, twice } = spread(master, links, (router) => leaving.get(router) ?? []);
  const missed = members.find(({ router }) => !reached.has(router));
  if (twice !== undefined) yield `the release reaches ${twice} twice`;
  else if (missed) yield `the release does not reach ${missed.router}`;
  else if (reached.size <= releases.length) yield 'the release does not reach all its links';
  if (barrier.scheme === 'master-slave') yield* checkRetracing(barrier, links);
}

/** A port status register sends a release only to where an acquire came from. */
function* checkRetracing({ acquires, releases }: Barrier, links: Links): Iterable<string> {
  const ways = new Set(
    acquires.map(({ link }) => lookUp(links, link)).map(({ from, to }) => `${from}\n${to}`),
  );
  for (const { name, from, to } of releases.map((link) => lookUp(links, link))) {
    if (!ways.has(`${to}\n${from}`)) yield `the release takes ${name}, but no acquire comes the other way`;
  }
}
