import { failIfAny, type Problem, type SpecPath } from '../diagnostics/problem.js';
import { counted, listOf } from '../diagnostics/wording.js';
import { NameScope } from '../rtl/names.js';
import { type EndKind, endKindsOf, isBusFlow, kindOf, splitEnd } from '../spec/flow-ends.js';
import type { Spec } from '../spec/schema.js';
import { groupBy, lookUp } from '../support/collections.js';
import { formatSize } from '../text/addresses.js';
import { mapAddresses } from './address-map.js';
import {
  type DeclaredPort,
  declaredPorts,
  type Findings,
  type Subordinate,
  usedClocks,
} from './declared-ports.js';
import { isBusPort } from './pins.js';
import { portConflicts } from './port-conflicts.js';
import type { BusPort, Clock, Port, PortAddress, Transfer } from './port-types.js';
import { sizeSubordinateIds } from './subordinate-ids.js';

const DEFAULT_BURST_BEATS = 16;
const MOST_BURST_BYTES = 4096n;

type FlowSpec = Spec['flows'][number];

/** A flow of the spec, with the ports that it joins. */
export interface Connection {
  flow: FlowSpec;
  name: string;
  from: PortAddress;
  to: PortAddress[];
  /** On a bus flow. */
  transfer?: Transfer;
}

export interface Connected {
  /** By core. */
  ports: Map<string, Port[]>;
  clocks: Clock[];
  /** One for each flow of the spec, in order. */
  connections: Connection[];
  warnings: Problem[];
}

interface Joined<Kind extends Port = Port> {
  flow: FlowSpec;
  name: string;
  path: SpecPath;
  from: DeclaredPort<Kind>;
  to: DeclaredPort<Kind>[];
}

/** Works out a spec's ports, clocks and address map, and which ports each flow joins. */
export function connect(spec: Spec): Connected {
  const findings: Findings = { errors: portConflicts(spec), warnings: [] };
  const declared = declaredPorts(spec);
  const clocks = usedClocks(spec, declared, findings);
  const byCore = groupBy(declared, ({ core }) => core);
  const joined = joinFlows(spec, byCore, findings);
  const busFlows = joined.filter(isBusJoin);
  const busPorts = declared.filter((own): own is DeclaredPort<BusPort> => isBusPort(own.port));
  const subordinates = subordinatesOf(busPorts, busFlows);
  findings.errors.push(...repeatedTransfers(busFlows));
  findings.warnings.push(...idlePorts(busPorts, busFlows));
  mapAddresses(busPorts, subordinates, findings);
  for (const subordinate of subordinates) sizeSubordinateIds(subordinate, findings);
  const connections = joined.map((join) => connectionOf(join, findings));
  failIfAny('input', findings.errors);
  const ports = new Map(Array.from(byCore, ([core, own]) => [core, own.map(({ port }) => port)]));
  return { ports, clocks, connections, warnings: findings.warnings };
}

function isBusJoin(join: Joined): join is Joined<BusPort> {
  return isBusFlow(join.flow);
}

/** The flows whose ends are right. */
function joinFlows({ flows }: Spec, byCore: Map<string, DeclaredPort[]>, { errors }: Findings): Joined[] {
  const names = NameScope.freeText(flows.flatMap(({ name }) => name ?? []));
  return flows.flatMap((flow, index) => {
    const name = flow.name ?? names.claim(`${flow.from}_to_${flow.to.join('_and_')}`);
    const path = ['flows', index];
    const [sender, receiver] = endKindsOf(flow);
    const ends = [
      portAt(flow.from, sender, byCore, [...path, 'from']),
      ...flow.to.map((end, at) =>
        portAt(end, receiver, byCore, [...path, 'to', ...(flow.to.length > 1 ? [at] : [])]),
      ),
    ];
    const [from, ...to] = ends.filter((end) => 'port' in end);
    const wrongEnds = ends.filter((end) => 'code' in end);
    const join = { flow, name, path, from, to };
    const problems = wrongEnds.length > 0 ? wrongEnds : shapeProblems(join);
    errors.push(...problems);
    return problems.length > 0 ? [] : join;
  });
}

const END_RULES: Record<EndKind, string> = {
  stream: 'a flow with bandwidth joins stream ports; one between bus ports has read or write instead',
  manager: 'a flow with read or write runs from the manager, even for reads; a stream has bandwidth instead',
  subordinate:
    'a flow with read or write runs to the subordinate, even for reads; a stream has bandwidth instead',
};

function portAt(
  text: string,
  kind: EndKind,
  byCore: Map<string, DeclaredPort[]>,
  path: SpecPath,
): DeclaredPort | Problem {
  const { core, key } = splitEnd(text, (name) => byCore.has(name));
  const named = lookUp(byCore, core).filter(({ port, isAdded }) =>
    key === undefined ? !isAdded : port.key === key,
  );
  const fitting = named.filter(({ written }) => kindOf(written) === kind);
  if (fitting.length === 1) return fitting[0];
  if (fitting.length > 1) {
    const message = `core ${core} has ${fitting.length} ${kind} ports, and this does not say which`;
    const remedy = `write one of: ${listOf(fitting.map(({ label }) => label))}`;
    return { code: 'spec/ambiguous-port', message, remedy, path };
  }
  const message =
    key === undefined
      ? `core ${core} has no ${kind} port`
      : `${text} is a ${kindOf(named[0].written)} port, not a ${kind} port`;
  return { code: 'spec/wrong-port', message, remedy: END_RULES[kind], path };
}

function shapeProblems({ flow, from, to, path: flowPath }: Joined): Problem[] {
  const path = [...flowPath, 'to'];
  if (isBusFlow(flow) && to.length > 1) {
    const remedy = 'write one flow for each subordinate';
    return [{ code: 'spec/conflict', message: 'a bus flow cannot be a multicast', remedy, path }];
  }
  if (to.some(({ core }) => core === from.core)) {
    const message = `this flow runs from core ${from.core} to itself`;
    const remedy = 'split the core in two, or join these ports outside the network';
    return [{ code: 'spec/self-flow', message, remedy, path }];
  }
  return [...groupBy(to, ({ core }) => core)]
    .filter(([, ports]) => ports.length > 1)
    .map(([core]) => ({
      code: 'spec/duplicate-name',
      message: `a multicast reaches a core once, and this one names ${core} more often`,
      remedy: 'keep one of its ports, and give any other a flow of its own',
      path,
    }));
}

function subordinatesOf(ports: DeclaredPort<BusPort>[], flows: Joined<BusPort>[]): Subordinate[] {
  const served = groupBy(flows, ({ to }) => to[0]);
  return ports
    .filter(({ port }) => port.role === 'subordinate')
    .map((own) => ({ ...own, managers: [...new Set(served.get(own)?.map(({ from }) => from))] }));
}

function repeatedTransfers(flows: Joined<BusPort>[]): Problem[] {
  const byPair = groupBy(flows, ({ from, to }) => `${from.port.name} ${to[0].port.name}`);
  return [...byPair.values()].flatMap(([first, ...others]) =>
    others.map(({ from, to, path }) => ({
      code: 'spec/duplicate-flow',
      message: `there is a flow from ${from.label} to ${to[0].label} already`,
      remedy: 'make them one flow, with both read and write',
      path,
      related: { message: 'this is the first', path: first.path },
    })),
  );
}

function idlePorts(ports: DeclaredPort<BusPort>[], flows: Joined<BusPort>[]): Problem[] {
  const used = new Set(flows.flatMap(({ from, to }) => [from, ...to]));
  return ports
    .filter((own) => !used.has(own))
    .map(({ label, path, port }) => ({
      code: 'spec/unused-port',
      message:
        port.role === 'manager'
          ? `no flow runs from ${label}, so all its accesses get DECERR`
          : `no flow runs to ${label}, so no manager can reach it`,
      remedy: 'add a flow with read or write, or remove the port',
      path,
    }));
}

function connectionOf(join: Joined, findings: Findings): Connection {
  const addressOf = ({ core, port }: DeclaredPort): PortAddress => ({ core, port: port.name });
  const { flow, name, from, to } = join;
  const connection = { flow, name, from: addressOf(from), to: to.map(addressOf) };
  if (!isBusJoin(join)) return connection;
  const transfer = {
    name,
    manager: addressOf(from),
    subordinate: addressOf(to[0]),
    readBitsPerSecond: flow.read ?? 0,
    writeBitsPerSecond: flow.write ?? 0,
    burstBeats: burstOf(join, findings),
    ...(flow.exclusive !== undefined && { exclusive: flow.exclusive }),
  };
  return { ...connection, transfer };
}

function burstOf({ flow, path, from, to: [to] }: Joined<BusPort>, { errors }: Findings): number {
  const { beats, reason } = longestBurst(from, to);
  const { burst = to.port.protocol === 'axi4' ? Math.min(DEFAULT_BURST_BEATS, beats) : 1 } = flow;
  if (burst > beats) {
    errors.push({
      code: 'spec/burst-too-long',
      message: `a burst of ${burst} beats of ${counted(from.port.dataBits / 8, 'byte')} is too long: ${reason}`,
      remedy: `write at most burst: ${beats}`,
      path: [...path, 'burst'],
    });
  }
  return burst;
}

function longestBurst(
  from: DeclaredPort<BusPort>,
  to: DeclaredPort<BusPort>,
): { beats: number; reason: string } {
  if (from.port.protocol !== 'axi4')
    return { beats: 1, reason: `${from.label} is AXI4-Lite, which has no bursts` };
  const { size = MOST_BURST_BYTES } = to.written;
  const beatsIn = (bytes: bigint): number => Math.max(1, Number(bytes / BigInt(from.port.dataBits / 8)));
  if (size < MOST_BURST_BYTES)
    return { beats: beatsIn(size), reason: `${to.label} holds only ${formatSize(size)}` };
  return { beats: beatsIn(MOST_BURST_BYTES), reason: 'AXI allows at most 4 KiB' };
}
