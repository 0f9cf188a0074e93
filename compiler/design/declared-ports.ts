import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { clockStems, portStems, topModuleName } from '../rtl/names.js';
import { nodePortsOf } from '../shared-memory/from-spec.js';
import { DEFAULT_BUS_BITS, type PortSpec, roleOf } from '../spec/port-schema.js';
import type { Spec } from '../spec/schema.js';
import { byName, lookUp } from '../support/collections.js';
import { MEMORY_PORT, memoryPortOf } from './memory-ports.js';
import type { BusPort, Clock, Port } from './port-types.js';

const DEFAULT_MANAGER_ID_BITS = 4;
const DEFAULT_LATENCY = 2;

/** A port of the design beside what the spec says of it. */
export interface DeclaredPort<Kind extends Port = Port> {
  core: string;
  /** As a flow would name it. */
  label: string;
  path: SpecPath;
  written: PortSpec;
  port: Kind;
  /** The compiler added it for the core's memory or its shared memory, and no flow of the spec's own may use it. */
  isAdded: boolean;
}

export interface Subordinate extends DeclaredPort<BusPort> {
  /** Those with a flow to it. */
  managers: DeclaredPort<BusPort>[];
}

/** Where the steps that connect a spec leave what they find, so that one run reports it all. */
export interface Findings {
  errors: Problem[];
  warnings: Problem[];
}

/** Every port of every core, in the spec's order. What depends on flows or on other ports is still 0. */
export function declaredPorts(spec: Spec): DeclaredPort[] {
  const entries = Object.entries(spec.cores).flatMap(([core, { ports }]) => {
    const own: [string | undefined, PortSpec][] = ports
      ? Object.entries(ports)
      : [[undefined, { protocol: 'axis' }]];
    const forMisses = memoryPortOf(spec, core);
    const added = nodePortsOf(spec, core);
    if (forMisses) added.push([MEMORY_PORT, forMisses]);
    return [...own, ...added].map(([key, written], index) => ({
      core,
      key,
      written,
      isAdded: index >= own.length,
      steps: key === undefined ? [core] : [core, key],
    }));
  });
  // Default ports choose first, so that giving one core ports does not rename another's.
  const inTurn = entries.toSorted((a, b) => a.steps.length - b.steps.length);
  const stems = portStems(inTurn.map(({ steps }) => steps.join('_')));
  const stemOf = new Map(inTurn.map((entry, index) => [entry, stems[index]]));
  return entries.map((entry) => {
    const { core, key, written, steps, isAdded } = entry;
    const path = key === undefined ? ['cores', core] : ['cores', core, 'ports', key];
    return {
      core,
      label: steps.join('.'),
      path,
      written,
      isAdded,
      port: portOf(lookUp(stemOf, entry), key, written),
    };
  });
}

function portOf(name: string, key: string | undefined, written: PortSpec): Port {
  const { protocol, width, clock, tkeep, tuser, outstanding = 0, latency = DEFAULT_LATENCY } = written;
  const named = { name, ...(key !== undefined && { key }) };
  const clocked = clock !== undefined && { clock };
  if (protocol === 'axis') {
    const sideband = { ...(tkeep && { hasKeep: true }), ...(tuser && { userBits: tuser }) };
    return { ...named, protocol, dataBits: width ?? 0, destBits: 1, idBits: 1, ...clocked, ...sideband };
  }
  const role = roleOf(written) ?? 'subordinate';
  const hasOwnIds = protocol === 'axi4' && role === 'manager';
  return {
    ...named,
    protocol,
    role,
    dataBits: width ?? DEFAULT_BUS_BITS,
    addressBits: 0,
    idBits: hasOwnIds ? (written.id_width ?? DEFAULT_MANAGER_ID_BITS) : 0,
    outstanding,
    ...clocked,
    ...(role === 'subordinate' && { latency }),
  };
}

/** The clocks that ports use. */
export function usedClocks(spec: Spec, ports: DeclaredPort[], { warnings }: Findings): Clock[] {
  const used = new Set(ports.map(({ port }) => port.clock));
  const declared = Object.keys(spec.clocks);
  const ofDrams = byName(dramClocksOf(spec));
  for (const name of declared.filter((own) => !used.has(own) && !ofDrams.has(own))) {
    warnings.push({
      code: 'spec/unused-clock',
      message: `no port uses the clock ${name}, so it is left out`,
      remedy: `give a port clock: ${name}, or remove it`,
      path: ['clocks', name],
      atKey: true,
    });
  }
  return clocksAmong(spec, used);
}

/** The clocks that DRAMs' controllers use. */
export function dramClocksOf(spec: Spec): Clock[] {
  return clocksAmong(spec, new Set(Object.values(spec.cores).map(({ dram }) => dram?.clock)));
}

/** In the spec's order. */
function clocksAmong(spec: Spec, wanted: ReadonlySet<string | undefined>): Clock[] {
  const names = Object.keys(spec.clocks).filter((name) => wanted.has(name));
  const stems = clockStems(names, topModuleName(spec.name));
  return names.map((name, index) => ({ name, hz: spec.clocks[name], stem: stems[index] }));
}
