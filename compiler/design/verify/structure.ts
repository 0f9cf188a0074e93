import { identifierFault } from '../../rtl/names.js';
import { byName, groupBy, lookUp } from '../../support/collections.js';
import { isBusPort } from '../pins.js';
import type { Port } from '../port-types.js';
import { endpointsOf } from '../traffic.js';
import type { Core, Design, Flow, Link } from '../types.js';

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

export function* checkFlows(design: Design): Iterable<string> {
  const cores = byName(design.cores);
  const faults = design.flows.flatMap((flow) => [...checkEnds(flow, cores)]);
  yield* faults;
  for (const { core, port, sent, received } of faults.length > 0 ? [] : endpointsOf(design)) {
    const { destBits, idBits } = isBusPort(port) ? { destBits: Infinity, idBits: Infinity } : port;
    const [tdests, tids] = [sent.map(({ tdest }) => tdest), received.map(({ tid }) => tid)];
    if (!countsFromZero(tdests, destBits))
      yield `the tdest values of core ${core.name} must count from 0 and fit its port`;
    if (!countsFromZero(tids, idBits))
      yield `the tid values of core ${core.name} must count from 0 and fit its port`;
  }
}

function* checkEnds(
  { name, from, to, tid, ports, claims = [], bitsPerSecond }: Flow,
  cores: Map<string, Core>,
): Iterable<string> {
  for (const [index, end] of [from, ...to].entries()) {
    const port = ports && [ports.from, ...ports.to][index];
    const core = cores.get(end);
    if (!core) yield `flow ${name} names the unknown core ${end}`;
    else if (ports && !core.ports.some((own) => own.name === port))
      yield `flow ${name} names a port that core ${end} lacks`;
  }
  if (to.length === 0 || new Set([from, ...to]).size <= to.length)
    yield `flow ${name} needs destinations that differ from each other and from its source`;
  if (tid.length !== to.length) yield `flow ${name} needs one tid for each destination`;
  if (claims.some(({ core }) => !to.includes(core)))
    yield `flow ${name} claims a core that it does not go to`;
  if (!(bitsPerSecond > 0)) yield `flow ${name} has no bandwidth`;
}

function countsFromZero(values: number[], bits: number): boolean {
  return (
    values.length <= 2 ** bits && values.toSorted((a, b) => a - b).every((value, index) => value === index)
  );
}

export function* checkLinks({ cores, routers, links, flows, dataBits }: Design): Iterable<string> {
  const nodes = byName([...cores, ...routers]);
  for (const link of links) {
    for (const end of [link.from, link.to].filter((name) => !nodes.has(name)))
      yield `link ${link.name} ends at the unknown node ${end}`;
    if (link.from === link.to) yield `link ${link.name} ends where it starts`;
    yield* checkLinkSize(link, link.laneBits ?? dataBits);
  }
  const working = links.filter(({ spareFor }) => spareFor === undefined);
  const leaving = groupBy(working, ({ from }) => from);
  const entering = groupBy(working, ({ to }) => to);
  for (const { name, ports } of cores) {
    const own = [leaving.get(name) ?? [], entering.get(name) ?? []];
    if (own[0].length > ports.length)
      yield `${own[0].length} links leave core ${name}, more than it has ports`;
    if (own[1].length > ports.length)
      yield `${own[1].length} links enter core ${name}, more than it has ports`;
    // With named ports a core's link has a lane for each endpoint.
    if (flows[0]?.flitBits === undefined) yield* checkPlainLinks(name, ports, own, dataBits);
  }
}

function* checkPlainLinks(
  core: string,
  ports: Port[],
  [leaving, entering]: Link[][],
  dataBits: number,
): Iterable<string> {
  const links = [...leaving, ...entering];
  if (entering.some(({ vcs }) => vcs > 1))
    yield `the link into core ${core} has more than one virtual channel`;
  if (links.some(({ widthBits }) => !ports.some((port) => port.dataBits === widthBits)))
    yield `a link of core ${core} is not as wide as its port`;
  else if (links.some(({ widthBits, laneBits = dataBits }) => laneBits !== widthBits))
    yield `a link of core ${core} has more than one lane`;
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

export function* checkPlainData({ extensions, metrics }: Design): Iterable<string> {
  for (const [name, value] of Object.entries(metrics)) {
    if (!Number.isFinite(value)) yield `the metric ${name} is ${value}`;
  }
  try {
    JSON.stringify(extensions);
  } catch {
    yield 'design.extensions holds something that JSON cannot';
  }
}
