import { failIfAny, type Problem } from '../../diagnostics/problem.js';
import { counted, listOf } from '../../diagnostics/wording.js';
import { NameScope } from '../../rtl/names.js';
import { entryOf, groupBy, leastBy, maxOf } from '../../support/collections.js';
import { formatQuantity } from '../../text/units.js';
import type { Connection } from '../connections.js';
import { boundsOfFlow, DEFAULT_WIDTHS } from '../flow-bounds.js';
import { isBusPort } from '../pins.js';
import type { Port, PortAddress } from '../port-types.js';
import type { Design, Flow } from '../types.js';
import { type Demand, demandsOf, holdOf } from './demands.js';
import { cyclesOf, exclusiveOf, type Station, stationsOf } from './loads.js';
import { PortSizer } from './sizing.js';
import { groupStreams } from './stream-groups.js';
import { PortSystem } from './system.js';

const LONGEST_PACKET = 65_536;

/** Sizes the named ports of a design, and makes its flows: one for each stream, and up to four for each transfer. */
export function packetise(design: Design, connections: Connection[], dataWidth?: number): void {
  const system = new PortSystem(design);
  const ports = design.cores.flatMap((core) => core.ports);
  const groups = groupStreams(system, connections, dataWidth);
  new PortSizer(system, connections, groups, dataWidth).size(ports);
  for (const port of ports) port.dataBits ||= dataWidth ?? DEFAULT_WIDTHS[0];

  const demands = demandsOf(system, connections);
  failIfAny('unmet', overloads(system, stationsOf(demands, design.clockHz), connections));
  design.dataBits = maxOf(demands, ({ flitBits }) => flitBits, DEFAULT_WIDTHS[0]);
  design.flows = flowsOf(design, demands);
}

/** Each connection's first flow stands where it does in the spec, so that messages can point there. */
function flowsOf({ clockHz, dataBits }: Design, demands: Demand[]): Flow[] {
  const streams = demands.filter(({ message }) => !message);
  const names = NameScope.freeText(streams.map(({ connection }) => connection.name));
  const counts = new Map<string, Demand[]>();
  // Numbered in the order of the transfers, so that a response's tdest is its request's tid.
  const numberAt = (port: Port, side: string, demand: Demand): number =>
    entryOf(counts, `${port.name} ${side} ${demand.message}`, () => []).push(demand) - 1;
  const flowOf = (demand: Demand): Flow => {
    const { connection, message, payload } = demand;
    const [from, ...to] = addressesOf(demand);
    const packetBeats = Math.min(LONGEST_PACKET, cyclesOf(holdOf(demand, clockHz), clockHz));
    return {
      name: message ? names.claim(`${connection.name}_${message.replace('-', '_')}`) : connection.name,
      from: from.core,
      to: to.map(({ core }) => core),
      bitsPerSecond: demand.packetsPerSecond * packetBeats * dataBits,
      payload,
      flitBits: demand.flitBits,
      transfer: connection.transfer?.name,
      message,
      tdest: numberAt(demand.from.port, 'sends', demand),
      tid: demand.to.map(({ port }) => numberAt(port, 'receives', demand)),
      route: [],
      packetBeats,
      ports: { from: from.port, to: to.map(({ port }) => port) },
      ...boundsOfFlow(connection.flow, clockHz),
      exclusive: exclusiveOf(demand),
    };
  };
  const byConnection = Array.from(groupBy(demands, ({ connection }) => connection).values(), (own) =>
    own.map(flowOf),
  );
  return [...byConnection.map(([first]) => first), ...byConnection.flatMap((own) => own.slice(1))];
}

function addressesOf({ connection: { from, to }, message }: Demand): PortAddress[] {
  return message === 'write-response' || message === 'read-data' ? [to[0], from] : [from, ...to];
}

/** The fullest station of each port that has one beyond its means. */
function overloads(system: PortSystem, stations: Station[], connections: Connection[]): Problem[] {
  const overloaded = groupBy(
    stations.filter(({ load }) => load > 1 + 1e-9),
    ({ port }) => port,
  );
  return Array.from(overloaded.values(), (own) => {
    const station = leastBy(own, ({ load }) => -load);
    const { port, verb, demands, load, isLane } = station;
    const heaviest = leastBy(
      demands,
      (demand) => -demand.packetsPerSecond * holdOf(demand, system.networkHz),
    );
    const flows = listOf([...new Set(demands.map(({ connection }) => connection.name))]);
    const clock = formatQuantity(isLane ? system.networkHz : system.hzOf(port), 'frequency');
    const place = isLane
      ? `its lane of the network, at ${clock},`
      : `at ${counted(port.dataBits, 'bit')} and ${clock} it`;
    return {
      code: 'limit/port-bandwidth',
      message: `port ${port.name} ${verb} too much (${flows}): with the protocol's overhead, ${place} would be busy ${Math.ceil(100 * load - 1e-6)}% of the time`,
      remedy: remedyFor(station),
      path: ['flows', connections.indexOf(heaviest.connection)],
    };
  });
}

function remedyFor({ port, isLane, load, waiting }: Station): string {
  if (isLane)
    return "raise the network's clock, leave out network.data_width, or use longer bursts or packets";
  if (!isBusPort(port) || load - waiting > 1)
    return "widen the port, raise its clock, use longer bursts or packets, or check these flows' units";
  const waits = `${Math.round(100 * waiting)}% of the time it waits`;
  if (port.role === 'subordinate')
    return `${waits} while its managers take other subordinates' data: shorten the longest bursts, or widen the ports`;
  const ids = port.protocol === 'axi4' ? 'give it more IDs' : 'make it axi4, which has IDs';
  return `${waits} for responses: ${ids}, raise or leave out "outstanding" at both ends, or shorten other managers' bursts`;
}
