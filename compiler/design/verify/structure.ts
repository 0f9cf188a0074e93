import { identifierFault } from '../../rtl/names.js';
import { byName, groupBy, lookUp } from '../../support/collections.js';
import { flowsByDestination } from '../elaborate.js';
import type { Design, Flow, Link } from '../types.js';

// Rules that hold for any well-formed design. Each yields one sentence for each breach.

export function* repeatedNames(kind: string, names: string[]): Iterable<string> {
  for (const [name, copies] of groupBy(names, (text) => text)) {
    if (copies.length > 1) yield `${copies.length} ${kind} are named ${name}`;
  }
}

export function* checkNames({ top, cores, routers, links, flows }: Design): Iterable<string> {
  const namesOf = (items: { name: string }[]): string[] => items.map(({ name }) => name);
  const ports = namesOf(cores.flatMap((core) => core.ports));
  yield* repeatedNames('cores or routers', namesOf([...cores, ...routers]));
  yield* repeatedNames('links', namesOf(links));
  yield* repeatedNames('flows', namesOf(flows));
  yield* repeatedNames(
    'ports',
    ports.map((name) => name.toLowerCase()),
  );
  for (const name of [top, ...ports.map((port) => `s_axis_${port}_tdata`)]) {
    const fault = identifierFault(name);
    if (fault) yield fault;
  }
}

export function* checkFlows({ cores, flows }: Design): Iterable<string> {
  const known = byName(cores);
  for (const { name, from, to, tid, bitsPerSecond } of flows) {
    for (const core of [from, ...to].filter((end) => !known.has(end)))
      yield `flow ${name} names the unknown core ${core}`;
    if (to.length !== 1 || to.includes(from))
      yield `flow ${name} needs one destination other than its source`;
    if (tid.length !== to.length) yield `flow ${name} needs one tid for each destination`;
    if (!(bitsPerSecond > 0)) yield `flow ${name} has no bandwidth`;
  }
  const sent = groupBy(flows, ({ from }) => from);
  const received = flowsByDestination(flows);
  for (const { name, ports } of cores) {
    const tdests = (sent.get(name) ?? []).map(({ tdest }) => tdest);
    const tids = (received.get(name) ?? []).map(({ to, tid }) => tid[to.indexOf(name)]);
    if (!countsFromZero(tdests, ports[0].destBits))
      yield `the tdest values of core ${name} must count from 0 and fit its port`;
    if (!countsFromZero(tids, ports[0].idBits))
      yield `the tid values of core ${name} must count from 0 and fit its port`;
  }
}

function countsFromZero(values: number[], bits: number): boolean {
  return (
    values.length <= 2 ** bits && values.toSorted((a, b) => a - b).every((value, index) => value === index)
  );
}

export function* checkLinks({ cores, routers, links, dataBits }: Design): Iterable<string> {
  const nodes = byName([...cores, ...routers]);
  for (const link of links) {
    for (const end of [link.from, link.to].filter((name) => !nodes.has(name)))
      yield `link ${link.name} ends at the unknown node ${end}`;
    if (link.from === link.to) yield `link ${link.name} ends where it starts`;
    yield* checkLinkSize(link, dataBits);
  }
  const leaving = groupBy(links, ({ from }) => from);
  const entering = groupBy(links, ({ to }) => to);
  for (const { name, ports } of cores) {
    const own = [leaving.get(name) ?? [], entering.get(name) ?? []];
    if (own[0].length > ports.length) yield `${own[0].length} links leave core ${name}, which has one port`;
    if (own[1].length > ports.length) yield `${own[1].length} links enter core ${name}, which has one port`;
    if (own[1].some(({ vcs }) => vcs > 1))
      yield `the link into core ${name} has more than one virtual channel`;
    if (own.flat().some(({ widthBits }) => widthBits !== dataBits))
      yield `a link of core ${name} is not as wide as its port`;
  }
}

function* checkLinkSize(
  { name, widthBits, vcs, vcLanes, bufferBeats, stages }: Link,
  dataBits: number,
): Iterable<string> {
  const lanes = widthBits / dataBits;
  if (!Number.isInteger(lanes) || lanes < 1)
    yield `link ${name} is not a whole number of ${dataBits}-bit lanes wide`;
  if (!Number.isInteger(vcs) || vcs < 1) yield `link ${name} has ${vcs} virtual channels`;
  if (vcLanes && (vcLanes.length !== vcs || !vcLanes.every((lane) => isIndex(lane, lanes)))) {
    yield `link ${name} must put each of its ${vcs} virtual channels on one of its ${lanes} lanes`;
  }
  if (bufferBeats < 2 || !Number.isInteger(Math.log2(bufferBeats)))
    yield `the buffer of link ${name} must hold 2, 4, 8, ... beats`;
  if (!isIndex(stages, Infinity)) yield `link ${name} has ${stages} pipeline stages`;
}

export function isIndex(value: number, count: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < count;
}

export function* checkRoutes(design: Design): Iterable<string> {
  const links = byName(design.links);
  const routers = byName(design.routers);
  const mustBeRouted = design.facts.includes('routing');
  for (const flow of design.flows.filter(({ route }) => mustBeRouted || route.length > 0)) {
    const missing = flow.route.find(({ link, vc }) => !isIndex(vc, links.get(link)?.vcs ?? 0));
    if (missing) yield `flow ${flow.name} uses ${missing.link}#${missing.vc}, a channel that does not exist`;
    else
      yield* checkTree(
        flow,
        flow.route.map(({ link }) => lookUp(links, link)),
        routers,
      );
  }
}

function* checkTree(flow: Flow, route: Link[], routers: Map<string, unknown>): Iterable<string> {
  const reached = new Set([flow.from]);
  const left = new Set(route.map(({ from }) => from));
  for (const { name, from, to } of route) {
    if (!reached.has(from)) yield `flow ${flow.name} takes link ${name} before it has reached ${from}`;
    else if (from !== flow.from && !routers.has(from)) yield `flow ${flow.name} passes through core ${from}`;
    if (reached.has(to)) yield `flow ${flow.name} enters ${to} twice`;
    if (!left.has(to) && !flow.to.includes(to)) yield `flow ${flow.name} ends at ${to}`;
    reached.add(to);
  }
  for (const core of flow.to.filter((name) => !reached.has(name)))
    yield `flow ${flow.name} does not reach ${core}`;
}
